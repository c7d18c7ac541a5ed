// The trace of the present settings, in a frame of its own.

import { byId } from "./dom.js";
import { ask, cancel } from "./server.js";

let waiting = null; // the scenario to trace, once its section is open

byId("tracing").addEventListener("toggle", () => waiting && showTrace(waiting));

export function outdateTrace() {
  waiting = null;
  cancel("trace");
  byId("trace").classList.add("stale");
}

export async function showTrace(scenario) {
  waiting = byId("tracing").open ? null : scenario;
  if (waiting) return;
  const [frame, excuse] = [byId("trace"), byId("no-trace")];
  const end = await ask("trace", scenario, ({ problems }) => {
    excuse.textContent = `There is no trace: ${problems[0].text}`;
  });
  if (end === "cancelled") return;
  [excuse.hidden, frame.hidden] = [end === "done", end !== "done"];
  // Setting `src` would add a step to the browser's history each time.
  if (end === "done") frame.contentWindow.location.replace(new URL("trace.html", document.baseURI));
  frame.classList.remove("stale");
}
