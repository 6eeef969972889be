// The matrix of all pairs, on a canvas, since it may have tens of thousands of cells.

const matrix = $("matrix");
let grid = { margin: 0, side: 1 };

function drawMatrix() {
  const room = Math.min(matrix.parentElement.clientWidth, 900);
  const margin = Math.min(Math.max(...types.map((type) => type.box[2])), room / 3) + 14;
  const side = Math.min((room - margin - 2) / types.length, 30);
  const size = Math.ceil(margin + side * types.length + 2);
  grid = { margin, side };
  matrix.width = matrix.height = size * devicePixelRatio;
  matrix.style.width = `${size}px`;
  const pen = matrix.getContext("2d");
  const at = (index) => margin + side * index;
  pen.scale(devicePixelRatio, devicePixelRatio);

  pen.fillStyle = "#ffe68088";
  for (const type of found()) {
    pen.fillRect(0, at(type), size, side);
    pen.fillRect(at(type), 0, side, size);
  }
  pen.fillStyle = "#e4e4e4";
  for (const line of side > 6 ? range(types.length + 1) : [0, types.length]) {
    pen.fillRect(margin, at(line), side * types.length, 0.7);
    pen.fillRect(at(line), margin, 0.7, side * types.length);
  }
  const strongest = Math.min(pairs.reduce((most, pair) => Math.max(most, pair.chosen && !pair.loop ? pair.size : 0), 1e-9), 1);
  for (const pair of pairs) {
    // The palest shade is still visible, so that a weak edge never looks like none.
    const shade = 0.3 + 0.7 * Math.sqrt(Math.min(pair.size / strongest, 1));
    const isEdge = pair.chosen && isShown(pair);
    pen.fillStyle = isEdge ? `rgb(${pair.norm < 0 ? "179 74 0" : "31 78 121"} / ${shade})` : `rgb(0 0 0 / ${0.4 * pair.probability})`;
    pen.fillRect(at(pair.source), at(pair.target), side, side);
    pen.fillStyle = "#fff";
    if (isEdge && pair.norm < 0) pen.fillRect(at(pair.source + 0.2), at(pair.target + 0.42), 0.6 * side, 0.16 * side);
  }

  // The same text for the rows and, turned, for the columns.
  Object.assign(pen, { fillStyle: "#333", textBaseline: "middle", font: "11px system-ui, sans-serif" });
  const texts = range(types.length).filter((type) => type % Math.ceil(12 / side) === 0);
  for (const [way, title] of [[1, "Target"], [-1, "Source"]]) {
    pen.save();
    if (way < 0) pen.rotate(-Math.PI / 2);
    pen.textAlign = way > 0 ? "right" : "left";
    for (const type of texts) pen.fillText(types[type].name, way * (margin - 4), at(type + 0.5), margin - 18);
    pen.restore();
    pen.save();
    if (way > 0) pen.rotate(-Math.PI / 2);
    Object.assign(pen, { textAlign: "center", font: "bold 11px system-ui, sans-serif" });
    pen.fillText(title, -way * at(types.length / 2), 6);
    pen.restore();
  }
  const { pair } = chosen();
  if (pair) {
    Object.assign(pen, { strokeStyle: "#c2185b", lineWidth: 2 });
    const pad = Math.max(4 - side / 2, 0);
    pen.strokeRect(at(pair.source) - pad, at(pair.target) - pad, side + 2 * pad, side + 2 * pad);
  }
}

function pairUnder(event) {
  const [source, target] = [event.offsetX, event.offsetY].map((offset) => Math.floor((offset - grid.margin) / grid.side));
  return [source, target].every((type) => types[type]) ? pairAt(source, target) : null;
}

matrix.addEventListener("pointermove", (event) => (matrix.title = pairUnder(event) ? nameOf(pairUnder(event)) : ""));
matrix.addEventListener("click", (event) => pairUnder(event) && choose({ pair: pairUnder(event) }));
matrix.addEventListener("keydown", (event) => {
  if (!ARROWS[event.key]) return;
  event.preventDefault();
  const from = [chosenTypes()[0], chosenTypes().at(-1)];
  choose({ pair: pairAt(...from.map((type, at) => clamp(type + ARROWS[event.key][at], 0, types.length - 1))) });
});
