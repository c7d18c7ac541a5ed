// The map's picture. Whatever can be chosen has a `data-id`, such as ["node", "R1"] in JSON.

import { svg } from "./dom.js";
import { Labels } from "./labels.js";
import { shortened, ticks } from "./scales.js";

export const idOf = (...parts) => JSON.stringify(parts);

const ALONG = [0.5, 0.38, 0.62, 0.27, 0.73];
const BEND_PX = 44;
const STEPS = Array.from({ length: 17 }, (_, step) => step / 16);

export const gainText = ({ gain }) => (gain === null ? "blocked" : `${gain.toFixed(1)} dB`);

/** The elements of the whole map. `under` are layers beneath the network, such as a heat map. */
export function drawMap(site, view, chosen, under) {
  const points = (spots) => spots.map((spot) => view.toPixel(spot)).join(" ");
  const at = new Map(site.nodes.map((node) => [node.name, view.toPixel(node.at)]));
  const links = site.links.filter(({ between }) => between.every((name) => at.has(name)));
  const part = (tag, id, className, label, attributes) => {
    const kinds = `${className} ${id === chosen ? "chosen" : ""}`;
    const common = { class: kinds, "data-id": id, tabindex: 0, role: "button" };
    return svg(tag, { ...common, ...attributes }, svg("title", {}, label));
  };
  const radius = site.nodes.length > 30 ? 5 : 9;
  const nodes = site.nodes.map(({ name, role, idle }) => {
    const [cx, cy] = at.get(name);
    const [kinds, label] = [
      `node ${idle ? "idle" : role}`,
      `${name}, ${idle ? "idle " : ""}${role}`,
    ];
    return part("circle", idOf("node", name), kinds, label, { cx, cy, r: radius });
  });
  const courses = new Map(
    links.map((link) => [link, course(...link.between.map((name) => at.get(name)), at.values())]),
  );
  const ends = (link) => STEPS.map(courses.get(link)).join(" ");
  const lines = links.map((link) => {
    const kinds = `link ${link.fixed ? "fixed" : ""} ${link.gain === null ? "blocked" : ""}`;
    return svg("polyline", { class: kinds, points: ends(link) });
  });
  const linkReaches = links.map((link) => {
    const label = `Link ${link.between.join(" to ")}, ${gainText(link)}`;
    return part("polyline", idOf("link", ...link.between), "reach", label, { points: ends(link) });
  });
  const walls = site.walls.flatMap(({ corners, loss_db }, index) => [
    svg("polyline", { class: "wall", points: points(corners) }),
    part("polyline", idOf("wall", index), "reach", `Wall of ${loss_db} dB`, {
      points: points(corners),
    }),
    ...corners.map((corner, number) => {
      const [x, y] = view.toPixel(corner);
      const square = { x: x - 4, y: y - 4, width: 8, height: 8 };
      return part("rect", idOf("corner", index, number), "corner", "Corner of a wall", square);
    }),
  ]);
  const labels = new Labels(view.size);
  for (const centre of at.values()) labels.reserve(centre, 2 * radius + 2);
  const names = [...at].map(([name, centre]) =>
    labels.place(shortened(name, 20), "name", (width) => around(centre, radius, width)),
  );
  const gains = links.map((link) =>
    labels.place(gainText(link), "gain", () => ALONG.map(courses.get(link))),
  );
  const grid = site.placed ? drawGrid(view, labels, site.unit) : { lines: [], numbers: [] };
  const areas = site.keepOut.map((own) =>
    svg("polygon", { class: "keep-out", points: points(own) }),
  );
  return [grid.lines, under, areas, lines, linkReaches, walls, grid.numbers, gains, nodes, names];
}

/**
 * The pixel at each share of a link's length. A link bends round a node in its way, or it would
 * lie on that node's links and its gain would be read as theirs.
 */
function course([x1, y1], [x2, y2], nodes) {
  const length = Math.hypot(x2 - x1, y2 - y1) || 1;
  const [dx, dy] = [(x2 - x1) / length, (y2 - y1) / length];
  const isInTheWay = ([x, y]) => {
    const [along, aside] = [(x - x1) * dx + (y - y1) * dy, (y - y1) * dx - (x - x1) * dy];
    return along > 1 && along < length - 1 && Math.abs(aside) < 4;
  };
  // Downwards, since names stand above their nodes.
  const bend = [...nodes].some(isInTheWay) ? Math.min(BEND_PX, length / 5) * (dx < 0 ? -1 : 1) : 0;
  return (share) => {
    const [along, aside] = [share * length, 4 * share * (1 - share) * bend];
    return [x1 + along * dx - aside * dy, y1 + along * dy + aside * dx];
  };
}

function around([x, y], radius, width) {
  const [across, up] = [radius + 2 + width / 2, radius + 9];
  const sides = [
    [0, -up],
    [0, up],
    [across, 0],
    [-across, 0],
  ];
  const corners = [
    [across, -up],
    [-across, -up],
    [across, up],
    [-across, up],
  ];
  return [...sides, ...corners].map(([dx, dy]) => [x + dx, y + dy]);
}

function drawGrid(view, labels, unit) {
  const [[left, bottom], [right, top]] = view.box();
  const [width, height] = view.size;
  const step = view.step(70);
  const [lines, numbers] = [[], []];
  const text = (value) => `${value} ${unit}`.trim();
  for (const value of ticks(left, right, (right - left) / step)) {
    const [x] = view.toPixel([value, 0]);
    lines.push(svg("line", { class: "grid", x1: x, x2: x, y2: height }));
    numbers.push(labels.place(text(value), "tick", () => [[x, height - 8]]));
  }
  for (const value of ticks(bottom, top, (top - bottom) / step)) {
    const [, y] = view.toPixel([0, value]);
    lines.push(svg("line", { class: "grid", y1: y, y2: y, x2: width }));
    numbers.push(labels.place(text(value), "tick", (own) => [[own / 2 + 1, y]]));
  }
  return { lines, numbers };
}
