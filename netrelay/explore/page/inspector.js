// The row under the map, with the settings of what is chosen on it.

import { byId, html, refill } from "./dom.js";

const HINT = "Drag a node or wall, or choose a link. Keys: Tab chooses, arrows move, Enter sets.";

const button = (text, click) => html("button", { type: "button", "data-id": text, click }, text);

function number(label, value, set) {
  const change = ({ target }) => Number.isFinite(target.valueAsNumber) && set(target.valueAsNumber);
  const input = html("input", { type: "number", step: "any", value, "data-id": label, change });
  return html("label", {}, label, input);
}

export function inspect(map, edit, mapMetric) {
  const row = byId("chosen");
  const { activeElement: typing } = document;
  // An answer that arrives while the user types the next number must not take it away.
  const isTyping = typing.type === "number" && typing.value !== typing.defaultValue;
  if (row.contains(typing) && isTyping && !typing.dataset.sent) return;
  refill(row, fields(map, edit, mapMetric));
}

byId("chosen").addEventListener("input", ({ target }) => delete target.dataset.sent);
byId("chosen").addEventListener(
  "change",
  ({ target }) => Object.assign(target.dataset, { sent: "yes" }),
  true,
);

function fields(map, edit, mapMetric) {
  const { kind, node, link, wall, index, spots } = map.part ?? {};
  if (!kind) return [html("span", { class: "hint" }, HINT)];
  if (link) return linkFields(link, edit);
  const [x, y] = spots[0];
  const place = kind !== "wall" && [
    number("x", x, (value) => map.moveTo([[value, map.part.spots[0][1]]])),
    number("y", y, (value) => map.moveTo([[map.part.spots[0][0], value]])),
  ];
  const remove = (wall || map.canRemove(node)) && button("Remove", () => map.remove());
  if (node) {
    const mapped = node.role === "relay" && button("Map the metric", () => mapMetric(node.name));
    return [html("b", {}, node.name), place, remove, mapped];
  }
  const setLoss = (loss_db) => edit({ do: "wall", index, ...Object.assign(wall, { loss_db }) });
  return [html("b", {}, "Wall"), number("Loss in dB", wall.loss_db, setLoss), place, remove];
}

function linkFields({ between, gain, fixed }, edit) {
  const set = (values) => edit({ do: "link", between, ...values });
  const change = ({ target }) => set({ blocked: target.checked });
  const box = html("input", {
    type: "checkbox",
    checked: gain === null,
    "data-id": "blocked",
    change,
  });
  return [
    html("b", {}, between.join(" to ")),
    number("Gain in dB", gain === null ? "" : Number(gain.toFixed(2)), (gain_db) =>
      set({ gain_db }),
    ),
    html("label", {}, box, "Blocked"),
    fixed && button("Follow the map", () => set({})),
  ];
}
