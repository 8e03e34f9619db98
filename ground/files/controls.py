"""Making a user's text safe to show, in a terminal or in a file that may be printed in one."""

import re

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def spell_out_controls(text: object) -> str:
    r"""Spell out the characters that a terminal would obey. Tabs and line feeds stay.

    >>> print(spell_out_controls("\x1b[2Jhello"))
    \x1b[2Jhello
    """
    return _CONTROL_CHARACTERS.sub(
        lambda match: match[0].encode("unicode_escape").decode(), str(text)
    )
