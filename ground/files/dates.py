"""The accepted ways to write a date and time. Use them through `values.parse_utc`."""

import calendar
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone

_MONTHS = "january february march april may june july august september october november december"
_FIRST_YEAR_OF_TWO_DIGITS = 1970
_ZONE = (
    r" ?(?:z|utc?|gmt)? ?(?:(?P<sign>[-+])(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>[0-5]\d))?)?"
)
_SPELLINGS = (
    re.compile(
        r"(?P<date>.+?)(?: ?t ?|,? (?:at )?|[_/])(?P<hour>\d\d?)"
        r"(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:[.,](?P<fraction>\d+))?)?|(?= ?[ap]\.?m))"
        r"(?: ?(?P<half>[ap])\.?m\.?)?" + _ZONE
    ),
    re.compile(
        r"(?P<date>[\d-]{7,10})t(?P<hour>\d\d)"
        r"(?:(?P<minute>\d\d)(?:(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?" + _ZONE
    ),
    re.compile(r"(?P<date>.*?) ?(?:z|utc?|gmt)?"),
)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d:\d\d(\.\d{1,6})?[Zz]?", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_UNKNOWN_FORM = "it is not a date in a known form"


def date_time_from_text(text: str, day_first: bool | None) -> datetime:
    """Parse a date and time, or raise ValueError with the reason why it cannot be read."""
    if _PLAIN_ISO.fullmatch(text):  # Long logs are written so, and this is ten times as fast.
        with suppress(ValueError):
            return datetime.fromisoformat(text.upper().removesuffix("Z") + "Z")
    parts = next(
        filter(None, (spelling.fullmatch(text.lower()) for spelling in _SPELLINGS))
    ).groupdict()
    hour, minute, second, zone_hours, zone_minutes = (
        int(parts.get(name) or 0)
        for name in ("hour", "minute", "second", "zone_hours", "zone_minutes")
    )
    microsecond = int((parts.get("fraction") or "")[:6].ljust(6, "0"))
    midnight = _midnight(_WEEKDAY.sub("", parts["date"]), day_first)
    if parts.get("half") and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    if (minute, second) == (59, 60):  # A leap second, which datetime cannot hold.
        second, microsecond = 59, 999_999
    if (hour, minute, second, microsecond) > (24, 0, 0, 0) or minute > 59 or second > 59:
        raise ValueError(f"no day has the time {hour:02}:{minute:02}:{second:02}")
    if zone_hours > 14:
        raise ValueError(f"no time zone is {zone_hours} hours from UTC")
    offset = timedelta(hours=zone_hours, minutes=zone_minutes) * (
        -1 if parts.get("sign") == "-" else 1
    )
    moment = midnight + timedelta(
        hours=hour, minutes=minute, seconds=second, microseconds=microsecond
    )
    return moment.replace(tzinfo=timezone(offset) if offset else UTC)


def shows_day_first(text: str) -> bool | None:
    """Whether a date has its day before its month, or None if it could be either.

    >>> [shows_day_first(text) for text in ("24/01/1986", "1/24/1986 17:59", "03/05/1979")]
    [True, False, None]
    """
    match = re.match(r"(\d\d?)[-/.](\d\d?)[-/.]\d", text)
    if not match or (int(match[1]) > 12) == (int(match[2]) > 12):
        return None
    return int(match[1]) > 12


def _midnight(text: str, day_first: bool | None) -> datetime:
    if match := re.fullmatch(r"(\d{4})[-/. ]?(\d{3})", text):
        year, day = int(match[1]), int(match[2])
        if not 1 <= day <= 365 + calendar.isleap(year):
            raise ValueError(f"{year} has no day {day}")
        return datetime(year, 1, 1) + timedelta(days=day - 1)
    year, month, day = _year_month_day(text, day_first)
    if not 1 <= month <= 12:
        raise ValueError(f"there is no month {month}")
    if not 1 <= day <= calendar.monthrange(year, month)[1]:
        raise ValueError(f"{_MONTHS.split()[month - 1].title()} {year} has no day {day}")
    return datetime(year, month, day)


def _year_month_day(text: str, day_first: bool | None) -> tuple[int, int, int]:
    if match := re.fullmatch(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)", text) or re.fullmatch(
        r"(\d{4})(\d\d)(\d\d)", text
    ):
        return int(match[1]), int(match[2]), int(match[3])
    if match := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", text):
        first, second = int(match[1]), int(match[3])
        if first > 31:
            raise ValueError("its year needs four digits")
        if max(first, second) > 12 or first == second:
            day_first = first > 12
        elif day_first is None and match[2] != ".":  # Where dates have dots, the day comes first.
            raise ValueError("it is ambiguous, since either the day or the month may come first")
        day, month = (second, first) if day_first is False else (first, second)
        return _full_year(match[4]), month, day
    words = re.split(r"[-/., ]+", re.sub(r"(?<=\d)(st|nd|rd|th)( of)?\b", "", text))
    digits = [word for word in words if word.isdecimal()]
    months = [
        n
        for word in words
        for n, name in enumerate(_MONTHS.split(), 1)
        if word[2:] and name.startswith(word)
    ]
    if (len(words), len(digits), len(months)) == (3, 2, 1):
        year_text, day_text = digits if len(digits[0]) == 4 else digits[::-1]
        if len(year_text) in (2, 4):
            return _full_year(year_text), months[0], int(day_text)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        raise ValueError(
            "it looks like a spreadsheet's count of days, from a cell that is not formatted as a date"
        )
    if re.fullmatch(r"\d\d?:\d\d[\d:.,]*", text):
        raise ValueError("it has a time but no date")
    if re.search(r":\d\d [a-z]{3,4}$", text):
        raise ValueError("its time zone must be UTC or an offset such as -08:00")
    raise ValueError(_UNKNOWN_FORM)


def _full_year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    return _FIRST_YEAR_OF_TWO_DIGITS + (int(digits) - _FIRST_YEAR_OF_TWO_DIGITS) % 100
