// Moves through the events, by the buttons, the keys and the clock.
const data = JSON.parse(draw.byId("data").textContent);
const STEP_MS = 1100;
let trace = data.views[0];
const state = { panel: 0, index: trace.panels[0].focus, timer: null, drawn: null };
const eventsNow = () => trace.panels[state.panel].events;

function when(panel, event) {
  const parts = [];
  if (panel.frames > 1) parts.push(`frame ${event.frame}`);
  if (panel.unit === "slot") parts.push(`slot ${event.slot}`);
  if (!panel.counts) parts.push(`phase ${event.phase}`);
  const { unit, scales } = trace.axis;
  if (unit.length < 3) parts.push(`at ${draw.plain(event.start * scales[state.panel])} ${unit}`);
  return `${panel.label}: ${parts.join(", ")}`;
}

function show(panelIndex, wanted) {
  const panel = trace.panels[panelIndex];
  state.panel = panelIndex;
  state.index = Math.max(Math.min(wanted, panel.events.length - 1), 0);
  const idle = { start: panel.span[0], end: panel.span[0], caption: "No packet moves here." };
  const event = panel.events[state.index] ?? idle;
  draw.byId("when").textContent = event === idle ? panel.label : when(panel, event);
  draw.byId("caption").textContent = event.caption;
  Object.assign(draw.byId("scrub"), { max: panel.events.length - 1, value: state.index });
  highlight(panel, event);
  if (state.described !== panel) notes.settings(panel);
  state.described = panel;
  queues.show(panel, event);
  map.show(trace, panel, event);
  reception.show(panel, event);
  power.show(panel, event);
}

/** Marks the current cell and all those of its packet, and scrolls to it. */
function highlight(panel, event) {
  const { panels, margin } = state.drawn;
  const { cells, x } = panels[state.panel];
  const holder = draw.byId("timelines");
  for (const cell of holder.querySelectorAll(".current, .followed"))
    cell.classList.remove("current", "followed");
  panel.events.forEach((other, index) => {
    if (event.packets?.length === 1 && other.packets?.includes(event.packets[0]))
      cells[index].classList.add("followed");
  });
  cells[state.index]?.classList.add("current");
  const middle = x((event.start + event.end) / 2);
  for (const { cursor } of panels) cursor.setAttribute("transform", `translate(${middle})`);
  const visible = holder.clientWidth - margin;
  if (middle < holder.scrollLeft + 20 || middle > holder.scrollLeft + visible - 20) {
    holder.scrollLeft = middle - visible / 3;
  }
  const frame = holder.getBoundingClientRect();
  const cell = cells[state.index]?.getBoundingClientRect() ?? frame;
  if (cell.top < frame.top || cell.bottom > frame.bottom - 22)
    holder.scrollTop += cell.top - frame.top - frame.height / 2;
}

function setPlaying(playing) {
  clearInterval(state.timer);
  const atEnd = () => state.index >= eventsNow().length - 1;
  if (playing && atEnd()) show(state.panel, 0);
  const advance = () => {
    show(state.panel, state.index + 1);
    if (atEnd()) setPlaying(false);
  };
  state.timer = playing ? setInterval(advance, STEP_MS / Number(draw.byId("speed").value)) : null;
  draw.byId("play").textContent = playing ? "Pause" : "Play";
}

function goTo(panelIndex, index) {
  setPlaying(false);
  show(panelIndex, index);
}

function nextNotable() {
  const marked = eventsNow().flatMap((event, index) => (event.marks.length ? [index] : []));
  goTo(state.panel, marked.find((index) => index > state.index) ?? marked[0] ?? state.index);
}

function changePanel(step) {
  const panelIndex = (state.panel + step + trace.panels.length) % trace.panels.length;
  const { scales } = trace.axis;
  const now = ((eventsNow()[state.index]?.start ?? 0) * scales[state.panel]) / scales[panelIndex];
  const index = trace.panels[panelIndex].events.findIndex((event) => event.end > now);
  goTo(panelIndex, index < 0 ? Number.POSITIVE_INFINITY : index);
}

const actions = {
  ArrowLeft: () => goTo(state.panel, state.index - 1),
  ArrowRight: () => goTo(state.panel, state.index + 1),
  Home: () => goTo(state.panel, 0),
  End: () => goTo(state.panel, Number.POSITIVE_INFINITY),
  " ": () => setPlaying(state.timer === null),
  n: nextNotable,
  N: nextNotable,
};
if (trace.panels.length > 1) {
  Object.assign(actions, { ArrowUp: () => changePanel(-1), ArrowDown: () => changePanel(1) });
}
for (const [id, key] of Object.entries({
  back: "ArrowLeft",
  step: "ArrowRight",
  play: " ",
  notable: "n",
})) {
  draw.byId(id).addEventListener("click", actions[key]);
}
draw
  .byId("scrub")
  .addEventListener("input", (input) => goTo(state.panel, Number(input.target.value)));
draw.byId("speed").addEventListener("change", () => setPlaying(state.timer !== null));
document.addEventListener("keydown", (press) => {
  const { tagName } = press.target;
  const taken = tagName === "SELECT" || (press.key === " " && /BUTTON|SUMMARY/.test(tagName));
  if (press.key in actions && !taken && !(press.ctrlKey || press.metaKey || press.altKey)) {
    press.preventDefault();
    actions[press.key]();
  }
});

function layOut() {
  if (!draw.byId("timelines").clientWidth) return; // in a hidden frame, which is resized when shown
  notes.legend(trace);
  notes.terms("words", trace.words);
  state.drawn = timelines.show(trace, goTo);
  show(state.panel, state.index);
}
notes.lesson(data.lesson);
selectors.show(data.views, data.keys, (view) => {
  trace = view;
  layOut();
});
layOut();
window.addEventListener("resize", layOut);
