// Choosing, searching and filtering.

function choose({ pair = null, type = null }) {
  Object.assign(state, { pair, type });
  const before = centre;
  centre = type ?? ([pair.source, pair.target].includes(centre) ? centre : pair.target);
  if (state.focus && centre !== before) drawGraph();
  markGraph();
  drawMatrix();
  drawPanel();
  drawStatus();
}

const found = () => range(state.query ? types.length : 0).filter(matches).sort((a, b) => types[a].label.length - types[b].label.length);

function drawStatus() {
  const [shown, hits] = [pairs.filter(isShown), found()];
  const loops = shown.filter((pair) => pair.source === pair.target).length;
  $("status").replaceChildren(...present([
    state.whole || state.focus
      ? `Edges shown: ${whole(shown.length - loops)}. Self-loops: ${whole(loops)}. `
      : `These are the main ${whole(drawn.edges.length)} of ${whole(shown.length - loops)} edges between types. `,
    `Chosen: ${(state.pair ? [state.pair.source, state.pair.target] : [state.type]).map((type) => types[type].name).join(" → ")}. `,
    state.query && (hits.length ? [`Types found: ${hits.length}.`, hits.slice(0, 6).map(typeButton)] : "No type has that name."),
  ]));
}

const strengths = pairs.map((pair) => pair.size).filter(Boolean).sort((a, b) => a - b);

function filter() {
  const [step, strength] = [$("strength").valueAsNumber / $("strength").max, strengths.length ? strengths : [0]];
  state.strength = step && strength[Math.round(step * (strength.length - 1))];
  state.probability = $("probability").valueAsNumber;
  state.query = $("search").value.trim().toLowerCase();
  state.focus = $("focus").checked;
  state.whole = $("whole").checked || !data.main;
  $("strength-text").value = figure(state.strength, 2);
  $("probability-text").value = state.probability === 0.5 ? "as chosen" : `from ${state.probability}`;
  for (const row of document.querySelectorAll(":is(#edges, #types) tbody tr")) {
    const { type, source, target } = row.querySelector("button").dataset;
    row.hidden = type ? !matches(+type) : !(isShown(pairAt(+source, +target)) && (matches(+source) || matches(+target)));
  }
  document.querySelectorAll("tbody").forEach((body) => stopAt(body, 0));
  drawGraph();
  choose(state);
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
  const node = event.target.closest("[data-type], [data-source]");
  if (!node) return;
  const { type, source, target } = node.dataset;
  document.body.dataset.chosen = "";
  const [inGraph, inStatus] = [graph.contains(node), $("status").contains(node)];
  choose(type ? { type: +type } : { pair: pairAt(+source, +target) });
  if (!inGraph) bringIntoView(+(type ?? target));
  if (inStatus) $("panel").focus({ preventScroll: true });
  if (node.closest("header")) $("panel").scrollIntoView({ block: "nearest" });
});

$("search").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !found().length) return;
  event.preventDefault();
  choose({ type: found()[0] });
  bringIntoView(state.type);
});
$("controls").addEventListener("submit", (event) => event.preventDefault());
$("controls").addEventListener("input", filter);
for (const box of ["focus", "whole"]) $(box).addEventListener("change", filter);
addEventListener("resize", () => {
  fitGraph();
  drawMatrix();
});

const first = document.querySelector("#edges button")?.dataset;
Object.assign(state, first ? { pair: pairAt(+first.source, +first.target) } : { type: 0 });
centre = state.type ?? state.pair.target;
// On a phone, each question keeps its one line, so that the graph is on the first screen.
if (matchMedia("(max-width: 60rem)").matches) for (const part of $("questions").children) part.open = false;
$("drivers")?.append(...data.drivers.map((driver) => html("div", {}, html("h3", {}, `${driver.driver} and `, label(driver.target)), driverChart(driver))));
filter();
document.body.dataset.ready = "";
