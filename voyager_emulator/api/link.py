"""The link between one craft and one station at one moment: `voyager link`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime

import numpy as np

from ground.files.arguments import checks_arguments
from ground.files.values import parse_number, parse_rate_bps, parse_utc, quoted
from ground.stations import Station, find_antenna, find_array, own_dish, own_station
from scenarios.planning.doppler import frequency_ratio
from scenarios.planning.network import EarthView, combine, default_transmitter_w
from scenarios.sky import trajectory
from scenarios.sky.horizon import azimuth_elevation_deg, site_position_km
from scenarios.sky.occultation import hidden_by
from scenarios.sky.times import DAY_S, flat, tdb_s, utc_of
from scenarios.sky.vectors import to_equatorial
from telemetry.arrays import Reals
from telemetry.errors import VoyagerError
from telemetry.link import budget, modulation
from voyager_emulator.results.link_budget import BudgetRow, LinkBudget

DEFAULT_STATION = "DSS-43"
_DISH_RANGE = "dish's diameter", 0.1, 1000, "m"
_DRIFT_S = 120.0
"""Over less time than this, rounding in the positions would show in the drift."""


@dataclass(frozen=True)
class _GroundEnd:
    """The dishes that listen, and where they find the craft."""

    station: str
    antenna: str
    first_dish: budget.Antenna
    site_km: Reals
    """The first dish's position, from the Earth's centre."""
    azimuth_deg: float | None
    elevation_deg: float
    budget_elevation_deg: float
    array_gain_db: float = 0.0
    in_view: bool = True
    next_pass_top_utc: datetime | None = None
    hidden_by: str | None = None


@checks_arguments
def link_budget(
    craft: int,
    date: datetime | date | str | None = None,
    station: str = DEFAULT_STATION,
    rate_bps: float | str = 160,
    *,
    transmitter_w: float | str | None = None,
    rain_mm_h: float | str = 0,
    pointing_error_deg: float | str = 0,
    antenna: str | None = None,
    site: str | Sequence[float] | None = None,
    dish_m: float | str | None = None,
    system_temperature_k: float | str | None = None,
) -> LinkBudget:
    """Work out the range, the light time, where to point, and the downlink's budget.

    Args:
        craft: 1 or 2.
        date: A UTC time, from launch to the end of 2049. The default is now.
        station: A dish, a complex, or an array such as "DSS-43+parkes". The result describes an
            array's first dish.
        rate_bps: The telemetry rate.
        transmitter_w: The craft's power. The default is 21.3 W until the end of 1989, and 12.3 W
            afterwards. With `antenna` it is 12.3 W at any date, as it is in a scenario.
        rain_mm_h: The rain at the station.
        pointing_error_deg: How far the craft's antenna points from the Earth.
        antenna: A kind of dish, such as "34m", in place of a station. Like a scenario's
            `antenna`, it always has the craft in view at 58°, unless it is given a `site`.
        site: A place of your own, in place of a station: its latitude and longitude in degrees,
            north and east positive, and if you like its height in metres. Give a tuple, or text
            such as "38.4331,-79.8398,824". It has a 34 m antenna unless you name another.
        dish_m: The diameter of a dish of your own, in place of the station's.
        system_temperature_k: The dish's noise temperature in clear weather, in place of its usual
            one. That of `dish_m` is 50 K.

    Returns:
        A `LinkBudget`, which prints as a table.

    Examples:
        >>> link = link_budget(2, "1996-01-01", "DSS-43")
        >>> print(f"{link.received_power_dbm:.1f} dBm, margin {link.margin_db:.1f} dB")
        -145.5 dBm, margin 13.3 dB
        >>> round(link_budget(2, "2017-06-01", antenna="34m").ebn0_db, 1)
        2.4
        >>> green_bank = link_budget(1, "2016-09-19T18:46:13", site="38.4331,-79.8398", dish_m=100)
        >>> print(f"{green_bank.frequency_hz / 1e6:.3f} MHz, {green_bank.drift_hz_s:.2f} Hz/s")
        8419.298 MHz, -0.37 Hz/s
    """
    utc = datetime.now(UTC).replace(microsecond=0) if date is None else parse_utc(date)
    utc_s = utc.timestamp()
    trajectory.check_date(craft, utc_s)
    if antenna is not None and station != DEFAULT_STATION:
        raise VoyagerError("Give either a station, such as DSS-14, or an antenna, such as 34m.")
    if site is not None and station != DEFAULT_STATION:
        raise VoyagerError("Give either a station, such as DSS-14, or a site of your own.")
    if antenna is not None and dish_m is not None:
        raise VoyagerError("Give either an antenna, such as 34m, or the diameter of a dish.")
    rate = parse_rate_bps(rate_bps)
    if transmitter_w is None:
        transmitter_w = default_transmitter_w(
            utc_s, as_in_scenario=antenna is not None and site is None
        )
    power_w = _within(transmitter_w, "transmitter power", 0.001, 1e6, "W")
    rain = _within(rain_mm_h, "rain", 0, 300, "mm/h")
    pointing_deg = _within(pointing_error_deg, "pointing error", 0, 180, "degrees")

    members = find_array(station) if site is None else (own_station(site),)
    if (antenna, dish_m, system_temperature_k) != (None, None, None):
        dish = _dish(members, utc_s, antenna, dish_m, system_temperature_k)
        members = (replace(members[0], antenna=dish, rebuilt=None),)
    if site is None and station == DEFAULT_STATION and (antenna, dish_m) != (None, None):
        ground = _lone_antenna(members[0].antenna)
    else:
        ground = _station(craft, members, utc_s, rain)
    doppler_hz, drift_hz_s = _doppler(craft, ground.site_km, utc_s)
    right_ascension_deg, declination_deg = _sky_position_deg(craft, utc_s)
    range_km = float(trajectory.range_km(craft, utc_s))
    found = budget.downlink_budget(
        range_km,
        rate,
        ground.first_dish,
        transmitter_w=power_w,
        elevation_deg=ground.budget_elevation_deg,
        rain_mm_h=rain,
        pointing_error_deg=pointing_deg,
        array_gain_db=ground.array_gain_db,
    )
    return LinkBudget(
        craft=craft,
        utc=utc,
        station=ground.station,
        antenna=ground.antenna,
        rate_bps=rate,
        transmitter_w=power_w,
        range_km=range_km,
        light_time_s=float(trajectory.light_time_s(craft, utc_s)),
        hidden_by=ground.hidden_by,
        azimuth_deg=ground.azimuth_deg,
        elevation_deg=ground.elevation_deg,
        right_ascension_deg=right_ascension_deg,
        declination_deg=declination_deg,
        doppler_hz=doppler_hz,
        frequency_hz=modulation.CARRIER_HZ[craft] + doppler_hz,
        drift_hz_s=drift_hz_s,
        carrier_cn0_dbhz=float(found.carrier_to_noise_dbhz),
        dish_m=None if dish_m is None else _within(dish_m, *_DISH_RANGE),
        is_own_equipment=site is not None or dish_m is not None,
        in_view=ground.in_view,
        next_pass_top_utc=ground.next_pass_top_utc,
        budget_elevation_deg=ground.budget_elevation_deg,
        received_power_dbm=float(found.received_power_dbm),
        ebn0_db=float(found.ebn0_db),
        esn0_db=float(found.ebn0_db - budget.decibels(2.0)),
        margin_db=float(found.margin_db),
        rows=tuple(
            BudgetRow(line.name, float(line.value), line.unit, line.total) for line in found.lines
        ),
    )


def _dish(
    members: tuple[Station, ...],
    utc_s: float,
    antenna: str | None,
    dish_m: float | str | None,
    temperature_k: float | str | None,
) -> budget.Antenna:
    if len(members) > 1:
        raise VoyagerError("A dish's diameter or temperature needs one station, not an array.")
    dish = members[0].antenna_at(utc_s) if antenna is None else find_antenna(antenna)
    if dish_m is not None:
        dish = own_dish(_within(dish_m, *_DISH_RANGE))
    if temperature_k is None:
        return dish
    return replace(dish, noise_k=_within(temperature_k, "system temperature", 10, 1e5, "K"))


def _lone_antenna(dish: budget.Antenna) -> _GroundEnd:
    """Describe a dish that has no site. Its Doppler shift is that of the Earth's centre."""
    elevation_deg = budget.TABLE_ELEVATION_DEG
    return _GroundEnd("", dish.name, dish, np.zeros(3), None, elevation_deg, elevation_deg)


