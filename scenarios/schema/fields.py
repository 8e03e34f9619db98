"""The types of value in a scenario, each read as people type it, and the base class of tables."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime
from functools import cache
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from ground.files import values
from telemetry.clock import MAX_RATE_BPS, MIN_RATE_BPS
from telemetry.commands import UNITS
from telemetry.errors import VoyagerError
from telemetry.formats import CRUISE_FORMATS, IMAGING_MODES, OuterCode

MAX_DURATION_S = 80 * 365.25 * 86_400
MAX_TEXT_CHARACTERS = 20_000


class KeyMistakeError(ValueError):
    """A mistake in one key of a table.

    It carries the key, so that the message can give its line.
    """

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def reader(
    read: Callable[[Any], Any], schema: dict[str, Any]
) -> tuple[PlainValidator, WithJsonSchema]:
    """Make pydantic annotations for a value that `read` parses.

    A VoyagerError from `read` becomes a validation error, which records where the value was.
    """

    def validate(value: Any) -> Any:
        try:
            return read(value)
        except VoyagerError as error:
            raise ValueError(str(error)) from None

    return PlainValidator(validate), WithJsonSchema(schema)


def _within(value: float, lowest: float, highest: float, what: str, unit: str = "") -> Any:
    if not lowest <= value <= highest:
        fault = "negative" if value < 0 <= lowest else "out of range"
        shown = values.quoted(value).strip("'").removesuffix(".0")
        raise VoyagerError(
            f"The {what} {shown} is {fault}. Give one from {lowest:,} to {highest:,}{unit}."
        )
    return value


def number(what: str, lowest: float, highest: float) -> tuple[PlainValidator, WithJsonSchema]:
    schema = {"type": "number", "minimum": lowest, "maximum": highest}
    return reader(lambda x: _within(values.parse_number(x, what), lowest, highest, what), schema)


def integer(what: str, lowest: int, highest: int) -> tuple[PlainValidator, WithJsonSchema]:
    schema = {"type": "integer", "minimum": lowest, "maximum": highest}
    return reader(lambda x: _within(values.parse_integer(x, what), lowest, highest, what), schema)


def time_span(longest_s: float) -> tuple[PlainValidator, WithJsonSchema]:
    def read(x: Any) -> float:
        seconds = values.parse_duration_s(x)
        if seconds > longest_s:
            raise VoyagerError(
                f"{values.quoted(x)} is too long. The limit here is {values.format_duration(longest_s)}."
            )
        return seconds

    return reader(read, {"type": ["string", "number"], "examples": ["90m", "1h30m", "3d"]})


def choice(what: str, choices: Iterable[str]) -> tuple[PlainValidator, WithJsonSchema]:
    options = list(choices)
    return reader(lambda x: values.choose(x, options, what), {"enum": options})


def _read_utc(x: Any) -> datetime:
    if isinstance(x, str) and x.strip().lower() == "now":
        return datetime.now(UTC).replace(microsecond=0)
    return values.parse_utc(x)


def _read_moment(x: Any) -> float | datetime:
    """Read a time from the start, or a date. A date is recognised by its year or its slashes."""
    if isinstance(x, date):
        return values.parse_utc(x)
    try:
        seconds = values.parse_duration_s(x, "time")
    except VoyagerError:
        if (
            isinstance(x, str) and any(len(digits) == 4 for digits in re.findall(r"\d+", x))
        ) or "/" in str(x):
            return values.parse_utc(x)
        raise
    return float(_within(seconds, 0, round(MAX_DURATION_S), "time", " s"))


def _read_text(x: Any) -> str:
    if isinstance(x, list | dict) or len(str(x)) > MAX_TEXT_CHARACTERS:
        raise VoyagerError(
            f"This must be a text in quotes, of at most {MAX_TEXT_CHARACTERS:,} characters."
        )
    return str(x)


def _read_code(x: Any) -> str:
    return "rs" if values.folded(x) == "reedsolomon" else values.choose(x, CRUISE_FORMATS, "code")


def _read_rate(x: Any) -> float:
    return float(_within(values.parse_rate_bps(x), MIN_RATE_BPS, MAX_RATE_BPS, "rate", " bit/s"))


def _read_level(x: Any) -> float:
    level = values.parse_number(
        re.sub(r"(?i)\s*db\s*$", "", x) if isinstance(x, str) else x, "Eb/N0"
    )
    return float(_within(level, -100, 100, "Eb/N0", " dB"))


one_or_more = BeforeValidator(lambda x: x if isinstance(x, list | tuple) else [x])

Text = Annotated[str, *reader(_read_text, {"type": "string"})]
Switch = Annotated[bool, *reader(values.parse_switch, {"type": "boolean"})]
Utc = Annotated[
    datetime, *reader(_read_utc, {"type": "string", "examples": ["1979-03-05T12:05:00Z", "now"]})
]
Seconds = Annotated[float, *time_span(MAX_DURATION_S)]
Moment = Annotated[float | datetime, *reader(_read_moment, {"type": ["string", "number"]})]
"""Seconds from the start, or a UTC date and time."""
Rate = Annotated[
    float, *reader(_read_rate, {"type": ["string", "number"], "examples": [160, "115.2k"]})
]
Level = Annotated[float, *reader(_read_level, {"type": "number"})]
Code = Annotated[OuterCode, *reader(_read_code, {"enum": list(CRUISE_FORMATS)})]
Mode = Annotated[str, *choice("imaging mode", IMAGING_MODES)]
Unit = Annotated[str, *choice("unit", UNITS)]


class Table(BaseModel):
    """A TOML table. Keys may be in any case. An unknown key is refused, with a suggestion."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _tidy_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = _keys(cls)
        tidy: dict[str, Any] = {}
        for key, value in given.items():
            name = key if key in cls.model_fields else known.get(values.folded(key))
            if name is None:
                guess = values.nearest(key, known.values())
                hint = (
                    f"Did you mean {guess}?"
                    if guess
                    else f"The keys here are: {', '.join(known.values())}."
                )
                raise KeyMistakeError(key, f"Unknown key {values.quoted(key)}. {hint}")
            if name in tidy and not (isinstance(value, list) and isinstance(tidy[name], list)):
                raise KeyMistakeError(key, f"{name} is given twice. Remove one.")
            tidy[name] = tidy[name] + value if name in tidy else value
        return tidy


@cache
def _keys(table: type[Table]) -> dict[str, str]:
    names = [field.alias or name for name, field in table.model_fields.items()]
    return {values.folded(name): name for name in names}
