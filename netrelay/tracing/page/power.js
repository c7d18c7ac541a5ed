// Each link's received power in time.
const power = {
  ROW: 26, // the fewest pixels for a link

  show(panel, current) {
    const svg = draw.byId("fading");
    const [width, total] = draw.cleared(svg);
    const measured = panel.links.filter((link) => link.points.length);
    const involves = (link) =>
      (current.node === link.to && current.heard?.includes(link.from)) ||
      (current.node === link.from && current.to?.includes(link.to));
    // If they do not all fit, the current event's come first.
    const room = Math.max(Math.floor(total / power.ROW), 1);
    const rank = (link) =>
      2 * Boolean(involves(link)) + [link.from, link.to].includes(current.node);
    const first = [...measured].sort((a, b) => rank(b) - rank(a)).slice(0, room);
    const links = measured.filter((link) => first.includes(link));
    const gated = links.some((link) => link.threshold_db !== null);
    draw.byId("fading-key").textContent = [
      gated ? "Dashes: the gate's threshold." : "",
      links.length < measured.length ? `${links.length} of ${measured.length} links.` : "",
    ].join(" ");
    const levels = measured.flatMap((link) => [
      ...link.points.map((point) => point[1]),
      link.threshold_db ?? link.points[0][1],
    ]);
    const range = [Math.floor(Math.min(...levels)), Math.ceil(Math.max(...levels) + 0.01)];
    const label = (link) => `${draw.short(link.from, 4)}→${draw.short(link.to, 4)}`;
    const left = 30 + 8 * Math.max(...measured.map((link) => label(link).length));
    const right = width - 26;
    const x = draw.scale(panel.span, left, right);
    const height = Math.min(total / links.length, 56);
    links.forEach((link, row) => {
      const top = row * height;
      const y = draw.scale(range, top + height - 8, top + 7);
      const group = draw.svg(svg, "g", { class: involves(link) ? "heard" : "" });
      draw.svg(group, "text", { x: 0, y: top + height / 2, class: "start" }, label(link));
      for (const level of range)
        draw.svg(group, "text", { x: left - 4, y: y(level), class: "end small" }, level);
      draw.line(group, [left, y(range[0])], [right, y(range[0])], { class: "axis" });
      if (link.threshold_db !== null) {
        const level = y(link.threshold_db);
        draw.line(group, [left, level], [right, level], { class: "dashed" });
      }
      draw.svg(group, "path", { d: power.curve(panel, link, x, y), class: "curve" });
      const middle = (current.start + current.end) / 2;
      const level = power.near(panel, link, current, middle)?.toFixed(0);
      draw.svg(group, "text", { x: width, y: top + height / 2, class: "end" }, level ?? "");
      const now = x(middle);
      draw.line(group, [now, top + 2], [now, top + height - 4], { class: "cursor" });
    });
  },

  /** The level that a link has nearest to a tick, in the event's own frame or packet. */
  near(panel, link, event, tick) {
    const frameOf = (time) => Math.floor(time / panel.frame_ticks);
    const frame = panel.counts ? event.slot : event.frame - panel.frame;
    const own = link.points.filter(([time]) => frameOf(time) === frame);
    const away = ([time]) => Math.abs(time - tick);
    return own.sort((a, b) => away(a) - away(b))[0]?.[1];
  },

  /** A packet, or a frame under an ideal code, has one level for its whole phase. */
  curve(panel, link, x, y) {
    const half = panel.phase_ticks / 2;
    if (panel.ideal || panel.counts)
      return link.points
        .map(([t, level]) => `M${x(t - half)},${y(level)} H${x(t + half)}`)
        .join("");
    // The line breaks between frames, whose fades are independent, and between a link's bursts.
    const { frame_ticks: frameTicks } = panel;
    const step = panel.burst === "frame" ? Math.ceil(panel.phase_ticks / 32) : frameTicks;
    const joins = (a, b) =>
      b - a <= step + 0.01 && Math.floor(a / frameTicks) === Math.floor(b / frameTicks);
    const parts = link.points.map(([tick, level], index) => {
      const point = [x(tick), y(level)];
      return `${index && joins(link.points[index - 1][0], tick) ? "" : `M${point}`}L${point}`;
    });
    return parts.join("");
  },
};
