// The sequence chart: a row for each node, a cell for each event, and arrows to the listeners.
const timelines = {
  LANE: 6, // pixels between arrows
  MAX_LANES: 4,
  LETTER: 7.5,
  MAX_WIDTH: 60000,

  /** Every panel on one time axis. Gives each panel's cells, cursor and scale. */
  show(view, onPick) {
    const holder = draw.byId("timelines");
    holder.replaceChildren();
    const names = view.panels.flatMap((panel) => panel.rows.map((name) => name.length));
    const margin = Math.min(12 + 9 * Math.max(...names, 4), holder.clientWidth / 4);
    holder.style.setProperty("--names", `${margin}px`);
    holder.style.setProperty("--visible", `${holder.clientWidth}px`);
    const { start, end, scales } = view.axis;
    const needed = view.panels.map((panel, index) => timelines.tickWidth(panel) / scales[index]);
    const fitting = (holder.clientWidth - margin - 22) / (end - start);
    const perUnit = Math.min(Math.max(fitting, ...needed), timelines.MAX_WIDTH / (end - start));
    const place = (time) => 3 + (time - start) * perUnit;
    const width = place(end) + 4;

    const strips = view.panels.map((panel) => {
      const box = draw.html(holder, "div", { class: "panel" });
      const title = draw.html(box, "div", { class: "title" });
      draw.html(title, "h2", {}, panel.heading);
      draw.html(title, "p", { class: "key" }, panel.summary);
      return draw.html(box, "div", { class: "rows" });
    });
    timelines.axis(holder, view.axis, place, width);
    const pitch = timelines.rowHeight(view, holder);
    const panels = view.panels.map((panel, index) => {
      const x = (tick) => place(tick * scales[index]);
      const grid = { x, width, pitch: pitch(panel), looks: view.looks };
      return timelines.panel(strips[index], panel, grid, (event) => onPick(index, event));
    });
    return { panels, place, margin };
  },

  lanes: (panel) =>
    Math.min(1 + Math.max(0, ...panel.arrows.map((arrow) => arrow.lane)), timelines.MAX_LANES),

  /** The pixels that a tick needs, if every cell is to have room for its arrows and words. */
  tickWidth(panel) {
    const sends = panel.events.filter((event) => event.action === "transmit");
    const letters = Math.min(Math.max(2, ...sends.map((event) => event.text.length)), 12);
    const cell = timelines.LETTER * letters + timelines.LANE * timelines.lanes(panel) + 7;
    return cell / panel.phase_ticks;
  },

  /** Rows shrink to fit a projector, as far as they can still be read. */
  rowHeight(view, holder) {
    const weight = (panel) => (panel.counts ? 1.5 : 1);
    const rows = view.panels.reduce((sum, panel) => sum + weight(panel) * panel.rows.length, 0);
    const used = [...holder.children].reduce((sum, child) => sum + child.offsetHeight + 18, 0);
    const around = draw.byId("player").offsetHeight + draw.byId("legend").offsetHeight;
    const free = window.innerHeight - draw.byId("top").offsetHeight - around - used - 190;
    const fitted = getComputedStyle(document.body).display === "grid" ? free / rows : 26;
    return (panel) => Math.floor(weight(panel) * Math.min(Math.max(fitted, 19), 34));
  },

  panel(strip, panel, grid, onPick) {
    const labels = draw.html(strip, "div", { class: "names" });
    const { x, width, pitch } = grid;
    const height = panel.counts ? Math.min(pitch - 14, 26) : Math.round(0.76 * pitch);
    const middle = (row) => (row + 1) * pitch - height / 2 - 2;
    labels.style.setProperty("--row", `${pitch}px`);
    labels.style.setProperty("--cell", `${height + 4}px`);
    for (const name of panel.rows) draw.html(labels, "div", { title: name }, name);
    draw.html(labels, "p", { class: "key" }, panel.unit);
    const bottom = panel.rows.length * pitch;
    const svg = draw.svg(strip, "svg", { width, height: bottom + 16 });
    let free = 0;
    for (const [tick, number] of panel.divisions) {
      draw.line(svg, [x(tick), 0], [x(tick), bottom + 8], { class: "division" });
      if (x(tick) < free) continue;
      draw.svg(svg, "text", { x: x(tick) + 3, y: bottom + 8, class: "start small" }, number);
      free = x(tick) + 7 * String(number).length + 5;
    }
    const cursor = draw.line(svg, [0, 0], [0, bottom + 2], { class: "cursor" });
    for (const queue of panel.queues) {
      const y = middle(panel.rows.indexOf(queue.node));
      const look = { class: "queue", "stroke-width": Math.min(2 * queue.packets.length, height) };
      const line = draw.line(svg, [x(queue.start), y], [x(queue.end), y], look);
      draw.svg(line, "title", {}, `${queue.node} holds #${queue.packets.join(", #")}`);
    }
    const layout = { ...grid, height, middle, lanes: timelines.lanes(panel) };
    const cells = panel.events.map((event, index) => {
      const cell = timelines.cell(svg, panel, event, layout);
      cell.addEventListener("click", () => onPick(index));
      return cell;
    });
    for (const arrow of panel.arrows)
      timelines.arrow(svg, panel.events[arrow.event], arrow, layout);
    svg.append(...svg.querySelectorAll(".instant"));
    return { cells, cursor, x };
  },

  cell(svg, panel, event, { x, looks, height, middle, lanes }) {
    const look = looks[event.look];
    const y = middle(panel.rows.indexOf(event.node));
    const instant = event.end === event.start;
    let box = {
      x: x(event.start),
      y: y - height / 2,
      width: x(event.end) - x(event.start),
      height,
    };
    let indent = timelines.LANE * (event.on_air ? lanes : Number("to" in event));
    let text = [event.text, look.sign].find(
      (own) => timelines.LETTER * own.length <= box.width - indent,
    );
    if (instant) {
      // A packet's badge stands above its row, within its slot. An acknowledgement hangs below.
      const width = 6.5 * event.text.length + 5;
      const opens = event.badge && event.start === event.slot * panel.slot_ticks;
      const top = event.badge ? y - height / 2 - 12 : y + height / 2 - 9;
      box = { x: x(event.start) - (opens ? 0 : width), y: top, width, height: 11, rx: 3 };
      [indent, text] = [0, event.text];
    }
    const cell = draw.svg(svg, "g", { class: instant ? "event instant" : "event" });
    draw.svg(cell, "rect", { ...box, fill: look.fill });
    const centre = { x: box.x + (box.width + indent) / 2, y: box.y + box.height / 2 };
    draw.svg(cell, "text", { ...centre, fill: look.ink }, text ?? "");
    draw.svg(cell, "title", {}, event.caption);
    return cell;
  },

  arrow(svg, event, arrow, { x, height, middle }) {
    const lane = timelines.LANE * ((arrow.lane % timelines.MAX_LANES) + 0.8);
    const room = x(event.end) - x(event.start);
    const left = x(event.start) + Math.min(lane, arrow.lane ? room : room / 2);
    const from = middle(arrow.sender);
    const group = draw.svg(svg, "g", { class: "arrow" });
    draw.svg(group, "circle", { cx: left, cy: from, r: 2 });
    for (const row of arrow.listeners) {
      const way = Math.sign(row - arrow.sender);
      const tip = middle(row) - 0.1 * way * height;
      const missed = arrow.missed.includes(row);
      draw.line(group, [left, from], [left, tip - 2 * way], { class: missed ? "missed" : "" });
      const head = missed ? `m-3,0 l6,${-6 * way} m-6,0 l6,${6 * way}` : `l-2.5,${-6 * way} h5 z`;
      draw.svg(group, "path", { d: `M${left},${tip} ${head}` });
    }
  },

  axis(holder, { start, end, unit }, place, width) {
    if (unit === "slots") return; // which every panel numbers already
    const strip = draw.html(holder, "div", { class: "rows", id: "axis" });
    draw.html(draw.html(strip, "div", { class: "names" }), "p", { class: "key" }, "time");
    const svg = draw.svg(strip, "svg", { width, height: 20 });
    draw.line(svg, [place(start), 1], [place(end), 1], { class: "axis" });
    const whole = ["symbols", "phases"].includes(unit);
    const least = Math.max((95 * (end - start)) / (place(end) - place(start)), Number(whole));
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
    const first = Math.ceil(start / step);
    for (let count = first; count * step <= end; count += 1) {
      const x = place(count * step);
      draw.line(svg, [x, 1], [x, 7], { class: "axis" });
      const text = draw.plain(count * step, 9) + (whole && count > first ? "" : ` ${unit}`);
      if (x + 3 + 7 * text.length < width)
        draw.svg(svg, "text", { x: x + 3, y: 11, class: "start small" }, text);
    }
  },
};
