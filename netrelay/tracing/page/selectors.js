// A selector for each swept key, which chooses among the views that the page holds.
const selectors = {
  show(views, keys, onChoice) {
    const boxes = Object.entries(keys).map(([key, values]) => {
      const label = draw.html(draw.byId("selectors"), "label", {}, key);
      const box = draw.html(label, "select", { name: key });
      for (const value of values) draw.html(box, "option", { value }, value);
      box.value = views[0].at[key];
      return box;
    });
    const viewWith = (changed, value) =>
      views.find((view) =>
        boxes.every((box) => view.at[box.name] === (box === changed ? value : box.value)),
      );
    const markMissing = () => {
      for (const box of boxes)
        for (const option of box.options) option.disabled = !viewWith(box, option.value);
    };
    for (const box of boxes) {
      box.addEventListener("change", () => {
        markMissing();
        onChoice(viewWith(box, box.value));
      });
    }
    markMissing();
  },
};
