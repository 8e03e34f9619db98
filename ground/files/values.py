"""Numbers, times, durations, rates and names as people type them.

Each error gives the value and the remedy. The caller adds the place.
"""

import difflib
import math
import numbers
import re
import sys
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta

from ground.files.dates import date_time_from_text
from telemetry.errors import VoyagerError

_MAX_VALUE_CHARACTERS = 200
_SLOWEST_RATE_BPS, _FASTEST_RATE_BPS = 1e-3, 1e12
_PLAIN_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‑": "-", "\u200b": None, "\u200e": None, "\ufeff": None}
    # East Asian keyboards type full-width letters, digits and signs.
    | {chr(code + 0xFEE0): chr(code) for code in range(ord("!"), ord("~") + 1)}
)
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ,.'’])\d{3}(?:\1\d{3})*(?!\1)([.,]\d+)?")
_UNIT_SECONDS = {
    name: seconds
    for names, seconds in {
        "ms msec millisecond milliseconds": 0.001,
        "s sec secs second seconds": 1,
        "m min mins minute minutes": 60,
        "h hr hrs hour hours": 3600,
        "d day days": 86_400,
        "w wk week weeks": 7 * 86_400,
        "y yr yrs year years": 365.25 * 86_400,
    }.items()
    for name in names.split()
}
_ANSWERS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)
_DURATION_TERM = re.compile(r"([\d.,]*\d\.?(?:e[-+]?\d+)?) ?([a-z]+)(?:,? and |, | |)")
_DURATION_CLOCK = re.compile(r"(?:(\d+) ?d(?:ays?)?,? ?)?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_RATE = re.compile(
    r"(.*?) ?(k|kilo|m|mega)? ?(?:bps|b|bits?|(?:b|bits?) ?(?:/|per) ?s(?:ec|econd)?)?"
)


def parse_number(x: object, what: str = "value", *, decimal_comma: bool = False) -> float:
    """Read a finite number.

    Pass `decimal_comma` if the file is known to use one, so that 1,234 is not ambiguous.

    >>> parse_number(' "2,5" '), parse_number("−1,234.5")
    (2.5, -1234.5)
    """
    text = _tidy(x).lower()
    if isinstance(x, numbers.Real) and not isinstance(x, bool):
        try:
            number = float(x)
        except OverflowError:
            number = math.inf
    elif text.lstrip("+-") in ("nan", "inf", "infinity", "∞"):
        number = math.nan if "nan" in text else math.inf
    elif _DECIMAL.fullmatch(plain := _without_grouping(text, what, decimal_comma)):
        number = float(plain)
    else:
        raise VoyagerError(
            f"The {what} {quoted(x)} is not a number. Write it in digits, such as 2.5."
        )
    if not math.isfinite(number):
        kind = "NaN (not a number)" if math.isnan(number) else "infinite"
        raise VoyagerError(f"The {what} {quoted(x)} is {kind}. Give a finite number.")
    return number


def parse_integer(x: object, what: str = "value") -> int:
    """A whole number, in decimal or with 0x, 0o or 0b.

    >>> parse_integer("0x1F"), parse_integer("1e6"), parse_integer("12.0")
    (31, 1000000, 12)
    """
    if isinstance(x, numbers.Integral) and not isinstance(x, bool):
        return int(x)
    text = _tidy(x).lower()
    if re.fullmatch(r"[-+]?\d+", text):
        return int(text)
    if re.fullmatch(r"[-+]?0(x(_?[0-9a-f])+|o(_?[0-7])+|b(_?[01])+)", text):
        return int(text, 0)
    number = parse_number(x, what)
    if not number.is_integer():
        raise VoyagerError(f"The {what} {quoted(x)} has a fraction. Give a whole number.")
    return int(number)


def parse_utc(x: object, what: str = "date", *, day_first: bool | None = None) -> datetime:
    """Read a date and time, and return it in UTC.

    A time without a zone is UTC, whatever the local zone. `day_first` says how to read an ambiguous
    date such as 03/05/1979.

    >>> format_utc(parse_utc("1979-064 13:05 +01:00")), format_utc(parse_utc("5 March 1979"))
    ('1979-03-05T12:05:00.000Z', '1979-03-05T00:00:00.000Z')
    """
    x = plain_value(x)
    try:
        if isinstance(x, datetime):
            moment = x
        elif isinstance(x, date):
            moment = datetime.combine(x, time())
        else:
            moment = date_time_from_text(_tidy(x), day_first)
        return moment.replace(tzinfo=UTC) if moment.utcoffset() is None else moment.astimezone(UTC)
    except (ValueError, OverflowError) as cause:
        raise VoyagerError(
            f"Cannot read the {what} {quoted(x)}: {cause}. Write it year first, such as 1979-03-05 12:05:26."
        ) from None


