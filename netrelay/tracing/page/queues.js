// The packets that each node holds at the current event.
const queues = {
  show(panel, current) {
    draw.byId("queues-card").hidden = !panel.counts;
    const list = draw.byId("queues");
    list.replaceChildren();
    // Queues change as a slot ends. An acknowledgement that takes no time still comes before that.
    const before = current.action === "ack" && current.start === current.end;
    const holds = ({ start, end }) =>
      before
        ? start < current.start && current.start <= end
        : start <= current.start && current.start < end;
    const made = (number) => panel.packets.find((packet) => packet.number === number).made;
    for (const name of panel.rows) {
      const queue = panel.queues.find((own) => own.node === name && holds(own));
      const packets = queue?.packets.filter((number) => made(number) <= current.slot) ?? [];
      if (!packets.length) continue;
      const item = draw.html(list, "li");
      draw.html(item, "span", {}, draw.short(name, 8));
      for (const number of packets) {
        const kind = current.packets?.includes(number) ? "followed" : "";
        draw.html(item, "b", { class: kind }, `#${number}`);
      }
    }
    if (!list.children.length) draw.html(list, "li", { class: "key" }, "All are empty.");
  },
};
