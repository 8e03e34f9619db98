"""What `decode` returns."""

from dataclasses import asdict, dataclass
from pathlib import Path

from ground.assembly import describe_doubt


@dataclass(frozen=True)
class FrameCounts:
    verified: int
    """Frames that are in frames.bin."""
    corrected: int
    """Those of them in which the outer code corrected something."""
    failed: int
    partial: int


@dataclass(frozen=True)
class DecodedPicture:
    id: str
    code: str
    lost_lines: int
    damaged_pixels: int
    file: str
    """Relative to the output folder."""

    @property
    def doubt(self) -> str:
        """What can be said of its errors, such as "40 pixels in doubt"."""
        return describe_doubt(self.code, self.damaged_pixels)


@dataclass(frozen=True)
class Decoding:
    """What `decode` found. Everything but `out` is also in summary.json."""

    recording: str
    sample_format: str
    read_as: str
    """A sentence on how the recording was read, and what of that was inferred."""
    sample_rate_hz: float | None
    rate_bps: float
    convolutional: bool
    symbols: int
    duration_s: float
    esn0_db: float | None
    frames: FrameCounts
    first_clock: str | None
    last_clock: str | None
    pictures: tuple[DecodedPicture, ...]
    texts: tuple[str, ...]
    """The first messages that an emulated craft sent."""
    out: Path

    @property
    def usable(self) -> bool:
        """Whether there was a verified or a partial frame, or a picture."""
        return bool(self.frames.verified or self.frames.partial or self.pictures)

    def as_dict(self) -> dict[str, object]:
        return {"format": 1} | {
            name: value for name, value in asdict(self).items() if name != "out"
        }
