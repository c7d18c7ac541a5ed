"""Mistakes in what the user gave us, as opposed to faults of our own."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

Key = tuple[str | int, ...]


def dotted(key: Key) -> str:
    """A key as users write it: ("network", "links", 0) gives "network.links.0"."""
    return ".".join(map(str, key))


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that a terminal only shows it."""
    if text.isprintable():
        return text
    return "".join(c if _is_writing(c) else ascii(c)[1:-1] for c in text)


def _is_writing(character: str) -> bool:
    """Many languages need spaces of other widths, and the two joiners."""
    spacing = unicodedata.category(character) == "Zs" or character in "\u200c\u200d"
    return character.isprintable() or spacing


def shown(value: object) -> str:
    """A value as a scenario would spell it, cut short if long."""
    if value is None or isinstance(value, bool):
        return "nothing" if value is None else str(value).lower()
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def suggest(word: object, choices: Iterable[str]) -> str:
    """The cure for a wrong word: the nearest right one, or else the choices."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    typed = str(word).lower()
    with_unit = [choice for choice in by_lower_case if choice.startswith(f"{typed}_")]
    if close := get_close_matches(typed, by_lower_case, n=1, cutoff=0.7) or with_unit:
        # A ratio under the new key would be read in decibels.
        in_db = close[0].endswith("_db") and "db" not in typed
        return f"did you mean '{by_lower_case[close[0]]}'{', in dB' * in_db}?"
    names = list(by_lower_case.values())
    if not names:
        return "remove it"
    return f"use one of {', '.join(names[:20])}{', ...' * (len(names) > 20)}"


def misspelt(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is a slip of the keyboard for, if it can hardly be anything else.

    Acronyms that differ by a letter, such as FSK and PSK, are different things, so short names and
    those with capitals are never offered.
    """
    near = {
        choice.lower(): choice
        for choice in choices
        if len(choice) > 4 and abs(len(choice) - len(word)) <= 1 and choice.islower()
    }
    close = get_close_matches(word.lower(), near, n=1, cutoff=0.8)
    return near[close[0]] if close else None


@dataclass(frozen=True)
class Problem:
    """One mistake: its cause and cure, the scenario key at fault, and where that was written.

    A problem that does not stop a run is a note, or a warning if the numbers probably answer
    another question than the one meant. `severity` tells those two apart.
    """

    message: str
    key: Key = ()
    place: str = ""
    severity: Literal["note", "warning"] = "note"

    def __str__(self) -> str:
        # A key may be wrong only by an invisible character.
        key = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in dotted(self.key))
        return printable(": ".join(filter(None, [self.place, key, self.message])))


class InputError(ValueError):
    """Bad input. `problems` lists every mistake found."""

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = [Problem(p) if isinstance(p, str) else p for p in problems]

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(key: str | Key, message: str) -> InputError:
    """The error for one mistake, at a dotted key of the scenario."""
    return InputError(Problem(message, tuple(key.split(".")) if isinstance(key, str) else key))


def warning(key: str | Key, message: str) -> Problem:
    """A legal choice, at a dotted key, that probably answers another question than was meant."""
    return Problem(message, tuple(key.split(".")) if isinstance(key, str) else key, "", "warning")


def refuse(problems: Iterable[Problem]) -> None:
    """Raise if there are any problems, each given once."""
    if distinct := dict.fromkeys(problems):
        raise InputError(*distinct)