def parse_duration_s(x: object, what: str = "duration") -> float:
    """A length of time in seconds. A year is 365.25 days.

    >>> [parse_duration_s(text) for text in ("90m", "1h30m", "1.5 hours", "01:30:00", 5400)]
    [5400.0, 5400.0, 5400.0, 5400.0, 5400.0]
    """
    x = plain_value(x)
    text = _tidy(x).lower().removeprefix("+")
    terms = _DURATION_TERM.findall(text)
    if isinstance(x, timedelta):
        seconds = x.total_seconds()
    elif text.startswith("-") and text != "-0.0":
        seconds = -1.0
    elif clock := _DURATION_CLOCK.fullmatch(text):
        fields = [float(field.replace(",", ".")) for field in clock.groups("0")]
        seconds = fields[0] * 86_400 + fields[1] * 3600 + fields[2] * 60 + fields[3]
    elif re.fullmatch(r"\d+:\d\d", text):
        raise VoyagerError(
            f"The {what} {quoted(x)} is ambiguous: hours or minutes? Write it like 1h30m or 1m30s."
        )
    elif (
        terms
        and not _DURATION_TERM.sub("", text)
        and all(unit in _UNIT_SECONDS for _, unit in terms)
    ):
        seconds = sum(parse_number(count, what) * _UNIT_SECONDS[unit] for count, unit in terms)
    elif isinstance(x, numbers.Real) or re.fullmatch(
        r"[\d.,_ ]+(e[-+]?\d+)?|nan|inf|infinity", text
    ):
        seconds = parse_number(x, what)
    else:
        raise VoyagerError(
            f"Cannot read the {what} {quoted(x)}. Write it like 45s, 90m, 1h30m, 3d, 2w or 1y."
        )
    if seconds < 0:
        raise VoyagerError(
            f"The {what} {quoted(x)} is negative. Give a length of time such as 90m."
        )
    return parse_number(seconds, what)


def parse_switch(x: object, what: str = "answer") -> bool:
    """Read yes or no.

    >>> parse_switch("Off"), parse_switch(1)
    (False, True)
    """
    return x if isinstance(x, bool) else _ANSWERS[choose(x, _ANSWERS, what)]


def plain_value(x: object) -> object:
    """Return Python's own number, text, datetime or timedelta in place of numpy's.

    Any other value is returned as it is.
    """
    np = sys.modules.get("numpy")  # If it has not been imported, no value is one of its.
    if np is None or not isinstance(x, np.generic | np.ndarray) or x.ndim:
        return x
    if x.dtype.kind in "mM":
        # In finer units than microseconds, `item` gives a bare count.
        value = x.astype(f"{x.dtype.kind}8[us]").item()
        return value if isinstance(value, datetime | timedelta) else str(x)
    # By way of text, a float32 of 2.4 stays 2.4.
    return float(str(x)) if x.dtype.kind == "f" else x.item()


def parse_rate_bps(x: object, what: str = "rate") -> float:
    """A positive rate in bit/s.

    >>> parse_rate_bps("115.2k"), parse_rate_bps("115,2 kbit/s"), parse_rate_bps(160)
    (115200.0, 115200.0, 160.0)
    """
    match = _RATE.fullmatch(_tidy(x).lower())
    if not match or not re.fullmatch(r"[-+]?([\d.,_' ]+(e[-+]?\d+)?|nan|inf|infinity)", match[1]):
        raise VoyagerError(
            f"Cannot read the {what} {quoted(x)}. Write it in bit/s, like 160 or 115.2k."
        )
    scale = {"k": 1e3, "m": 1e6}[match[2][0]] if match[2] else 1
    rate_bps = parse_number(match[1], what)
    if rate_bps <= 0:
        kind = "negative" if rate_bps < 0 else "zero"
        raise VoyagerError(
            f"The {what} {quoted(x)} is {kind}. Give a rate in bit/s, like 160 or 115.2k."
        )
    if not _SLOWEST_RATE_BPS <= rate_bps * scale <= _FASTEST_RATE_BPS:
        raise VoyagerError(
            f"The {what} {quoted(x)} is out of range. Give a rate in bit/s, like 160 or 115.2k."
        )
    return rate_bps if scale == 1 else parse_number(float(f"{rate_bps * scale:.15g}"), what)


