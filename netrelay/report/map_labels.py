"""Moving the names on a map clear of each other, of the markers and of the lines."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from netrelay.phy.lanes import Doubles

_SIDES = (1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)
_GAPS_PT = 5, 9  # from a spot to its name
_MARKER_PT = 4  # a radius
_PAD_PT = 1.3
_LINE_SAMPLES = 60
_LINE_COST = 1.0  # of a point of line under a name, in square points of overlap
_PASSES = 3


def spread_labels(figure: Figure) -> None:
    """Put each name on the side of its spot where it hides least. Call it once all is drawn."""
    figure.draw_without_rendering()
    for axes in figure.axes:
        _spread(axes, 72 / figure.dpi)


def _spread(axes: Axes, points_per_pixel: float) -> None:
    """Boxes are [left, bottom, right, top], in points."""

    def box(extent: Bbox) -> Doubles:
        return np.multiply(extent.extents, points_per_pixel, dtype=float)

    labels = [text for text in axes.texts if isinstance(text, Annotation)]
    if not labels:
        return
    spots = axes.transData.transform([label.xy for label in labels]) * points_per_pixel
    fixed = [box(text.get_window_extent()) for text in axes.texts if text not in labels]
    fixed += [np.r_[spot - _MARKER_PT, spot + _MARKER_PT] for spot in spots]
    frame, (dots, lengths) = box(axes.bbox), _line_samples(axes, points_per_pixel)
    sides = np.array(_SIDES * len(_GAPS_PT))
    offsets = sides * np.repeat(_GAPS_PT, len(_SIDES))[:, None]
    offsets = offsets * np.where(sides.all(axis=1), 0.9, 1.4)[:, None]  # about as far each way

    options, costs = [], []  # by label: [option, edge], and what each option hides that stays put
    for label, spot in zip(labels, spots, strict=True):
        size = np.asarray(label.get_window_extent().size) * points_per_pixel
        corners = spot + offsets + (sides - 1) / 2 * size
        own = np.c_[corners - _PAD_PT, corners + size + _PAD_PT]
        outside = (size + 2 * _PAD_PT).prod() - _overlaps(own, frame[None])
        under = ((dots > own[:, None, :2]) & (dots < own[:, None, 2:])).all(axis=2) @ lengths
        hidden = 4 * _overlaps(own, np.array(fixed)) + outside + _LINE_COST * under
        options.append(own)
        costs.append(hidden + 0.5 * np.arange(len(own)))

    chosen = [int(cost.argmin()) for cost in costs]
    for index in list(range(len(labels))) * _PASSES:
        others = [options[i][own] for i, own in enumerate(chosen) if i != index]
        clashes = _overlaps(options[index], np.reshape(others, (-1, 4)))
        chosen[index] = int((costs[index] + 4 * clashes).argmin())
    for label, own in zip(labels, chosen, strict=True):
        x, y = sides[own]
        label.xyann = tuple(offsets[own])
        label.set(ha=("right", "center", "left")[x + 1], va=("top", "center", "bottom")[y + 1])


def _overlaps(boxes: Doubles, others: Doubles) -> Doubles:
    """For each box, the area that it shares with the others, summed."""
    low = np.maximum(boxes[:, None, :2], others[:, :2])
    high = np.minimum(boxes[:, None, 2:], others[:, 2:])
    return np.asarray((high - low).clip(0).prod(axis=2).sum(axis=1))


def _line_samples(axes: Axes, points_per_pixel: float) -> tuple[Doubles, Doubles]:
    """Dots along the straight lines, [dot, x or y], and the length that each stands for."""
    straight = [xy for line in axes.lines if len(xy := np.asarray(line.get_xydata())) == 2]
    ends = axes.transData.transform(np.reshape(straight, (-1, 2))) * points_per_pixel
    starts, stops = ends[::2], ends[1::2]
    dots = np.linspace(starts, stops, _LINE_SAMPLES, axis=1).reshape(-1, 2)
    return dots, np.repeat(np.linalg.norm(stops - starts, axis=1) / _LINE_SAMPLES, _LINE_SAMPLES)
