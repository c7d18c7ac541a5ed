// Saving the scenario, the results and the figure.

import { byId, html } from "./dom.js";
import { tell } from "./messages.js";
import { ask } from "./server.js";

/** `present()` gives the scenario's text and the names of the runs that are shown. */
export function offerDownloads(present) {
  byId("downloads").addEventListener("click", ({ target }) => {
    const { kind } = target.dataset;
    if (!kind) return;
    tell("download", []);
    ask("download", { ...present(), kind }, ({ name, base64, problems }) => {
      if (problems) return tell("download", problems);
      const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
      const href = URL.createObjectURL(new Blob([bytes]));
      html("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    });
  });
}
