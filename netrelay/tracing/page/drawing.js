// The scripts of this folder are joined into one, and share their top-level names.
// Text from the trace only ever becomes textContent, never markup.
const draw = {
  byId: (id) => document.getElementById(id),

  fill(node, parent, attributes, text) {
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    if (text !== undefined) node.textContent = text;
    return parent.appendChild(node);
  },

  html: (parent, tag, attributes = {}, text = undefined) =>
    draw.fill(document.createElement(tag), parent, attributes, text),

  svg: (parent, tag, attributes = {}, text = undefined) =>
    draw.fill(
      document.createElementNS(draw.byId("map").namespaceURI, tag),
      parent,
      attributes,
      text,
    ),

  line: (parent, [x1, y1], [x2, y2], attributes) =>
    draw.svg(parent, "line", { x1, y1, x2, y2, ...attributes }),

  short: (text, length) =>
    [...text].length > length ? `${[...text].slice(0, length - 1).join("")}…` : text,

  samePhase: (a, b) => a.frame === b.frame && a.slot === b.slot && a.phase === b.phase,

  /** Empties a picture, and gives the width and height that the page has left it. */
  cleared(node) {
    node.replaceChildren();
    return [node.clientWidth, node.clientHeight];
  },

  /** A number without the digits that rounding adds. */
  plain: (value, digits = 6) => String(Number(value.toPrecision(digits))),

  /** A function that maps the range of some values onto low..high. */
  scale(values, low, high) {
    const least = Math.min(...values);
    const range = Math.max(...values) - least;
    return (value) => (range ? low + ((value - least) / range) * (high - low) : (low + high) / 2);
  },
};
