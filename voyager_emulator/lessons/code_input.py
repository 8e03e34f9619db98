"""Reading a student's generator matrix, as typed or saved by an editor, spreadsheet or numpy."""

import re
import unicodedata
from pathlib import Path

from numpy.typing import ArrayLike

from ground.files.text import read_text
from telemetry.codes.classic import LinearCode
from telemetry.errors import VoyagerError

Code = LinearCode | Path | ArrayLike

_MATRIX_LIMIT_BYTES = 2_000_000
_NOT_DIGITS = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#).*|^sep=.$|^```.*", re.MULTILINE)
"""Comments, Excel's separator line and Markdown's fences. Errors such as #N/A do not match."""
_WHOLE_NUMBER_WITH_POINT = re.compile(r"\b[0-9]+(\.[0-9]*([eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)")


def read_code(generator: Code, field: int = 2) -> LinearCode:
    """Make a code from a matrix, rows such as "10110,01011", or a file with a row on each line."""
    if isinstance(generator, LinearCode):
        return generator
    if isinstance(generator, str) and re.fullmatch(r"[\d\s,;\[\]]*", generator):
        return LinearCode(_matrix_rows(generator), field)
    if isinstance(generator, str | Path):
        text = read_text(
            generator, "generator matrix (a file, or rows such as 10110,01011)", _MATRIX_LIMIT_BYTES
        )
        try:
            return LinearCode(_matrix_rows(text, is_file=True), field)
        except VoyagerError as error:
            raise VoyagerError(f"{generator}: {error}") from None
    return LinearCode(generator, field)


def _matrix_rows(text: str, is_file: bool = False) -> list[str]:
    """
    >>> _matrix_rows("101,011"), _matrix_rows("1,0,1; 0,1,1")
    (['101', '011'], ['1 0 1', '0 1 1'])
    >>> _matrix_rows("[[1, 0, 1], [0, 1, 1]]")
    ['1 0 1', '0 1 1']
    """
    text = _NOT_DIGITS.sub("", unicodedata.normalize("NFKC", text))
    text = _WHOLE_NUMBER_WITH_POINT.sub(_without_point, text).strip()
    if re.search(r"\]\s*,?\s*\[", text):
        separator = r"\]"
    elif "\n" in text or is_file:
        separator = "\n"
    else:
        separator = ";" if ";" in text else r"[,\s]" if re.search(r"\d\d", text) else "\n"
    rows = (re.sub(r"""[\s,;|"'\[\]]+""", " ", row).strip() for row in re.split(separator, text))
    return [row for row in rows if row]


def _without_point(number: re.Match[str]) -> str:
    value = float(number[0])
    return str(int(value)) if value.is_integer() and value < 1000 else number[0]
