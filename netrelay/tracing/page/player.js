const trace = JSON.parse(draw.byId("data").textContent);
const state = { panel: 0, index: trace.panels[0].focus, timer: null, drawn: null };
const eventsNow = () => trace.panels[state.panel].events;

function show(panelIndex, wanted) {
  const panel = trace.panels[panelIndex];
  state.panel = panelIndex;
  state.index = Math.min(Math.max(wanted, 0), panel.events.length - 1);
  const event = panel.events[state.index];
  const slot = panel.burst === "symbol" ? `slot ${event.slot}, ` : "";
  draw.byId("when").textContent = `${panel.label}: ${slot}phase ${event.phase}`;
  draw.byId("caption").textContent = event.caption;
  Object.assign(draw.byId("scrub"), { max: panel.events.length - 1, value: state.index });

  const { panels, x, margin } = state.drawn;
  document.querySelector(".current")?.classList.remove("current");
  panels[panelIndex].cells[state.index].classList.add("current");
  const middle = x((event.start + event.end) / 2);
  for (const { cursor } of panels) cursor.setAttribute("transform", `translate(${middle})`);
  const holder = draw.byId("timelines");
  const visible = holder.clientWidth - margin;
  if (middle < holder.scrollLeft + 20 || middle > holder.scrollLeft + visible - 20) {
    holder.scrollLeft = middle - visible / 3;
  }
  views.map(trace, panel, event);
  views.reception(panel, event);
  views.fading(panel, event);
}

function setPlaying(playing) {
  clearInterval(state.timer);
  if (playing && state.index === eventsNow().length - 1) show(state.panel, 0);
  const advance = () => {
    show(state.panel, state.index + 1);
    if (state.index === eventsNow().length - 1) setPlaying(false);
  };
  state.timer = playing ? setInterval(advance, 1100) : null;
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
  const now = eventsNow()[state.index].start;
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
document.addEventListener("keydown", (press) => {
  const pressesButton = press.key === " " && press.target.tagName === "BUTTON";
  if (press.key in actions && !pressesButton && !(press.ctrlKey || press.metaKey || press.altKey)) {
    press.preventDefault();
    actions[press.key]();
  }
});

function layOut() {
  state.drawn = views.timelines(trace, goTo);
  show(state.panel, state.index);
}
views.legend(trace);
layOut();
window.addEventListener("resize", layOut);
