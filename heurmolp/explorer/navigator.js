// The current plan and the caps, and where a slider takes them. Values are in the units of offers.js.
const BISECTIONS = 4;
const WINDOW = 0.015; // of a range: among points this near a slider, the one that moves the others least is taken

class Navigator {
  constructor(offers) {
    this.offers = offers;
    this.objectives = range(offers.q);
    this.tops = this.objectives.map((k) => offers.outcomes.reduce((top, z) => Math.max(top, z[k]), 0));
    this.reset();
    this.start = this.plan;
  }

  // No caps, and the plan whose worst objective is nearest its best.
  reset() {
    this.caps = this.objectives.map(() => Infinity);
    this.survey();
    const { offers, caps, tops } = this;
    const middles = offers.segments?.map((ends) => offers.plan(ends, [0.5, 0.5]));
    const worst = ({ z }) => Math.max(...z.map((value, k) => value / (tops[k] || 1)));
    this.goTo(middles ? leastBy([...this.landmarks, ...middles], worst) : offers.solve(caps, caps.map(() => 0), offers.inTurn(0).slice(1)).plan);
  }

  // Caps that the plan does not meet are lifted.
  goTo(plan) {
    Object.assign(this, { plan, moving: null });
    const caps = this.caps.map((cap, k) => (plan.z[k] > cap + LIMIT_MET ? Infinity : cap));
    if (caps.some((cap, k) => cap !== this.caps[k])) this.survey((this.caps = caps));
  }

  // What each slider can reach under the caps. With three objectives or more, the worst end of a continuous
  // front is the worst of many nondominated plans, and the true one may lie a little further.
  survey() {
    const { offers, caps, objectives } = this;
    this.bests = objectives.map((k) => offers.best(k, caps));
    if (offers instanceof Pieces) {
      this.landmarks = [...this.bests, ...offers.corners(caps).filter((plan) => offers.isClosed(plan))];
    } else {
      const neglecting = objectives.map((k) => offers.least([offers.only(k).map((one) => 1 - one), ...offers.inTurn(k)], caps));
      const within = range(offers.count).filter((i) => offers.outcomes[i].every((value, k) => value <= caps[k]));
      this.landmarks = [...this.bests, ...neglecting, ...within.map((i) => ({ points: [i], shares: [1], z: offers.outcomes[i] }))];
    }
    this.worsts = objectives.map((k) => this.landmarks.reduce((worst, { z }) => Math.max(worst, z[k]), 0));
  }

  reach(k) {
    return [this.bests[k].z[k], Math.max(this.worsts[k], this.plan.z[k])];
  }

  // Returns the cap that was set: the one asked for, or the tightest that the other caps allow.
  cap(k, level) {
    const tightest = this.offers.best(k, withEntry(this.caps, k, Infinity)).z[k];
    this.caps = withEntry(this.caps, k, Math.max(level, tightest));
    this.survey();
    if (this.plan.z[k] > this.caps[k] + LIMIT_MET) this.move(k, this.caps[k], true);
    if (this.moving !== k) this.moving = null;
    return this.caps[k];
  }

  // The others are measured from where they stood when this slider was taken, so moving it back restores them.
  // With `onwards`, a front of pieces is not left where it is, however far the next piece lies.
  move(k, level, onwards = false) {
    if (this.moving !== k) Object.assign(this, { moving: k, anchor: this.plan.z });
    const [low, high] = this.reach(k);
    if (level <= low + LIMIT_MET) this.plan = this.bests[k];
    else if (this.offers instanceof Pieces) this.plan = this.jump(k, Math.min(level, high), onwards);
    else this.plan = this.glide(k, Math.min(level, high));
  }

  change(z, k) {
    return z.reduce((most, value, j) => (j === k ? most : Math.max(most, Math.abs(value - this.anchor[j]))), 0);
  }

  glide(k, level) {
    const { offers } = this;
    const limits = withEntry(this.caps, k, level);
    const plan = offers.nearest(this.anchor, k, limits) ?? this.plan;
    if (plan.z[k] >= level - NUDGE) return plan;
    // Giving up more gains nothing unless another objective gives too, so head for a plan that lies that far out.
    const target = leastBy(this.landmarks.filter(({ z }) => z[k] >= level - LIMIT_MET), ({ z }) => this.change(z, k));
    if (!target) return plan;
    const others = offers.only(k).map((one) => 1 - one);
    const repaired = (share) => offers.least([others, ...offers.inTurn(k)], plan.z.map((value, j) => value + share * (target.z[j] - value)));
    let [near, far, beyond] = [0, 1, repaired(1) ?? plan];
    for (let turn = 0; turn < BISECTIONS && beyond.z[k] > level + NUDGE; turn++) {
      const share = (near + far) / 2;
      const tried = repaired(share);
      if (tried && tried.z[k] >= level) [far, beyond] = [share, tried];
      else near = share;
    }
    return beyond.z[k] > level ? (offers.nearest(beyond.z, k, limits) ?? plan) : beyond.z[k] > plan.z[k] ? beyond : plan;
  }

  jump(k, level, onwards) {
    const { offers, caps } = this;
    const cut = offers.segments.length ? offers.corners(withEntry(caps, k, level)).filter((plan) => offers.isClosed(plan)) : [];
    const way = Math.sign(level - this.plan.z[k]);
    const plans = [...this.landmarks, ...cut].filter(({ z }) => !onwards || way * (z[k] - this.plan.z[k]) > LIMIT_MET);
    const miss = ({ z }) => Math.abs(z[k] - level);
    const nearest = leastBy(plans, miss);
    if (!nearest) return this.plan;
    const allowed = miss(nearest) + (offers.q > 2 && miss(nearest) > LIMIT_MET ? WINDOW * this.tops[k] : LIMIT_MET);
    const chosen = leastBy(plans.filter((plan) => miss(plan) <= allowed), ({ z }) => this.change(z, k));
    return cut.length ? (offers.best(k, chosen.z) ?? chosen) : chosen; // a cut may end on a vertical step
  }

  // How objective k changes as objective j gets better or worse, with the others no worse: { slope } along the
  // front, or { next }, the plan that it jumps to, or neither.
  rate(k, j, direction) {
    const { offers, plan } = this;
    const limits = withEntry(plan.z, k, Infinity);
    const isSmooth = offers instanceof Mixtures;
    const slope = isSmooth || offers.segments.length ? offers.slope(k, limits, j, direction) : Infinity;
    if (Number.isFinite(slope) && (isSmooth || slope)) return { slope };
    if (isSmooth) return {};
    const [gains, pays] = direction < 0 ? [j, k] : [k, j];
    return { next: offers.best(pays, withEntry(withEntry(plan.z, pays, Infinity), gains, plan.z[gains] - FEASIBILITY)) };
  }
}
