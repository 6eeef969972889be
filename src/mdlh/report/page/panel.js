// The evidence for the chosen pair, type or cascade.

const label = (type) => html("bdi", { title: types[type].label }, types[type].name);
const fullLabel = (type, role) => types[type].name !== types[type].label && html("p", { class: "full" }, role, html("bdi", {}, types[type].label));
const typeButton = (type) => html("button", { class: "link", "data-type": type }, label(type));
const pairButton = (pair) =>
  html("button", { class: "link", "data-source": pair.source, "data-target": pair.target },
    label(pair.source), ` ${signOf(pair)} `, label(pair.target));
const facts = (entries) =>
  html("dl", {}, entries.filter(Boolean).map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))));
const chance = (pair) => (pair.probability > 0.99 ? "over 0.99" : pair.probability < 0.01 ? "under 0.01" : pair.probability.toFixed(2));

// Where the model has no dependence at all, the graph may still tell why the chart has a peak.
function whyNoEdge({ source, target, reason }) {
  if (reason) return reason;
  const isEdge = (from, to) => from !== to && pairAt(from, to).chosen;
  const parents = range(types.length).filter((type) => type !== source && isEdge(type, target));
  const [between, shared] = [parents.find((type) => isEdge(source, type)), parents.find((type) => isEdge(type, source))];
  if (between !== undefined) return ["It is explained by another parent: any effect runs through ", label(between), "."];
  if (shared !== undefined) return ["It is explained by another parent: ", label(shared), " sets off both."];
  if (isEdge(target, source)) return "The edge runs the other way, which explains a peak before lag 0.";
  return "The evidence is under the bar: the model expects about what the chart shows without an edge.";
}

function sentence(pair) {
  const [source, target] = [label(pair.source), label(pair.target)];
  if (!pair.chosen) return ["No edge from ", source, " to ", pair.source === pair.target ? "itself" : target, ". ", whyNoEdge(pair)];
  const hedge = pair.grade !== "strong" || data.verdict === "poor" ? "If this edge is real, 100" : "On average, 100";
  const effect = `${pair.norm < 0 ? " prevent" : " bring on"} ${figure(100 * pair.size, 2)}${pair.norm < 0 ? "" : " more"} events of `;
  return [`${hedge} events of `, source, effect, target, `, half of them within ${pair.delay.replace("< ", "")}.`];
}

function tieSentence({ ties: [after, before], source, target }) {
  if (source === target) return `${whole(after)} events repeat the timestamp of an earlier one.`;
  const order = data.hasRowOrder ? `${whole(after)} in a later row than the source's, and ${whole(before)} in an earlier one` : "in no known order";
  const used = { rows: "The model follows the rows.", learned: "The model uses a learned order instead." }[data.tieOrder] ?? "The model leaves these out.";
  return `Some of the target's events share a timestamp with the source: ${order}. ${used}`;
}

const whenAndWhere = (row) => [row.time, row.line && ` (line ${row.line})`, row.group !== null && [" in ", html("bdi", {}, row.group)]];
const textRow = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, { class: "text" }, cell)));

function rowsTable({ rows, source, target }) {
  return html("table", { id: "rows" },
    textRow("th", ["Cause", "Its likeliest effect"]),
    rows.map(({ cause, effect }) => textRow("td", [[label(source), " at ", whenAndWhere(cause)], [label(target), " at ", whenAndWhere(effect)]])));
}

function cascadePanel({ type, root, events, length, chain, n_steps: nSteps }) {
  const cells = (step) => [
    [step.repeats > 1 && `${whole(step.repeats)} × `, typeButton(step.type)],
    whenAndWhere(step),
    step.delay ?? "the root",
    step.delay && step.probability.toFixed(2),
  ];
  return [
    html("h2", {}, "The cascade from ", label(type), ` at ${root.time}`),
    html("p", {}, `It has ${whole(events)} events, and lasted ${length}. This is the chain of likeliest causes from its root to its last event.`),
    html("table", { id: "chain" }, textRow("th", ["Type", "When", "Delay", "Probability"]), chain.map((step) => textRow("td", cells(step)))),
    html("p", { class: "aside" }, "The probability is that the step before was the cause.",
      nSteps > chain.length && ` These are the first ${chain.length} of ${whole(nSteps)} steps.`),
  ];
}

