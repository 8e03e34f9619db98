"""The frames that the craft transmits, and their symbols."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from telemetry.arrays import Bytes, Words
from telemetry.clock import NEVER
from telemetry.codes import convolutional


@dataclass(frozen=True)
class Transmission:
    """Frames of one length and rate, sent without a gap."""

    start_tick: int
    bit_ticks: int
    frames: Words
    """A row of words for each frame. These are for scoring: the ground gets only `symbols`."""
    convolutional: bool
    encoder_state: int
    """The six bits that were sent before the first frame."""
    antenna_error_deg: float = 0.0
    radiating: bool = True
    band: str = "x"
    low_gain: bool = False
    rate_since_tick: int = -NEVER
    band_since_tick: int = -NEVER
    """Since when there has been a signal of this rate, and in this band, for Earth to find."""

    @property
    def frame_ticks(self) -> int:
        return 16 * int(self.frames.shape[1]) * self.bit_ticks

    @property
    def end_tick(self) -> int:
        return self.start_tick + len(self.frames) * self.frame_ticks

    @property
    def symbol_ticks(self) -> float:
        return self.bit_ticks / 2 if self.convolutional else self.bit_ticks

    def part(self, first_frame: int, end_frame: int | None = None) -> "Transmission":
        state = int(self.frames[first_frame - 1, -1]) & 0x3F if first_frame else self.encoder_state
        start_tick = self.start_tick + first_frame * self.frame_ticks
        return replace(
            self,
            start_tick=start_tick,
            frames=self.frames[first_frame:end_frame],
            encoder_state=state,
        )

    def follows(self, earlier: "Transmission") -> bool:
        """Whether the two could be parts of one."""
        state = int(earlier.frames[-1, -1]) & 0x3F
        is_next = (self.start_tick, self.encoder_state) == (earlier.end_tick, state)
        return is_next and self.settings == earlier.settings

    @property
    def settings(self) -> tuple[object, ...]:
        """All that two transmissions must share to be parts of one."""
        beam = (self.antenna_error_deg, self.radiating, self.band, self.low_gain)
        since = (self.rate_since_tick, self.band_since_tick)
        return self.bit_ticks, self.frame_ticks, self.convolutional, *beam, *since

    def frames_ended_by(self, tick: int) -> int:
        return min(max((tick - self.start_tick) // self.frame_ticks, 0), len(self.frames))

    def symbols(self) -> Bytes:
        """The symbols that are sent, eight to a byte, high bit first."""
        data: Bytes = self.frames.astype(">u2").reshape(-1).view("u1")
        return (
            convolutional.VOYAGER.encode_bytes(data, self.encoder_state)[0]
            if self.convolutional
            else data
        )


def joined(parts: Sequence[Transmission]) -> Transmission:
    """One transmission, from parts of which each follows the last."""
    return replace(parts[0], frames=np.concatenate([part.frames for part in parts]))
