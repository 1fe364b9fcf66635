"""The inverse of a simplex basis as a product of elementary matrices: a sparse LU form, then one more a pivot.

Eta ``t`` divides entry ``pivot[t]`` of a vector by ``diagonal[t]`` and subtracts that multiple of its column.
"""

from typing import NamedTuple

import numpy as np

from exact.jit.compile import lean_routine, popcount, routine, signed, trailing_zeros
from exact.tolerances import DROPPED, SINGULAR

MOST_KERNEL = 3000  # rows left after the triangular parts; their values are eliminated in a dense array
_THRESHOLD = 0.1  # a pivot is at least this share of the largest entry in its column
_SEARCHED_COLUMNS = 4


class Matrix(NamedTuple):
    """Compressed columns or rows. Unsigned indices spare the compiled code its checks for negative ones."""

    start: np.ndarray
    indices: np.ndarray
    value: np.ndarray


class Etas(NamedTuple):
    pivot: np.ndarray
    diagonal: np.ndarray
    start: np.ndarray
    indices: np.ndarray
    value: np.ndarray
    length: np.ndarray  # one number, in an array so that kernels can change it


def empty_etas(m: int, nonzeros: int, updates: int) -> Etas:
    """Room for any factorisation that ``factorise`` accepts, and ``updates`` more etas. Unused pages are free."""
    most, entries = 2 * m + updates + 1, nonzeros + min(m, MOST_KERNEL) ** 2 + (updates + 1) * m
    return Etas(
        np.empty(most, np.uint32),
        np.empty(most),
        np.zeros(most + 1, np.uint32),
        np.empty(entries, np.uint32),
        np.empty(entries),
        np.zeros(1, np.int64),
    )


@lean_routine
def solve(etas: Etas, v: np.ndarray) -> None:
    """``v <- inverse(B) v``."""
    pivot, diagonal, start, index, value, count = etas
    for t in range(count[0]):
        x = v[pivot[t]]
        if abs(x) > DROPPED:
            x /= diagonal[t]
            v[pivot[t]] = x
            for p in range(start[t], start[t + 1]):
                v[index[p]] -= x * value[p]


@lean_routine
def solve_transposed(etas: Etas, v: np.ndarray) -> None:
    """``v <- inverse(B).T v``."""
    pivot, diagonal, start, index, value, count = etas
    for t in range(count[0] - 1, -1, -1):
        x = v[pivot[t]]
        for p in range(start[t], start[t + 1]):
            x -= value[p] * v[index[p]]
        v[pivot[t]] = x / diagonal[t]


@lean_routine
def append(etas: Etas, row: int, column: np.ndarray, rows: np.ndarray) -> None:
    """Add the eta that pivots on ``column[row]``, where ``rows`` lists the column's nonzeros."""
    t = etas.length[0]
    p = signed(etas.start[t])
    for i in rows:
        if i != row:
            etas.indices[p], etas.value[p] = i, column[i]
            p += 1
    _finish(etas, row, column[row], p)


@lean_routine
def _finish(etas: Etas, row: int, diagonal: float, end: int) -> None:
    t = etas.length[0]
    if diagonal != 1 or end > etas.start[t]:
        etas.pivot[t], etas.diagonal[t], etas.start[t + 1] = row, diagonal, end
        etas.length[0] += 1


@routine
def factorise(columns: Matrix, basis: np.ndarray, etas: Etas) -> int:
    """Factorise the columns listed in ``basis``, and reorder it so that ``basis[i]`` pivots in row ``i``.

    Returns the work done, or -1 if the basis is singular or too large.
    """
    m = len(basis)
    owner = np.full(m, -1)  # the variable that pivots in each row
    upper_rows, lower_rows, left = _triangular_parts(columns, basis, owner)
    if len(left) > MOST_KERNEL:
        return -1
    etas.length[0] = 0
    for row in lower_rows:
        if not _append_column(columns, owner[row], row, etas):
            return -1
    work = _eliminate(columns, left, owner, etas)
    for place in range(len(upper_rows) - 1, -1, -1):
        if not _append_column(columns, owner[upper_rows[place]], upper_rows[place], etas):
            return -1
    if work < 0:
        return -1
    for row in range(m):
        basis[row] = owner[row]
    return work + 60 * m + 8 * signed(etas.start[etas.length[0]])


