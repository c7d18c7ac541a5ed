"""YAML 1.2 and JSON for libyaml, which was written for YAML 1.1."""

import itertools
import re

# Ordinary characters in 1.2, which 1.1 takes for line breaks and a byte-order mark.
_SPECIAL = "\x85\u2028\u2029\ufeff"
_SURROGATE_ESCAPE = re.compile(r"(\\\\)|\\(?=u[dD][89a-fA-F][0-9a-fA-F]{2})")
_ENDS = r"""\s,\[\]{}'"#"""
_ANCHOR_NAME = re.compile(
    rf"(?<=[&*])(?<![^\s,\[{{].)"  # after a & or * that starts a word
    rf"[^{_ENDS}\\]*[^{_ENDS}\\:](?=:*(?:[{_ENDS}]|$))"
)
_INDENT_OF_NOTHING = re.compile(r"^ *\t[ \t]*(?=#|$)", re.MULTILINE)
_UP_TO_A_VALUE = re.compile(r"^[- \xa0]*(?:[\w.-]+:\xa0[ \xa0]*)?", re.MULTILINE)
_PRIVATE_USE = range(0xF0000, 0x10FFFE)


class Masked:
    """A text with stand-ins for what libyaml would refuse or misread, and the way back.

    Those are four characters, JSON's surrogate escapes, anchors with names beyond ASCII letters
    and digits, tabs on a line that holds no data, and the no-break spaces that a web page puts
    before and after a key. A stand-in is as long as what it replaces, so that lines and columns
    stay true.
    """

    def __init__(self, text: str) -> None:
        escapes = re.findall(r"\\U([0-9a-fA-F]{8})", text)
        taken = {*map(ord, set(text)), *(int(code, 16) for code in escapes)}
        spare = (chr(code) for code in _PRIVATE_USE if code not in taken)
        self._backslash = next(spare)
        stand_ins = {ord(c): next(spare) for c in _SPECIAL if c in text}
        self._characters = {ord(mask): chr(code) for code, mask in stand_ins.items()}
        masked = _SURROGATE_ESCAPE.sub(lambda found: found[1] or self._backslash, text)
        masked = _INDENT_OF_NOTHING.sub(lambda found: " " * len(found[0]), masked)
        if "\xa0" in masked:
            masked = _UP_TO_A_VALUE.sub(lambda found: found[0].replace("\xa0", " "), masked)
        masked = masked.translate(stand_ins)
        names = _plain_names(dict.fromkeys(_ANCHOR_NAME.findall(masked)))
        self._names = {mask: name for name, mask in names.items()}
        self.text = _renamed(masked, names)
        self._is_changed = self.text != text

    def scalar(self, value: str, style: str | None) -> str:
        """A scalar as it was meant. `style` is its opening quote, if it has one."""
        if not self._is_changed:
            return value
        value = _renamed(value, self._names).translate(self._characters)
        if style == '"':
            escape = f"{self._backslash}u(....)"
            return re.sub(escape, lambda found: chr(int(found[1], 16)), value)
        return value.replace(self._backslash, "\\")

    def anchor(self, name: str) -> str:
        """An anchor's name as it was written."""
        return self._names.get(name, name)


def _plain_names(names: dict[str, None]) -> dict[str, str]:
    """For each name that libyaml does not allow, an unused one that it does."""
    odd = [name for name in names if not re.fullmatch(r"[\w-]+", name, re.ASCII)]
    numbers, plain = itertools.count(), {}
    for name in odd:
        candidates = (str(number).rjust(len(name), "_") for number in numbers)
        plain[name] = next(mask for mask in candidates if mask not in names)
    return plain


def _renamed(text: str, names: dict[str, str]) -> str:
    return _ANCHOR_NAME.sub(lambda found: names.get(found[0], found[0]), text) if names else text
