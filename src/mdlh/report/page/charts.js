// Small charts. A series is { kind, label, values }, with a value for each of some equal bins; `kind` is its class.

function roundMarks(limit, most) {
  const power = 10 ** Math.floor(Math.log10(limit / most));
  const step = power * [1, 2, 5, 10].find((factor) => limit / (power * factor) <= most);
  return range(Math.floor(limit / step + 1e-9) + 1).map((index) => index * step);
}

// `areas` are stacked, and `lines` drawn over them. `ties` are two narrow bars at the middle.
// A line with `places` has its values at those shares of the axis, and a `band` lies between two such lines.
// The axis has `marks` as [share, text], and a `title`.
function chart({ areas = [], lines = [], ties = null, band = null, axis, unit, height = 150, middle = false, places = null }) {
  const [left, right, top] = [52, 466, 22];
  const stacks = areas.map((_, last) => areas[0].values.map((_, bin) => sum(areas.slice(0, last + 1).map((area) => area.values[bin]))));
  const limit = (places && !band ? 1 : 1.05) * Math.max(...stacks.flat(), ...(band?.upper ?? []), ...lines.flatMap((line) => line.values), ...(ties?.values ?? [])) || 1;
  const x = (share) => +(left + share * (right - left)).toFixed(1);
  const y = (value) => +(top + height * (1 - value / limit)).toFixed(1);
  const outline = (values) =>
    places
      ? values.map((value, at) => `${x(places(values)[at])},${y(value)}`).join(" ")
      : values.map((value, bin) => `${x(bin / values.length)},${y(value)} ${x((bin + 1) / values.length)},${y(value)}`).join(" ");
  const text = (across, down, anchor, content) => svg("text", { x: across, y: down, "text-anchor": anchor }, content);
  const sample = (series) =>
    svg("svg", { "aria-hidden": true }, svg("path", { class: series.kind, d: !lines.includes(series) ? "M0,0H22V10H0Z" : "M0,5H22" }));

  return [
    svg("svg", { class: "chart", role: "img", "aria-label": `${unit}. ${axis.title}`, viewBox: `0 0 490 ${top + height + 38}` },
      text(0, 11, "start", unit),
      roundMarks(limit, 4).map((mark) => [
        svg("path", { class: "grid", d: `M${left},${y(mark)}H${right}` }),
        text(left - 5, y(mark) + 4, "end", figure(mark)),
      ]),
      areas.map((area, at) => svg("polygon", { class: area.kind, points: `${x(0)},${y(0)} ${outline(stacks[at])} ${x(1)},${y(0)}` })).reverse(),
      band && svg("polygon", { class: band.kind, points: `${outline(band.upper)} ${outline(band.lower).split(" ").reverse().join(" ")}` }),
      ties?.values.map((value, side) => svg("rect", { class: ties.kind, x: x(0.5) - 6 + 6.5 * side, y: y(value), width: 5.5, height: y(0) - y(value) })),
      lines.map((line) => svg("polyline", { class: line.kind, points: outline(line.values) })),
      svg("path", { class: "axis", d: `M${left},${y(0)}H${right}${middle ? `M${x(0.5)},${y(0)}V${top}` : ""}` }),
      axis.marks.map(([share, label]) => [
        svg("path", { class: "axis", d: `M${x(share)},${y(0)}v4` }),
        text(x(share), y(0) + 17, "middle", label),
      ]),
      text(x(0.5), y(0) + 34, "middle", axis.title),
    ),
    html("div", { class: "key" }, present([...areas, ties, band, ...lines]).map((series) => html("span", {}, sample(series), series.label))),
  ];
}

