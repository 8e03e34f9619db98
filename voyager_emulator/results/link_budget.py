"""What `link_budget` returns, and its table for a terminal or a notebook."""

from dataclasses import asdict, dataclass
from datetime import datetime
from html import escape

from ground.files.values import format_utc
from scenarios.sky.ephemeris import AU_KM
from telemetry.link.modulation import CARRIER_HZ, FINDABLE_CARRIER_DBHZ

_FAINTEST_CARRIER_DBHZ = 0.0
"""A carrier that equals the noise in 1 Hz stands out by 10σ in 100 s of spectra."""


@dataclass(frozen=True)
class BudgetRow:
    """One gain, loss or total of a link budget."""

    name: str
    value: float
    unit: str
    total: bool
    """Whether it follows from the rows above it."""


@dataclass(frozen=True)
class LinkBudget:
    """What `link_budget` finds. It prints as a table, and a notebook shows it as one.

    Examples:
        >>> from voyager_emulator import link_budget
        >>> link = link_budget(2, "1996-01-01")
        >>> link.station, round(link.margin_db, 1)
        ('DSS-43', 13.3)
    """

    craft: int
    utc: datetime
    station: str
    """Empty for a lone `antenna`."""
    antenna: str
    rate_bps: float
    transmitter_w: float
    range_km: float
    light_time_s: float
    """The light time of a signal that leaves the craft at `utc`."""
    hidden_by: str | None
    """The body, if any, that blocks that signal."""
    azimuth_deg: float | None
    """None for a lone `antenna`, which has no site."""
    elevation_deg: float
    doppler_hz: float
    """The shift of the carrier that arrives at `utc`. Negative as the range grows."""
    in_view: bool
    next_pass_top_utc: datetime | None
    """When the craft next stands highest, if it is not in view and is going to rise."""
    budget_elevation_deg: float
    received_power_dbm: float
    ebn0_db: float
    """Eb/N0 for each telemetry bit, after all losses."""
    esn0_db: float
    margin_db: float
    rows: tuple[BudgetRow, ...]
    frequency_hz: float
    """The carrier as it arrives at `utc`, one way."""
    drift_hz_s: float
    right_ascension_deg: float
    declination_deg: float
    carrier_cn0_dbhz: float
    dish_m: float | None
    """The diameter of a dish of the user's own."""
    is_own_equipment: bool

    def as_dict(self) -> dict[str, object]:
        """Convert the budget to values that JSON can hold.

        Returns:
            Every field, and the `notes`. Times are text in ISO 8601.

        Examples:
            >>> from voyager_emulator import link_budget
            >>> link = link_budget(2, "1996-01-01")
            >>> link.as_dict()["station"]
            'DSS-43'
        """
        plain = {
            key: format_utc(value) if isinstance(value, datetime) else value
            for key, value in asdict(self).items()
        }
        return plain | {"notes": self.notes}

    @property
    def notes(self) -> list[str]:
        """Warnings to read with the budget, such as that the craft is below the horizon."""
        notes, craft = [], f"Voyager {self.craft}"
        if not self.in_view:
            elsewhere = (
                "a site in the other hemisphere" if self.is_own_equipment else "another complex"
            )
            where = "below the horizon" if self.elevation_deg < 0 else "too near the horizon"
            elevation = f"The budget is for {self.budget_elevation_deg:.1f}° of elevation"
            if self.next_pass_top_utc:
                top = f"{self.next_pass_top_utc:%Y-%m-%d %H:%M} UTC"
                notes.append(
                    f"{craft} is {where} at {self.station}. {elevation}: the top of the next pass, {top}."
                )
            else:
                notes.append(
                    f"{craft} is {where} at {self.station}, which has no pass to come. Try {elsewhere}."
                )
                notes.append(f"{elevation}, as if it had one.")
        if self.hidden_by:
            body = "the Sun" if self.hidden_by == "sun" else self.hidden_by.title()
            notes.append(
                f"{craft} is behind {body}: what it sends at this moment does not reach the Earth."
            )
        if self.is_own_equipment:
            notes += _verdict(self)
        elif self.margin_db < 0:
            notes.append("The margin is negative. Try a lower rate, a larger antenna or an array.")
        return notes

    def __str__(self) -> str:
        return budget_text(self)

    def _repr_html_(self) -> str:
        return budget_html(self)


