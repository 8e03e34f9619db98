"""The link between one craft and one station at one moment: `voyager link`."""

from dataclasses import dataclass
from datetime import UTC, date, datetime

import numpy as np

from ground.files.values import parse_number, parse_rate_bps, parse_utc
from ground.stations import Station, find_antenna, find_array
from scenarios.planning.network import EarthView, combine, default_transmitter_w
from scenarios.sky import trajectory
from scenarios.sky.horizon import azimuth_elevation_deg, site_position_km
from scenarios.sky.occultation import hidden_by
from scenarios.sky.times import DAY_S, flat, utc_of
from scenarios.sky.vectors import length
from telemetry.arrays import Reals
from telemetry.errors import VoyagerError
from telemetry.link import budget
from voyager_emulator.results.link_budget import BudgetRow, LinkBudget

DEFAULT_STATION = "DSS-43"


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
            `antenna`, it always has the craft in view at 58°.

    Returns:
        A `LinkBudget`, which prints as a table.

    Examples:
        >>> link = link_budget(2, "1996-01-01", "DSS-43")
        >>> print(f"{link.received_power_dbm:.1f} dBm, margin {link.margin_db:.1f} dB")
        -145.5 dBm, margin 13.3 dB
        >>> round(link_budget(2, "2017-06-01", antenna="34m").ebn0_db, 1)
        2.4
    """
    utc = datetime.now(UTC).replace(microsecond=0) if date is None else parse_utc(date)
    utc_s = utc.timestamp()
    trajectory.check_date(craft, utc_s)
    if antenna is not None and station != DEFAULT_STATION:
        raise VoyagerError("Give either a station, such as DSS-14, or an antenna, such as 34m.")
    rate = parse_rate_bps(rate_bps)
    if transmitter_w is None:
        transmitter_w = default_transmitter_w(utc_s, as_in_scenario=antenna is not None)
    power_w = _within(transmitter_w, "transmitter power", 0.001, 1e6, "W")
    rain = _within(rain_mm_h, "rain", 0, 300, "mm/h")
    pointing_deg = _within(pointing_error_deg, "pointing error", 0, 180, "degrees")

    ground = _station(craft, station, utc_s, rain) if antenna is None else _lone_antenna(antenna)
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
        doppler_hz=_doppler_hz(craft, ground.site_km, utc_s),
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


def _lone_antenna(antenna: str) -> _GroundEnd:
    """Describe a dish that has no site. Its Doppler shift is that of the Earth's centre."""
    dish, elevation_deg = find_antenna(antenna), budget.TABLE_ELEVATION_DEG
    return _GroundEnd("", dish.name, dish, np.zeros(3), None, elevation_deg, elevation_deg)


def _station(craft: int, name: str, utc_s: float, rain_mm_h: float) -> _GroundEnd:
    members = find_array(name)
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


def _doppler_hz(craft: int, site_km: Reals, utc_s: float) -> float:
    """Return the one-way Doppler shift, from how fast the path to the station changes.

    The Earth's rotation is included. Relativity, about 100 Hz, is left out.
    """
    view = _arriving(craft, utc_s + np.array([-5.0, 5.0]))
    before_km, after_km = length(view.fixed_km - site_km)
    receding_km_s = (after_km - before_km) / (view.arrival_utc_s[1] - view.arrival_utc_s[0])
    return float(-receding_km_s / budget.LIGHT_KM_S * budget.X_DOWN.frequency_mhz * 1e6)