function lagChart(pair, curves) {
  const [width, unit] = pair.lag;
  const marks = roundMarks(bins * width, 3).flatMap((lag) => (lag ? [-lag, lag] : [0]));
  return chart({
    areas: [{ kind: "observed", label: "observed", values: curves.observed }],
    lines: present([
      curves.with && { kind: "with", label: "expected with this edge", values: curves.with },
      { kind: "without", label: curves.with ? "without it" : "expected without an edge", values: curves.without },
    ]),
    ties: sum(pair.ties ?? []) > 0 ? { kind: "tied", label: "same timestamp", values: [...pair.ties].reverse() } : null,
    axis: {
      marks: marks.map((lag) => [0.5 + lag / (2 * bins * width), figure(lag)]),
      title: `before ← lag from the source's event${unit && ` (${unit})`} → after`,
    },
    unit: "Pairs of a source's event and a target's event",
    height: 190,
    middle: true,
  });
}

// An edge that inhibits is drawn upwards too, as the events that it prevents.
function kernelChart({ kernel: { lags, unit, isWide, ...curves }, norm }) {
  const [value, lower, upper] = ["value", "lower", "upper"].map((name) => curves[name].map(Math.abs));
  const [first, last] = [lags[0], lags.at(-1) || 1];
  const place = (lag) => (isWide ? Math.log(lag / first) / Math.log(last / first) : lag / last);
  const powers = range(Math.floor(Math.log10(last)) - Math.ceil(Math.log10(first || last)) + 1).map((at) => 10 ** (Math.floor(Math.log10(last)) - at));
  return chart({
    lines: [{ kind: "with", label: "estimate", values: value }],
    band: { kind: "band", label: "95% band", lower: norm < 0 ? upper : lower, upper: norm < 0 ? lower : upper },
    axis: {
      marks: (isWide ? powers : roundMarks(last, 6)).map((lag) => [place(lag), figure(lag)]),
      title: `Lag from the source's event${unit && ` (${unit})`}`,
    },
    unit: `Events that one event ${norm < 0 ? "prevents" : "brings"}, per ${unit || "unit of time"}`,
    height: 120,
    places: () => lags.map(place),
  });
}

function rateChart(type, rates, axis) {
  const turned = (values) => values.map((_, bin) => values.at(bin - Math.round((axis.turn ?? 0) * values.length)));
  const [background, itself, others, observed] = rates.map(turned);
  return chart({
    areas: [
      { kind: "background", label: "background", values: background },
      { kind: "itself", label: "from itself", values: itself },
      { kind: "others", label: "from other types", values: others },
    ],
    lines: [{ kind: "seen", label: "observed", values: observed }],
    axis,
    unit: `Events per ${type.unit || "unit of time"}`,
    height: 120,
  });
}

const binMarks = (texts) => texts.flatMap((text, at) => (at % Math.ceil(texts.length / 8) ? [] : [[(at + 0.5) / texts.length, text]]));

function sizeChart(ranges) {
  return chart({
    areas: [{ kind: "others", label: "kernel norm", values: ranges.map((range) => range[2]) }],
    axis: { marks: binMarks(ranges.map(([low, high]) => `${figure(low, 2)} to ${figure(high, 2)}`)), title: "Size of the source's event" },
    unit: "Events of the target that one event brings",
    height: 110,
  });
}

function driverChart(driver) {
  return chart({
    areas: [{ kind: "observed", label: "observed", values: driver.observed }],
    lines: [{ kind: "with", label: "expected", values: driver.expected }],
    axis: { marks: binMarks(driver.middles.map((middle) => figure(middle, 2))), title: driver.title },
    unit: `Events per ${driver.unit || "unit of time"}`,
    height: 110,
  });
}

function fitChart(type) {
  return chart({
    lines: [
      { kind: "without", label: "a perfect fit", values: [0, 1] },
      { kind: "with", label: "this type", values: type.fit },
    ],
    axis: { marks: [0, 0.5, 1].map((share) => [share, figure(share)]), title: "Share that the model expects" },
    unit: "Share of the gaps between events that are this short",
    height: 120,
    places: (values) => values.map((_, at) => at / (values.length - 1)),
  });
}