def choose(x: object, choices: Iterable[str], what: str) -> str:
    """Return the choice that `x` names, ignoring letter case, spaces, hyphens and underscores.

    >>> choose(" dss 43", ["DSS-14", "DSS-43"], "station")
    'DSS-43'
    """
    options = list(choices)
    if isinstance(x, str) and x in options:
        return options[options.index(x)]
    word = folded(x)
    for option in options:
        if folded(option) == word:
            return option
    guess = nearest(word, options)
    hint = f" Did you mean {guess}?" if guess else ""
    listed = ", ".join(options[:40]) + (", ..." if len(options) > 40 else "")
    raise VoyagerError(f"Unknown {what} {quoted(x)}.{hint} Choose from: {listed}.")


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """Return the choice of which `word` is probably a misspelling, or None."""
    by_folded = {folded(choice): choice for choice in choices}
    close = difflib.get_close_matches(folded(word), by_folded, n=1)
    return by_folded[close[0]] if close else None


def folded(name: object) -> str:
    """A name without the differences that do not matter: case, spaces, hyphens and underscores."""
    return re.sub(r"[ _-]", "", _tidy(name).casefold())


def format_utc(moment: datetime) -> str:
    """Format as ISO 8601 to the nearest millisecond.

    The width is fixed, so the text sorts by time.
    """
    utc = parse_utc(moment).replace(tzinfo=None)
    half = timedelta(microseconds=500)
    return (min(utc, datetime.max - half) + half).isoformat(timespec="milliseconds") + "Z"


def format_duration(seconds: float) -> str:
    """A length of time for people, in its two largest units.

    >>> [format_duration(seconds) for seconds in (0.06, 48, 3599.7, 56_880, 270_000)]
    ['0.06 s', '48 s', '1 h', '15 h 48 min', '3 d 3 h']
    """
    if seconds < 0:
        return "-" + format_duration(-seconds)
    if seconds < 59.95 or not math.isfinite(seconds):
        return f"{round(seconds, 3):.3g} s"
    for large, small, small_s, ratio, most in (("min", "s", 1, 60, 60), ("h", "min", 60, 60, 24)):
        whole, rest = divmod(round(seconds / small_s), ratio)
        if whole < most:
            return f"{whole} {large} {rest} {small}" if rest else f"{whole} {large}"
    days, hours = divmod(round(seconds / 3600), 24)
    return f"{days:,} d {hours} h" if hours else f"{days:,} d"


def plain_signs(text: str) -> str:
    """Put ASCII in place of the characters that only look different.

    >>> plain_signs("Ｉｏ −２")
    'Io -2'
    """
    return text if text.isascii() else text.translate(_PLAIN_SIGNS)


def quoted(x: object) -> str:
    """Quote a user's value, and shorten it to fit in a message."""
    text = _as_text(x)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _as_text(x: object) -> str:
    return "a huge number" if isinstance(x, int) and x.bit_length() > 1024 else str(x)


def _tidy(x: object) -> str:
    text = _as_text(x).strip()
    if len(text) > _MAX_VALUE_CHARACTERS:
        # No pattern accepts the shortened text, and each rejects it quickly.
        return text[:_MAX_VALUE_CHARACTERS] + "…"
    return " ".join(plain_signs(text).split()).strip("\"'“”‘’ ")


def _without_grouping(text: str, what: str, decimal_comma: bool) -> str:
    text = re.sub(r"(?<=\d)_(?=\d)", "", text)
    grouped = _GROUPED.fullmatch(text)
    if grouped:
        mark = grouped[1]
        could_be_decimal = mark in ".," and text.count(mark) == 1 and not grouped[2]
        if not could_be_decimal:
            text = text.replace(mark, "")
        elif mark == "," and not decimal_comma:
            raise VoyagerError(
                f"The {what} {quoted(text)} is ambiguous: the comma may mark thousands or decimals. "
                f"Write {text.replace(',', '')} or {text.replace(',', '.')}."
            )
    return text.replace(",", ".")
