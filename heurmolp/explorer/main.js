// Reads what contents.py prepared, and joins the parts of the page.
const FIRST_ROWS = 10;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const q = data.objectives.length;
const F = unpack(data.F, Float64Array);
const Z = F.map((value, entry) => {
  const k = entry % q;
  return ((data.objectives[k].sense === "min" ? value : -value) - data.origin[k]) / data.unit[k];
});
const navigator = new Navigator(data.mixable ? new Mixtures(Z, q) : new Pieces(Z, q, data.segments, data.openEnds));
const objectives = data.objectives.map((one, k) => new Objective(one, data.origin[k], data.unit[k], navigator.tops[k]));
const variables = new Variables(data.variables);
const sliders = objectives.map((objective, k) => new Slider(byId("slider"), objective, k, navigator, update));
const picture = new ({ 2: Plane, 3: Space }[q] ?? Ladder)(byId("picture"), objectives, navigator, data.surface, update);
let [pins, pinned, listed] = [[], 0, FIRST_ROWS];

const outcomeOf = ({ points, shares }) => mixed(points.map((i) => F.subarray(i * q, i * q + q)), shares);

function update(sentence = "") {
  byId("said").textContent = sentence;
  for (const slider of sliders) slider.show();
  picture.draw(pins);
  showRates();
  showVariables();
  showPins();
}

function showRates() {
  const k = byId("currency").selectedIndex;
  byId("rates").replaceChildren(...rateItems(navigator, objectives, k));
  const limits = [...outcomeOf(navigator.plan)].flatMap((value, j) => (j === k ? [] : `${JSON.stringify(objectives[j].name)}: ${value}`));
  byId("call").textContent = `front.best(${JSON.stringify(objectives[k].name)}, {${limits.join(", ")}})`;
}

function showVariables() {
  const baseline = pins[byId("baseline").selectedIndex - 1];
  const before = variables.of(baseline?.plan ?? navigator.start);
  const { rows, matches } = variableRows(variables, variables.of(navigator.plan), before, byId("search").value, listed);
  fill(byId("variables"), ["Variable", "", baseline ? `Plan ${baseline.letter}` : "Start", "Now", "Change"], rows);
  byId("listed").textContent = !matches ? "No variable matches." : matches > listed ? `${listed} of ${matches.toLocaleString("en")} variables.` : "";
  byId("more").hidden = matches <= listed;
}

function showPins() {
  const here = navigator.plan.z;
  const hadFocus = [...byId("pins").querySelectorAll("button")].indexOf(document.activeElement);
  const button = (text, letter, onclick) => make("button", text, { className: "link", ariaLabel: `${text} plan ${letter}`, onclick });
  const rows = pins.map((pin) => [
    make("b", `Plan ${pin.letter}`),
    ...pinCells(objectives, pin.plan.z, here),
    [button("Go to", pin.letter, () => goTo(pin.plan)), make("br"), button("Remove", pin.letter, () => setPins(pins.filter((other) => other !== pin)))],
  ]);
  fill(byId("pins"), ["", ...objectives.map(({ title }) => title), ""], [[make("b", "Now"), ...pinCells(objectives, here, here), ""], ...rows]);
  byId("pins-card").hidden = !pins.length;
  if (hadFocus >= 0) (byId("pins").querySelectorAll("button")[hadFocus] ?? byId("pin")).focus();
}

function goTo(plan) {
  const { caps } = navigator;
  navigator.goTo(plan);
  update(caps === navigator.caps ? "" : "The caps that this plan breaks were lifted.");
}

// The variables are compared with the newest pin, until the user chooses another.
function setPins(list, sentence) {
  pins = list;
  byId("baseline").replaceChildren(new Option("the start"), ...pins.map(({ letter }) => new Option(`plan ${letter}`)));
  byId("baseline").selectedIndex = pins.length;
  update(sentence);
}

function download(name, plans) {
  const lines = [data.header, ...plans.map((plan) => [...outcomeOf(plan), ...variables.of(plan)].join(","))];
  const href = URL.createObjectURL(new Blob([`${lines.join("\n")}\n`], { type: "text/csv" }));
  make("a", [], { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

byId("sliders").append(...sliders.map(({ element }) => element));
byId("currency").append(...objectives.map(({ label }) => new Option(label)));
byId("hint").textContent = picture.hint + (data.openEnds.length ? " A hollow end is not on the front." : "");
byId("frame").style.minHeight = q > 3 ? `${4 * q}rem` : "";
byId("rates-note").textContent = `Measured at this plan${q > 2 ? ", with the other objectives no worse" : ""}.`;
if (q <= 3) byId("rates-card").after(byId("pins-card")); // narrow enough to stand beside the variables
byId("variables-card").hidden = !variables.names.length;
byId("currency").onchange = showRates;
byId("baseline").onchange = byId("search").oninput = showVariables;
byId("more").onclick = () => showVariables((listed *= 4));
byId("reset").onclick = () => update(navigator.reset());
byId("download").onclick = () => download("plan.csv", [navigator.plan]);
byId("download-pins").onclick = () => download("plans.csv", pins.map(({ plan }) => plan));
byId("pin").onclick = () => {
  const letter = String.fromCharCode(65 + (pinned % 26)) + (Math.floor(pinned++ / 26) || "");
  setPins([...pins, { plan: navigator.plan, letter }], `Pinned as plan ${letter}.`);
};
setPins([]);
document.body.dataset.ready = "true";
