"""Link budgets, line by line: X-band telemetry down and S-band commands up.

The fixed figures are those of JPL's design control tables for Voyager 2 and DSS-43 (Ludwig and
Taylor, "Voyager Telecommunications", 2002, tables 5-2 to 5-4). Every argument may be a number or an
array.
"""

import math
from dataclasses import dataclass

import numpy as np

from telemetry.arrays import Reals

Values = float | Reals

LIGHT_KM_S = 299_792.458
BOLTZMANN_DBM_HZ_K = -198.599
THRESHOLD_EBN0_DB = 2.34
"""JPL's threshold for zero margin. The convolutional code then leaves 2 or 3 bits in 1,000 wrong.
"""
TABLE_ELEVATION_DEG = 58.0
"""The elevation in JPL's tables, and the one at which an antenna's noise temperature is quoted."""
LOW_POWER_W = 12.3
HIGH_POWER_W = 21.3
HIGH_GAIN_DIAMETER_M = 3.66

COMMAND_RATE_BPS = 16.0
COMMAND_THRESHOLD_EBN0_DB = 9.6
"""The level at which one uncoded bit in 100,000 is wrong."""
COMMAND_LOCK_SNR_DB = 5.0
"""The signal-to-noise ratio that the craft's carrier loop needs to lock. The figure is ours."""

AIR_K = 265.0
SPACE_K = 2.68
RAIN_HEIGHT_KM = 3.0
RAIN_CELL_KM = 20.0


@dataclass(frozen=True)
class Band:
    frequency_mhz: float
    craft_gain_dbi: float
    polarisation_db: float
    zenith_loss_db: float
    rain_db_km: float
    """The loss in rain of 1 mm/h. It grows as the rain rate to the power `rain_exponent`."""
    rain_exponent: float


X_DOWN = Band(8415.0, 48.2, -0.08, 0.033, 0.005, 1.35)
"""At Voyager 2's frequency. Voyager 1's would change the space loss by 0.006 dB."""
S_UP = Band(2113.31, 34.6, -0.12, 0.033, 0.0001, 1.0)


@dataclass(frozen=True)
class Antenna:
    """A ground antenna."""

    name: str
    gain_dbi: float
    """The gain at X band."""
    noise_k: float
    """The system noise temperature, in clear weather at 58° of elevation."""
    uplink_gain_dbi: float | None = None
    """The gain at S band, or None for an antenna that sends no commands."""


@dataclass(frozen=True)
class Line:
    name: str
    value: Values
    unit: str
    total: bool = False
    """Whether it follows from the lines above it."""


@dataclass(frozen=True)
class Budget:
    lines: tuple[Line, ...]
    received_power_dbm: Values
    power_to_noise_dbhz: Values
    ebn0_db: Values
    """After all losses, for each telemetry or command bit."""
    margin_db: Values
    carrier_to_noise_dbhz: Values


def decibels(ratio: Values) -> Values:
    return 10 * np.log10(ratio)


def power_ratio(level_db: Values) -> Values:
    return np.exp(level_db * (math.log(10) / 10))


def space_loss_db(band: Band, range_km: Values) -> Values:
    """The free-space path loss, (4π r / λ)².

    >>> print(f"{space_loss_db(X_DOWN, 7.273e9):.2f}")
    308.18
    """
    return 2 * decibels(range_km * (4 * math.pi * band.frequency_mhz * 1e6 / LIGHT_KM_S))


def pointing_loss_db(band: Band, error_deg: Values) -> Values:
    """What the high-gain antenna loses when it points this far from the Earth.

    The main beam is that of an evenly lit dish, (2 J₁(u) / u)² with u = π D sin θ / λ, which gives
    the published widths of 0.6° and 2.3°. Outside it the loss follows the tops of the side lobes, 8
    / πu³, down to -10 dBi.

    >>> print(f"{pointing_loss_db(X_DOWN, 2):.1f} {pointing_loss_db(S_UP, 2):.1f}")
    27.5 11.0
    """
    wavelength_m = LIGHT_KM_S / band.frequency_mhz / 1e3
    sine = np.sin(np.radians(np.minimum(np.abs(error_deg), 90.0)))
    u = math.pi * HIGH_GAIN_DIAMETER_M / wavelength_m * sine
    first_null, first_lobe = 3.8317, 0.0175
    x = np.square(np.minimum(u, first_null)) / 4
    amplitude: Values = 1.0
    for k in range(8, 0, -1):
        amplitude = 1 - amplitude * x / (k * (k + 1))
    outer = np.maximum(u, first_null)
    lobes = np.minimum(first_lobe, 8 / math.pi / (outer * outer * outer))
    loss_db = np.minimum(
        -decibels(np.maximum(amplitude * amplitude, lobes)), band.craft_gain_dbi + 10
    )
    return np.where(np.abs(error_deg) < 90, loss_db, band.craft_gain_dbi + 10)[()]


