// What a listener has picked up: a sample among the symbols, tones, or an SINR.
const reception = {
  /** What the current node, or the first that hears it, has received. Each view gives its key. */
  show(panel, current) {
    const svg = draw.byId("constellation");
    svg.replaceChildren();
    draw.byId("reception-card").classList.toggle("bars", panel.ideal);
    if (panel.ideal) svg.removeAttribute("viewBox");
    else svg.setAttribute("viewBox", "-132 -132 264 264");
    const listens = (event) => (event.samples || event.tones) && draw.samePhase(event, current);
    const event = listens(current)
      ? current
      : panel.events.find((other) => listens(other) && other.from.includes(current.node));
    let key = "There is no single sample to show here.";
    if (panel.ideal) key = reception.margins(svg, panel, current);
    else if (event?.tones) key = reception.tones(svg, event);
    else if (event) key = reception.constellation(svg, panel, event);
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
    const [width, height] = draw.cleared(svg);
    const upTo = new Set(panel.events.slice(0, panel.events.indexOf(current) + 1));
    const shown = decided.filter(({ event }) => upTo.has(event)).slice(-Math.floor(height / 20));
    if (!shown.length) return "No node has tried to decode yet.";
    const floor = Math.min(...decided.map((own) => own.needed_db)) - 30;
    const levels = decided.flatMap((own) => [Math.max(own.sinr_db, floor), own.needed_db]);
    const left = 84;
    const x = draw.scale([Math.min(...levels) - 5, ...levels], left, width - 42);
    shown.forEach((own, row) => {
      const y = 20 * row + 10;
      const flows = [own.flow, own.coded_with].filter(Boolean).join("+");
      const name = `${draw.short(flows || `#${own.packet}`, 4)} at ${draw.short(own.event.node, 4)}`;
      draw.svg(svg, "text", { x: 0, y, class: "start" }, name);
      const bar = { x: left, y: y - 6, width: x(Math.max(own.sinr_db, floor)) - left, height: 12 };
      draw.svg(svg, "rect", { ...bar, fill: own.lost ? "#b84a00" : "#0072b2" });
      draw.line(svg, [x(own.needed_db), y - 10], [x(own.needed_db), y + 10], { class: "needed" });
      const level = own.sinr_db > -120 ? own.sinr_db.toFixed(1) : "none";
      draw.svg(svg, "text", { x: width, y, class: "end" }, level);
    });
    return "A bar short of the line is lost in an outage.";
  },

  /** Orthogonal symbols: the energy on each tone, with a dot for each sample of a burst. */
  tones(svg, event) {
    const count = event.tones[0].length;
    const step = 250 / count;
    const y = draw.scale([0, 1, ...event.tones.flat()], 95, -105);
    draw.line(svg, [-125, y(0)], [125, y(0)], { class: "axis" });
    draw.line(svg, [-125, y(1)], [125, y(1)], { class: "dashed" });
    const middle = (tone) => -125 + (tone + 0.5) * step;
    for (let tone = 0; tone < count; tone += Math.ceil(count / 8))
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
      parts.push(...reception.decisionAndTruth(svg, spots));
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
      if (marked) parts.push(...reception.decisionAndTruth(svg, marked));
    } else if (event.reference) {
      for (let symbol = 0; symbol < panel.order && panel.order <= 16; symbol += 1) {
        draw.line(svg, [0, 0], turned(symbol + 0.5, 120), { class: "axis" });
        const [x, y] = turned(symbol, 117);
        draw.svg(svg, "text", { x, y, fill: "#444" }, symbol);
      }
      draw.line(svg, [0, 0], at(reference), { stroke: "#0072b2", "stroke-width": 4 });
      parts.push("thick line, reference", "thin lines, boundaries");
      if (event.turns) {
        const length = Math.max(radius(reference) * unit, 30);
        const marked = event.turns.map((steps) => turned(steps, length));
        parts.push(...reception.decisionAndTruth(svg, marked));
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
};
