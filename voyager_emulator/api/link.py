"""The link between one craft and one station at one moment: `voyager link`."""

from datetime import UTC, date, datetime

import numpy as np

from ground.files.values import parse_number, parse_rate_bps, parse_utc
from ground.stations import Station, find_array
from scenarios.planning.network import View, combine
from scenarios.sky import trajectory
from scenarios.sky.horizon import azimuth_elevation_deg, site_position_km
from scenarios.sky.occultation import hidden_by
from scenarios.sky.times import DAY_S, flat, posix_s
from scenarios.sky.vectors import length
from telemetry.arrays import Reals
from telemetry.errors import VoyagerError
from telemetry.link import budget
from voyager_emulator.results.link_budget import BudgetRow, LinkBudget

LOW_POWER_FROM_S = posix_s("1990-01-01")


def link_budget(
    craft: int,
    date: datetime | date | str | None = None,
    station: str = "DSS-43",
    rate_bps: float | str = 160,
    *,
    transmitter_w: float | str | None = None,
    rain_mm_h: float | str = 0,
    pointing_error_deg: float | str = 0,
) -> LinkBudget:
    """Range, light time, pointing and the downlink's budget, at a UTC date from launch to 2049 (default: now).

    `station` is a dish, a complex or an array, such as "DSS-43+parkes", whose first dish is the one described.
    The transmitter is 21.3 W until the end of 1989 and 12.3 W afterwards, unless you give its power.

    >>> link = link_budget(2, "1996-01-01", "DSS-43")
    >>> print(f"{link.light_time_s / 3600:.2f} h, {link.received_power_dbm:.1f} dBm, margin {link.margin_db:.1f} dB")
    6.74 h, -145.5 dBm, margin 13.3 dB
    """
    utc = datetime.now(UTC).replace(microsecond=0) if date is None else parse_utc(date)
    utc_s = utc.timestamp()
    trajectory.check_date(craft, utc_s)
    members, rate = find_array(station), parse_rate_bps(rate_bps)
    if transmitter_w is None:
        transmitter_w = budget.HIGH_POWER_W if utc_s < LOW_POWER_FROM_S else budget.LOW_POWER_W
    power_w = _within(transmitter_w, "transmitter power", 0.001, 1e6, "W")
    rain = _within(rain_mm_h, "rain", 0, 300, "mm/h")
    pointing_deg = _within(pointing_error_deg, "pointing error", 0, 180, "degrees")

    lead, antenna = members[0], members[0].antenna_at(utc_s)
    azimuth_deg, elevation_deg = azimuth_elevation_deg(
        lead.site, _arriving(craft, flat(utc_s)).fixed_km
    )
    in_view = bool(elevation_deg[0] >= lead.site.mask_deg)
    heard_s = utc_s if in_view else _top_of_next_pass_s(craft, lead, utc_s)
    budget_elevation_deg, array_gain_db = _conditions(craft, members, heard_s, utc_s, rain)
    range_km = float(trajectory.range_km(craft, utc_s))
    found = budget.downlink_budget(
        range_km,
        rate,
        antenna,
        transmitter_w=power_w,
        elevation_deg=budget_elevation_deg,
        rain_mm_h=rain,
        pointing_error_deg=pointing_deg,
        array_gain_db=array_gain_db,
    )
    return LinkBudget(
        craft=craft,
        utc=utc,
        station="+".join(member.name for member in members),
        antenna="+".join(member.antenna_at(utc_s).name for member in members),
        rate_bps=rate,
        transmitter_w=power_w,
        range_km=range_km,
        light_time_s=float(trajectory.light_time_s(craft, utc_s)),
        hidden_by=str(hidden_by(craft, utc_s)) or None,
        azimuth_deg=float(azimuth_deg[0]),
        elevation_deg=float(elevation_deg[0]),
        doppler_hz=_doppler_hz(craft, lead, utc_s),
        in_view=in_view,
        next_pass_top_utc=None
        if in_view or heard_s is None
        else datetime.fromtimestamp(heard_s, UTC),
        budget_elevation_deg=budget_elevation_deg,
        received_power_dbm=float(found.received_power_dbm),
        ebn0_db=float(found.ebn0_db),
        esn0_db=float(found.ebn0_db - budget.decibels(2.0)),
        margin_db=float(found.margin_db),
        rows=tuple(
            BudgetRow(line.name, float(line.value), line.unit, line.total) for line in found.lines
        ),
    )


def _within(value: float | str, what: str, least: float, most: float, unit: str) -> float:
    number = parse_number(value, what)
    if not least <= number <= most:
        kind = "negative" if number < 0 else "out of range"
        raise VoyagerError(
            f"The {what} {number:g} is {kind}. Give {least:g} to {most:,.0f} {unit}."
        )
    return number


def _arriving(craft: int, arrival_utc_s: Reals) -> View:
    """The craft as it is seen from the Earth at these times."""
    left_s = arrival_utc_s - trajectory.light_time_s(craft, arrival_utc_s)
    return View(craft, arrival_utc_s - trajectory.light_time_s(craft, left_s))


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
    """The first dish's elevation at `heard_s`, and the dB that the others add. With no such time, all are at 58°."""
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


def _doppler_hz(craft: int, station: Station, utc_s: float) -> float:
    """One way, from the change in the path to the turning station. Relativity, about 100 Hz, is left out."""
    view = _arriving(craft, utc_s + np.array([-5.0, 5.0]))
    before_km, after_km = length(view.fixed_km - site_position_km(station.site))
    receding_km_s = (after_km - before_km) / (view.arrival_utc_s[1] - view.arrival_utc_s[0])
    return float(-receding_km_s / budget.LIGHT_KM_S * budget.X_DOWN.frequency_mhz * 1e6)
