// The network, with what each node does in the current phase.
const map = {
  FEW: 10, // nodes that all get a name and a full-sized disc

  show(view, panel, current) {
    const svg = draw.byId("map");
    const [width, height] = draw.cleared(svg);
    const [xs, ys] = [0, 1].map((axis) => panel.nodes.map((node) => node.position[axis]));
    const [x, y] = [draw.scale(xs, 36, width - 30), draw.scale(ys, height - 16, 28)];
    const at = new Map(
      panel.nodes.map(({ name, position }) => [name, [x(position[0]), y(position[1])]]),
    );
    const now = panel.events.filter((event) => event.on_air && draw.samePhase(event, current));
    const crowded = at.size > map.FEW;
    map.links(svg, panel, at, now, crowded);
    const nodes = [...at].map(([name, spot]) => {
      const event = now.find((candidate) => candidate.node === name);
      const active = Boolean(event) || name === current.node;
      return { name, spot, event, active, radius: crowded ? (active ? 7 : 3) : 11 };
    });
    for (const { name, spot, event, radius } of nodes.sort((a, b) => a.active - b.active)) {
      const [cx, cy] = spot;
      const look = event ? view.looks[event.look] : { fill: "#fff" };
      const outline = { stroke: "#000", "stroke-width": name === current.node ? 3 : 1 };
      const disc = draw.svg(svg, "circle", { cx, cy, r: radius, fill: look.fill, ...outline });
      draw.svg(disc, "title", {}, name);
      if (event && !crowded) draw.svg(svg, "text", { x: cx, y: cy, fill: look.ink }, look.sign);
    }
    const named = nodes.filter((node) => node.active || !crowded).reverse();
    map.names(
      svg,
      named,
      nodes.filter((node) => node.radius > 3),
      [width, height],
    );
  },

  links(svg, panel, at, now, crowded) {
    const paths = panel.links.map((link) => {
      const listener = now.find((event) => event.node === link.to && event.action === "receive");
      const on = Boolean(listener?.heard.includes(link.from));
      return { link, on, disturbs: on && !listener.from.includes(link.from) };
    });
    for (const { link, on, disturbs } of paths.sort((a, b) => a.on - b.on)) {
      if (link.hop === false && !on) continue;
      const [[ax, ay], [bx, by]] = [at.get(link.from), at.get(link.to)];
      const length = Math.hypot(bx - ax, by - ay);
      // A link bends round any node that stands in its way.
      const blocked = [...at.values()].some(([px, py]) => {
        const along = ((px - ax) * (bx - ax) + (py - ay) * (by - ay)) / length;
        const across = Math.abs((px - ax) * (by - ay) - (py - ay) * (bx - ax)) / length;
        return along > 1 && along < length - 1 && across < 12;
      });
      const bend = blocked && !crowded ? (24 + length / 4) / length : 0;
      const via = [(ax + bx) / 2 - (by - ay) * bend, (ay + by) / 2 + Math.abs(bx - ax) * bend];
      const kind = `link${on ? " on-air" : ""}${disturbs ? " disturbs" : ""}`;
      draw.svg(svg, "path", { d: `M${ax},${ay} Q${via} ${bx},${by}`, class: kind });
    }
  },

  /** Each name takes the first side of its disc that is free, and is left out if none is. */
  names(svg, named, discs, [width, height]) {
    const taken = discs.map(({ spot, radius }) => [...spot, radius, radius]);
    for (const { name, spot, radius } of named) {
      const text = draw.short(name, 8);
      const half = 4 * [...text].length + 1;
      const [cx, cy] = spot;
      const inside = Math.min(Math.max(cx, half), width - half);
      const sides = [
        [inside, cy - radius - 9],
        [cx - radius - half - 3, cy],
        [cx + radius + half + 3, cy],
        [inside, cy + radius + 9],
      ];
      const free = sides.find(
        ([x, y]) =>
          x >= half &&
          x <= width - half &&
          y >= 7 &&
          y <= height - 7 &&
          taken.every(([a, b, w, h]) => Math.abs(a - x) >= w + half || Math.abs(b - y) >= h + 7),
      );
      if (!free) continue;
      taken.push([...free, half, 7]);
      draw.svg(svg, "text", { x: free[0], y: free[1], class: "halo" }, text);
    }
  },
};
