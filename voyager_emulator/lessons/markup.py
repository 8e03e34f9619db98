"""The marks allowed in prose: `code`, **bold**, 2^{powers}, E_{subscripts} and live slots."""

import re
from collections.abc import Iterator
from typing import Literal

Kind = Literal["plain", "code", "strong", "sup", "sub"]

SLOT = re.compile(r"⟦(\w+)\|(.*?)⟧")
_KINDS: tuple[Kind, ...] = ("code", "strong", "sup", "sub")
_MARKED = re.compile(r"`([^`]+)`|\*\*(.+?)\*\*|\^\{(.+?)\}|_\{(.+?)\}")


def live(name: str, value: object, form: str = "") -> str:
    """Mark a value in prose as a slot, which the page's script refills by its name.

    >>> without_slots(f"σ = {live('sigma', 0.7071, '.2f')}")
    'σ = 0.71'
    """
    return f"⟦{name}|{value:{form}}⟧"


def without_slots(text: str) -> str:
    return SLOT.sub(r"\2", text)


def spans(text: str) -> Iterator[tuple[Kind, str]]:
    """
    >>> list(spans("2^{12} words"))
    [('plain', '2'), ('sup', '12'), ('plain', ' words')]
    """
    start = 0
    for match in _MARKED.finditer(text):
        assert match.lastindex
        yield "plain", text[start : match.start()]
        yield _KINDS[match.lastindex - 1], match[match.lastindex]
        start = match.end()
    yield "plain", text[start:]
