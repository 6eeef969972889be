// Choosing, searching and filtering. Each control only calls `update`, and `drawAll` shows the state.

function choose({ pair, type, cascade }) {
  const changes = { ...NOTHING_CHOSEN, ...(pair ? { edge: `${pair.source}-${pair.target}` } : cascade ? { cascade } : { type: `${type}` }) };
  const ends = pair ? [pair.source, pair.target] : [type ?? data.cascades[+cascade].type];
  // The type in the middle stays while the reader goes through its edges.
  if (state.around && !ends.includes(+state.around)) changes.around = `${ends.at(-1)}`;
  if (!state.around && !ends.every((end) => drawn.boxes.has(end))) changes.whole = 1;
  update(changes);
}

const norms = [0, ...new Set(pairs.map((pair) => pair.size).filter(Boolean))].sort((a, b) => a - b);

function drawControls() {
  if ($("search").value !== state.find) $("search").value = state.find;
  $("grade").value = state.grade;
  $("probability").value = state.probability;
  $("probability-text").value = state.probability === 0.5 ? "as chosen" : `from ${state.probability}`;
  Object.assign($("strength"), { max: norms.length - 1, value: norms.findLastIndex((norm) => norm <= state.norm) });
  $("strength-text").value = figure(state.norm);
  $("focus").checked = state.around !== "";
  $("whole").checked = state.whole > 0;
}

function drawTables() {
  for (const row of document.querySelectorAll(":is(#edges, #types) tbody tr")) {
    const { type, source, target } = row.querySelector("button").dataset;
    row.hidden = type ? !matches(+type) : !(isShown(pairAt(+source, +target)) && (matches(+source) || matches(+target)));
  }
  for (const body of document.querySelectorAll("#views tbody")) if (!body.contains(document.activeElement)) stopAt(body, 0);
}

function drawStatus() {
  const count = (some, test) => some.filter(test).length;
  const [edges, loops] = [false, true].map((loop) => count(drawn.edges, (pair) => pair.chosen && pair.loop === loop));
  const rejected = count(drawn.edges, (pair) => !pair.chosen);
  const [hits, filters] = [found(), filtersInWords()];
  $("status").replaceChildren(...present([
    `Edges shown: ${whole(edges)} of ${whole(count(pairs, (pair) => pair.chosen && !pair.loop))}. `,
    loops > 0 && `Self-loops: ${whole(loops)}. `,
    rejected > 0 && `In grey, pairs that are no edge: ${whole(rejected)}. `,
    filters.length > 0 && html("strong", {}, `Filter: ${filters.join("; ")}. `),
    `Chosen: ${chosenTypes().map((type) => types[type].name).join(" → ")}. `,
    query() && (hits.length ? [`Types found: ${hits.length}.`, hits.slice(0, 6).map(typeButton)] : "No type has that name."),
  ]));
}

function drawAll() {
  document.body.toggleAttribute("data-chosen", hasChoice());
  drawControls();
  drawTables();
  drawGraph();
  drawMatrix();
  drawPanel();
  drawStatus();
}

// A table is one stop for the Tab key, and the arrow keys go through its rows.
function stopAt(body, index) {
  const buttons = [...body.querySelectorAll("tr:not([hidden]) button")];
  const stop = buttons[clamp(index, 0, buttons.length - 1)];
  for (const button of buttons) button.tabIndex = button === stop ? 0 : -1;
  return stop;
}

for (const body of document.querySelectorAll("tbody"))
  body.addEventListener("keydown", (event) => {
    if (!ARROWS[event.key]?.[1]) return;
    event.preventDefault();
    const index = [...body.querySelectorAll("tr:not([hidden]) button")].indexOf(event.target);
    const button = stopAt(body, index + ARROWS[event.key][1]);
    button.focus();
    button.click();
  });

document.addEventListener("click", (event) => {
  if (event.target.closest("#close")) return update(NOTHING_CHOSEN);
  const node = event.target.closest("[data-type], [data-source], [data-cascade]");
  if (!node) return;
  const { type, source, target, cascade } = node.dataset;
  const [inGraph, inStatus] = [graph.contains(node), $("status").contains(node)];
  choose(cascade ? { cascade } : type ? { type: +type } : { pair: pairAt(+source, +target) });
  if (!inGraph) fitGraph();
  if (inStatus) $("panel").focus({ preventScroll: true });
  if (node.closest("header")) $("panel").scrollIntoView({ block: "nearest" });
});
document.addEventListener("keydown", (event) => event.key === "Escape" && hasChoice() && update(NOTHING_CHOSEN));

const CHANGES = {
  search: (control) => ({ find: control.value }),
  grade: (control) => ({ grade: control.value }),
  probability: (control) => ({ probability: control.valueAsNumber }),
  strength: (control) => ({ norm: norms[control.valueAsNumber] }),
  focus: (control) => ({ around: control.checked ? `${chosenTypes().at(-1)}` : "" }),
  whole: (control) => ({ whole: +control.checked }),
};
for (const [id, changes] of Object.entries(CHANGES))
  for (const event of ["input", "change"]) $(id).addEventListener(event, () => update(changes($(id)), id));

$("controls").addEventListener("submit", (event) => {
  event.preventDefault();
  if (!found().length) return;
  choose({ type: found()[0] });
  fitGraph();
  // A phone's keyboard would cover the evidence.
  if (isPhone()) $("search").blur();
});
addEventListener("resize", () => {
  fitGraph();
  drawMatrix();
});

// On a phone, each question keeps its one line, so that the graph is on the first screen. Paper has room for all.
const isPhone = () => matchMedia("(max-width: 60rem)").matches;
const openQuestions = (open) => [...$("questions").children].forEach((part) => (part.open = open));
openQuestions(!isPhone());
addEventListener("beforeprint", () => openQuestions(true));
addEventListener("afterprint", () => openQuestions(!isPhone()));

$("drivers")?.append(...data.drivers.map((driver) => html("div", {}, html("h3", {}, `${driver.driver} and `, label(driver.target)), driverChart(driver))));
drawAll();
document.body.dataset.ready = "";
