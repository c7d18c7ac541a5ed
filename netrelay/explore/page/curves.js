// A run from its start to its end, the runs that are pinned, and which of them the chart shows.

import { drawChart } from "./chart.js";
import { byId, offer } from "./dom.js";
import { asKind, tell } from "./messages.js";
import { ask, cancel } from "./server.js";

const MAX_PINS = 4;

export class Curves {
  #scenario = null; // {text, point}, unless it has mistakes
  #name = null; // by which the server keeps the latest run
  #run = null; // what is drawn, which may be of an earlier scenario
  #theory = {};
  #pins = [];
  #pinsMade = 0;
  #wantedMetric = null;
  #isRunning = false;
  #onChoose;

  constructor(onChoose) {
    this.#onChoose = onChoose;
    new ResizeObserver(() => this.#draw()).observe(byId("chart"));
    byId("theory").addEventListener("change", () => this.#draw());
    byId("pin").addEventListener("click", () => this.#pin());
    byId("metric").addEventListener("change", ({ target }) => {
      this.#wantedMetric = target.value;
      this.#draw();
    });
    byId("run").addEventListener("click", () => {
      if (!this.#isRunning) return this.#scenario && this.start(this.#scenario);
      cancel("run", "theory");
      this.#say("Stopped. The points are those so far.", false);
    });
  }

  get metric() {
    return this.#wantedMetric in (this.#run?.metrics ?? {})
      ? this.#wantedMetric
      : this.#run?.headline;
  }

  /** What a download of the present results must name. */
  get shown() {
    const pinned = Object.fromEntries(this.#pins.map((pin) => [pin.label, pin.name]));
    return {
      run: this.#name ?? "none",
      metric: this.metric,
      theory: byId("theory").checked,
      pinned,
    };
  }

  /** What is drawn is no longer of the scenario. */
  outdate(why) {
    cancel("run", "theory");
    [this.#scenario, this.#name] = [null, null];
    byId("chart").classList.add("stale");
    byId("pin").disabled = true;
    tell("run", []);
    this.#say(why, false);
  }

  showPoint(scenario) {
    this.#scenario = scenario;
    this.#draw();
  }

  get hasScenario() {
    return Boolean(this.#scenario);
  }

  /** Resolves once the first points are drawn, or none will come. */
  start(scenario) {
    const name = crypto.randomUUID();
    const request = { ...scenario, run: name, pinned: this.#pins.map((pin) => pin.name) };
    const { promise, resolve } = Promise.withResolvers();
    const logged = [];
    this.outdate("");
    [this.#scenario, this.#name] = [scenario, name];
    this.#say("Starting…", true);
    ask("run", request, (message) => {
      logged.push(...(message.problems ?? []));
      tell("run", [...logged, ...asKind("warning", message.warnings ?? [])]);
      if (!message.points) return;
      if (this.#run?.name !== name) this.#askTheory(request);
      this.#show({ ...message, name });
      resolve();
    }).then((end) => {
      if (end === "done")
        this.#say(
          `Finished, with ${this.#run.symbols.toLocaleString("en")} symbols. Bars are 95% intervals.`,
          false,
        );
      if (end === "failed") this.#say("The run has ended early.", false);
      resolve();
    });
    return promise;
  }

  #askTheory(request) {
    this.#theory = {};
    ask("theory", request, ({ theory = {}, why = [], problems = [] }) => {
      this.#theory = theory;
      byId("theory").parentElement.title = [...why, ...problems.map(({ text }) => text)].join("\n");
      this.#draw();
    });
  }

  #show(run) {
    this.#run = run;
    byId("chart").classList.remove("stale");
    byId("table").textContent = run.table;
    this.#say(`Running: ${run.finished} of ${run.points.length} points are finished.`, true);
    this.#draw();
  }

  #say(status, isRunning) {
    this.#isRunning = isRunning;
    byId("status").textContent = status;
    byId("run").textContent = isRunning ? "Stop" : "Run";
  }

  #pin() {
    const styles = this.#pins.map((pin) => pin.style);
    const style = [...Array(MAX_PINS).keys()].find((own) => !styles.includes(own));
    this.#pins.push({ ...this.#run, style, label: `Pin ${++this.#pinsMade}` });
    this.#draw();
  }

  #draw() {
    if (!this.#run) return;
    const [run, { metric }] = [this.#run, this];
    // A pin of a run that is still going follows it.
    const pins = this.#pins.map((pin) => (pin.name === run.name ? Object.assign(pin, run) : pin));
    const isPinned = pins.some((pin) => pin.name === run.name);
    byId("pin").disabled = isPinned || pins.length >= MAX_PINS || run.name !== this.#name;
    offer(
      byId("metric"),
      Object.entries(run.metrics).map(([name, own]) => [name, own.label]),
      metric,
    );
    const formulas = (byId("theory").checked && this.#theory[metric]) || {};
    const unpin = (pin) => {
      this.#pins = this.#pins.filter((own) => own !== pin);
      this.#draw();
      byId("metric").focus();
    };
    drawChart(
      { run, pins, metric, formulas, shown: this.#scenario?.point },
      { choose: this.#onChoose, unpin },
    );
  }
}
