// The page's one loop. The text is the whole scenario: every change goes into it, the server says
// what it then gives, and a run of it takes the place of the run before.

import { showControls } from "./controls.js";
import { Curves } from "./curves.js";
import { byId, offer } from "./dom.js";
import { offerDownloads } from "./downloads.js";
import { Editor } from "./editor.js";
import { offerFloorPlan } from "./floor-plan.js";
import { HeatMap } from "./heat.js";
import { inspect } from "./inspector.js";
import { SiteMap } from "./map.js";
import { asKind, tell } from "./messages.js";
import { ask, cancel } from "./server.js";
import { outdateTrace, showTrace } from "./trace.js";

const MAX_UNDOS = 100;
const MOST_WAIT_MS = 800; // for the first points of one step of a drag, before the next is sent

const editor = new Editor(typed);
const map = new SiteMap(edit, () => inspect(map, edit, mapMetric));
const heat = new HeatMap(map);
const curves = new Curves(choosePoint);
const history = []; // the texts before each change
let settled = ""; // the text that the last change left
let point = null; // the number of the point that the map shows; null leaves it to the server
let pointCount = 0;
let edits = []; // that are still to be made, each as {made, gesture}
let isDue = false;
let isBusy = false;
// One step of Undo takes back a whole drag, however many changes it made.
let gestures = 0;
let lastGesture = null;
let hurry = () => {};

/** Queue an edit. Null says that a drag has ended. */
function edit(made) {
  if (made) {
    const gesture = map.isDragging ? `drag ${gestures}` : ++gestures;
    if (edits.at(-1)?.gesture === gesture) edits.pop();
    edits.push({ made, gesture });
    if (made.do !== "move" || made.node !== heat.node) heat.clear();
    catchUp();
  } else {
    gestures++;
    hurry();
  }
}

function typed() {
  heat.clear();
  cancel("change"); // it may be a slow one that this mends
  catchUp();
}

function choosePoint(number) {
  point = number;
  heat.clear();
  catchUp();
}

function mapMetric(node) {
  heat.make({ text: editor.text, point }, node, curves.metric ?? "ber");
}

/** Changes are sent one at a time, since each edit applies to the text that the last one left. */
async function catchUp() {
  isDue = true;
  if (!map.isDragging) hurry();
  if (isBusy) return;
  isBusy = true;
  while (isDue) {
    isDue = false;
    await change();
  }
  isBusy = false;
}

async function change() {
  const request = { text: editor.text, edits: edits.map(({ made }) => made), point };
  const isSameGesture = edits[0]?.gesture === lastGesture;
  lastGesture = edits.at(-1)?.gesture ?? null;
  const isNew = edits.length > 0 || request.text !== settled || !curves.hasScenario;
  edits = [];
  if (isNew) curves.outdate("Reading the scenario…");
  outdateTrace();
  tell("download", []);
  if (!isSameGesture && (request.edits.length || request.text !== settled)) tell("edit", []);
  let [state, problems] = [null, []];
  const end = await ask("change", request, (message) => {
    // Typing goes before an edit that was on its way.
    if ("text" in message && editor.text === request.text) editor.text = message.text;
    if (message.notes?.length) tell("edit", asKind("note", message.notes));
    problems = [...problems, ...(message.problems ?? [])];
    if (message.site) state = message;
  });
  const isUnchanged = editor.text === settled;
  remember(isSameGesture);
  if (end === "cancelled") return;
  if (!state && request.edits.length && isUnchanged && !problems.some(({ line }) => line)) {
    tell("edit", problems); // the edit was refused, and the scenario is as it was
    isDue = true;
    return;
  }
  editor.mark(problems);
  if (!state) return curves.outdate("The scenario has a mistake, which is shown under its text.");
  if (!show(state, request)) return;
  const scenario = { text: editor.text, point };
  if (isNew) await firstPoints(scenario);
  else curves.showPoint(scenario);
  if (!isDue) showTrace(scenario);
}

function remember(isSameGesture) {
  if (editor.text !== settled && settled && !isSameGesture) history.push(settled);
  history.splice(0, history.length - MAX_UNDOS);
  settled = editor.text;
  byId("undo").disabled = !history.length;
}

/** False if the points are others than before, so that the server should choose one afresh. */
function show(state, request) {
  const hasOtherPoints = request.point !== null && state.points.length !== pointCount;
  pointCount = state.points.length;
  if (hasOtherPoints) {
    [point, isDue] = [null, true];
    return false;
  }
  if (point === request.point) point = state.point;
  document.title = `${state.title} · netrelay`;
  Object.assign(byId("title"), { textContent: state.title, title: state.description });
  offer(
    byId("point"),
    state.points.map((label, index) => [index, label || "The one point"]),
    point,
  );
  map.show(state.site, edits.length > 0, !request.edits.length);
  showControls(state.controls, (key, value) => edit({ do: "set", key, value }));
  return true;
}

/** In a drag, each step gets its curve before the next is sent, so that the curve is seen to move. */
async function firstPoints(scenario) {
  if (isDue && !map.isDragging) return;
  const { promise, resolve } = Promise.withResolvers();
  hurry = resolve;
  const timer = setTimeout(resolve, MOST_WAIT_MS);
  await Promise.race([curves.start(scenario), promise]);
  clearTimeout(timer);
}

byId("point").addEventListener("change", ({ target }) => choosePoint(Number(target.value)));
byId("undo").addEventListener("click", () => {
  editor.text = settled = history.pop();
  edits = [];
  curves.outdate("");
  tell("edit", []);
  typed();
});
offerFloorPlan(map);
offerDownloads(() => ({ text: editor.text, ...curves.shown }));

editor.text = (await (await fetch("scenario")).json()).text;
catchUp();
