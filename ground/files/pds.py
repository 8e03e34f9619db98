"""Labels of the Planetary Data System (PDS).

They are read a line at a time, so that a damaged line does not spoil the others.
"""

import os
import re
from pathlib import Path

from ground.files.text import resolve_path

LABEL_LIMIT_BYTES = 1_000_000

_STATEMENT = re.compile(r"\s*(\^?\w+)\s*=\s*(.*)")
_FIRST_STATEMENT = re.compile(
    r"\s*(?:/\*.*\s*)*+(?:(?:PDS|ODL)_VERSION_ID\s*=|CCSD3ZF|NJPL1I00PDS)", re.IGNORECASE
)
_END = re.compile(r"^[ \t]*END[ \t\x00]*$", re.MULTILINE)


def is_label(text: str) -> bool:
    """Whether `text` begins as a PDS3 label does, or one of the older ones on the first CDs."""
    return _FIRST_STATEMENT.match(text) is not None


def read_label(text: str) -> list[tuple[str, str, str]]:
    r"""Return each statement as (enclosing object or "", key, first line of the value).

    Whatever follows the label's END is ignored.

    >>> read_label("^IMAGE = 62 /* record */\nOBJECT = IMAGE\n LINES =\n800\nEND_OBJECT\nEND")
    [('', '^IMAGE', '62'), ('IMAGE', 'LINES', '800')]
    """
    statements = []
    objects = [""]
    in_quotes = False
    # A value may begin on the line after its key, and a list may go on after any comma.
    for line in re.sub(r"([=,])[ \t]*\n(?!\s*\^?\w+\s*=|\s*END)", r"\1", text.upper()).split("\n"):
        statement = None if in_quotes else _STATEMENT.match(line)
        if not in_quotes and _END.match(line):
            break
        if not in_quotes and line.strip().startswith("END_OBJECT") and len(objects) > 1:
            objects.pop()
        elif statement:
            key, value = statement[1], statement[2].partition("/*")[0].strip().strip("\"'")
            if key == "OBJECT":
                objects.append(value)
            else:
                statements.append((objects[-1], key, value))
        if (in_quotes or (statement and statement[2].startswith('"'))) and line.count('"') % 2:
            in_quotes = not in_quotes
    return statements


def label_beside(path: Path) -> Path | None:
    """Return the .LBL file that goes with a data file, in any letter case, if there is one."""
    name = Path(re.sub(r"(?i)\.gz$", "", path.name)).stem
    label = resolve_path(f"{name}.LBL", path.parent)
    return label if os.path.isfile(label) else None  # noqa: PTH113 - Path.is_file may raise.
