// The words round the pictures: the lesson, the settings, the glossary and the legend.
const notes = {
  /** Blank lines part paragraphs, and backticks mark keys and commands. */
  lesson(text) {
    draw.byId("lesson-card").hidden = !text;
    draw.byId(text ? "lesson-card" : "settings-card").open = true;
    for (const paragraph of text.split(/\n\s*\n/)) {
      const holder = draw.html(draw.byId("lesson"), "p");
      paragraph.split("`").forEach((part, index) => {
        draw.html(holder, index % 2 ? "code" : "span", {}, part);
      });
    }
  },

  terms(id, meanings) {
    const list = draw.byId(id);
    list.replaceChildren();
    for (const [term, meaning] of Object.entries(meanings)) {
      const entry = draw.html(list, "div");
      draw.html(entry, "dt", {}, term);
      draw.html(entry, "dd", {}, meaning);
    }
  },

  settings(panel) {
    draw.byId("settings-of").textContent = `For ${panel.label}:`;
    notes.terms("settings", panel.settings);
  },

  legend(view) {
    const list = draw.byId("legend");
    list.replaceChildren();
    for (const look of Object.values(view.looks)) {
      const item = draw.html(list, "li");
      const glyph = draw.html(item, "b", {}, look.glyph);
      Object.assign(glyph.style, { background: look.fill, color: look.ink });
      item.append(look.meaning);
    }
    if (view.panels.some((panel) => panel.queues.length)) {
      const item = draw.html(list, "li");
      draw.html(item, "i");
      item.append("packets in the queue");
    }
  },
};
