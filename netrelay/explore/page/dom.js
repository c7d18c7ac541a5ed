// Making elements. Users' words only ever become text nodes, and so never markup.

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child));
  return element;
}

/** An attribute whose value is a function is a listener for the event of that name. */
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace an element's children, and leave the focus on the one with the same `data-id`. */
export function refill(parent, children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.id;
  parent.replaceChildren(...children.flat().filter((child) => child));
  if (focused) focusOn(parent, focused);
}

export function focusOn(parent, id) {
  const same = [...parent.querySelectorAll("[data-id]")].find((own) => own.dataset.id === id);
  same?.focus({ preventScroll: true });
}

/** `options` are [value, text]. */
export function offer(select, options, chosen) {
  const before = [...select.options].map((option) => [option.value, option.text]);
  // Making them anew would close the list under the user's hand.
  if (String(before) !== String(options)) {
    select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  }
  select.value = chosen;
}
