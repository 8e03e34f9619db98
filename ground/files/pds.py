"""Labels of the Planetary Data System (PDS).

They are read a line at a time, so that a damaged line does not spoil the others.
"""

import re

LABEL_LIMIT_BYTES = 1_000_000

_STATEMENT = re.compile(r"\s*(\^?\w+)\s*=\s*(.*)")


def read_label(text: str) -> list[tuple[str, str, str]]:
    r"""Return each statement as (enclosing object or "", key, first line of the value).

    >>> read_label("^IMAGE = 62 /* record */\nOBJECT = IMAGE\n LINES = 800\nEND_OBJECT\nEND")
    [('', '^IMAGE', '62'), ('IMAGE', 'LINES', '800')]
    """
    statements = []
    objects = [""]
    in_quotes = False
    for line in text.upper().split("\n"):
        statement = None if in_quotes else _STATEMENT.match(line)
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
