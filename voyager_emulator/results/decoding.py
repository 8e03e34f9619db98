"""What `decode` returns."""

from dataclasses import asdict, dataclass
from pathlib import Path

from ground.assembly import describe_errors
from ground.recordings.raw_signal import RawSignal


@dataclass(frozen=True)
class FrameCounts:
    """How many of a recording's frames had each status."""

    verified: int
    """Frames that are in frames.bin."""
    corrected: int
    """The verified frames in which the outer code corrected something."""
    failed: int
    partial: int


@dataclass(frozen=True)
class DecodedPicture:
    """A picture that was found in a recording."""

    id: str
    code: str
    lost_lines: int
    damaged_pixels: int
    file: str
    """Relative to the output folder."""

    @property
    def doubt(self) -> str:
        """A phrase about the picture's errors, such as "40 pixels in doubt"."""
        return describe_errors(self.code, self.damaged_pixels)


@dataclass(frozen=True)
class Decoding:
    """What `decode` found. Every field except `out` is also in summary.json.

    The fields are listed in docs/python.md, and `decode` has an example.
    """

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
    signal: RawSignal | None = None
    """What a raw recording showed of the carrier and the data."""
    diagnosis: str | None = None
    """Why a raw recording gave no verified frame."""
    engineering_frames: int = 0
    """The frames of the real craft whose engineering data is in engineering.csv."""
    sounds: tuple[str, ...] = ()
    """The WAV file of each plasma-wave frame, relative to the output folder."""

    @property
    def usable(self) -> bool:
        """Whether there was a verified or a partial frame, or a picture."""
        return bool(self.frames.verified or self.frames.partial or self.pictures)

    def as_dict(self) -> dict[str, object]:
        """Convert the result to values that JSON can hold.

        Returns:
            The content of summary.json: its `format`, and every field except `out`.

        Examples:
            >>> import io, tempfile
            >>> from voyager_emulator import decode
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     result = decode(io.BytesIO(b"01" * 500), folder, format="bits")
            >>> result.as_dict()["frames"]
            {'verified': 0, 'corrected': 0, 'failed': 0, 'partial': 0}
        """
        return {"format": 1} | {
            name: value for name, value in asdict(self).items() if name != "out"
        }
