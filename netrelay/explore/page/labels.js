// Placing the map's labels so that none covers another, a node, or the edge.

import { svg } from "./dom.js";

const ruler = document.createElement("canvas").getContext("2d");
const HEIGHT = 14;

export class Labels {
  #taken = [];
  #size;

  constructor(size) {
    this.#size = size;
  }

  reserve([x, y], width, height = width) {
    this.#taken.push([x - width / 2, y - height / 2, x + width / 2, y + height / 2]);
  }

  /** Text at the first of `centres(width)` that is free, or nothing if none is. */
  place(text, className, centres) {
    ruler.font = `${className === "name" ? "600 13px" : "12px"} system-ui, sans-serif`;
    const width = ruler.measureText(text).width + 4;
    const centre = centres(width).find((own) => this.#isFree(own, width));
    if (!centre) return null;
    this.reserve(centre, width, HEIGHT);
    const [x, y] = centre;
    return svg("text", { x, y: y + 4, class: className, "text-anchor": "middle" }, text);
  }

  #isFree([x, y], width) {
    const [left, top, right, bottom] = [
      x - width / 2,
      y - HEIGHT / 2,
      x + width / 2,
      y + HEIGHT / 2,
    ];
    const isInside = left >= 0 && top >= 0 && right <= this.#size[0] && bottom <= this.#size[1];
    const overlaps = (box) => left < box[2] && box[0] < right && top < box[3] && box[1] < bottom;
    return isInside && !this.#taken.some(overlaps);
  }
}
