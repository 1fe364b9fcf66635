"""The points that a one-solution method visited, over the feasible region or over the front."""

from typing import Any

import numpy as np

from exact.front import Front
from exact.model import MOLP
from exact.outcomes.ranges import visible_ranges
from exact.tolerances import DRAWN_SLIVER
from heurmolp.plotting import panels

REGION_COLOUR = "#e3e9f1"
FARTHEST_CORNER = 10  # in lengths of the path; a region any larger would shrink the path to a dot


def draw_over_region(axes: Any, problem: MOLP, front: Front, reference: Front | None, colour: str) -> None:
    """Two variables. The region is cut off at the picture's edge, so it may be unbounded."""
    shown = np.vstack([front.path, front.X])
    reach = FARTHEST_CORNER * np.maximum(visible_ranges(shown), abs(shown).max(axis=0))
    low, high = shown.min(axis=0) - reach, shown.max(axis=0) + reach
    region = feasible_polygon(problem, low, high)
    shown = np.vstack([shown, region[((region > low + 0.01 * reach) & (region < high - 0.01 * reach)).all(axis=1)]])
    margin = 0.08 * visible_ranges(shown)
    across, up = np.c_[shown.min(axis=0) - margin, shown.max(axis=0) + margin]
    axes.fill(*region.T, facecolor=REGION_COLOUR, edgecolor="#8fa1b8", label="feasible")
    if reference is not None and reference.X.shape[1] == 2:
        axes.scatter(*reference.X.T, s=46, marker="s", facecolors="white", edgecolors=panels.EXACT_COLOUR, zorder=2)
    _draw_trail(axes, front.path, front.X, colour)
    axes.set(xlim=across, ylim=up, xlabel=problem.variable_names[0], ylabel=problem.variable_names[1])
    axes.legend(fontsize=8)


def draw_over_front(axes: Any, backdrop: panels.Backdrop, trail: np.ndarray, result: np.ndarray, colour: str) -> None:
    q = trail.shape[1]
    if q in (2, 3):
        (panels.draw_plane if q == 2 else panels.draw_space)(axes, backdrop, result, colour)
        _draw_trail(axes, trail, result, colour)
        axes.legend(fontsize=8)
        return
    panels.draw_parallel(axes, backdrop, result, colour)
    for heights, alpha in zip(backdrop.unit(trail), np.linspace(0.15, 0.7, len(trail)), strict=True):
        axes.plot(heights, color=colour, linewidth=0.9, alpha=alpha)
    axes.plot(backdrop.unit(trail[0]), "o--", color="black", markerfacecolor="white", linewidth=1, label="start")
    axes.plot(backdrop.unit(result).T, "*-", color=colour, markeredgecolor="black", markersize=12, label="result")
    axes.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2)


def feasible_polygon(problem: MOLP, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The corners, in order, of the feasible part of a box: the box clipped by one constraint at a time."""
    sides = np.vstack([problem.A.toarray(), np.eye(2)])
    levels = np.r_[problem.row_upper, problem.upper, -problem.row_lower, -problem.lower]
    corners = np.array([low, [high[0], low[1]], high, [low[0], high[1]]])
    for normal, level in zip(np.vstack([sides, -sides]), levels, strict=True):
        excess = corners @ normal - level - DRAWN_SLIVER * abs(normal) @ (high - low)
        kept = []
        for here, there in enumerate(np.roll(np.arange(len(corners)), -1)):
            if excess[here] <= 0:
                kept.append(corners[here])
            if (excess[here] <= 0) != (excess[there] <= 0):
                share = excess[here] / (excess[here] - excess[there])
                kept.append(corners[here] + share * (corners[there] - corners[here]))
        corners = np.array(kept).reshape(-1, 2)
    return corners


def _draw_trail(axes: Any, trail: np.ndarray, result: np.ndarray, colour: str) -> None:
    axes.plot(*trail.T, ".-", color=colour, linewidth=1.2, markersize=5, zorder=4)
    axes.plot(*trail[:1].T, "o", color="white", markeredgecolor="black", zorder=5, label="start")
    axes.plot(*result.T, "*", color=colour, markeredgecolor="black", markersize=14, zorder=6, label="result")
