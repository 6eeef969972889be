// What was found.

const data = JSON.parse($("data").textContent);
const { types, pairs, bins } = data;

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const values = new Uint32Array(planes.length / 4);
  for (let plane = 0; plane < 4; plane++)
    for (let at = 0; at < values.length; at++) values[at] |= planes[plane * values.length + at] << (8 * plane);
  return values;
}

const arrays = {};
for (const [name, text] of Object.entries(data.packed)) arrays[name] = await unpack(text);

const cell = (source, target) => target * types.length + source;
const closePairs = new Map(pairs.map((pair, index) => [cell(pair.source, pair.target), Object.assign(pair, { index })]));
const pairAt = (source, target) =>
  closePairs.get(cell(source, target)) ??
  { source, target, probability: arrays.probabilities[cell(source, target)] / 1000, lag: data.lag };

// Counts by lag, from before 0 to after it. Null if the log has too many types for this pair to be kept.
function curvesOf(pair) {
  const part = (values, index, size) => [...values.subarray(index * size, (index + 1) * size)];
  const squared = (roots) => roots.map((root) => (root / data.rootSteps) ** 2);
  if ("index" in pair) {
    const expected = (which) => squared(part(arrays.closeExpected, 2 * pair.index + which, 2 * bins));
    return { observed: part(arrays.closeObserved, pair.index, 2 * bins), with: expected(0), without: expected(1) };
  }
  const bothSides = (values) => [
    ...part(values, cell(pair.target, pair.source), bins).reverse(),
    ...part(values, cell(pair.source, pair.target), bins),
  ];
  if (!arrays.observed.length) return null;
  return { observed: bothSides(arrays.observed), without: squared(bothSides(arrays.expected)) };
}

const signOf = (pair) => (pair.norm < 0 ? "⊣" : "→");
const nameOf = (pair) => `${types[pair.source].label} ${signOf(pair)} ${types[pair.target].label}`;