def _verdict(link: LinkBudget) -> list[str]:
    """Say whether a dish would decode the data or see the carrier, and if not, what would."""

    def short(missing_db: float, what: str) -> str:
        size = (
            f", which takes a dish of {link.dish_m * 10 ** (missing_db / 20):,.1f} m"
            if link.dish_m
            else ""
        )
        return f"To {what} it needs {missing_db:.1f} dB more{size}."

    if link.margin_db >= 0:
        return [
            f"This dish would see the carrier and decode the data, with {link.margin_db:.1f} dB to spare."
        ]
    for_data = short(-link.margin_db, "decode the data")
    if link.carrier_cn0_dbhz >= FINDABLE_CARRIER_DBHZ:
        return ["This dish would see the carrier, but not decode the data.", for_data]
    verdict = "This dish would not see the carrier."
    if link.carrier_cn0_dbhz >= _FAINTEST_CARRIER_DBHZ:
        verdict = (
            "This dish would see the carrier only in minutes of spectra, added up along its drift."
        )
    missing_db = FINDABLE_CARRIER_DBHZ - link.carrier_cn0_dbhz
    return [verdict, short(missing_db, "show the carrier to `voyager decode`"), for_data]


def budget_text(link: LinkBudget) -> str:
    geometry = [f"{name:15}{value}" for name, value in _geometry(link)]
    rows = [
        f"{'=' if row.total else ' '} {row.name:26}{row.value:8.2f} {row.unit}" for row in link.rows
    ]
    return "\n\n".join(
        "\n".join(part) for part in ([_title(link)], geometry, rows, link.notes) if part
    )


def budget_html(link: LinkBudget) -> str:
    def line(name: str, value: str, unit: str = "", *, bold: bool = False) -> str:
        places = zip((name, value, unit), ("left", "right", "left"), strict=True)
        cells = "".join(
            f'<td style="text-align:{side}">{escape(text)}</td>' for text, side in places
        )
        return f'<tr style="font-weight:{"bold" if bold else "normal"}">{cells}</tr>'

    geometry = "".join(line(*pair) for pair in _geometry(link))
    rows = "".join(
        line(row.name, f"{row.value:.2f}", row.unit, bold=row.total) for row in link.rows
    )
    notes = "".join(f"<p>{escape(note)}</p>" for note in link.notes)
    return f"<div><p><b>{escape(_title(link))}</b></p>{notes}<table>{geometry}</table><table>{rows}</table></div>"


def _title(link: LinkBudget) -> str:
    when = f"{link.utc:%Y-%m-%d %H:%M:%S} UTC"
    dish = f"{link.station} ({link.antenna})" if link.station else f"a lone {link.antenna} antenna"
    return f"Voyager {link.craft} to {dish}, {when}, {link.rate_bps:,g} bit/s"


def _geometry(link: LinkBudget) -> list[tuple[str, str]]:
    minutes, seconds = divmod(round(link.light_time_s), 60)
    return [
        ("Range", f"{link.range_km:,.0f} km ({link.range_km / AU_KM:.2f} AU)"),
        ("Light time", f"{minutes // 60} h {minutes % 60:02} min {seconds:02} s"),
        *([] if link.azimuth_deg is None else [("Azimuth", f"{link.azimuth_deg:.1f}°")]),
        ("Elevation", f"{link.elevation_deg:.1f}°"),
        ("RA, Dec", f"{link.right_ascension_deg:.2f}°, {link.declination_deg:+.2f}° (J2000)"),
        (
            "Doppler shift",
            f"{link.doppler_hz / 1000:+,.1f} kHz at {CARRIER_HZ[link.craft] / 1e6:,g} MHz",
        ),
        ("Tune to", f"{link.frequency_hz / 1e6:,.3f} MHz, drifting {link.drift_hz_s:+.3f} Hz/s"),
        ("Carrier C/N0", f"{link.carrier_cn0_dbhz:.1f} dB-Hz"),
        ("Transmitter", f"{link.transmitter_w:g} W"),
    ]