def weather_loss_db(band: Band, elevation_deg: Values, rain_mm_h: Values = 0.0) -> Values:
    """Absorption by a flat layer of air, and by a shower of limited height and width."""
    elevation = np.radians(np.maximum(elevation_deg, 3.0))
    sine = np.sin(elevation)
    wet_km = 1 / (sine / RAIN_HEIGHT_KM + np.cos(elevation) / RAIN_CELL_KM)
    loss_db: Values = (
        band.zenith_loss_db / sine
        + band.rain_db_km * np.power(rain_mm_h, band.rain_exponent) * wet_km
    )
    return loss_db


def _outside_noise_k(elevation_deg: Values, loss_db: Values) -> Values:
    """The noise from space, air, rain and the ground.

    Air and rain radiate as much as they absorb, and a low dish sees more of the warm ground.
    """
    clear = power_ratio(-loss_db)
    ground_k = 2.8 + 4.0 * np.exp(-np.maximum(elevation_deg, 0.0) / 15)
    noise_k: Values = SPACE_K * clear + AIR_K * (1 - clear) + ground_k
    return noise_k


_TABLE_OUTSIDE_K = _outside_noise_k(
    TABLE_ELEVATION_DEG, weather_loss_db(X_DOWN, TABLE_ELEVATION_DEG)
)


def _system_noise_k(antenna: Antenna, elevation_deg: Values, loss_db: Values) -> Values:
    return antenna.noise_k - _TABLE_OUTSIDE_K + _outside_noise_k(elevation_deg, loss_db)


def sensitivity(antenna: Antenna, elevation_deg: Values, rain_mm_h: Values = 0.0) -> Values:
    """G/T as a power ratio: the gain, less the weather's loss, over the noise temperature.

    The sensitivity of an array is the sum of those of its antennas.
    """
    loss_db = weather_loss_db(X_DOWN, elevation_deg, rain_mm_h)
    noise_k = _system_noise_k(antenna, elevation_deg, loss_db)
    return power_ratio(antenna.gain_dbi - loss_db) / noise_k


def modulation_index_deg(rate_bps: Values) -> Values:
    """The modulation index: 60° up to 160 bit/s, rising to 80° at 7,200 bit/s.

    A signal that is strong enough for a high rate can put less of its power in the carrier.

    >>> print(modulation_index_deg(160), modulation_index_deg(115_200))
    60.0 80.0
    """
    return np.interp(np.log(rate_bps), np.log([160.0, 7200.0]), [60.0, 80.0])


def downlink_budget(
    range_km: Values,
    rate_bps: Values,
    antenna: Antenna,
    *,
    transmitter_w: Values = LOW_POWER_W,
    elevation_deg: Values = TABLE_ELEVATION_DEG,
    rain_mm_h: Values = 0.0,
    pointing_error_deg: Values = 0.0,
    array_gain_db: Values = 0.0,
) -> Budget:
    """Work out the budget from the craft's X-band transmitter to the decoder.

    `array_gain_db` is what the other dishes of an array add to `antenna`.

    >>> budget = downlink_budget(7.273e9, 160, Antenna("70m", 74.01, 21.12))
    >>> print(f"{budget.received_power_dbm:.1f} dBm")
    -145.5 dBm
    >>> print(f"{budget.ebn0_db:.1f} dB, {budget.margin_db:.1f} dB")
    15.6 dB, 13.3 dB
    """
    weather_db = weather_loss_db(X_DOWN, elevation_deg, rain_mm_h)
    path = (
        Line("Transmitter power", decibels(transmitter_w) + 30, "dBm"),
        Line("Craft antenna gain", X_DOWN.craft_gain_dbi, "dBi"),
        Line("Craft pointing", -0.1 - pointing_loss_db(X_DOWN, pointing_error_deg), "dB"),
        Line("Space loss", -space_loss_db(X_DOWN, range_km), "dB"),
        Line("Air and rain", -weather_db, "dB"),
        Line("Polarisation", X_DOWN.polarisation_db, "dB"),
        Line("Ground antenna gain", antenna.gain_dbi, "dBi"),
        Line("Ground pointing", -0.2, "dB"),
    )
    received_dbm = _total(path)
    noise_k = _system_noise_k(antenna, elevation_deg, weather_db)
    noise_dbm_hz = BOLTZMANN_DBM_HZ_K + decibels(noise_k)
    power_to_noise_dbhz = received_dbm - noise_dbm_hz + array_gain_db
    shares = (
        Line("Share left by ranging", np.where(np.less(rate_bps, 7200), -0.22, 0.0)[()], "dB"),
        Line(
            "Share in the data",
            2 * decibels(np.sin(np.radians(modulation_index_deg(rate_bps)))),
            "dB",
        ),
        Line("Bit rate", -decibels(rate_bps), "dB-Hz"),
        Line("Receiver losses", -0.72, "dB"),
    )
    ebn0_db = power_to_noise_dbhz + _total(shares)
    margin_db = ebn0_db - THRESHOLD_EBN0_DB
    lines = (
        *path,
        Line("Received power", received_dbm, "dBm", total=True),
        Line("Noise temperature", noise_k, "K"),
        Line("Noise density", noise_dbm_hz, "dBm/Hz"),
        Line("Array gain", array_gain_db, "dB"),
        Line("Power to noise, Pt/N0", power_to_noise_dbhz, "dB-Hz", total=True),
        *shares,
        Line("Eb/N0 per telemetry bit", ebn0_db, "dB", total=True),
        Line("Es/N0 per symbol", ebn0_db - decibels(2.0), "dB"),
        Line("Threshold Eb/N0", THRESHOLD_EBN0_DB, "dB"),
        Line("Margin", margin_db, "dB", total=True),
    )
    in_carrier_db = shares[0].value + 2 * decibels(
        np.cos(np.radians(modulation_index_deg(rate_bps)))
    )
    carrier_dbhz = power_to_noise_dbhz + in_carrier_db
    return Budget(lines, received_dbm, power_to_noise_dbhz, ebn0_db, margin_db, carrier_dbhz)