@lean_routine
def _append_column(columns: Matrix, j: int, row: int, etas: Etas) -> bool:
    end, diagonal = signed(etas.start[etas.length[0]]), 0.0
    for p in range(columns.start[j], columns.start[j + 1]):
        if columns.indices[p] == row:
            diagonal = columns.value[p]
        else:
            etas.indices[end], etas.value[end] = columns.indices[p], columns.value[p]
            end += 1
    _finish(etas, row, diagonal, end)
    return abs(diagonal) > SINGULAR


@routine
def _triangular_parts(
    columns: Matrix, basis: np.ndarray, owner: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Peel off columns with one entry, then rows with one. Returns their rows in order, and the variables left."""
    m, start, index = len(basis), columns.start, columns.indices
    row_start, counts = np.zeros(m + 2, np.int64), np.empty(m, np.int64)
    for place in range(m):
        j = basis[place]
        counts[place] = signed(start[j + 1]) - signed(start[j])
        for p in range(start[j], start[j + 1]):
            row_start[index[p] + 2] += 1
    for i in range(m):
        row_start[i + 2] += row_start[i + 1]
    places = np.empty(row_start[m + 1], np.int64)
    for place in range(m):
        for p in range(start[basis[place]], start[basis[place] + 1]):
            places[row_start[index[p] + 1]] = place
            row_start[index[p] + 1] += 1

    taken, order, queue = np.zeros(m, np.bool_), np.empty(m, np.int64), np.empty(m, np.int64)
    found, waiting = 0, 0
    for place in range(m):
        if counts[place] == 1:
            queue[waiting] = place
            waiting += 1
    while waiting:
        waiting -= 1
        place = queue[waiting]
        for p in range(start[basis[place]], start[basis[place] + 1]):
            row = index[p]
            if owner[row] < 0:
                owner[row], taken[place], order[found] = basis[place], True, row
                found += 1
                for r in range(row_start[row], row_start[row + 1]):
                    counts[places[r]] -= 1
                    if counts[places[r]] == 1:
                        queue[waiting] = places[r]
                        waiting += 1
    n_upper = found
    for i in range(m):
        counts[i] = row_start[i + 1] - row_start[i] if owner[i] < 0 else 0
        if counts[i] == 1:
            queue[waiting] = i
            waiting += 1
    while waiting:
        waiting -= 1
        i = queue[waiting]
        for r in range(row_start[i], row_start[i + 1]):
            place = places[r]
            if not taken[place]:
                owner[i], taken[place], order[found] = basis[place], True, i
                found += 1
                for p in range(start[basis[place]], start[basis[place] + 1]):
                    counts[index[p]] -= 1
                    if counts[index[p]] == 1:
                        queue[waiting] = index[p]
                        waiting += 1
    n_left = 0
    for place in range(m):
        if not taken[place]:
            queue[n_left] = basis[place]
            n_left += 1
    return order[:n_upper], order[n_upper:found], queue[:n_left]


@lean_routine
def _members(bits: np.ndarray, out: np.ndarray) -> int:
    count = 0
    for w in range(len(bits)):
        word = bits[w]
        while word:
            out[count] = 64 * w + trailing_zeros(word)
            count += 1
            word &= word - np.uint64(1)
    return count


@lean_routine
def _merge(pattern: np.ndarray, extra: np.ndarray, without: int) -> int:
    """Add ``extra`` to a bitset, remove one member, and count the rest."""
    count = -1
    for w in range(len(pattern)):
        pattern[w] |= extra[w]
        count += popcount(pattern[w])
    pattern[without >> 6] &= ~(np.uint64(1) << np.uint64(without & 63))
    return count


@routine
def _eliminate(columns: Matrix, variables: np.ndarray, owner: np.ndarray, etas: Etas) -> int:
    """Markowitz elimination of the square part that has no triangular order. ``a[c, r]`` holds it by columns."""
    k, words = len(variables), len(variables) // 64 + 1
    rows, local, count = np.empty(k, np.int64), np.full(len(owner), -1), 0
    for i in range(len(owner)):
        if owner[i] < 0:
            rows[count], local[i] = i, count
            count += 1
    a = np.zeros((k, k))
    in_column, in_row = np.zeros((k, words), np.uint64), np.zeros((k, words), np.uint64)
    column_count, row_count = np.zeros(k, np.int64), np.zeros(k, np.int64)
    for c in range(k):
        for p in range(columns.start[variables[c]], columns.start[variables[c] + 1]):
            r = local[columns.indices[p]]
            if r >= 0:
                a[c, r] = columns.value[p]
                in_column[c, r >> 6] |= np.uint64(1) << np.uint64(r & 63)
                in_row[r, c >> 6] |= np.uint64(1) << np.uint64(c & 63)
                column_count[c] += 1
                row_count[r] += 1

    below, beside, factors = np.empty(k, np.uint32), np.empty(k, np.uint32), np.zeros(k)
    pivot_columns, pivot_rows, work = np.empty(k, np.int64), np.empty(k, np.int64), 3 * k * k
    for t in range(k):
        c, r = _markowitz(a, in_column, column_count, row_count, below)
        if r < 0:
            return -1
        pivot_columns[t], pivot_rows[t] = c, r
        n_below, n_beside = _members(in_column[c], below), _members(in_row[r], beside)
        end = signed(etas.start[etas.length[0]])
        for i in below[:n_below]:
            if i != r:
                row_count[i] = _merge(in_row[i], in_row[r], c)
                if abs(a[c, i]) > DROPPED:
                    factors[i] = a[c, i] / a[c, r]
                    etas.indices[end], etas.value[end] = rows[i], factors[i]
                    end += 1
                a[c, i] = 0
        _finish(etas, rows[r], 1.0, end)
        for j in beside[:n_beside]:
            if j != c:
                column_count[j] = _merge(in_column[j], in_column[c], r)
                target, multiple = a[j], a[j, r]
                if 6 * n_below > k:
                    for e in range(k):
                        target[e] -= multiple * factors[e]
                else:
                    for i in below[:n_below]:
                        target[i] -= multiple * factors[i]
        for i in below[:n_below]:
            factors[i] = 0
        column_count[c] = k + 1
        work += n_beside * min(n_below, k // 6) + 4 * words * (n_below + n_beside)

    for t in range(k - 1, -1, -1):
        c, r = pivot_columns[t], pivot_rows[t]
        j, end = variables[c], signed(etas.start[etas.length[0]])
        owner[rows[r]] = j
        for e in range(k):
            if abs(a[c, e]) > DROPPED and e != r:
                etas.indices[end], etas.value[end] = rows[e], a[c, e]
                end += 1
        for p in range(columns.start[j], columns.start[j + 1]):
            if local[columns.indices[p]] < 0:
                etas.indices[end], etas.value[end] = columns.indices[p], columns.value[p]
                end += 1
        _finish(etas, rows[r], a[c, r], end)
    return work


@lean_routine
def _markowitz(
    a: np.ndarray, in_column: np.ndarray, column_count: np.ndarray, row_count: np.ndarray, scratch: np.ndarray
) -> tuple[int, int]:
    """A stable pivot that causes little fill, from a few of the shortest columns; row -1 if they are all zero."""
    shortest = len(a) + 1
    for c in range(len(a)):
        shortest = min(shortest, column_count[c])
    best_column, best_row, least, searched = -1, -1, np.inf, 0
    for c in range(len(a)):
        if column_count[c] == shortest:
            entries = scratch[: _members(in_column[c], scratch)]
            largest = 0.0
            for r in entries:
                largest = max(largest, abs(a[c, r]))
            for r in entries:
                fill = row_count[r] - 0.5 * abs(a[c, r]) / largest
                if abs(a[c, r]) >= max(_THRESHOLD * largest, SINGULAR) and fill < least:
                    best_column, best_row, least = c, signed(r), fill
            searched += 1
            if searched == _SEARCHED_COLUMNS:
                break
    return best_column, best_row
