// One objective's row: its value, its slider and its cap.
const KEY_STEPS = { ArrowRight: 0.01, ArrowUp: 0.01, ArrowLeft: -0.01, ArrowDown: -0.01, PageUp: 0.1, PageDown: -0.1, Home: -2, End: 2 };

class Slider {
  // `update` takes a sentence for the user, if there is one to say.
  constructor(template, objective, k, navigator, update) {
    Object.assign(this, { objective, k, navigator, update, element: template.content.firstElementChild.cloneNode(true) });
    const { label, unit, low, high, span, sign, top } = objective;
    const part = (name, properties) => Object.assign(this.element.querySelector(`.${name}`), properties);
    const extent = { min: low, max: high, disabled: !span };
    const capWord = sign > 0 ? "at most" : "at least";
    part("name", { textContent: label });
    part("unit", { textContent: unit });
    part("cap-word", { textContent: capWord });
    part(sign > 0 ? "low" : "high", { textContent: `best ${objective.text(0)}` }).classList.add("best");
    part(sign > 0 ? "high" : "low", { textContent: objective.text(top) });
    this.reach = part("reach");
    this.slider = part("move", { ...extent, ariaLabel: label });
    this.handle = part("cap-handle", { ...extent, title: `Drag to cap ${label}` });
    this.value = part("value", { ariaLabel: `Value of ${label}` });
    this.cap = part("cap", { ariaLabel: `${label} ${capWord}` });
    this.hold = part("hold");

    this.slider.addEventListener("input", () => this.move(objective.level(this.slider.valueAsNumber)));
    this.slider.addEventListener("keydown", (event) => {
      if (!Object.hasOwn(KEY_STEPS, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.move(navigator.plan.z[k] + sign * top * KEY_STEPS[event.key] * (event.shiftKey ? 0.1 : 1), true);
    });
    this.handle.addEventListener("input", () => {
      const level = objective.level(this.handle.valueAsNumber);
      this.setCap(level < top - LIMIT_MET ? objective.level(parse(objective.text(level))) : Infinity);
    });
    this.hold.addEventListener("click", () => this.setCap(navigator.caps[k] < Infinity ? Infinity : navigator.plan.z[k]));
    this.onNumber(this.value, (level) => this.move(level), () => update());
    this.onNumber(this.cap, (level) => this.setCap(level), () => this.setCap(Infinity));
  }

  onNumber(field, take, takeBlank) {
    field.addEventListener("change", () => {
      if (!field.value.trim()) return takeBlank();
      if (!Number.isNaN(parse(field.value))) return take(this.objective.level(parse(field.value)));
      this.update(`"${field.value}" is not a number.`);
    });
  }

  move(level, onwards) {
    const { navigator, objective, k } = this;
    navigator.move(k, level, onwards);
    const [low, high] = navigator.reach(k);
    const isBlocked = (level < low - NUDGE && low > NUDGE) || (level > high + NUDGE && high < objective.top - NUDGE);
    this.update(isBlocked && navigator.caps.some(Number.isFinite) ? `The caps stop ${objective.label} at ${objective.text(navigator.plan.z[k])}.` : "");
  }

  setCap(level) {
    const { navigator, objective, k } = this;
    const set = navigator.cap(k, level);
    const under = navigator.caps.some((cap, j) => j !== k && cap < Infinity) ? " under the other caps" : "";
    this.update(set > level + LIMIT_MET ? `No plan reaches that${under}, so ${objective.label} is capped at its best, ${objective.text(set)}.` : "");
  }

  show() {
    const { objective, navigator, k } = this;
    const [level, cap] = [navigator.plan.z[k], navigator.caps[k]];
    const [from, to] = navigator.reach(k).map((end) => 100 * objective.place(end)).sort((a, b) => a - b);
    Object.assign(this.reach.style, { left: `${from}%`, width: `${to - from}%` });
    Object.assign(this.slider, { value: objective.value(level), ariaValueText: `${objective.text(level)} ${objective.unit}`.trim() });
    this.handle.value = objective.value(Math.min(cap, objective.top));
    this.value.value = objective.text(level);
    this.cap.value = cap < Infinity ? objective.text(cap) : "";
    this.hold.textContent = cap < Infinity ? "lift cap" : "cap here";
    this.element.classList.toggle("capped", cap < Infinity);
  }
}