def uplink_budget(
    range_km: Values,
    ground_gain_dbi: Values,
    *,
    power_kw: Values = 18.0,
    elevation_deg: Values = TABLE_ELEVATION_DEG,
    rain_mm_h: Values = 0.0,
    pointing_error_deg: Values = 0.0,
) -> Budget:
    """Work out the budget from a station's S-band transmitter to the craft's command detector.

    Eb/N0 is minus infinity if the receiver cannot lock.

    JPL's table ends at Pt/N0. The rest is our model: commands take 5 dB from the carrier, the
    detector loses 2.5 dB, and the carrier loop's phase jitter, of variance 1/SNR, costs a factor
    exp(-1/SNR).

    >>> print(f"{uplink_budget(7.273e9, 62.1).received_power_dbm:.1f}")
    -127.2
    """
    path = (
        Line("Transmitter power", decibels(power_kw) + 60, "dBm"),
        Line("Ground antenna gain", ground_gain_dbi, "dBi"),
        Line("Ground pointing", -0.03, "dB"),
        Line("Space loss", -space_loss_db(S_UP, range_km), "dB"),
        Line("Air and rain", -weather_loss_db(S_UP, elevation_deg, rain_mm_h), "dB"),
        Line("Polarisation", S_UP.polarisation_db, "dB"),
        Line("Craft antenna gain", S_UP.craft_gain_dbi, "dBi"),
        Line("Craft pointing", -0.1 - pointing_loss_db(S_UP, pointing_error_deg), "dB"),
    )
    received_dbm = _total(path)
    noise_dbm_hz = BOLTZMANN_DBM_HZ_K + decibels(1545.0)
    power_to_noise_dbhz = received_dbm - noise_dbm_hz
    carrier_share_db, loop_bandwidth_dbhz = -5.0, 12.72
    loop_snr_db = power_to_noise_dbhz + carrier_share_db - loop_bandwidth_dbhz
    jitter_db = np.where(
        loop_snr_db >= COMMAND_LOCK_SNR_DB, -decibels(math.e) * power_ratio(-loop_snr_db), -np.inf
    )
    shares = (
        Line("Share in the commands", decibels(1 - power_ratio(carrier_share_db)), "dB"),
        Line("Bit rate", -decibels(COMMAND_RATE_BPS), "dB-Hz"),
        Line("Carrier jitter", jitter_db[()], "dB"),
        Line("Detector losses", -2.5, "dB"),
    )
    ebn0_db = power_to_noise_dbhz + _total(shares)
    margin_db = ebn0_db - COMMAND_THRESHOLD_EBN0_DB
    lines = (
        *path,
        Line("Received power", received_dbm, "dBm", total=True),
        Line("Noise density", noise_dbm_hz, "dBm/Hz"),
        Line("Power to noise, Pt/N0", power_to_noise_dbhz, "dB-Hz", total=True),
        Line("Carrier loop SNR", loop_snr_db, "dB"),
        *shares,
        Line("Eb/N0 per command bit", ebn0_db, "dB", total=True),
        Line("Threshold Eb/N0", COMMAND_THRESHOLD_EBN0_DB, "dB"),
        Line("Margin", margin_db, "dB", total=True),
    )
    carrier_dbhz = power_to_noise_dbhz + carrier_share_db
    return Budget(lines, received_dbm, power_to_noise_dbhz, ebn0_db, margin_db, carrier_dbhz)


def _total(lines: tuple[Line, ...]) -> Values:
    total: Values = 0.0
    for line in lines:
        total = total + line.value
    return total
