// Asking the server. Only the latest request of each kind is heard.

const latest = new Map();
const GONE = "netrelay no longer answers; start it again, and open the address that it prints";

const failure = (text) => ({ problems: [{ text, line: null, kind: "error" }] });

/** Stop hearing the answer to a request, which makes the server kill its job. */
export function cancel(...kinds) {
  for (const kind of kinds) latest.get(kind)?.abort();
}

async function* messages(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

/** Gives each message to `hear`. Resolves to "done", "failed" or "cancelled". */
export async function ask(kind, request, hear) {
  cancel(kind);
  const controller = new AbortController();
  const { signal } = controller;
  latest.set(kind, controller);
  let end = "failed";
  for await (const message of answer(kind, request, signal)) {
    if (message.done) end = "done";
    else if (!signal.aborted) hear(message);
  }
  return signal.aborted ? "cancelled" : end;
}

async function* answer(kind, request, signal) {
  try {
    const headers = { "Content-Type": "application/json" };
    const body = JSON.stringify(request);
    const response = await fetch(kind, { method: "POST", headers, body, signal });
    if (response.ok) yield* messages(response);
    else yield failure(await response.text());
  } catch {
    yield failure(GONE);
  }
}
