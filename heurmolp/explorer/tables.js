// The rates in words, the variables and the pinned plans. Names enter the page only as text nodes.
const make = (tag, children = [], properties = {}) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...[children].flat());
  return element;
};

function fill(table, titles, rows) {
  const line = (cells, tag) => make("tr", cells.map((cell) => make(tag, cell)));
  table.replaceChildren(make("thead", line(titles, "th")), make("tbody", rows.map((cells) => line(cells, "td"))));
}

// For each other objective, what improving it costs in objective k; and what giving way saves, where that differs.
function rateItems(navigator, objectives, k) {
  const [currency, here] = [objectives[k], navigator.plan.z];
  const stuck = [];
  const items = objectives.flatMap((objective, j) => {
    if (j === k || !objective.span) return [];
    const step = objective.span >= 5 && objective.span < 1000 ? 1 : 10 ** Math.floor(Math.log10(objective.span / 10));
    const sentence = (direction, { slope, next }) => {
      const moved = next ? (next.z[j] - here[j]) * objective.scale : step;
      const change = next ? (next.z[k] - here[k]) * currency.scale : (slope * step * currency.scale) / objective.scale;
      const cause = [`${direction * objective.sign > 0 ? "Raising" : "Cutting"} ${objective.label} by `, make("b", objective.amount(moved))];
      const effect = change ? [` ${change * currency.sign > 0 ? "raises" : "cuts"} ${currency.label} by `, make("b", currency.amount(change))] : [` leaves ${currency.label} as it is`];
      return [...cause, ...effect, next ? ", in one step." : "."];
    };
    const [gain, yielding] = [navigator.rate(k, j, -1), navigator.rate(k, j, 1)];
    const exists = ({ slope, next }) => slope !== undefined || next;
    const mirrors = Math.abs(gain.slope + yielding.slope) <= 1e-4 * Math.abs(gain.slope);
    const saving = (yielding.slope || yielding.next) && !mirrors ? sentence(1, yielding) : [];
    if (exists(gain)) return [make("li", [...sentence(-1, gain), make("small", saving)])];
    if (here[j] <= NUDGE) return [make("li", [`${objective.label} is at its best.`, make("small", saving)])];
    stuck.push(objective.label);
    return saving.length ? [make("li", saving)] : [];
  });
  const names = new Intl.ListFormat("en-GB").format(stuck);
  return stuck.length ? [...items, make("li", `${names} cannot improve at the expense of ${currency.label} alone.`)] : items;
}

// The first `most` matches, ordered by their change as a share of their range over the front; and how many match.
function variableRows(variables, now, before, query, most) {
  const { names, lows, highs } = variables;
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const size = (j) => Math.max(Math.abs(lows[j]), Math.abs(highs[j]));
  const change = (j) => (Math.abs(now[j] - before[j]) > LIMIT_MET * Math.max(size(j), 1) ? now[j] - before[j] : 0);
  const share = (j) => (change(j) ? Math.ceil((100 * Math.abs(change(j))) / (highs[j] - lows[j]) - FEASIBILITY) : 0);
  const precedes = (i, j) => (share(i) - share(j) || Math.abs(change(i)) - Math.abs(change(j)) || Math.abs(now[i]) - Math.abs(now[j])) > 0;
  const leaders = [];
  let matches = 0;
  for (let j = 0; j < names.length; j++) {
    if (!words.every((word) => names[j].toLowerCase().includes(word))) continue;
    matches++;
    if (leaders.length === most && !precedes(j, leaders.at(-1))) continue;
    const place = leaders.findIndex((other) => precedes(j, other));
    leaders.splice(place < 0 ? leaders.length : place, 0, j);
    leaders.length = Math.min(leaders.length, most);
  }
  const rows = leaders.map((j) => {
    const [low, span] = [Math.min(lows[j], 0), Math.max(highs[j], 0) - Math.min(lows[j], 0)];
    const percent = (value) => (100 * (value - low)) / (span || 1);
    const [bar, mark] = [make("i"), make("b")];
    Object.assign(bar.style, { left: `${percent(Math.min(now[j], 0))}%`, width: `${Math.abs(percent(now[j]) - percent(0))}%` });
    mark.style.left = `calc(${percent(before[j])}% - 1px)`;
    const detail = highs[j] - lows[j] > LIMIT_MET * Math.max(size(j), 1) ? highs[j] - lows[j] : Math.max(size(j), FEASIBILITY);
    return [names[j], make("span", [bar, mark], { className: "bar" }), format(before[j], detail), make("b", format(now[j], detail)), signed(change(j), detail)];
  });
  return { rows, matches };
}

// Each objective's value, and under it how that differs from the current plan.
function pinCells(objectives, z, here) {
  return objectives.map((objective, k) => {
    const difference = signed(objective.value(z[k]) - objective.value(here[k]), objective.span);
    return [objective.text(z[k]), make("small", difference || (z === here ? "" : "same"), { className: difference && (z[k] < here[k] ? "better" : "worse") })];
  });
}
