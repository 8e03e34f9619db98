"""Counts of errors, and 95% confidence intervals that allow for bursts.

A decoder's errors come in bursts, so bits are not independent trials, but frames very nearly are.
The spread of the errors from frame to frame gives the true uncertainty, which can be ten times what
the count of bits suggests.
"""

import math
from dataclasses import astuple, dataclass
from statistics import NormalDist

from telemetry.arrays import Integers

_Z = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Tally:
    bits: int = 0
    bit_errors: int = 0
    frames: int = 0
    frame_errors: int = 0
    squares: int = 0
    """The sum, over all frames, of the squared number of wrong bits."""

    @classmethod
    def of(cls, bits: int, wrong_by_frame: Integers) -> "Tally":
        wrong = wrong_by_frame[wrong_by_frame > 0]
        return cls(
            bits, int(wrong.sum()), len(wrong_by_frame), len(wrong), int((wrong * wrong).sum())
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            *(ours + theirs for ours, theirs in zip(astuple(self), astuple(other), strict=True))
        )

    def ber_interval(self, burst_bits: int) -> tuple[float, float]:
        """Fay and Feuer's gamma interval for the bit error rate, treating the errors as bursts.

        The upper end allows for one more burst than was seen.
        """
        total = self.bit_errors
        if not total:
            return 0.0, min(1.0, _gamma_quantile(burst_bits, burst_bits**2, _Z) / self.bits)
        between_frames = (
            (self.squares - total**2 / self.frames) * self.frames / max(1, self.frames - 1)
        )
        # A few frames are too few to measure the spread. So the variance of typical bursts is mixed
        # in, with the weight of three frames.
        usual = burst_bits * total * (1 - total / self.bits)
        variance = (between_frames * (self.frame_errors - 1) + 3 * usual) / (self.frame_errors + 2)
        burst = max(variance / total, 1)
        low = _gamma_quantile(total, max(variance, 1), -_Z)
        high = _gamma_quantile(total + burst, variance + burst**2, _Z)
        return low / self.bits, min(1.0, high / self.bits)

    def fer_interval(self) -> tuple[float, float]:
        """Wilson's interval for the fraction of frames with any error.

        >>> [round(end, 4) for end in Tally(frames=263, frame_errors=81).fer_interval()]
        [0.2553, 0.3662]
        """
        wrong, frames = self.frame_errors, self.frames
        centre = wrong + _Z**2 / 2
        reach = _Z * math.sqrt(wrong * (frames - wrong) / frames + _Z**2 / 4)
        low, high = (centre - reach) / (frames + _Z**2), (centre + reach) / (frames + _Z**2)
        return low if wrong else 0.0, high if wrong < frames else 1.0


def _gamma_quantile(mean: float, variance: float, z: float) -> float:
    """A quantile of the gamma distribution, by Wilson and Hilferty's cube-root approximation."""
    ninth = variance / (9 * mean**2)
    return mean * max(0.0, 1 - ninth + z * math.sqrt(ninth)) ** 3
