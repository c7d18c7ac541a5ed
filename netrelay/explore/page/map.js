// The map's behaviour: choosing, dragging and nudging things, and moving the view.

import { byId, focusOn, refill } from "./dom.js";
import { drawMap, idOf } from "./map-drawing.js";
import { Viewport } from "./viewport.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const LEAST_DRAG_PX = 3;

export class SiteMap {
  #element = byId("map");
  #drag = null;
  #isDrawing = false;
  #onEdit;
  #onChosen;
  view = new Viewport(this.#element);
  site = null;
  chosen = null;
  /** Functions of the view, each of which gives the elements of a layer under the network. */
  layers = [];

  constructor(onEdit, onChosen) {
    [this.#onEdit, this.#onChosen] = [onEdit, onChosen];
    const on = (name, listener) => this.#element.addEventListener(name, listener);
    on("pointerdown", (event) => this.#press(event));
    on("pointermove", (event) => this.#pull(event));
    on("lostpointercapture", () => this.#release());
    on("keydown", (event) => this.#key(event));
    byId("map").parentElement.addEventListener("focusin", ({ target }) => {
      if (target.parentNode === this.#element && !this.#isDrawing) this.choose(target.dataset.id);
    });
    new ResizeObserver(() => this.fit()).observe(this.#element);
    byId("fit").addEventListener("click", () => this.fit());
    byId("zoom-in").addEventListener("click", () => this.#zoom(1.4));
    byId("zoom-out").addEventListener("click", () => this.#zoom(1 / 1.4));
    byId("add-relay").addEventListener("click", () => this.#addRelay());
    byId("add-wall").addEventListener("click", () => this.#addWall());
  }

  get isDragging() {
    return Boolean(this.#drag?.hasMoved && this.#drag.id);
  }

  /** `isBehind` says that edits have been made since, whose positions must then stand. */
  show(site, isBehind, mayRefit) {
    const before = this.site;
    if (before && (isBehind || this.isDragging)) {
      const spots = new Map(before.nodes.map((node) => [node.name, node.at]));
      for (const node of site.nodes) node.at = spots.get(node.name) ?? node.at;
      site.walls = before.walls;
    }
    this.site = site;
    this.#element.classList.remove("stale");
    const isLost = mayRefit && !site.nodes.every((node) => this.view.shows(node.at));
    if (!before || isLost) this.fit();
    else this.draw();
    this.#onChosen();
  }

  fit() {
    if (!this.site) return;
    const { nodes, walls } = this.site;
    this.view.fit([...nodes.map((node) => node.at), ...walls.flatMap((wall) => wall.corners)]);
    this.draw();
  }

  draw() {
    if (!this.site) return;
    const under = this.layers.flatMap((layer) => layer(this.view));
    this.#isDrawing = true;
    refill(this.#element, drawMap(this.site, this.view, this.chosen, under));
    this.#isDrawing = false;
  }

  choose(id) {
    this.chosen = id ?? null;
    this.draw();
    this.#onChosen();
  }

  /** What is chosen, as {kind, node, link, wall, index, spots}; null if it is no longer there. */
  get part() {
    const [kind, first, second] = JSON.parse(this.chosen) ?? [];
    const { nodes = [], links = [], walls = [] } = this.site ?? {};
    const node = kind === "node" && nodes.find(({ name }) => name === first);
    const link = links.find(({ between }) => idOf("link", ...between) === this.chosen);
    const wall = ["wall", "corner"].includes(kind) && walls[first];
    if (node) return { kind, node, spots: [node.at] };
    if (link) return { kind, link, spots: [] };
    const spots = wall && (kind === "wall" ? wall.corners : wall.corners.slice(second, second + 1));
    return spots?.length ? { kind, wall, index: first, spots } : null;
  }

  /** Put the chosen part's spots there, at once on the map and then in the scenario. */
  moveTo(targets) {
    const { node, wall, index, spots } = this.part;
    for (const [number, spot] of spots.entries()) spot.splice(0, 2, ...targets[number].slice(0, 2));
    this.#element.classList.add("stale");
    this.draw();
    this.#onEdit(
      node ? { do: "move", node: node.name, to: node.at } : { do: "wall", index, ...wall },
    );
  }

  remove() {
    const { node, wall, index } = this.part ?? {};
    if (wall) this.site.walls.splice(index, 1);
    if (wall) this.#onEdit({ do: "wall", index, corners: [] });
    else if (node && this.canRemove(node)) this.#onEdit({ do: "remove", node: node.name });
    else return;
    this.choose(null);
    byId("add-relay").focus();
  }

  canRemove({ role }) {
    return (
      role === "relay" ||
      this.site.nodes.filter((n) => n.role === role).length > 1 + (role === "terminal")
    );
  }

  #shift(from, [dx, dy]) {
    this.moveTo(from.map(([x, y]) => this.view.rounded([x + dx, y + dy])));
  }

  #press(event) {
    if (event.button || !this.site) return;
    const { id } = event.target.dataset;
    event.preventDefault();
    this.#element.setPointerCapture(event.pointerId);
    if (id) this.choose(id);
    if (id) focusOn(this.#element, id);
    const from = id ? structuredClone(this.part.spots) : this.view.centre;
    this.#drag = { id, from, start: [event.clientX, event.clientY], hasMoved: false };
  }

  #pull(event) {
    const drag = this.#drag;
    if (!drag) return;
    const pixels = [event.clientX - drag.start[0], drag.start[1] - event.clientY];
    drag.hasMoved ||= Math.hypot(...pixels) >= LEAST_DRAG_PX;
    const [dx, dy] = pixels.map((length) => length / this.view.pixelsPerUnit);
    if (!drag.hasMoved) return;
    if (!drag.id) {
      this.view.centre = [drag.from[0] - dx, drag.from[1] - dy];
      this.draw();
    } else if (this.part?.spots.length) this.#shift(drag.from, [dx, dy]);
  }

  #release() {
    const drag = this.#drag;
    this.#drag = null;
    if (drag && !drag.id && !drag.hasMoved) this.choose(null);
    if (drag?.id && drag.hasMoved) this.#onEdit(null);
  }

  #key(event) {
    const arrow = ARROWS[event.key];
    if (arrow && this.part?.spots.length) {
      const step = this.view.step(event.shiftKey ? 40 : 8);
      this.#shift(
        this.part.spots,
        arrow.map((sign) => sign * step),
      );
    } else if (["Delete", "Backspace"].includes(event.key)) this.remove();
    else if (event.key === "Enter") byId("chosen").querySelector("input, button")?.focus();
    else return;
    event.preventDefault();
  }

  #zoom(factor) {
    this.view.pixelsPerUnit *= factor;
    this.draw();
  }

  /** The spot nearest the middle of the view that has room around it. */
  #freeSpot() {
    const [width, height] = this.view.size;
    const taken = this.site.nodes.map((node) => this.view.toPixel(node.at));
    const tries = Array.from({ length: 60 }, (_, turn) => {
      const [radius, angle] = [30 + 3 * turn, Math.PI / 2 + 2.4 * turn];
      return [width / 2 + radius * Math.cos(angle), height / 2 - (radius * Math.sin(angle)) / 1.5];
    });
    const isFree = ([x, y]) => taken.every(([a, b]) => Math.hypot(x - a, y - b) > 45);
    return this.view.rounded(this.view.toSpot(tries.find(isFree) ?? tries[0]));
  }

  #addRelay() {
    if (!this.site) return;
    const height = this.site.nodes.find(({ role }) => role === "relay")?.at.slice(2) ?? [];
    this.#onEdit({ do: "add", at: [...this.#freeSpot(), ...height] });
  }

  #addWall() {
    if (!this.site) return;
    const [x, y] = this.#freeSpot();
    const reach = 40 / this.view.pixelsPerUnit;
    const corners = [y - reach, y + reach].map((end) => this.view.rounded([x, end]));
    const index = this.site.walls.push({ corners, loss_db: 10 }) - 1;
    this.#onEdit({ do: "wall", index, corners, loss_db: 10 });
    this.choose(idOf("wall", index));
    focusOn(this.#element, this.chosen);
  }
}
