"""What a straight link loses to the walls that it meets, whichever way the map faces.

A link that passes through the middle of a wall pays for it. Where it meets a corner or runs along
a face, it may pass a hair's breadth to the left or to the right, and takes the cheaper side. So
touching costs nothing, and a joint costs once, even where it joins two separate walls.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from netrelay.phy.lanes import Doubles

# Points this close count as touching, so that rounding, as in turning a map, decides nothing.
_OF_LENGTH = 1e-9
_OF_COORDINATES = 32 * float(np.finfo(float).eps)


class Piece(NamedTuple):
    """A straight piece of wall between two points [x, y]."""

    start: Doubles
    end: Doubles
    loss: float


class _Contact(NamedTuple):
    """A stretch of a link that a piece touches, and what passing on each side of it costs."""

    first: float  # distances along the link
    last: float
    left: float
    right: float


def crossing_loss(pieces: Iterable[Piece], a: Doubles, b: Doubles, slack: float = 0) -> Doubles:
    """The summed loss of the pieces that each link from `a` to `b` passes through.

    `a` and `b` are points [..., x or y] that broadcast together. A node that stands on a wall is on
    both sides of it. `slack` widens the distance within which things touch.
    """
    links = _Links(a[..., :2], b[..., :2], slack)
    loss = np.zeros(links.length.shape)
    contacts: dict[tuple[int, ...], list[_Contact]] = defaultdict(list)
    for piece in pieces:
        if (piece.start != piece.end).any():
            sides = links.side_of(piece.start), links.side_of(piece.end)
            of_a, of_b = links.sides_of_ends(piece)
            loss += piece.loss * ((sides[0] * sides[1] < 0) & (of_a * of_b < 0))
            along = ((sides[0] == 0) & (sides[1] == 0)) | ((of_a == 0) & (of_b == 0))
            for index, contact in links.contacts(piece, sides, along):
                contacts[index].append(contact)
    for index, own in contacts.items():
        loss[index] += _on_cheaper_sides(own, float(links.reach[index]))
    return loss


class _Links:
    """Many links at once. `reach` is the distance within which a point touches each."""

    def __init__(self, a: Doubles, b: Doubles, slack: float) -> None:
        self._a, self._b = a, b
        self.length = np.asarray(np.hypot(*np.moveaxis(b - a, -1, 0)))
        self._heading = (b - a) / np.where(self.length > 0, self.length, np.nan)[..., None]
        largest = np.maximum(np.abs(a).max(axis=-1), np.abs(b).max(axis=-1))
        self.reach = np.asarray(slack + _OF_LENGTH * self.length + _OF_COORDINATES * largest)

    def side_of(self, point: Doubles) -> Doubles:
        """1 where the point is left of the link's line, -1 where right, and 0 where on it."""
        return _side(self._heading, point - self._a, self.reach)

    def sides_of_ends(self, piece: Piece) -> tuple[Doubles, Doubles]:
        """Likewise for each link's two ends, against the piece's line."""
        heading = (piece.end - piece.start) / np.hypot(*(piece.end - piece.start))
        reach = self.reach + _OF_COORDINATES * np.abs([piece.start, piece.end]).max()
        return (
            _side(heading, self._a - piece.start, reach),
            _side(heading, self._b - piece.start, reach),
        )

    def contacts(
        self, piece: Piece, sides: tuple[Doubles, Doubles], along: np.ndarray
    ) -> Iterator[tuple[tuple[int, ...], _Contact]]:
        """Where the piece lies `along` a link, or ends on it between the nodes."""
        touching = (along | (sides[0] == 0) | (sides[1] == 0)) & (self.length > 0)
        if not touching.any():
            return
        start, end = (((p - self._a) * self._heading).sum(axis=-1) for p in piece[:2])
        for index in map(tuple, np.argwhere(touching)):
            if along[index]:
                first, last = sorted((float(start[index]), float(end[index])))
                yield index, _Contact(first, last, 0, 0)
                continue
            at = float(start[index] if sides[0][index] == 0 else end[index])
            if self.reach[index] < at < self.length[index] - self.reach[index]:
                is_left = sides[0][index] + sides[1][index] > 0
                yield index, _Contact(at, at, piece.loss * is_left, piece.loss * (not is_left))


def _side(heading: Doubles, offset: Doubles, reach: Doubles) -> Doubles:
    across = heading[..., 0] * offset[..., 1] - heading[..., 1] * offset[..., 0]
    return np.asarray(np.sign(across) * (np.abs(across) > reach))


def _on_cheaper_sides(contacts: list[_Contact], reach: float) -> float:
    """A link keeps to one side along contacts that join, and may change sides between them."""
    total, left, right, end = 0.0, 0.0, 0.0, -np.inf
    for contact in sorted(contacts):
        if contact.first > end + reach:
            total, left, right = total + min(left, right), 0, 0
        left, right, end = left + contact.left, right + contact.right, max(end, contact.last)
    return total + min(left, right)
