// Curves with their 95% intervals, over theory and any pinned curves.

import { xAxis, yAxis } from "./chart-axes.js";
import { byId, html, refill, svg } from "./dom.js";
import { shortened, spelled } from "./scales.js";

// Okabe and Ito's colours, as in the saved figures. Markers differ as well.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
const MARKERS = [
  "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0",
  "m-3 -3h6v6h-6z",
  "m0 -4l4 4l-4 4l-4 -4z",
  "m0 -4l4 7h-8z",
];
const BOUND = "m0 4l4.5 -8h-9z";
const FORMULA_DASHES = ["1.5 3", "7 3 1.5 3", "10 4"];
const PIN_DASHES = ["6 3", "3 3", "12 3", "9 3 3 3"];
const MARGINS = { left: 66, right: 12, top: 10, bottom: 38 };

/** Each curve of a run, with its points in the order of x. `rate` is missing until it has run. */
function curvesOf(run, metric) {
  const points = run.points.map((point, index) => ({ ...point, index, rate: point.rates[metric] }));
  const byX = (a, b) => (typeof a.x === "number" ? a.x - b.x : 0);
  return [...Map.groupBy(points, ({ curve }) => curve)].map(([label, own]) => [
    label,
    own.sort(byX),
  ]);
}

const key = (...marks) => svg("svg", { width: 28, height: 12, "aria-hidden": true }, marks);
const keyLine = (stroke, dashes) =>
  svg("path", { class: "curve", d: "M0 6h28", stroke, "stroke-dasharray": dashes });

/**
 * `run` and each of `pins` are the server's messages. `formulas` gives, by name, a value for each
 * of the run's points. `actions` has `choose(point)` and `unpin(pin)`.
 */