def _station(
    craft: int, members: tuple[Station, ...], utc_s: float, rain_mm_h: float
) -> _GroundEnd:
    site = members[0].site
    azimuth_deg, elevation_deg = azimuth_elevation_deg(site, _arriving(craft, flat(utc_s)).fixed_km)
    in_view = bool(elevation_deg[0] >= site.mask_deg)
    heard_s = utc_s if in_view else _top_of_next_pass_s(craft, members[0], utc_s)
    budget_elevation_deg, array_gain_db = _conditions(craft, members, heard_s, utc_s, rain_mm_h)
    return _GroundEnd(
        station="+".join(member.name for member in members),
        antenna="+".join(member.antenna_at(utc_s).name for member in members),
        first_dish=members[0].antenna_at(utc_s),
        site_km=site_position_km(site),
        azimuth_deg=float(azimuth_deg[0]),
        elevation_deg=float(elevation_deg[0]),
        budget_elevation_deg=budget_elevation_deg,
        array_gain_db=array_gain_db,
        in_view=in_view,
        next_pass_top_utc=None if in_view or heard_s is None else utc_of(heard_s),
        hidden_by=str(hidden_by(craft, utc_s)) or None,
    )


def _within(value: float | str, what: str, low: float, high: float, unit: str) -> float:
    if isinstance(value, str):
        value = re.sub(rf"(?i)(?<=\d) ?{unit}$", "", value)
        if re.fullmatch(r"[\d.,]+ ?[^\W\d]+", value):
            raise VoyagerError(f"The {what} {quoted(value)} has another unit. Give it in {unit}.")
    number = parse_number(value, what)
    if not low <= number <= high:
        kind = "negative" if number < 0 else "out of range"
        raise VoyagerError(f"The {what} {number:g} is {kind}. Give {low:g} to {high:,.0f} {unit}.")
    return number


