// The graph: its main part, the whole drawing, or one type between its causes and its effects.

const graph = $("graph");
let view = { x: 0, y: 0, scale: 1 };
let drawn = { size: [0, 0], boxes: new Map(), edges: [] };

function wholeDrawing(edges) {
  return { size: data.size, boxes: new Map(types.map((type, index) => [index, type.box])), edges };
}

function mainPart(edges) {
  const routes = new Map(data.main.routes.map(([source, target, route]) => [cell(source, target), route]));
  const own = edges.filter((edge) => routes.has(cell(edge.source, edge.target)));
  const routed = own.map((edge) => ({ ...edge, route: routes.get(cell(edge.source, edge.target)), caption: [] }));
  return { size: data.main.size, boxes: new Map(data.main.boxes), edges: routed };
}

function neighbourhood(edges) {
  const centre = +state.around;
  const own = edges.filter((edge) => edge.source === centre || edge.target === centre).sort((a, b) => b.size - a.size);
  const causes = own.map((edge) => edge.source).filter((type) => type !== centre);
  const effects = own.map((edge) => edge.target).filter((type) => type !== centre && !causes.includes(type));
  const columns = [causes, [centre], effects];
  const widths = columns.map((column) => Math.max(0, ...column.map((type) => types[type].box[2])));
  const height = 34 * Math.max(causes.length, effects.length, 2) + 30;
  const boxes = new Map();
  columns.forEach((column, at) => {
    const x = 20 + sum(widths.slice(0, at)) + 150 * at + widths[at] / 2;
    column.forEach((type, row) => boxes.set(type, [x, height / 2 + 34 * (row - (column.length - 1) / 2), types[type].box[2]]));
  });
  // Edges meet the middle box side by side, in the order of their other ends.
  const port = (type, other) => boxes.get(type)[1] + (type === centre ? (18 * (boxes.get(other)[1] - height / 2)) / height : 0);
  const routed = (edge) => {
    const [[x0, y0, width0], [x1, , width1]] = [boxes.get(edge.source), boxes.get(edge.target)];
    const [oldX, oldY] = types[centre].box;
    if (edge.source === edge.target) return edge.route.map((value, at) => value + (at % 2 ? y0 - oldY : x0 - oldX));
    const way = Math.sign(x1 - x0);
    const [start, end] = [x0 + (way * width0) / 2, x1 - (way * width1) / 2];
    const [from, to] = [port(edge.source, edge.target), port(edge.target, edge.source)].map((y) => y + (way < 0 ? 7 : 0));
    return [start, from, (start + end) / 2, from, (start + end) / 2, to, end, to];
  };
  return { size: [sum(widths) + 340, height], boxes, edges: own.map((edge) => ({ ...edge, route: routed(edge), caption: [] })) };
}

function edgeNode(edge) {
  const route = [...edge.route];
  const [x, y] = route.slice(-2);
  const back = range(route.length / 2).findLast((at) => Math.hypot(x - route[2 * at], y - route[2 * at + 1]) > 2) ?? 0;
  const angle = Math.atan2(y - route[2 * back + 1], x - route[2 * back]);
  const isLoop = edge.source === edge.target;
  const size = (isLoop ? 3 : 4.5) + 1.3 * edge.width;
  const inset = size * (edge.norm < 0 ? 0.4 : 0.8);
  route.splice(-2, 2, x - inset * Math.cos(angle), y - inset * Math.sin(angle));
  const d = `M${route.slice(0, 2)}C${route.slice(2)}`;
  const kinds = present(["edge", edge.norm < 0 && "inhibits", edge.grade ?? "rejected"]);
  return svg("g", { class: kinds.join(" "), "data-source": edge.source, "data-target": edge.target },
    svg("title", {}, `${nameOf(edge)}: ${edge.chosen ? `${figure(edge.norm, 2)}, delay ${edge.delay}` : "no edge"}`),
    svg("path", { class: "reach", d }),
    svg("path", { class: "line", d, "stroke-width": edge.width * (isLoop ? 0.6 : 1) }),
    svg("path", {
      class: "head",
      d: edge.norm < 0 ? "M-.2,-.7v1.4h-.3v-1.4z" : "M0,0L-1,.45v-.9z",
      transform: `translate(${x},${y}) rotate(${(angle * 180) / Math.PI}) scale(${size})`,
    }),
    edge.chosen && edge.caption.length > 0 && svg("text", { x: edge.caption[0], y: edge.caption[1] }, edge.delay),
  );
}

