"""Which stations can hear a Voyager, and how well: the sky, the dishes and the link budget."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ground.files.values import choose
from ground.stations import (
    ANTENNAS,
    COMBINER_LOSS_DB,
    COMPLEXES,
    TRANSMIT_MASK_DEG,
    Site,
    Station,
    find_antenna,
    find_array,
)
from scenarios.schema.scenario import Scenario
from scenarios.sky import trajectory
from scenarios.sky.horizon import azimuth_elevation_deg, earth_fixed_km
from scenarios.sky.occultation import blockers, hidden_by, occultations
from scenarios.sky.spans import Names, grid_s, named_spans
from scenarios.sky.times import Times, flat, posix_s, tdb_s
from scenarios.sky.vectors import length
from telemetry.arrays import Reals
from telemetry.errors import VoyagerError
from telemetry.link import budget
from telemetry.link.budget import (
    TABLE_ELEVATION_DEG,
    Values,
)

Rain = Values | Mapping[str, Values]
"""mm/h: everywhere, or by the name of a complex."""
DEFAULT_ANTENNA = "34m"
PASS_STEP_S = 600.0

_LOW_POWER_FROM_S = posix_s("1990-01-01")
_REFERENCE = ANTENNAS["70m"]
_REFERENCE_SENSITIVITY = budget.sensitivity(_REFERENCE, TABLE_ELEVATION_DEG)


def default_transmitter_w(utc_s: float, *, as_in_scenario: bool) -> float:
    """The craft's power when none is given.

    The real craft sent on high power until the end of 1989. A scenario does not follow history
    unless it says so, and is on low power at any date.
    """
    is_high = utc_s < _LOW_POWER_FROM_S and not as_in_scenario
    return budget.HIGH_POWER_W if is_high else budget.LOW_POWER_W


@dataclass(frozen=True)
class LinkQuality:
    """What becomes of signals that leave the craft. Each field has the shape of the times."""

    ebn0_db: Reals
    """For each telemetry bit, after all losses. -inf when nobody hears."""
    station: Names
    """The dishes that listen, joined by "+", or ""."""
    elevation_deg: Reals
    """At the listening station, or else the highest at any."""
    hidden_by: Names


@dataclass(frozen=True)
class Pass:
    """The same dishes hear whatever leaves the craft from `start_s` until `end_s`."""

    station: str
    start_s: float
    end_s: float


class EarthView:
    """The craft as the Earth sees it when the signals that left it at `utc_s` arrive."""

    def __init__(self, craft: int, utc_s: Reals) -> None:
        self.craft, self.utc_s = craft, utc_s
        times = tdb_s(utc_s)
        self._craft_km = trajectory.position_at_tdb_km(craft, times)
        self._path_km = trajectory.path_to_earth_km(self._craft_km, times)
        self.path_km = length(self._path_km)
        self.arrival_utc_s = utc_s + self.path_km / budget.LIGHT_KM_S
        self._elevations_deg: dict[Site, Reals] = {}

    @cached_property
    def fixed_km(self) -> Reals:
        return earth_fixed_km(-self._path_km, self.arrival_utc_s)

    @cached_property
    def hidden_by(self) -> Names:
        return blockers(self.craft, self.utc_s, self._craft_km, self._path_km)

    def elevation_deg(self, site: Site) -> Reals:
        if site not in self._elevations_deg:
            self._elevations_deg[site] = azimuth_elevation_deg(site, self.fixed_km)[1]
        return self._elevations_deg[site]

    def sensitivity(self, station: Station, rain_mm_h: Values) -> Reals:
        """0 while the craft is too low for the station."""
        elevation_deg = self.elevation_deg(station.site)
        up = elevation_deg >= station.site.mask_deg
        found = np.zeros(len(up))
        eras = [(up, station.antenna)]
        if station.rebuilt:
            since = self.arrival_utc_s >= station.rebuilt[0]
            eras = [(up & ~since, station.antenna), (up & since, station.rebuilt[1])]
        for when, antenna in eras:
            if when.any():
                found = np.where(when, budget.sensitivity(antenna, elevation_deg, rain_mm_h), found)
        return found


def combine(sensitivities: list[Values]) -> Reals:
    """An array's sensitivity. It is never worse than its best dish alone."""
    total, best = np.asarray(sensitivities[0]), np.asarray(sensitivities[0])
    for member in sensitivities[1:]:
        total, best = total + member, np.maximum(best, member)
    combined: Reals = np.maximum(best, total * budget.power_ratio(-COMBINER_LOSS_DB))
    return combined


