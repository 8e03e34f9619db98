"""The Deep Space Network's antennas through the years, and two radio telescopes that it borrowed.

Dates never restrict a scenario: a station may be used before it was built or after it closed.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from ground.files.values import choose, parse_number, quoted
from telemetry.errors import VoyagerError
from telemetry.link.budget import LIGHT_KM_S, X_DOWN, Antenna

COMBINER_LOSS_DB = 0.2
TRANSMIT_MASK_DEG = 10.3
MAX_ARRAY_DISHES = 12
_OWN_DISH_EFFICIENCY, _OWN_DISH_NOISE_K = 0.6, 50.0
"""Ours, for a good dish with an uncooled amplifier."""
_COORDINATE = re.compile(r"([-+−]?[\d.]+) ?°? ?([NSEW]|m|)", re.I)

ANTENNAS: dict[str, Antenna] = {
    antenna.name: antenna
    for antenna in (
        # The 26 m dishes had S band only. This is the standard 34 m, scaled by area.
        Antenna("26m", 63.9, 33.0),
        Antenna("34m-standard", 66.2, 30.0),
        Antenna("34m", 68.2, 21.12),
        Antenna("64m", 72.1, 28.5, uplink_gain_dbi=60.7),
        Antenna("70m", 74.01, 21.12, uplink_gain_dbi=62.1),
        # Chosen to match the published gains of the arrays. The VLA's includes its phasing loss and
        # its data gaps.
        Antenna("parkes", 71.5, 24.0),
        Antenna("vla", 78.1, 35.0),
    )
}


@dataclass(frozen=True)
class Site:
    latitude_deg: float
    longitude_deg: float
    """East is positive."""
    height_m: float
    complex: str
    """The complex that it belongs to or works with, and whose weather it shares."""
    mask_deg: float = 6.0
    """The lowest elevation at which it receives."""


@dataclass(frozen=True)
class Station:
    name: str
    site: Site
    antenna: Antenna
    """The antenna as it was first built."""
    rebuilt: tuple[float, Antenna] | None = None
    """When it was enlarged, in POSIX seconds, and the antenna that it became."""

    def antenna_at(self, utc_s: float) -> Antenna:
        """Return the station's antenna as it was at a given time.

        >>> STATIONS["DSS-43"].antenna_at(5e8).name, STATIONS["DSS-43"].antenna_at(6e8).name
        ('64m', '70m')
        """
        return self.rebuilt[1] if self.rebuilt and utc_s >= self.rebuilt[0] else self.antenna


# Every dish of a complex is placed at its largest one, a few km away at most.
_GOLDSTONE = Site(35.42590, -116.88954, 1001.4, "goldstone")
_CANBERRA = Site(-35.40242, 148.98127, 688.9, "canberra")
_MADRID = Site(40.43121, -4.24801, 864.8, "madrid")


def _enlarged(number: int, site: Site, built: str, year: int, month: int, rebuilt: str) -> Station:
    when_s = datetime(year, month, 1, tzinfo=UTC).timestamp()
    return Station(f"DSS-{number}", site, ANTENNAS[built], (when_s, ANTENNAS[rebuilt]))


def _alike(site: Site, antenna: str, *numbers: int) -> list[Station]:
    return [Station(f"DSS-{number}", site, ANTENNAS[antenna]) for number in numbers]


STATIONS: dict[str, Station] = {
    station.name: station
    for station in (
        _enlarged(14, _GOLDSTONE, "64m", 1988, 6, "70m"),
        _enlarged(12, _GOLDSTONE, "26m", 1978, 11, "34m-standard"),
        *_alike(_GOLDSTONE, "26m", 11),
        *_alike(_GOLDSTONE, "34m", 15, 24, 25, 26),
        _enlarged(43, _CANBERRA, "64m", 1987, 10, "70m"),
        _enlarged(42, _CANBERRA, "26m", 1980, 5, "34m-standard"),
        *_alike(_CANBERRA, "26m", 44),
        *_alike(_CANBERRA, "34m", 45, 34, 35, 36),
        _enlarged(63, _MADRID, "64m", 1987, 8, "70m"),
        _enlarged(61, _MADRID, "26m", 1980, 5, "34m-standard"),
        *_alike(_MADRID, "26m", 62),
        *_alike(_MADRID, "34m", 65, 53, 54, 55, 56),
        Station(
            "Parkes", Site(-32.9984, 148.2635, 415.0, "canberra", mask_deg=30.0), ANTENNAS["parkes"]
        ),
        Station(
            "VLA", Site(34.0788, -107.6183, 2115.0, "goldstone", mask_deg=8.0), ANTENNAS["vla"]
        ),
    )
}

COMPLEXES: dict[str, Station] = {
    "goldstone": STATIONS["DSS-14"],
    "canberra": STATIONS["DSS-43"],
    "madrid": STATIONS["DSS-63"],
}
"""Each complex's largest dish, which is also the one that sends commands."""


