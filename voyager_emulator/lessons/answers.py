"""How a page checks the answer that is typed to an exercise. templates/live/exercises.js does it."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    prompt: str
    value: float
    within: float = 0
    units: Sequence[str] = ()
    """Words that may follow the number."""


@dataclass(frozen=True)
class Keyword:
    """The answer must use one of the right words, and none of the wrong ones."""

    prompt: str
    right: Sequence[str]
    wrong: Sequence[str]


@dataclass(frozen=True)
class Tried:
    """The answer is tried out, by the function of this name in the chapter's script."""

    prompt: str
    name: str
    start: str = ""
    """What the field holds at first."""


Check = Number | Keyword | Tried

YES = Keyword("Yes or no", ("yes", "y"), ("no", "n"))
NO = Keyword(YES.prompt, YES.wrong, YES.right)
