// The scenario's text, with its mistakes marked by line.

import { byId, html } from "./dom.js";

const PAUSE_MS = 350;
const RANKS = ["note", "warning", "error"];

export class Editor {
  #area = byId("text");
  #problems = [];
  #timer = null;

  /** `onTyped` is called when the typing pauses. */
  constructor(onTyped) {
    this.#area.addEventListener("input", () => {
      this.#number();
      clearTimeout(this.#timer);
      this.#timer = setTimeout(onTyped, PAUSE_MS);
    });
    this.#area.addEventListener("scroll", () => {
      byId("lines").scrollTop = this.#area.scrollTop;
    });
  }

  get text() {
    return this.#area.value;
  }

  set text(text) {
    const { scrollTop, scrollLeft } = this.#area;
    this.#area.value = text;
    this.#area.scrollTo(scrollLeft, scrollTop);
    this.#number();
  }

  mark(problems) {
    this.#problems = problems;
    this.#number();
    const entry = ({ text, line }) =>
      line ? html("button", { type: "button", click: () => this.#goTo(line) }, text) : text;
    byId("problems").replaceChildren(
      ...problems.map((p) => html("li", { class: p.kind }, entry(p))),
    );
    this.#area.ariaInvalid = problems.some(({ kind }) => kind === "error");
  }

  #number() {
    const marks = new Map();
    const gravestLast = this.#problems.toSorted(
      (a, b) => RANKS.indexOf(a.kind) - RANKS.indexOf(b.kind),
    );
    for (const problem of gravestLast) marks.set(problem.line, problem);
    const rows = this.text.split("\n").map((_, index) => {
      const { kind, text } = marks.get(index + 1) ?? {};
      return html("div", { class: kind, title: text }, String(index + 1));
    });
    byId("lines").replaceChildren(...rows);
    byId("lines").scrollTop = this.#area.scrollTop;
  }

  #goTo(line) {
    const lines = this.text.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, own) => sum + own.length + 1, 0);
    this.#area.focus();
    this.#area.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
    this.#area.scrollTop = (line - 4) * byId("lines").firstChild.offsetHeight;
  }
}
