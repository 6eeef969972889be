// Making nodes, and writing numbers.

const $ = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter(Boolean);
const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
// The namespace comes from a node of the page.
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS($("graph").namespaceURI, tag), attributes, children);

const figure = (value, digits = 3) => value.toLocaleString("en", { maximumSignificantDigits: digits });
const whole = (value) => Math.round(value).toLocaleString("en");
const range = (length) => Array.from({ length }, (_, index) => index);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
