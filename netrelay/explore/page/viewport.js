// Which part of the site the map shows. Spots are in the site's unit, with y upwards.

import { extent, roundStep, snapped } from "./scales.js";

const MARGIN_PX = 42;

export class Viewport {
  #element;
  centre = [0, 0];
  pixelsPerUnit = 1;

  constructor(element) {
    this.#element = element;
  }

  get size() {
    return [this.#element.clientWidth, this.#element.clientHeight];
  }

  /** [[left, bottom], [right, top]], less a margin in pixels. */
  box(margin = 0) {
    const [width, height] = this.size;
    return [this.toSpot([margin, height - margin]), this.toSpot([width - margin, margin])];
  }

  toPixel([x, y]) {
    const [width, height] = this.size;
    const scale = this.pixelsPerUnit;
    return [width / 2 + (x - this.centre[0]) * scale, height / 2 - (y - this.centre[1]) * scale];
  }

  toSpot([left, top]) {
    const [width, height] = this.size;
    const scale = this.pixelsPerUnit;
    return [
      this.centre[0] + (left - width / 2) / scale,
      this.centre[1] - (top - height / 2) / scale,
    ];
  }

  /** A round distance of about this many pixels. */
  step(pixels) {
    return roundStep(pixels / this.pixelsPerUnit);
  }

  /** With no more digits than a pointer can mean. */
  rounded(spot) {
    const step = 10 ** Math.floor(Math.log10(4 / this.pixelsPerUnit));
    return spot.map((value) => snapped(value, step));
  }

  shows([x, y]) {
    const [[left, bottom], [right, top]] = this.box();
    return left <= x && x <= right && bottom <= y && y <= top;
  }

  fit(spots) {
    const spans = [0, 1].map((axis) => extent(spots.map((spot) => spot[axis])));
    this.centre = spans.map(([low, high]) => (low + high) / 2);
    const scales = spans.map(
      ([low, high], axis) => (this.size[axis] - 2 * MARGIN_PX) / (high - low),
    );
    const tightest = Math.min(...scales);
    this.pixelsPerUnit = Number.isFinite(tightest) && tightest > 0 ? 0.9 * tightest : 100;
  }
}
