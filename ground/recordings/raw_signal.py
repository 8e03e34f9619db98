"""What a raw recording showed of the radio signal, and why it gave no frame if it gave none."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from ground.files.values import format_utc
from ground.receiver.raw.carrier import usual_drift_hz_s
from ground.receiver.raw.correlator import band_hz
from ground.receiver.raw.log import Measurement, SignalLog
from ground.recordings.recording import View
from telemetry.link import modulation
from telemetry.link.budget import decibels


@dataclass(frozen=True)
class RawSignal:
    """The radio signal in a raw recording, or the line that is most like Voyager's carrier.

    The fields are listed in docs/python.md.
    """

    channel: int | None
    first_seen_s: float
    first_seen_utc: str | None
    offset_hz: float
    """Of the carrier from the centre of the band, when it was first seen."""
    frequency_hz: float | None
    drift_hz_s: float
    carrier_cn0_dbhz: float
    subcarrier_hz: float | None
    symbol_rate_hz: float | None
    sidebands: int
    """How many of the subcarrier's sidebands the band holds."""
    data_cn0_dbhz: float | None
    """In those sidebands."""
    missing_db: float
    """How much stronger the signal must be to decode. It is negative if it is strong enough."""


def measure_signal(log: SignalLog, view: View, rate_bps: float) -> RawSignal:
    """Sum up a log. A carrier without data is judged as if it carried `rate_bps`."""
    spans = [each for each in log.measurements if each.locked_s] or log.measurements
    usual = _median(spans, [each.symbol_hz or 0 for each in spans])
    spans = [
        each
        for each in spans
        if (each.symbol_hz or 0) <= 1.01 * (usual.symbol_hz or 0) <= 1.02 * (each.symbol_hz or 0)
    ]
    carrier_db = decibels(_median(spans, [each.carrier.cn0_hz for each in spans]).carrier.cn0_hz)

    is_seen = np.isfinite(log.waterfall.track_hz)
    times_s, track_hz = log.waterfall.times_s[is_seen], log.waterfall.track_hz[is_seen]
    drift_hz_s = usual_drift_hz_s(times_s, track_hz, usual.carrier.drift_hz_s)
    first_s, offset_hz = log.sighting.first_seen_s, log.sighting.track.mixer_hz
    if len(times_s):
        first_s = float(times_s[0])
        offset_hz = float(np.median((track_hz - drift_hz_s * (times_s - first_s))[:9]))

    subcarrier_hz = usual.subcarrier_hz or log.sighting.subcarrier_hz
    low_hz, high_hz = band_hz(view)
    harmonics = modulation.harmonics_between(
        low_hz - offset_hz, high_hz - offset_hz, subcarrier_hz or modulation.subcarrier_hz(rate_bps)
    )
    data_db = None
    if usual.symbol_hz and usual.locked_s:
        data_hz = _median(spans, [each.data_cn0_hz or 0 for each in spans]).data_cn0_hz or 0
        data_db = round(float(decibels(max(data_hz, 1.0))), 2)
        esn0_db = data_db - decibels(usual.symbol_hz)
    else:
        share_db = modulation.share_db(harmonics) if len(harmonics) else 0.0
        esn0_db = (
            carrier_db - modulation.carrier_to_data_db(rate_bps) + share_db - decibels(2 * rate_bps)
        )
    return RawSignal(
        channel=view.number,
        first_seen_s=round(first_s, 2),
        first_seen_utc=format_utc(view.start_utc + timedelta(seconds=first_s))
        if view.start_utc
        else None,
        offset_hz=round(offset_hz, 1),
        frequency_hz=view.centre_hz and round(view.centre_hz + offset_hz, 1),
        drift_hz_s=round(drift_hz_s, 3) + 0.0,
        carrier_cn0_dbhz=round(float(carrier_db), 2),
        subcarrier_hz=subcarrier_hz and round(subcarrier_hz, 3),
        symbol_rate_hz=round(usual.symbol_hz, 4) if usual.symbol_hz and usual.locked_s else None,
        sidebands=len(harmonics),
        data_cn0_dbhz=data_db,
        missing_db=round(float(modulation.DECODABLE_ESN0_DB - esn0_db), 1),
    )


def nominal_rate_bps(signal: RawSignal, convolutional: bool) -> float | None:
    """The telemetry rate without its Doppler shift, which the subcarrier shares."""
    if not signal.symbol_rate_hz or not signal.subcarrier_hz:
        return None
    symbol_hz = signal.symbol_rate_hz / modulation.clock_stretch(signal.subcarrier_hz)
    return modulation.rounded_rate(symbol_hz / (1 + convolutional))


def diagnose(signal: RawSignal | None, rate_bps: float, duration_s: float) -> str:
    """Say why a raw recording gave no verified frame."""
    if signal is None:
        return (
            f"No carrier was found. One of {modulation.FINDABLE_CARRIER_DBHZ:g} dB-Hz would have been. "
            "Check the sample rate, and see `voyager link` for where to point and tune."
        )
    missing = f"{signal.missing_db:.1f} dB too weak to decode"
    line = f"There is a line of {signal.carrier_cn0_dbhz:.1f} dB-Hz"
    if signal.data_cn0_dbhz is not None:
        if signal.missing_db > 0:
            return (
                f"Voyager's carrier, subcarrier and symbols are there, but the data is {missing}."
            )
        return (
            f"The data is strong enough, but it holds no whole frame of Voyager's. The recording lasts "
            f"{duration_s:,.1f} s, and a frame takes up to {7680 / rate_bps:.3g} s."
        )
    if not signal.sidebands:
        return f"{line}, but the band is too narrow to hold its sidebands. Record a wider one."
    if signal.missing_db > 0:
        seen = (
            "with a subcarrier but no clear symbols"
            if signal.subcarrier_hz
            else "with no sidebands to be seen"
        )
        return f"{line}, {seen}. If it is Voyager's carrier at {rate_bps:g} bit/s, the data is {missing}."
    if signal.subcarrier_hz:
        return f"{line} with a subcarrier, but no symbol clock was found. The data may be too dull, or too short."
    return (
        f"{line}, which would be enough at {rate_bps:g} bit/s, but it has no sidebands. It is a spur or a "
        "bare carrier, or else the sample rate is wrong."
    )


def _median(spans: list[Measurement], values: list[float]) -> Measurement:
    """The span whose value is the median, with each counting for as long as it was in lock."""
    order = np.argsort(values)
    times_s = np.cumsum([spans[place].locked_s for place in order])
    return spans[int(order[times_s.searchsorted(times_s[-1] / 2)])]
