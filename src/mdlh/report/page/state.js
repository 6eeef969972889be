// What the reader has chosen. It is kept here alone: the address and every view are drawn from it.

// At a probability of 0.5, the graph is the one that the method chose, by whatever rule.
const DEFAULTS = { edge: "", type: "", cascade: "", grade: "", probability: 0.5, norm: 0, find: "", around: "", whole: 0 };
const NOTHING_CHOSEN = { edge: "", type: "", cascade: "" };
const GRADES = ["strong", "fair", "weak"];
let state = fromAddress();

// An address may have been cut short, or may be that of another report.
function fromAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const isType = (text) => /^\d+$/.test(text) && +text < types.length;
  const isValid = {
    edge: (text) => text.split("-").length === 2 && text.split("-").every(isType),
    type: isType,
    around: isType,
    cascade: (text) => /^\d+$/.test(text) && +text < data.cascades.length,
    grade: (text) => GRADES.includes(text),
    find: () => true,
  };
  const read = ([name, usual]) => {
    const text = given.get(name) ?? "";
    if (typeof usual === "number") return [name, text !== "" && +text >= 0 ? +text : usual];
    return [name, isValid[name](text) ? text : usual];
  };
  return Object.fromEntries(Object.entries(DEFAULTS).map(read));
}

// A run of changes to one control, as in typing or sliding, is one step of the browser's history.
let lastControl = null;

function update(changes, control = null) {
  state = { ...state, ...changes };
  const address = `#${new URLSearchParams(Object.entries(state).filter(([name, value]) => value !== DEFAULTS[name]))}`;
  if (address !== (location.hash || "#")) history[control && control === lastControl ? "replaceState" : "pushState"](null, "", address);
  lastControl = control;
  drawAll();
}

addEventListener("popstate", () => {
  [state, lastControl] = [fromAddress(), null];
  drawAll();
});

const hasChoice = () => Boolean(state.edge || state.type || state.cascade);

// Until the reader chooses, the panel has the first edge.
function chosen() {
  if (state.edge) return { pair: pairAt(...state.edge.split("-").map(Number)) };
  if (state.type) return { type: +state.type };
  if (state.cascade) return { type: data.cascades[+state.cascade].type, cascade: data.cascades[+state.cascade] };
  const first = document.querySelector("#edges button")?.dataset;
  return first ? { pair: pairAt(+first.source, +first.target) } : { type: 0 };
}

const chosenTypes = ({ pair, type } = chosen()) => (pair ? [pair.source, pair.target] : [type]);

const isShown = (pair) =>
  (state.probability === 0.5 ? pair.chosen : pair.probability >= state.probability) &&
  pair.size >= state.norm &&
  (!state.grade || (pair.chosen && GRADES.indexOf(pair.grade) <= GRADES.indexOf(state.grade)));

const query = () => state.find.trim().toLowerCase();
const matches = (type) => [types[type].label, types[type].name, types[type].longName].some((text) => text.toLowerCase().includes(query()));
const found = () => range(query() ? types.length : 0).filter(matches).sort((a, b) => types[a].label.length - types[b].label.length);

const filtersInWords = () =>
  present([
    { strong: "strong edges only", fair: "strong and fair edges" }[state.grade],
    state.probability !== 0.5 && `probability from ${state.probability}`,
    state.norm > 0 && `kernel norm from ${figure(state.norm)}`,
    state.around && `only the neighbours of ${types[+state.around].name}`,
    query() && `tables of types named like “${state.find.trim()}”`,
  ]);