function typeNode([index, [x, y, width]]) {
  return svg("g", { class: "type", "data-type": index },
    svg("title", {}, types[index].label),
    svg("rect", { x: x - width / 2, y: y - data.boxHeight / 2, width, height: data.boxHeight, rx: 5 }),
    svg("text", { x, y }, types[index].name),
  );
}

function drawGraph() {
  const shown = pairs.filter(isShown).sort((a, b) => a.size - b.size);
  const before = drawn.size;
  // The main part is only what the page opens on, and has no place for an edge that a filter asks for.
  const isWhole = state.whole || !data.main || state.grade || state.norm || state.probability !== 0.5;
  drawn = (state.around ? neighbourhood : isWhole ? wholeDrawing : mainPart)(shown);
  const { size, boxes, edges } = drawn;
  graph.replaceChildren(...edges.map(edgeNode), ...[...boxes].map(typeNode));
  graph.classList.toggle("crowded", edges.length > 60);
  if (`${size}` !== `${before}`) fitGraph();
  markGraph();
}

function markGraph() {
  const [ends, chosenType] = [chosenTypes(), chosen().type];
  for (const node of graph.children) {
    const [type, source, target] = ["type", "source", "target"].map((name) => +node.dataset[name]);
    const near = source === chosenType || target === chosenType;
    node.classList.toggle("chosen", ends.includes(type) || (source === ends[0] && target === ends[1]));
    node.classList.toggle("match", query() !== "" && type >= 0 && matches(type));
    node.classList.toggle("near", near);
    node.classList.toggle("faded", chosenType !== undefined && !near);
  }
}

function moveGraph(changes) {
  view = { ...view, ...changes };
  if (!graph.clientWidth || !(view.scale > 0)) return;
  // Without the border. clientWidth is rounded, which would make the labels a little smaller than they should be.
  const box = graph.getBoundingClientRect();
  const [width, height] = [(box.width - 2) / view.scale, (box.height - 2) / view.scale];
  graph.setAttribute("viewBox", `${view.x - width / 2} ${view.y - height / 2} ${width} ${height}`);
}

// Labels keep their full size unless the reader asks to see `all`. What does not fit then lies around the chosen type.
function fitGraph(all = false) {
  const [width, height] = drawn.size;
  const across = Math.min(graph.clientWidth / width, 1.4);
  graph.style.height = `${clamp(Math.max(across, 1) * height, 200, Math.max(0.6 * innerHeight, 300)) + 2}px`;
  const scale = Math.max(Math.min(across, graph.clientHeight / height), all ? 0 : 1);
  const [x, y] = drawn.boxes.get(state.around ? +state.around : chosenTypes().at(-1)) ?? [width / 2, height / 2];
  const within = (at, whole, room) => (whole <= room ? whole / 2 : clamp(at, room / 2, whole - room / 2));
  moveGraph({ x: within(x, width, graph.clientWidth / scale), y: within(y, height, graph.clientHeight / scale), scale });
}

// The point `about`, in pixels from the middle, stays where it is.
function zoomGraph(factor, about = [0, 0]) {
  const scale = clamp(view.scale * factor, 0.02, 5);
  const shift = 1 / view.scale - 1 / scale;
  moveGraph({ x: view.x + about[0] * shift, y: view.y + about[1] * shift, scale });
}

const panGraph = (across, down) => moveGraph({ x: view.x + across / view.scale, y: view.y + down / view.scale });

let dragged = 0;
graph.addEventListener("pointerdown", () => (dragged = 0));
graph.addEventListener("pointermove", (event) => {
  if (!event.buttons) return;
  dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
  panGraph(-event.movementX, -event.movementY);
});
graph.addEventListener("click", (event) => dragged > 5 && event.stopPropagation());
graph.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const box = graph.getBoundingClientRect();
  zoomGraph(event.deltaY < 0 ? 1.2 : 1 / 1.2, [event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2]);
}, { passive: false });
graph.addEventListener("keydown", (event) => {
  const factor = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 }[event.key];
  if (event.ctrlKey || event.metaKey || !(factor || ARROWS[event.key])) return;
  event.preventDefault();
  if (factor) zoomGraph(factor);
  else panGraph(...ARROWS[event.key].map((step) => 60 * step));
});
$("zoom-in").addEventListener("click", () => zoomGraph(1.4));
$("zoom-out").addEventListener("click", () => zoomGraph(1 / 1.4));
$("zoom-fit").addEventListener("click", () => fitGraph(true));
