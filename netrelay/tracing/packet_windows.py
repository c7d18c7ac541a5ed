"""Which slots of a long trial of packets are worth showing."""

from collections.abc import Sequence

from netrelay.tracing.journeys import Journey

_FEWEST_SLOTS, _MOST_SLOTS = 12, 40
_PACKETS_FOLLOWED = 4
_PACKETS_TRIED = 30  # as the first of a window


def window_of(
    journeys: Sequence[Journey],
    slots: int | None,
    start: int | None,
    found: tuple[int, Journey] | None,
) -> range:
    """Slots that hold what was `found`, or else those in which most can be seen.

    They begin as a packet is made, and go on until a few have come to their end.
    """
    most = slots or _MOST_SLOTS
    if start is None and found:
        start = max(found[1].made, found[0] - 2 * most // 3)
    elif start is None:
        start = _liveliest(journeys, slots)
    shown = _from(journeys, start, slots)
    return range(start, min(max(shown.stop, found[0] + 2), start + most)) if found else shown


def _followed(journeys: Sequence[Journey], start: int, slots: int) -> list[Journey]:
    """The first few packets that are made in some slots, and end in them too."""
    shown = range(start, start + slots)
    return [own for own in journeys if own.made in shown and own.ended in shown][:_PACKETS_FOLLOWED]


def _from(journeys: Sequence[Journey], start: int, slots: int | None) -> range:
    last = max((own.ended or 0 for own in _followed(journeys, start, _MOST_SLOTS)), default=0)
    return range(start, start + slots if slots else max(last + 1, start + _FEWEST_SLOTS))


def _liveliest(journeys: Sequence[Journey], slots: int | None) -> int:
    """The earliest start with the most packets to follow, and then the most kinds of outcome."""
    most, starts = slots or _MOST_SLOTS, [own.made for own in journeys[:_PACKETS_TRIED]]
    horizon = max(starts, default=0) + most
    early = [own for own in journeys if own.made < horizon]

    def score(start: int) -> tuple[int, int]:
        followed = _followed(early, start, most)
        return len(followed), len({kind for own in followed for _, kind in own.happenings()})

    best = max(starts, key=score, default=0)
    if any(score(best)):
        return best
    first_send = min((own.attempts[0].slot for own in journeys if own.attempts), default=best)
    return max(first_send - min(most, _FEWEST_SLOTS) // 3, 0)
