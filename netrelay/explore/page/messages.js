// Notes, warnings and failures that belong to no line of the scenario.

import { byId, html } from "./dom.js";

const byTopic = new Map();

/** `messages` are {text, kind}, and replace the earlier ones on the same topic. */
export function tell(topic, messages) {
  byTopic.set(topic, messages);
  const all = new Map([...byTopic.values()].flat().map(({ text, kind }) => [text, kind]));
  byId("messages").replaceChildren(
    ...[...all].map(([text, kind]) => html("li", { class: kind }, text)),
  );
}

export const asKind = (kind, texts) => texts.map((text) => ({ text, kind }));
