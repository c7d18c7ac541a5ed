"""The text of a site file, which a spreadsheet saves in its computer's own code page."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from netrelay.errors import InputError, Problem
from netrelay.scenario.sites.records import fault
from netrelay.scenario.text import Text, decode

# Those of Windows, the most used first.
_CODE_PAGES = ["cp1252", "gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1250", "cp1254"]
_CODE_PAGES += ["cp1253", "cp1255", "cp1256", "cp1257", "cp874"]


def decode_site(path: Path, raw: bytes, names: Collection[str]) -> Text:
    """The file's bytes as text, with a note if its encoding was a guess.

    A few words are too few to tell code pages apart, so the one that spells the scenario's
    `names` comes first.
    """
    foreign = [name for name in names if not name.isascii()]
    try:
        usual = decode(path)
    except InputError:
        if b"\0" in raw:
            raise
    else:
        if not usual.notes or all(name in usual.text for name in foreign):
            return usual
    texts = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            texts[page] = raw.decode(page)
    if not texts:
        raise fault(str(path), "this is not text in one known encoding; save it as UTF-8")
    spelled = {page: sum(name in text for name in foreign) for page, text in texts.items()}
    page = _likeliest(raw, [page for page in texts if spelled[page] == max(spelled.values())])
    message = f"this is not UTF-8, and was read as {page}; if wrongly, save it as UTF-8"
    text = texts[page].replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Text(text.removesuffix("\x1a"), [Problem(message, place=str(path))])


def _likeliest(raw: bytes, pages: list[str]) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(raw, cp_isolation=pages).best()
    return best.encoding if best and best.encoding in pages else pages[0]
