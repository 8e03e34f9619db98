"""Frequencies and sample rates as people type them."""

import re

from ground.files.values import parse_number, quoted
from telemetry.errors import VoyagerError

PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_FREQUENCY = re.compile(r"(.*?[\d.]) ?([kmg]?) ?(?:hz|sps|s/s|samples/s)?", re.I | re.S)


def parse_hz(x: object, what: str) -> float:
    """Read a frequency, which may have a prefix and a unit.

    >>> parse_hz("-12.5 kHz", "--carrier"), parse_hz("2.4M", "--sample-rate")
    (-12500.0, 2400000.0)
    """
    match = _FREQUENCY.fullmatch(x.strip()) if isinstance(x, str) and len(x) < 100 else None
    if match and match[2]:
        return parse_number(
            float(f"{parse_number(match[1], what) * PREFIXES[match[2].lower()]:.15g}"), what
        )
    return parse_number(match[1] if match else x, what)


def parse_sample_rate_hz(x: object) -> float:
    if not 0 < (rate_hz := parse_hz(x, "--sample-rate")) <= 1e11:
        raise VoyagerError(
            f"The --sample-rate {quoted(x)} is out of range. Give one above 0, such as 96000 or 2.4M."
        )
    return rate_hz