function pairPanel(pair) {
  const curves = curvesOf(pair);
  const after = (values) => whole(sum(values.slice(bins)));
  const reach = `${figure(bins * pair.lag[0], 2)} ${pair.lag[1]}`.trim();
  return [
    html("h2", {}, label(pair.source), ` ${signOf(pair)} `, label(pair.target)),
    fullLabel(pair.source, "Source: "),
    fullLabel(pair.target, "Target: "),
    html("p", { id: "sentence" }, sentence(pair)),
    facts([
      pair.chosen && ["Grade", pair.grade],
      pair.chosen && [`Events that it ${pair.norm < 0 ? "prevents" : "brings"}`, whole(pair.events)],
      data.hasProbabilities && ["Probability", chance(pair)],
      pair.chosen && ["Kernel norm", figure(pair.norm)],
      pair.chosen && pair.interval && ["95% interval", pair.interval.map((bound) => figure(bound, 2)).join(" to ")],
      pair.chosen && ["Delay", pair.delay],
    ]),
    pair.notes && html("p", { id: "notes", class: "aside" }, pair.notes.join(" ")),
    !curves && html("p", {}, "With this many types, the page keeps the counts only for pairs that may be edges."),
    curves && [
      lagChart(pair, curves),
      html("p", { id: "counts" },
        "The chart counts pairs, be they cause and effect or not, so one event can count several times. ",
        `There are ${after(curves.observed)} with the target's event up to ${reach} after the source's. The model expects `,
        curves.with && `${after(curves.with)} with the edge and `, `${after(curves.without)} without`, curves.with ? "." : " an edge.",
        !curves.with && data.tableShare < 1 && ` These counts are from the first ${figure(100 * data.tableShare, 2)}% of the log's events.`),
      sum(pair.ties ?? []) > 0 && html("p", { id: "ties" }, tieSentence(pair)),
      html("p", { class: "aside" },
        pair.source === pair.target
          ? "The two sides mirror each other. "
          : "An edge shows as a step at 0 that the dashed line misses. A hump on both sides points to a common cause, or to edges both ways. ",
        "Without the edge, the rest of the model is fitted again."),
    ],
    pair.kernel && [html("h3", {}, "When the effects come"), kernelChart(pair)],
    pair.bySize && [html("h3", {}, "By size"), sizeChart(pair.bySize)],
    pair.rows?.length > 0 && [html("h3", {}, "From the log"), rowsTable(pair)],
    html("p", { class: "links" }, "See also: ",
      pair.source !== pair.target && [pairButton(pairAt(pair.target, pair.source)), typeButton(pair.source)], typeButton(pair.target)),
  ];
}

function typePanel(index) {
  const type = types[index];
  const edges = (title, end) => {
    const own = pairs.filter((pair) => pair[end] === index && pair.chosen).sort((a, b) => b.size - a.size);
    const hidden = own.filter((pair) => !isShown(pair)).length;
    return html("p", { class: "links" }, `${title}: `, own.filter(isShown).map(pairButton), hidden > 0 && `${hidden} hidden by the filter`, !own.length && "none");
  };
  const names = [data.drivers.length ? "Background and drivers" : "Background", "From itself", "From other types"];
  return [
    html("h2", {}, label(index)),
    fullLabel(index, ""),
    facts([["Events", whole(type.events)], ...(type.percents ?? []).map((percent, at) => [names[at], `${percent}%`])]),
    edges("Causes", "target"),
    edges("Effects", "source"),
    type.rates && [
      html("h3", {}, "Its rate over time"),
      rateChart(type, type.rates, data.timeAxis),
      type.cycles.map((cycle) => [html("h3", {}, `Its ${cycle.name}`), rateChart(type, cycle.rates, cycle)]),
    ],
    html("h3", {}, "Its fit"),
    html("p", {}, type.fit
      ? `The fit is ${type.fitsBadly ? "rough" : "close"}: the two lines are at most ${figure(type.distance, 2)} apart.`
      : "There are too few events to test the fit."),
    type.fit && fitChart(type),
  ];
}

function drawPanel() {
  const hadFocus = $("panel").contains(document.activeElement);
  const { pair, type, cascade } = chosen();
  const close = html("button", { id: "close", "aria-label": "Close the evidence" }, "Close");
  $("panel").replaceChildren(close, ...present(pair ? pairPanel(pair) : cascade ? cascadePanel(cascade) : typePanel(type)));
  $("panel").scrollTop = 0;
  if (hadFocus) $("panel").focus({ preventScroll: true });
}
