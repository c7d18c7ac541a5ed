const views = {
  /** Every panel on one time axis. Gives each panel's event elements and cursor, and the scale. */
  timelines(trace, onPick) {
    const row = 26;
    const holder = draw.byId("timelines");
    holder.replaceChildren();
    const events = trace.panels.flatMap((panel) => panel.events);
    const names = trace.panels.flatMap((panel) => panel.nodes.map((node) => node.name.length));
    const margin = Math.min(14 + 10 * Math.max(...names, 3), holder.clientWidth / 4);
    holder.style.setProperty("--names", `${margin}px`);
    holder.style.setProperty("--visible", `${holder.clientWidth}px`);
    const start = Math.min(...events.map((event) => event.start));
    const span = Math.max(...events.map((event) => event.end)) - start;
    const shortest = Math.min(...events.map((event) => event.end - event.start || span));
    const perTick = Math.max(20 / shortest, (holder.clientWidth - margin - 16) / span);
    const x = (tick) => 3 + (tick - start) * perTick;

    const panels = trace.panels.map((panel, panelIndex) => {
      const box = draw.html(holder, "div", { class: "panel" });
      draw.html(box, "h2", {}, panel.heading);
      draw.html(box, "p", { class: "key" }, panel.summary);
      const rows = draw.html(box, "div", { class: "rows" });
      const labels = draw.html(rows, "div", { class: "names" });
      const order = panel.nodes.map((node) => node.name);
      for (const name of order) draw.html(labels, "div", { title: name }, name);
      const bySymbol = panel.burst === "symbol";
      draw.html(labels, "div", { class: "key" }, bySymbol ? "slot" : "phase");
      const bottom = order.length * row;
      const svg = draw.svg(rows, "svg", { width: x(start + span) + 12, height: bottom + row });
      const cursor = draw.line(svg, [0, 0], [0, bottom + 5], { class: "cursor" });
      const numbered = new Set();
      const cells = panel.events.map((event, index) => {
        const look = trace.looks[event.look];
        const instant = event.end === event.start;
        const width = instant ? 12 : (event.end - event.start) * perTick;
        const left = x(event.start) - (instant ? 6 : 0);
        const top = order.indexOf(event.node) * row + (instant ? 13 : 2);
        const height = instant ? 12 : row - 4;
        const cell = draw.svg(svg, "g", { class: instant ? "event instant" : "event" });
        draw.svg(cell, "rect", { x: left, y: top, width, height, fill: look.fill });
        const middle = { x: left + width / 2, y: top + height / 2, fill: look.ink };
        draw.svg(cell, "text", { ...middle, class: instant ? "small" : "" }, look.glyph);
        draw.svg(cell, "title", {}, event.caption);
        cell.addEventListener("click", () => onPick(panelIndex, index));
        const number = bySymbol ? event.slot : event.phase;
        if (!numbered.has(number)) {
          numbered.add(number);
          draw.line(svg, [left, bottom], [left, bottom + 8], { class: "axis" });
          draw.svg(svg, "text", { x: left + 2, y: bottom + 14, class: "start small" }, number);
        }
        return cell;
      });
      svg.append(...svg.querySelectorAll(".instant"));
      return { cells, cursor };
    });
    return { panels, x, margin };
  },

  legend(trace) {
    for (const look of Object.values(trace.looks)) {
      const item = draw.html(draw.byId("legend"), "li");
      const glyph = draw.html(item, "b", {}, look.glyph);
      Object.assign(glyph.style, { background: look.fill, color: look.ink });
      item.append(look.meaning);
    }
  },

  map(trace, panel, current) {
    const svg = draw.byId("map");
    svg.replaceChildren();
    svg.setAttribute("viewBox", "0 0 400 260");
    const [xs, ys] = [0, 1].map((axis) => panel.nodes.map((node) => node.position[axis]));
    const [x, y] = [draw.scale(xs, 36, 364), draw.scale(ys, 215, 45)];
    const at = new Map(
      panel.nodes.map(({ name, position }) => [name, [x(position[0]), y(position[1])]]),
    );
    const now = panel.events.filter(
      (event) =>
        event.slot === current.slot && event.phase === current.phase && event.end > event.start,
    );
    const paths = panel.links.map((link) => {
      const listener = now.find((event) => event.node === link.to && event.action === "receive");
      const on = Boolean(listener?.heard.includes(link.from));
      return { link, on, disturbs: on && !listener.from.includes(link.from) };
    });
    for (const { link, on, disturbs } of paths.sort((a, b) => a.on - b.on)) {
      const [[ax, ay], [bx, by]] = [at.get(link.from), at.get(link.to)];
      const length = Math.hypot(bx - ax, by - ay);
      // A link bends round any node that stands in its way.
      const blocked = [...at.values()].some(([px, py]) => {
        const along = ((px - ax) * (bx - ax) + (py - ay) * (by - ay)) / length;
        const across = Math.abs((px - ax) * (by - ay) - (py - ay) * (bx - ax)) / length;
        return along > 1 && along < length - 1 && across < 20;
      });
      const bend = blocked ? (30 + length / 4) / length : 0;
      const via = [(ax + bx) / 2 - (by - ay) * bend, (ay + by) / 2 + Math.abs(bx - ax) * bend];
      const kind = `link${on ? " on-air" : ""}${disturbs ? " disturbs" : ""}`;
      draw.svg(svg, "path", { d: `M${ax},${ay} Q${via} ${bx},${by}`, class: kind });
    }
    for (const [name, [cx, cy]] of at) {
      const event = now.find((candidate) => candidate.node === name);
      const look = event ? trace.looks[event.look] : { fill: "#fff", ink: "#000", glyph: "" };
      const outline = { stroke: "#000", "stroke-width": name === current.node ? 4 : 1 };
      draw.svg(svg, "circle", { cx, cy, r: 14, fill: look.fill, ...outline });
      draw.svg(svg, "text", { x: cx, y: cy, fill: look.ink }, look.glyph);
      const halo = { stroke: "#fff", "stroke-width": 4, "paint-order": "stroke" };
      const stacked = [...at.values()].some(
        ([px, py]) => px === cx && py !== cy && Math.abs(py - cy) < 60,
      );
      const place = stacked ? { x: cx + 19, y: cy - 9, class: "start" } : { x: cx, y: cy - 26 };
      draw.svg(svg, "text", { ...place, ...halo }, draw.short(name, 7));
    }
  },

  /** What the current node, or the first that hears it, has received. Each view gives its key. */
  reception(panel, current) {
    const svg = draw.byId("constellation");
    svg.replaceChildren();
    svg.setAttribute("viewBox", "-200 -130 400 260");
    const listens = (event) =>
      (event.samples || event.tones) &&
      event.slot === current.slot &&
      event.phase === current.phase;
    const event = listens(current)
      ? current
      : panel.events.find((other) => listens(other) && other.from.includes(current.node));
    let key = "There is no single sample to show here.";
    if (panel.ideal) key = views.margins(svg, panel, current);
    else if (event?.tones) key = views.tones(svg, event);
    else if (event) key = views.constellation(svg, panel, event);
    draw.byId("constellation-key").textContent = key;
    draw.byId("constellation-title").textContent = panel.ideal
      ? "Combined SINR, in dB"
      : "Received sample";
  },

  /** Under ideal codes: the latest frames to be decided, each against the SINR that it needs. */
  margins(svg, panel, current) {
    const decided = panel.events.flatMap((event) =>
      (event.decisions ?? []).map((decision) => ({ event, ...decision })),
    );
    const upTo = panel.events.indexOf(current);
    const shown = decided.filter(({ event }) => panel.events.indexOf(event) <= upTo).slice(-8);
    if (!shown.length) return "No node has tried to decode a frame yet.";
    const floor = Math.min(...decided.map((own) => own.needed_db)) - 30;
    const levels = decided.flatMap((own) => [Math.max(own.sinr_db, floor), own.needed_db]);
    const x = draw.scale([Math.min(...levels) - 5, ...levels], -110, 145);
    shown.forEach((own, row) => {
      const y = 31 * row - 110;
      const flows = [own.flow, own.coded_with].filter(Boolean).join("+");
      const name = `${draw.short(flows, 4)} at ${draw.short(own.event.node, 4)}`;
      draw.svg(svg, "text", { x: -198, y, class: "start" }, name);
      const width = x(Math.max(own.sinr_db, floor)) + 110;
      const fill = own.lost ? "#b84a00" : "#0072b2";
      draw.svg(svg, "rect", { x: -110, y: y - 8, width, height: 16, fill });
      draw.line(svg, [x(own.needed_db), y - 14], [x(own.needed_db), y + 14], { class: "dashed" });
      draw.svg(svg, "text", { x: 198, y, class: "end" }, own.sinr_db.toFixed(1));
    });
    return "A frame whose bar ends short of the dashes is lost in an outage.";
  },

  /** Orthogonal symbols: the energy on each tone, with a dot for each sample of a burst. */
  tones(svg, event) {
    const count = event.tones[0].length;
    const step = 360 / count;
    const y = draw.scale([0, 1, ...event.tones.flat()], 95, -105);
    draw.line(svg, [-180, y(0)], [180, y(0)], { class: "axis" });
    draw.line(svg, [-180, y(1)], [180, y(1)], { class: "dashed" });
    const middle = (tone) => -180 + (tone + 0.5) * step;
    for (let tone = 0; tone < count; tone += Math.ceil(count / 16))
      draw.svg(svg, "text", { x: middle(tone), y: 115, fill: "#444" }, tone);
    for (const energies of event.tones) {
      energies.forEach((energy, tone) => {
        const top = [middle(tone), y(energy)];
        if (event.tones.length === 1)
          draw.line(svg, [top[0], y(0)], top, { stroke: "#0072b2", "stroke-width": 3 });
        draw.svg(svg, "circle", { cx: top[0], cy: top[1], r: 3 });
      });
    }
    const parts = [`At ${event.node}: dot, a tone's energy`, "dashes, the noise's mean"];
    if (event.turns) {
      const spots = event.turns.map((tone) => [middle(tone), y(event.tones[0][tone])]);
      parts.push(...views.decisionAndTruth(svg, spots));
    }
    return `${parts.join("; ")}.`;
  },

  decisionAndTruth(svg, [[dx, dy], [cx, cy]]) {
    const hollow = { fill: "none", "stroke-width": 2.5 };
    const square = { x: dx - 7, y: dy - 7, width: 14, height: 14 };
    draw.svg(svg, "rect", { ...square, stroke: "#b84a00", ...hollow });
    draw.svg(svg, "circle", { cx, cy, r: 12, stroke: "#007a59", ...hollow });
    return ["square, decision", "ring, truth"];
  },

  constellation(svg, panel, event) {
    const radius = (point) => Math.hypot(...point);
    const threshold = event.threshold_db === undefined ? 0 : 10 ** (event.threshold_db / 20);
    const reference = event.reference ?? [0, 0];
    const faded = (panel.constellation ?? []).map(([re, im]) => [
      re * reference[0] - im * reference[1],
      re * reference[1] + im * reference[0],
    ]);
    const reach = Math.max(...[...event.samples, ...faded, reference].map(radius), threshold, 1);
    const unit = (panel.constellation ? 115 : 90) / reach;
    const at = ([re, im]) => [re * unit, -im * unit];
    const turned = (steps, length) => {
      const angle = Math.atan2(reference[1], reference[0]) + (2 * Math.PI * steps) / panel.order;
      return [length * Math.cos(angle), -length * Math.sin(angle)];
    };
    const parts = [`At ${event.node}: dot, sample`];
    if (panel.impulse)
      parts.push("across, its part along the pulse", "up, the rest, which is noise");
    if (event.reference && panel.constellation) {
      const spots = faded.map(at);
      for (const [cx, cy] of spots) draw.svg(svg, "circle", { cx, cy, r: 2.5, fill: "#0072b2" });
      parts.push("small dots, the constellation through this fade");
      const marked = event.turns?.map((symbol) => spots[symbol]);
      if (marked) parts.push(...views.decisionAndTruth(svg, marked));
    } else if (event.reference) {
      for (let symbol = 0; symbol < panel.order && panel.order <= 16; symbol += 1) {
        draw.line(svg, [0, 0], turned(symbol + 0.5, 120), { class: "axis" });
        const [x, y] = turned(symbol, 119);
        draw.svg(svg, "text", { x, y, fill: "#444" }, symbol);
      }
      draw.line(svg, [0, 0], at(reference), { stroke: "#0072b2", "stroke-width": 4 });
      parts.push("thick line, reference", "thin lines, boundaries");
      if (event.turns) {
        const length = Math.max(radius(reference) * unit, 30);
        const marked = event.turns.map((steps) => turned(steps, length));
        parts.push(...views.decisionAndTruth(svg, marked));
      }
    } else {
      draw.line(svg, [-120, 0], [120, 0], { class: "axis" });
      draw.line(svg, [0, -120], [0, 120], { class: "axis" });
    }
    if (threshold) {
      draw.svg(svg, "circle", { r: threshold * unit, class: "dashed" });
      parts.push("dashes, threshold");
    }
    for (const sample of event.samples) {
      const [cx, cy] = at(sample);
      draw.svg(svg, "circle", { cx, cy, r: event.samples.length > 1 ? 3 : 5 });
    }
    return `${parts.join("; ")}.`;
  },

  fading(panel, current) {
    const holder = draw.byId("fading");
    holder.replaceChildren();
    draw.byId("fading-key").hidden = panel.links.every((link) => link.threshold_db === null);
    const width = holder.clientWidth;
    const height = panel.links.length > 5 ? 38 : 52;
    const x = draw.scale([panel.events[0].start, panel.events.at(-1).end], 118, width - 4);
    const levels = panel.links.flatMap((link) => [
      ...link.points.map((point) => point[1]),
      link.threshold_db ?? link.points[0][1],
    ]);
    const range = [Math.floor(Math.min(...levels)), Math.ceil(Math.max(...levels) + 0.01)];
    const y = draw.scale(range, height - 8, 7);
    for (const link of panel.links) {
      const involved =
        current.node === link.to ? current.from : current.node === link.from && current.to;
      const heard = involved && (involved.includes(link.from) || involved.includes(link.to));
      const svg = draw.svg(holder, "svg", { width, height, class: heard ? "heard" : "" });
      const name = `${draw.short(link.from, 4)}→${draw.short(link.to, 4)}`;
      draw.svg(svg, "text", { x: 0, y: height / 2, class: "start" }, name);
      for (const level of range)
        draw.svg(svg, "text", { x: 114, y: y(level), class: "end small" }, level);
      draw.line(svg, [118, y(range[0])], [width, y(range[0])], { class: "axis" });
      if (link.threshold_db !== null) {
        const level = y(link.threshold_db);
        draw.line(svg, [118, level], [width, level], { class: "dashed" });
      }
      // Under ideal codes a level holds for its whole phase.
      const offsets = panel.ideal ? [-0.5, 0.5] : [0];
      const points = link.points.flatMap(([tick, level]) =>
        offsets.map((offset) => [x(tick + offset), y(level)]),
      );
      draw.svg(svg, "polyline", {
        points: [points[0], ...points].join(" "),
        class: "curve",
        "stroke-linecap": "round",
      });
      const now = x((current.start + current.end) / 2);
      draw.line(svg, [now, 2], [now, height - 4], { class: "cursor" });
    }
  },
};
