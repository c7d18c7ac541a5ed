// A metric over one relay's position, under the map.

import { byId, html, svg } from "./dom.js";
import { asKind, tell } from "./messages.js";
import { extent } from "./scales.js";
import { ask, cancel } from "./server.js";

// Viridis, from the best to the worst, as in the key's ramp.
const RAMP = ["#fde725", "#5ec962", "#21918c", "#3b528b", "#440154"];

function colour(share) {
  const along = share * (RAMP.length - 1);
  const low = Math.min(Math.floor(along), RAMP.length - 2);
  return `color-mix(in srgb, ${RAMP[low + 1]} ${100 * (along - low)}%, ${RAMP[low]})`;
}

export class HeatMap {
  #map;
  #found = null;
  /** The relay whose map is shown or on its way. Moving it leaves the map true. */
  node = null;

  constructor(map) {
    this.#map = map;
    map.layers.push((view) => this.#draw(view));
  }

  clear() {
    cancel("heat");
    [this.node, this.#found] = [null, null];
    this.#say();
    tell("heat", []);
    this.#map.draw();
  }

  async make(scenario, node, metric) {
    this.clear();
    this.node = node;
    this.#say(`Mapping ${metric} over the position of ${node}… `);
    const box = this.#map.view.box(16).map((corner) => this.#map.view.rounded(corner));
    const end = await ask("heat", { ...scenario, node, metric, box }, ({ heat, problems }) => {
      tell("heat", problems ?? asKind("note", heat.notes));
      if (heat) this.#show(heat);
    });
    if (end === "failed") this.#say();
  }

  #show(heat) {
    const level = ([, , value]) =>
      (heat.higherIsBetter ? -1 : 1) * (heat.log ? Math.log(value) : value);
    const cells = heat.cells.filter((cell) => cell[2] !== null && Number.isFinite(level(cell)));
    cells.sort((a, b) => level(a) - level(b));
    const [best, worst] = extent(cells.map(level));
    const shares = cells.map((cell) => (level(cell) - best) / (worst - best || 1));
    this.#found = { ...heat, cells, shares };
    const [x, y, , text] = heat.best;
    const [first, last] = [cells[0], cells.at(-1)].map((cell) => cell?.[3] ?? "");
    const ramp = html("span", { class: "ramp" });
    const spot = this.#map.view.rounded([x, y]).join(", ");
    this.#say(
      `${heat.label} by ${heat.node}'s position: ${first}`,
      ramp,
      `${last}. The cross, at (${spot}), is the best found: ${text} on fresh frames. `,
    );
    this.#map.draw();
  }

  #say(...parts) {
    const button = html("button", { type: "button", click: () => this.clear() }, "Clear");
    byId("heat-key").replaceChildren(...parts, button);
    byId("heat-key").hidden = !parts.length;
  }

  #draw(view) {
    if (!this.#found) return [];
    const { x: xs, y: ys, cells, shares, best } = this.#found;
    const [width, height] = [xs, ys].map((own) => (own[1] - own[0]) * view.pixelsPerUnit || 12);
    const squares = cells.map((cell, index) => {
      const [x, y] = view.toPixel(cell);
      const square = { x: x - width / 2, y: y - height / 2, width, height };
      return svg("rect", { ...square, fill: colour(shares[index]) }, svg("title", {}, cell[3]));
    });
    const [x, y] = view.toPixel(best);
    return [
      svg("g", { class: "heat", opacity: 0.7, "shape-rendering": "crispEdges" }, squares),
      svg("path", { class: "best", d: `M${x - 12} ${y - 12}l24 24m0 -24l-24 24` }),
    ];
  }
}
