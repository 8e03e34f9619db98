"""The radio's switches, and what has broken in it."""

from dataclasses import dataclass
from enum import IntEnum

SIDES = ("primary", "spare")
BANDS = ("x", "s")
ANTENNAS = ("high-gain", "low-gain")
TRACKING_RANGE_HZ = 100_000
STUCK_RANGE_HZ = 100


class Switch(IntEnum):
    RECEIVER_SWITCH = 0  # 1 for the spare
    TRANSMITTER_SWITCH = 1
    BAND_SWITCH = 2  # 1 for S band
    ANTENNA_SWITCH = 3  # 1 for the low-gain antenna, which only S band and the uplink can use
    POWER_SWITCH = 4  # 1 while the transmitter is on


@dataclass
class Radio:
    """Pairs are the primary unit and the spare."""

    switches: int = 1 << Switch.POWER_SWITCH
    receiver_dead: tuple[bool, bool] = (False, False)
    receiver_stuck_at_hz: tuple[float | None, float | None] = (None, None)
    """A receiver whose tracking loop has failed hears only near this offset."""
    transmitter_dead: tuple[bool, bool] = (False, False)

    def __getitem__(self, switch: Switch) -> int:
        return self.switches >> switch & 1

    def throw(self, switch: int, position: int) -> None:
        if switch < len(Switch):
            self.switches = self.switches & ~(1 << switch) | (position & 1) << switch

    @property
    def band(self) -> str:
        return BANDS[self[Switch.BAND_SWITCH]]

    @property
    def on_low_gain(self) -> bool:
        return bool(self[Switch.ANTENNA_SWITCH])

    @property
    def is_on(self) -> bool:
        return bool(self[Switch.POWER_SWITCH])

    @property
    def rf_missing(self) -> bool:
        return self.is_on and self.transmitter_dead[self[Switch.TRANSMITTER_SWITCH]]

    def why_deaf(self, offset_hz: float) -> str:
        """Why an uplink this far from the proper frequency goes unheard; empty if it is heard."""
        side = self[Switch.RECEIVER_SWITCH]
        rest_hz = self.receiver_stuck_at_hz[side]
        if self.receiver_dead[side]:
            return f"the {SIDES[side]} receiver is dead"
        range_hz = TRACKING_RANGE_HZ if rest_hz is None else STUCK_RANGE_HZ
        if abs(offset_hz - (rest_hz or 0)) > range_hz:
            return f"the {SIDES[side]} receiver cannot lock to this frequency"
        return ""