def find_antenna(name: str) -> Antenna:
    """Look up a type of antenna by name.

    >>> find_antenna("34 M").gain_dbi
    68.2
    """
    return ANTENNAS[choose(name.replace(" ", ""), list(ANTENNAS), "antenna")]


def find_array(name: str) -> tuple[Station, ...]:
    """The members of a station, a complex, or several of them joined by "+".

    >>> [station.name for station in find_array("Canberra + dss42 + parkes")]
    ['DSS-43', 'DSS-42', 'Parkes']
    """
    known = STATIONS | COMPLEXES
    parts = [
        re.sub(r"(?i)^(?:dss)?[-_ ]?(\d+)$", r"DSS-\1", part.strip()) for part in name.split("+")
    ]
    members = tuple(known[choose(part, list(known), "station")] for part in parts)
    if len(members) > MAX_ARRAY_DISHES:
        raise VoyagerError(f"An array can have {MAX_ARRAY_DISHES} dishes at most. Leave some out.")
    for member in members:
        if members.count(member) > 1:
            raise VoyagerError(
                f"The array {name!r} has {member.name} in it more than once. Name each dish once."
            )
    return members


def own_dish(diameter_m: float) -> Antenna:
    """Describe a user's dish by its size.

    >>> round(own_dish(100).gain_dbi, 1)
    76.7
    """
    wavelength_m = LIGHT_KM_S / X_DOWN.frequency_mhz / 1e3
    gain = _OWN_DISH_EFFICIENCY * (math.pi * diameter_m / wavelength_m) ** 2
    return Antenna(f"{diameter_m:g} m", 10 * math.log10(gain), _OWN_DISH_NOISE_K)


def own_station(place: str | Sequence[float]) -> Station:
    """Put a 34 m antenna at a latitude, a longitude and perhaps a height in metres.

    >>> own_station("35.4 S, 148.98 E").name, own_station((38.4331, 280.1602, 824)).name
    ('35.4° S, 148.98° E', '38.4331° N, 79.8398° W')
    """
    text = (
        place if isinstance(place, str) else ",".join(f"{parse_number(x, 'site'):f}" for x in place)
    )
    if ";" in text:
        text = text.replace(",", ".")
    fields = [
        (parse_number(number, "site"), letter.upper())
        for number, letter in _COORDINATE.findall(text[:200])
    ]
    is_sound = len(fields) in (2, 3) and not _COORDINATE.sub("", text[:200]).strip(" ,;()[]")
    if is_sound and {fields[0][1], fields[1][1]} <= set("NSEW") and fields[0][1] in "EW":
        fields[:2] = fields[1], fields[0]
    if not is_sound or any(
        letter not in allowed or (number < 0 and letter in ("S", "W"))
        for (number, letter), allowed in zip(fields, ("NS", "EW", "M"), strict=False)
    ):
        raise VoyagerError(
            f"Cannot read the site {quoted(text)}. Write LAT,LON or LAT,LON,HEIGHT_M in decimal degrees, with "
            "north and east positive, such as 38.4331,-79.8398,824."
        )
    latitude, longitude, height_m = [
        -number if letter in ("S", "W") else number for number, letter in [*fields, (0.0, "")]
    ][:3]
    if abs(latitude) > 90 or abs(longitude) > 360 or not -500 <= height_m <= 10_000:
        raise VoyagerError(
            f"The site {quoted(text)} is out of range. Give a latitude within ±90°, then a longitude "
            "within ±360°, and a height from -500 to 10,000 m."
        )
    longitude = math.remainder(longitude, 360)
    name = f"{abs(latitude):g}° {'NS'[latitude < 0]}, {abs(longitude):g}° {'EW'[longitude < 0]}"
    return Station(name, Site(latitude, longitude, height_m, complex=""), ANTENNAS["34m"])
