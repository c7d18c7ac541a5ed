// A control for each of the usual keys, as the server describes them.

import { byId, html, offer } from "./dom.js";

let shownForms = "";

/** `onSet(key, value)` is called with null for an emptied box, which means the default. */
export function showControls(groups, onSet) {
  const controls = groups.flatMap((group) => group.controls);
  // While the keys stay the same, so do their elements, and the user can go on typing in them.
  const forms = JSON.stringify(controls.map(({ value, ...form }) => form));
  const panel = byId("controls");
  const focused = panel.contains(document.activeElement) && document.activeElement.name;
  if (forms !== shownForms) {
    shownForms = forms;
    panel.replaceChildren(...groups.map((group) => groupOf(group, onSet)));
  }
  panel.querySelectorAll("[name]").forEach((input, index) => {
    const { value, key } = controls[index];
    if (input.type === "checkbox") input.checked = Boolean(value);
    else if (!input.dataset.typing) input.value = typeof value === "object" ? "" : value;
    if (key === focused) input.focus({ preventScroll: true });
  });
}

function groupOf({ title, controls }, onSet) {
  const labelled = controls.map((control) => {
    const name = control.key.split(".").at(-1);
    const held = control.held && html("span", { class: "hint" }, `(${control.held})`);
    const input = inputOf(control, (value) => onSet(control.key, value));
    return html("label", { title: control.help }, name === "type" ? "" : name, input, held);
  });
  const all = html("div", { class: "tools" }, labelled);
  return html(
    "div",
    { class: "group", role: "group", "aria-label": title },
    html("b", {}, title),
    all,
  );
}

function inputOf({ key, kind, choices, min, max, held, value }, set) {
  const common = { name: key, "aria-label": key, disabled: Boolean(held) };
  if (kind === "boolean") {
    return html("input", { ...common, type: "checkbox", change: (e) => set(e.target.checked) });
  }
  if (kind === "choice") {
    const change = (event) =>
      set(choices.find((own) => String(own) === event.target.value) ?? null);
    const select = html("select", { ...common, change });
    const unset = key.endsWith(".type") && value !== null ? [] : [["", "default"]];
    offer(select, [...choices.map((own) => [own, own]), ...unset], "");
    return select;
  }
  // A number box has arrow keys, but cannot hold a word such as "unlimited".
  const step = kind === "integer" ? 1 : "any";
  const form = choices.length ? { type: "text" } : { type: "number", step, min, max };
  const input = ({ target }) => {
    target.dataset.typing = "yes";
  };
  const change = ({ target }) => {
    delete target.dataset.typing;
    const typed = target.value.trim();
    set(typed === "" ? null : Number.isFinite(Number(typed)) ? Number(typed) : typed);
  };
  const placeholder = choices.join(", ") || "default";
  return html("input", { ...common, ...form, placeholder, input, change });
}