export function drawChart({ run, pins, metric, formulas, shown }, actions) {
  const element = byId("chart");
  const [width, height] = [element.clientWidth, element.clientHeight];
  const [left, right] = [MARGINS.left, width - MARGINS.right];
  const [top, bottom] = [MARGINS.top, height - MARGINS.bottom];
  const fits = (pin) => pin.axis.key === run.axis.key && metric in pin.metrics;
  const runs = [...pins.filter(fits), run];
  const everyPoint = runs.flatMap((own) => own.points);
  const rates = everyPoint.map((point) => point.rates[metric]).filter((rate) => rate);
  const { log, label } = run.metrics[metric];
  const isBound = (rate) => log && !rate[3];
  const levels = rates.flatMap((rate) =>
    isBound(rate) ? rate[2] : [rate[0], rate[2], Math.max(rate[1], log ? rate[0] / 3 : -Infinity)],
  );
  const x = xAxis(
    everyPoint.map((point) => point.x),
    [left, right],
  );
  const y = yAxis(levels, log, [bottom, top]);
  const labels = [
    ...new Set([run, ...runs].flatMap((own) => own.points.map(({ curve }) => curve))),
  ];
  const colourOf = (curve) => COLOURS[labels.indexOf(curve) % COLOURS.length];
  const markerOf = (curve) => MARKERS[labels.indexOf(curve) % MARKERS.length];
  const line = (pairs, stroke, dashes) => {
    const points = pairs.map(([across, value]) => [x.at(across), y.at(value)]).join(" ");
    return svg("polyline", { class: "curve", points, stroke, "stroke-dasharray": dashes });
  };
  const mark = (point, isLive) => {
    const [value, low, high] = point.rate;
    const [across, stroke, bound] = [x.at(point.x), colourOf(point.curve), isBound(point.rate)];
    const at = y.at(bound ? high : value);
    const [from, to] = [low ?? value, high ?? value].map((end) => Math.min(y.at(end), bottom));
    const bar = bound ? "" : `M${across} ${from}V${to}m-3 0h6M${across - 3} ${from}h6`;
    const d = `${bar}M${across} ${at}${bound ? BOUND : markerOf(point.curve)}`;
    const [least, most] = [low, high].map((end) => (end === null ? "?" : spelled(end)));
    const says = bound ? `under ${most}` : `${spelled(value)} (${least} to ${most})`;
    const click = isLive && (() => actions.choose(point.index));
    const title = svg("title", {}, `${point.curve} ${point.x}: ${says}`.trim());
    const ring =
      isLive &&
      point.index === shown &&
      svg("circle", { class: "frame", cx: across, cy: at, r: 8 });
    return [
      ring,
      svg("path", { class: "mark", d, stroke, fill: bound ? "#fff" : stroke, click }, title),
    ];
  };
  const layer = (own, className, dashes) => {
    const parts = curvesOf(own, metric).flatMap(([curve, points]) => {
      const known = points.filter(({ rate }) => rate && rate[0] !== null);
      const seen = known
        .filter(({ rate }) => !isBound(rate))
        .map((point) => [point.x, point.rate[0]]);
      return [
        line(seen, colourOf(curve), dashes),
        ...known.flatMap((point) => mark(point, own === run)),
      ];
    });
    return svg("g", { class: className }, parts);
  };
  const theory = Object.values(formulas).flatMap((values, number) =>
    curvesOf(run, metric).map(([curve, points]) => {
      const pairs = points.map((point) => [point.x, values[point.index]]);
      const known = pairs.filter(([, value]) => value !== null && (value > 0 || !log));
      const dashes = FORMULA_DASHES[number % FORMULA_DASHES.length];
      if (known.length !== 1) return line(known, colourOf(curve), dashes);
      const d = `M${x.at(known[0][0]) - 18} ${y.at(known[0][1])}h36`;
      return svg("path", {
        class: "curve",
        d,
        stroke: colourOf(curve),
        "stroke-dasharray": dashes,
      });
    }),
  );
  const area = { x: left, y: top, width: right - left, height: bottom - top };
  const middle = { "text-anchor": "middle" };
  element.replaceChildren(
    svg("clipPath", { id: "inside" }, svg("rect", area)),
    ...x.marks.flatMap(([at, text]) => [
      svg("line", { class: "grid", x1: at, x2: at, y1: top, y2: bottom }),
      svg("text", { class: "tick", x: at, y: bottom + 15, ...middle }, text),
    ]),
    ...y.marks.flatMap(([at, text]) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: at, y2: at }),
      svg("text", { class: "tick", x: left - 5, y: at + 4, "text-anchor": "end" }, text),
    ]),
    svg("rect", { class: "frame", ...area }),
    svg("text", { x: (left + right) / 2, y: height - 5, ...middle }, shortened(run.axis.label, 48)),
    svg(
      "text",
      { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)`, ...middle },
      shortened(label, 38),
    ),
    svg("g", { class: "live theory", "clip-path": "url(#inside)" }, theory),
    ...pins.filter(fits).map((pin) => layer(pin, "pinned", PIN_DASHES[pin.style])),
    layer(run, "live measured", null),
  );

  const entry = (picture, ...text) => html("li", {}, picture, ...text);
  const sample = (d, stroke, fill) => svg("path", { d: `M14 6${d}`, stroke, fill });
  refill(byId("legend"), [
    labels
      .filter((curve) => curve)
      .map((curve) => {
        const colour = colourOf(curve);
        return entry(key(keyLine(colour), sample(markerOf(curve), colour, colour)), curve);
      }),
    Object.keys(formulas).map((name, n) =>
      entry(key(keyLine("#444", FORMULA_DASHES[n % FORMULA_DASHES.length])), name),
    ),
    rates.some(isBound) && entry(key(sample(BOUND, "#444", "#fff")), "None seen: 95% upper bound"),
    pins.map((pin) => {
      const name = `Unpin ${pin.label}`;
      const click = () => actions.unpin(pin);
      const button = html(
        "button",
        { type: "button", "aria-label": name, "data-id": name, click },
        "×",
      );
      const isRough = pin.finished < pin.points.length;
      const aside = fits(pin) ? (isRough ? " (unfinished)" : "") : " (on other axes)";
      return entry(key(keyLine("#999", PIN_DASHES[pin.style])), pin.label + aside, button);
    }),
  ]);
}
