"""What the link loses in S band, or through the low-gain antenna, against X band at its best."""

from spacecraft.radio import Transmission
from telemetry.link.budget import S_UP, X_DOWN, Band, decibels, pointing_loss_db

S_DOWN = Band(2295.0, 36.0, -0.12, 0.033, 0.0001, 1.0)
S_POWER_SHARE = 9 / 12.3
"""The S-band transmitter's power over the X-band one's, both on their low setting."""
LOW_GAIN_DBI = 7.0
_BEHIND_DBI = -10.0


def _low_gain_dbi(error_deg: float) -> float:
    """It covers the half of the sky that the high-gain antenna faces."""
    return LOW_GAIN_DBI if error_deg < 90 else _BEHIND_DBI


def s_band_loss_db(sent: Transmission) -> float:
    """A dish on Earth gains as much less at the longer wave as space takes less, so those cancel."""
    gain_dbi = S_DOWN.craft_gain_dbi - float(pointing_loss_db(S_DOWN, sent.antenna_error_deg))
    if sent.low_gain:
        gain_dbi = _low_gain_dbi(sent.antenna_error_deg)
    return X_DOWN.craft_gain_dbi - gain_dbi - float(decibels(S_POWER_SHARE))


def low_gain_uplink_loss_db(error_deg: float) -> float:
    return S_UP.craft_gain_dbi - _low_gain_dbi(error_deg)
