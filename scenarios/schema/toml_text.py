"""TOML as people type it: with curly quotes, without quotes, or with Windows paths."""

import json
import re
import tomllib
from typing import Any

from telemetry.errors import VoyagerError

MAX_LINES = 1_000_000

_ASSIGNMENT = re.compile(r"([\w \t.-]{1,100}=[ \t]*)(\S.*)")
_PATH_KEY = re.compile(r"\s*(image|file|table|program|fds.?[ab])\s*=", re.IGNORECASE)
_STRAIGHT = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\xa0": " "})


def parse_toml(text: str, name: str) -> dict[str, Any]:
    r"""The tables of a TOML text.

    >>> text = 'rate = 115.2k\ncode = “golay”  # a comment\nimage = "pictures\\new.png"'
    >>> parse_toml(text, "a.toml")
    {'rate': '115.2k', 'code': 'golay', 'image': 'pictures/new.png'}
    """
    lines = text.split("\n", MAX_LINES)
    if len(lines) > MAX_LINES:
        raise VoyagerError(
            f"{name} has more than {MAX_LINES:,} lines. Use repeat and every to say it in fewer."
        )
    # In TOML, the \n of "pictures\new.png" would be a line break.
    lines = [
        re.sub(r'\\\\?(?![uU]00|")', "/", line) if _PATH_KEY.match(line) else line for line in lines
    ]
    try:
        try:
            return tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError:
            return tomllib.loads("\n".join(_mended(lines)))
    except (ValueError, RecursionError) as error:
        cause = (
            "A key or a table is given twice"
            if re.search("overwrite|twice", str(error))
            else "This is not TOML"
        )
        raise VoyagerError(
            f'{name}: {cause}: {error}. Each line should be a [table], or key = "value". '
            "`voyager new FILE` writes a scenario to start from."
        ) from None


def _mended(lines: list[str]) -> list[str]:
    mended, in_long_text = [], False
    for line in lines:
        turns = (line.count('"""') + line.count("'''")) % 2 == 1
        assignment = (
            None
            if in_long_text or turns
            else _ASSIGNMENT.fullmatch(line.replace("\xa0", " ").rstrip())
        )
        in_long_text ^= turns
        mended.append(assignment[1] + _mended_value(assignment[2]) if assignment else line)
    return mended


def _mended_value(value: str) -> str:
    if re.fullmatch(r'"[^"\\]*"|[1-9]\d{0,15}', value):
        return value
    for candidate in (value, value.translate(_STRAIGHT)):
        try:
            tomllib.loads(f"value = {candidate}")
        except (ValueError, RecursionError):
            continue
        return candidate
    return (
        value
        if value[0] in "\"'[{"
        else json.dumps(value.partition(" #")[0].strip(), ensure_ascii=False)
    )
