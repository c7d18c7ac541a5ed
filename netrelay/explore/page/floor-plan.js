// A picture of the user's own under the map. It is never sent anywhere.

import { byId, svg } from "./dom.js";
import { tell } from "./messages.js";

const BOXES = ["plan-x", "plan-y", "plan-width"].map(byId);

export function offerFloorPlan(map) {
  let picture = null;
  const drop = () => {
    if (picture) URL.revokeObjectURL(picture.src);
    picture = null;
    tell("floor plan", []);
    map.draw();
  };
  byId("plan-remove").addEventListener("click", () => {
    byId("plan-file").value = "";
    drop();
  });
  byId("plan-file").addEventListener("change", async ({ target }) => {
    drop();
    if (!target.files.length) return;
    const image = Object.assign(new Image(), { src: URL.createObjectURL(target.files[0]) });
    try {
      await image.decode();
    } catch {
      const text = `${target.files[0].name} is not a picture; use a PNG, JPEG or SVG file`;
      return tell("floor plan", [{ text, kind: "error" }]);
    }
    picture = image;
    const [[left, bottom], [right, top]] = map.view.box(10);
    const width = Math.min(right - left, ((top - bottom) * image.width) / image.height);
    const values = map.view.rounded([(left + right - width) / 2, bottom, width]);
    for (const [index, box] of BOXES.entries()) box.value = values[index];
    map.draw();
  });
  for (const box of BOXES) box.addEventListener("input", () => map.draw());
  map.layers.push((view) => {
    const [left, bottom, across] = BOXES.map((box) => box.valueAsNumber);
    if (!picture || Number.isNaN(left + bottom) || !(across > 0)) return [];
    const [x, y] = view.toPixel([left, bottom]);
    const width = across * view.pixelsPerUnit;
    const height = (width * picture.height) / picture.width;
    return [svg("image", { href: picture.src, x, y: y - height, width, height, opacity: 0.6 })];
  });
}
