// The evidence for the chosen pair or type.

const label = (type) => html("bdi", { title: types[type].label }, types[type].name);
const fullLabel = (type, role) => types[type].name !== types[type].label && html("p", { class: "full" }, role, html("bdi", {}, types[type].label));
const typeButton = (type) => html("button", { class: "link", "data-type": type }, label(type));
const pairButton = (pair) =>
  html("button", { class: "link", "data-source": pair.source, "data-target": pair.target },
    label(pair.source), ` ${signOf(pair)} `, label(pair.target));
const facts = (entries) =>
  html("dl", {}, entries.filter(Boolean).map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))));
const chance = (pair) => (pair.probability > 0.99 ? "over 0.99" : pair.probability < 0.01 ? "under 0.01" : pair.probability.toFixed(2));

function sentence(pair) {
  const [source, target] = [label(pair.source), label(pair.target)];
  if (!pair.chosen) {
    const opening = pair.probability >= 0.05 ? "The log leaves it open whether " : "The log gives no good reason to think that ";
    return [opening, source, " acts directly on ", pair.source === pair.target ? "itself" : target, "."];
  }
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

function rowsTable(rows) {
  const shown = (row) => html("td", { class: "text" }, row.time, row.line && ` (line ${row.line})`, row.group !== null && [" in ", html("bdi", {}, row.group)]);
  return html("table", { id: "rows" },
    html("tr", {}, html("th", { class: "text" }, "Source's event"), html("th", { class: "text" }, "Its likeliest effect")),
    rows.map((row) => html("tr", {}, shown(row.cause), shown(row.effect))));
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
      pair.chosen && ["Events", whole(pair.events)],
      data.hasProbabilities && ["Probability", chance(pair)],
      ["Kernel norm", pair.chosen ? figure(pair.norm) : "no edge"],
      pair.interval && ["95% interval", pair.interval.map((bound) => figure(bound, 2)).join(" to ")],
      pair.chosen && ["Delay", pair.delay],
    ]),
    pair.notes && html("p", { id: "notes", class: "aside" }, pair.notes.join(" ")),
    !curves && html("p", {}, "With this many types, the page keeps the counts only for pairs that may be edges."),
    curves && [
      lagChart(pair, curves),
      html("p", { id: "counts" },
        `Within ${reach} after the source's events, ${after(curves.observed)} were observed. The model expects `,
        curves.with && `${after(curves.with)} with the edge and `, `${after(curves.without)} without`, curves.with ? "." : " an edge.",
        !curves.with && data.tableShare < 1 && ` These counts are from the first ${figure(100 * data.tableShare, 2)}% of the log's events.`),
      sum(pair.ties ?? []) > 0 && html("p", { id: "ties" }, tieSentence(pair)),
      html("p", { class: "aside" },
        pair.source === pair.target
          ? "The two sides mirror each other. "
          : "An edge shows as a step at 0 that the dashed line misses. A hump on both sides points to a common cause, or to edges both ways. ",
        "Without the edge, the rest of the model is fitted again."),
    ],
    pair.bySize && [html("h3", {}, "By size"), sizeChart(pair.bySize)],
    pair.rows?.length > 0 && [html("h3", {}, "From the log"), rowsTable(pair.rows)],
    html("p", { class: "links" }, "See also: ",
      pair.source !== pair.target && [pairButton(pairAt(pair.target, pair.source)), typeButton(pair.source)], typeButton(pair.target)),
  ];
}

function typePanel(index) {
  const type = types[index];
  const edges = (title, end) => {
    const own = pairs.filter((pair) => pair[end] === index && isShown(pair)).sort((a, b) => b.size - a.size);
    return html("p", { class: "links" }, `${title}: `, own.length ? own.map(pairButton) : "none");
  };
  const names = [data.drivers.length ? "Background and drivers" : "Background", "From itself", "From other types"];
  return [
    html("h2", {}, label(index)),
    fullLabel(index, ""),
    facts([["Events", whole(type.events)], ...(type.shares ?? []).map((share, at) => [names[at], `${whole(100 * share)}%`])]),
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
  $("panel").replaceChildren(...present(state.pair ? pairPanel(state.pair) : typePanel(state.type)));
  $("panel").scrollTop = 0;
  if (hadFocus) $("panel").focus({ preventScroll: true });
}
