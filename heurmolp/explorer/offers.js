// The plans that a front offers, as in exact/queries/offers.py.
// Outcomes are minimised, in shares of each objective's range. A plan is { points, shares, z }.
class Offers {
  constructor(Z, q) {
    Object.assign(this, { Z, q, count: Z.length / q });
    this.outcomes = range(this.count).map((i) => Array.from(Z.subarray(i * q, i * q + q)));
  }

  plan(points, shares) {
    return { points, shares, z: range(this.q).map((k) => dot(shares, points.map((i) => this.outcomes[i][k]))) };
  }

  only(k) {
    return range(this.q).map((j) => Number(j === k));
  }

  // The weights by which the best plan in an objective is chosen, and its ties are broken.
  inTurn(k) {
    return [this.only(k), Array(this.q).fill(1), ...range(this.q).map((j) => this.only(j))];
  }
}

// The convex hull of the points.
class Mixtures extends Offers {
  recent = []; // points that entered a basis lately; they are priced before all the others

  best(k, limits) {
    return this.least(this.inTurn(k), limits);
  }

  least(weights, limits) {
    const found = this.solve(limits, [], weights);
    return found.excess > LIMIT_MET ? null : found.plan;
  }

  // The plan within the limits in which no objective but k loses more against the anchor than it must.
  nearest(anchor, k, limits) {
    const others = this.only(k).map((one) => 1 - one);
    const found = this.solve(limits, withEntry(anchor, k, Infinity), [others, ...this.inTurn(k)]);
    return found.excess > LIMIT_MET ? null : found.plan;
  }

  slope(k, limits, moved, direction) {
    const found = this.solve(withEntry(limits, moved, limits[moved] + direction * NUDGE), [], [this.only(k)]);
    if (found.excess > 10 * ROUNDING) return Infinity;
    return Math.abs(found.prices[moved]) > TIED ? direction * found.prices[moved] : 0;
  }

  // Minimise in turn the excess over the limits, the greatest loss against the anchor, and each weighted sum.
  solve(limits, anchor, weights) {
    const lp = new MixingLP(this, limits, anchor);
    const none = Array(this.q).fill(0);
    lp.minimize(none, lp.excess);
    if (anchor.length) lp.minimize(none, lp.loss);
    weights.forEach((one, turn) => (!turn || lp.hasTies) && lp.minimize(one));
    const used = range(lp.size).filter((i) => lp.basis[i] < this.count && lp.values[i] > ROUNDING);
    const sum = used.reduce((partial, i) => partial + lp.values[i], 0);
    const plan = this.plan(used.map((i) => lp.basis[i]), used.map((i) => lp.values[i] / sum));
    return { plan, prices: lp.prices, excess: lp.values[lp.basis.indexOf(lp.excess)] ?? 0 };
  }
}

// Single points, and segments between two points. Nothing else is mixed.
class Pieces extends Offers {
  constructor(Z, q, segments, openEnds) {
    super(Z, q);
    Object.assign(this, { segments, open: new Set(openEnds) });
    this.singles = this.outcomes.map((z, i) => ({ points: [i], shares: [1], z }));
  }

  isClosed({ points, shares }) {
    return !points.some((i, place) => this.open.has(i) && shares[place] >= 1 - LIMIT_MET);
  }

  // The points within the limits, and both ends of what the limits leave of each segment.
  corners(limits) {
    const found = [...this.singles];
    for (const [i, j] of this.segments) {
      let [low, high] = [0, 1];
      this.outcomes[i].forEach((start, k) => {
        const along = this.outcomes[j][k] - start;
        if (along < 0) low = Math.max(low, (limits[k] - start) / along);
        if (along > 0) high = Math.min(high, (limits[k] - start) / along);
      });
      for (const share of [low, high]) if (share > 0 && share < 1) found.push(this.plan([i, j], [1 - share, share]));
    }
    return found.filter(({ z }) => z.every((value, k) => value <= limits[k] + LIMIT_MET));
  }

  best(k, limits) {
    const corners = this.corners(limits);
    let kept = corners;
    for (const weights of this.inTurn(k)) {
      const least = kept.reduce((lowest, { z }) => Math.min(lowest, dot(weights, z)), Infinity);
      kept = kept.filter(({ z }) => dot(weights, z) <= least + TIED);
    }
    if (!kept.length || this.isClosed(kept[0])) return kept[0] ?? null;
    const better = corners.filter((plan) => this.isClosed(plan) && plan.z.every((value, j) => value <= kept[0].z[j] + FEASIBILITY));
    return leastBy(better, ({ z }) => z.reduce((sum, value) => sum + value)) ?? kept[0];
  }

  // Infinite at a jump.
  slope(k, limits, moved, direction) {
    const nudged = withEntry(limits, moved, limits[moved] + direction * NUDGE);
    const [before, after] = [this.best(k, limits), this.best(k, nudged)];
    if (!before || !after) return Infinity;
    const along = (j) => this.outcomes[after.points.at(-1)][j] - this.outcomes[after.points[0]][j];
    const slope = along(moved) && after.z[moved] >= nudged[moved] - LIMIT_MET ? (direction * along(k)) / along(moved) : 0;
    const jump = after.z[k] - before.z[k];
    return Math.abs(jump) <= FEASIBILITY + 2 * NUDGE * Math.abs(slope) ? slope : Math.sign(jump) * Infinity;
  }
}
