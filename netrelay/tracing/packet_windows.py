"""Which slots of a long trial of packets are worth showing."""

from collections.abc import Sequence

from netrelay.tracing.journeys import Journey

_FEWEST_SLOTS, _MOST_SLOTS = 16, 40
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


def _ends(journeys: Sequence[Journey], start: int, slots: int) -> list[int]:
    """When the first few packets end that are made in some slots, and end in them too."""
    ends = (own.ended for own in journeys if own.made >= start and own.ended is not None)
    return sorted(end for end in ends if end < start + slots)[:_PACKETS_FOLLOWED]


def _from(journeys: Sequence[Journey], start: int, slots: int | None) -> range:
    last = max(_ends(journeys, start, _MOST_SLOTS), default=0)
    return range(start, start + slots if slots else max(last + 1, start + _FEWEST_SLOTS))


def _liveliest(journeys: Sequence[Journey], slots: int | None) -> int:
    """The earliest start with the most packets to follow, and then the most kinds of outcome."""
    most, starts = slots or _MOST_SLOTS, [own.made for own in journeys[:_PACKETS_TRIED]]
    horizon = max(starts, default=0) + most
    early = [own for own in journeys if own.made < horizon]

    def score(start: int) -> tuple[int, int]:
        shown = _from(early, start, slots)
        kinds = {kind for own in early for slot, kind in own.happenings() if slot in shown}
        return len(_ends(early, start, most)), len(kinds)

    best = max(starts, key=score, default=0)
    if any(score(best)):
        return best
    first_send = min((own.attempts[0].slot for own in journeys if own.attempts), default=best)
    return max(first_send - min(most, _FEWEST_SLOTS) // 3, 0)