def _arriving(craft: int, arrival_utc_s: Reals) -> EarthView:
    """The craft as it is seen from the Earth at these times."""
    left_s = arrival_utc_s - trajectory.light_time_s(craft, arrival_utc_s)
    return EarthView(craft, arrival_utc_s - trajectory.light_time_s(craft, left_s))


def _top_of_next_pass_s(craft: int, station: Station, utc_s: float) -> float | None:
    minutes_s = np.arange(utc_s // 60 * 60 + 60, utc_s + 2 * DAY_S, 60.0)
    elevation_deg = _arriving(craft, minutes_s).elevation_deg(station.site)
    inner = elevation_deg[1:-1]
    tops = (
        (inner >= station.site.mask_deg)
        & (inner >= elevation_deg[:-2])
        & (inner >= elevation_deg[2:])
    )
    return float(minutes_s[1 + tops.argmax()]) if tops.any() else None


def _conditions(
    craft: int, members: tuple[Station, ...], heard_s: float | None, utc_s: float, rain_mm_h: float
) -> tuple[float, float]:
    """Return the first dish's elevation at `heard_s`, and the gain in dB from the other dishes.

    If `heard_s` is None, every dish is taken to have the craft at 58°.
    """
    elevations_deg = [budget.TABLE_ELEVATION_DEG] * len(members)
    if heard_s is not None:
        view = _arriving(craft, flat(heard_s))
        elevations_deg = [float(view.elevation_deg(member.site)[0]) for member in members]
    shares = [
        budget.sensitivity(member.antenna_at(utc_s), elevation_deg, rain_mm_h)
        for member, elevation_deg in zip(members, elevations_deg, strict=True)
        if elevation_deg >= member.site.mask_deg
    ]
    return elevations_deg[0], float(budget.decibels(combine(shares) / shares[0]))


def _doppler(craft: int, site_km: Reals, utc_s: float) -> tuple[float, float]:
    """Return the one-way Doppler shift of the carrier that arrives then, and its drift."""
    left_s = _arriving(craft, utc_s + np.array([-_DRIFT_S, 0, _DRIFT_S])).utc_s
    shifts_hz = (frequency_ratio(craft, site_km, left_s) - 1) * modulation.CARRIER_HZ[craft]
    return float(shifts_hz[1]), float(shifts_hz[2] - shifts_hz[0]) / (2 * _DRIFT_S)


def _sky_position_deg(craft: int, utc_s: float) -> tuple[float, float]:
    """The right ascension and declination, in J2000, from which the signal arrives then."""
    left_s = tdb_s(_arriving(craft, flat(utc_s)).utc_s)
    x, y, z = to_equatorial(
        -trajectory.path_to_earth_km(trajectory.position_at_tdb_km(craft, left_s), left_s)
    )[0]
    return float(np.degrees(np.arctan2(y, x)) % 360), float(
        np.degrees(np.arctan2(z, np.hypot(x, y)))
    )