def _checked(value: Values, what: str, shape: tuple[int, ...], *, zero: bool = True) -> Reals:
    """Check a value, and spread it to a flat array with an entry for each time."""
    values = np.asarray(value, dtype=np.float64)
    good = np.isfinite(values) & (values >= 0 if zero else values > 0)
    if not good.all():
        wanted = "0 or more" if zero else "above 0"
        raise VoyagerError(
            f"{what} cannot be {values[~good].flat[0]}. Give a finite number, {wanted}."
        )
    return np.full(shape, values).ravel()


def _rain_by_complex(rain_mm_h: Rain, shape: tuple[int, ...]) -> dict[str, Reals]:
    if not isinstance(rain_mm_h, Mapping):
        return dict.fromkeys(COMPLEXES, _checked(rain_mm_h, "The rain", shape))
    return _rain_by_complex(0.0, shape) | {
        choose(name, list(COMPLEXES), "complex"): _checked(rain, f"The rain at {name}", shape)
        for name, rain in rain_mm_h.items()
    }


@dataclass(frozen=True)
class Network:
    """The ground's side of one craft's link.

    Give either `antenna` or `stations`. An antenna is one dish that always has the craft in view at
    58°. Stations rise and set, and lose the craft behind planets. Of the stations that can hear,
    the one that would hear best in clear weather listens.

    >>> print(Network(2, antenna="34m").downlink(posix_s("2017-06-01"), 160).ebn0_db.round(1))
    2.4
    >>> neptune = Network(2, stations=("goldstone+vla", "canberra+parkes", "madrid"), transmitter_w=21.3)
    >>> print(neptune.downlink(posix_s("1989-08-25T06:00"), 21_600).station)
    DSS-43+Parkes
    """

    craft: int
    antenna: str | None = None
    stations: tuple[str, ...] = ()
    transmitter_w: float = budget.LOW_POWER_W

    def __post_init__(self) -> None:
        trajectory.legs(self.craft)
        _checked(self.transmitter_w, "The transmitter's power", (), zero=False)
        stations = (self.stations,) if isinstance(self.stations, str) else tuple(self.stations)
        object.__setattr__(self, "stations", stations)
        if (self.antenna is None) == (not stations):
            raise VoyagerError(
                'Give either an antenna, such as "34m", or stations, such as ["DSS-43"], but not both.'
            )
        if self.antenna is not None:
            object.__setattr__(self, "antenna", find_antenna(self.antenna).name)
        for name in stations:
            find_array(name)

    @classmethod
    def of(cls, scenario: Scenario) -> "Network":
        link = scenario.link
        antenna = None if link.stations else link.antenna or DEFAULT_ANTENNA
        return cls(scenario.craft, antenna, link.stations, link.transmitter_w)

    @cached_property
    def _arrays(self) -> tuple[tuple[Station, ...], ...]:
        return tuple(map(find_array, self.stations))

    def downlink(
        self,
        utc_s: Times,
        rate_bps: Values,
        pointing_error_deg: Values = 0.0,
        rain_mm_h: Rain = 0.0,
    ) -> LinkQuality:
        """How well signals that leave the craft at `utc_s` are received.

        Each number may instead be an array like `utc_s`. A lone `antenna` belongs to no complex, so
        if rain is given by complex it gets the heaviest.
        """
        shape = np.shape(utc_s)
        view, rain = EarthView(self.craft, flat(utc_s)), _rain_by_complex(rain_mm_h, shape)
        if self.antenna:
            count = len(view.utc_s)
            station, hidden = np.full(count, self.antenna), np.full(count, "")
            elevation_deg = np.full(count, TABLE_ELEVATION_DEG)
            sensitivity = budget.sensitivity(
                ANTENNAS[self.antenna], elevation_deg, np.max([*rain.values()], axis=0)
            )
        else:
            hidden = view.hidden_by
            station, elevation_deg, sensitivity = self._listen(view, rain)
        with np.errstate(divide="ignore"):
            gain_db = budget.decibels(sensitivity / _REFERENCE_SENSITIVITY)
        ebn0_db = budget.downlink_budget(
            view.path_km,
            _checked(rate_bps, "The bit rate", shape, zero=False),
            _REFERENCE,
            transmitter_w=self.transmitter_w,
            pointing_error_deg=_checked(np.abs(pointing_error_deg), "The pointing error", shape),
            array_gain_db=gain_db,
        ).ebn0_db
        return LinkQuality(
            *(np.reshape(row, shape)[()] for row in (ebn0_db, station, elevation_deg, hidden))
        )

    def _listen(self, view: EarthView, rain: Mapping[str, Reals]) -> tuple[Names, Reals, Reals]:
        """The listening station, its elevation and its sensitivity. Rain does not change the
        choice.
        """
        count = len(view.utc_s)
        names, best_clear, best = np.full(count, ""), np.zeros(count), np.zeros(count)
        elevation_deg = np.max(
            [view.elevation_deg(members[0].site) for members in self._arrays], axis=0
        )
        raining = any(rain_mm_h.any() for rain_mm_h in rain.values())
        for members in self._arrays:
            shares = [view.sensitivity(member, 0.0) for member in members]
            clear = combine([*shares])
            better = (clear > best_clear) & (view.hidden_by == "")
            if not better.any():
                continue
            actual = (
                combine([view.sensitivity(m, rain[m.site.complex]) for m in members])
                if raining
                else clear
            )
            best_clear, best = np.where(better, clear, best_clear), np.where(better, actual, best)
            memberships = np.sum(
                [(share > 0) << place for place, share in enumerate(shares)], axis=0
            )
            for membership in np.bincount(memberships[better]).nonzero()[0].tolist():
                up = [member for place, member in enumerate(members) if membership >> place & 1]
                when = better & (memberships == membership)
                names = np.where(when, "+".join(member.name for member in up), names)
                elevation_deg = np.where(when, view.elevation_deg(up[0].site), elevation_deg)
        return names, elevation_deg, best

    def passes(self, from_s: float, until_s: float) -> list[Pass]:
        """The passes within a window of craft time, in order and to the second."""
        tdb_s(np.array([from_s, until_s]))  # refuses a window that is outside the ephemeris
        if until_s <= from_s:
            return []
        if self.antenna:
            return [Pass(self.antenna, from_s, until_s)]
        grid = grid_s(from_s, until_s, PASS_STEP_S)
        hidden_s = [
            occultation.start_s for occultation in occultations(self.craft, grid[0], grid[-1])
        ]
        samples_s = np.union1d(grid, hidden_s)
        spans = named_spans(
            lambda utc_s: self._listen(EarthView(self.craft, utc_s), {})[0],
            samples_s,
            from_s,
            until_s,
        )
        return [Pass(*span) for span in spans]

    def uplink_ebn0_db(
        self, sent_utc_s: Times, pointing_error_deg: Values = 0.0, power_kw: Values = 18.0
    ) -> Reals:
        """The Eb/N0 of command bits that leave the Earth at `sent_utc_s`.

        It is -inf if the craft is hidden or cannot lock. Commands do not wait for a pass. They go
        from the largest dish of whichever complex has the craft highest, whether or not it is
        listed, and as if from 10.3° if the craft is lower. With `antenna` they go from a 70 m dish
        that is always in view.
        """
        shape, sent_s = np.shape(sent_utc_s), flat(sent_utc_s)
        delay_s = trajectory.uplink_light_time_s(self.craft, sent_s)
        gain_dbi = np.full(len(sent_s), _REFERENCE.uplink_gain_dbi, dtype=np.float64)
        elevation_deg = np.full(len(sent_s), TABLE_ELEVATION_DEG)
        hidden = np.zeros(len(sent_s), dtype=bool)
        if not self.antenna:
            hidden = hidden_by(self.craft, sent_s + delay_s) != ""
            gain_dbi, elevation_deg = _best_sender(EarthView(self.craft, sent_s - delay_s))
        ebn0_db = budget.uplink_budget(
            delay_s * budget.LIGHT_KM_S,
            gain_dbi,
            power_kw=_checked(power_kw, "The uplink's power", shape, zero=False),
            elevation_deg=elevation_deg,
            pointing_error_deg=_checked(np.abs(pointing_error_deg), "The pointing error", shape),
        ).ebn0_db
        return np.where(hidden, -np.inf, ebn0_db).reshape(shape)[()]


def _best_sender(view: EarthView) -> tuple[Reals, Reals]:
    """The S-band gain and the elevation of the large dish that has the craft highest."""
    senders = list(COMPLEXES.values())
    elevations_deg = np.array([view.elevation_deg(sender.site) for sender in senders])
    chosen = zip(elevations_deg.argmax(axis=0).tolist(), view.arrival_utc_s.tolist(), strict=True)
    gain_dbi = np.array(
        [senders[place].antenna_at(utc_s).uplink_gain_dbi for place, utc_s in chosen],
        dtype=np.float64,
    )
    return gain_dbi, np.maximum(elevations_deg.max(axis=0), TRANSMIT_MASK_DEG)
