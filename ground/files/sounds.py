"""Reading any sound, or the archive's plasma-wave file, as frames; and writing a frame as WAV."""

import io
import warnings
import wave
from pathlib import Path

import numpy as np

from ground.files.text import expand_home, read_bytes
from ground.files.values import format_duration
from telemetry import waves
from telemetry.arrays import Flags, Pixels, Reals
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.formats import PICTURE_SIZE

MAX_SOUND_FRAMES = 10
SOUND_LIMIT_BYTES = 1_000_000_000

_SUFFIXES = (".wav", ".wave", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".m4a")
_RECORD_BYTES = 1024
_SAMPLES, _LINE_COUNT = slice(220, 1020), slice(22, 24)
"""Where they are in each record of the archive's file after the first."""


def is_sound(path: Path) -> bool:
    """Whether a file is meant as a sound, by its first bytes or else by its name."""
    try:
        found = expand_home(path)
        with found.open("rb") if found.is_file() else io.BytesIO() as file:
            head = file.read(_RECORD_BYTES)
    except (OSError, ValueError):
        head = b""
    if head.startswith((b"LBLSIZE", b"\x89PNG", b"\xff\xd8")):
        return False
    has_signature = head[8:12] in (b"WAVE", b"AIFF") or head.startswith((b"fLaC", b"OggS", b"ID3"))
    return has_signature or _is_archive_file(head) or path.suffix.lower() in (*_SUFFIXES, ".dat")


def read_sound(path: str | Path) -> list[Pixels]:
    """Read a file as one frame for each 48 s, with a warning if it had to be converted."""
    data = read_bytes(path, "sound", SOUND_LIMIT_BYTES)
    changes: list[str] = []
    if _is_archive_file(data):
        frames = [_archive_frame(data, str(path), changes)]
    else:
        sound = _decode(data, str(path), changes)
        starts = range(0, len(sound), waves.FRAME_SAMPLES)
        frames = [waves.to_frame(sound[start : start + waves.FRAME_SAMPLES]) for start in starts]
        changes.append(
            f"made into {len(frames)} frame{'s' * (len(frames) > 1)} of 48 s, with 4-bit samples "
            "and a gap of 4 ms in every 60, as the receiver has"
        )
    if changes:
        warnings.warn(f"{path}: {'; '.join(changes)}.", VoyagerWarning, stacklevel=2)
    return frames


def wav_bytes(frame: Pixels, lost: Flags | None = None) -> bytes:
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, waves.SAMPLE_RATE_HZ, 0, "NONE", ""))
        file.writeframes(waves.to_pcm(frame, lost).tobytes())
    return content.getvalue()


def _is_archive_file(head: bytes) -> bool:
    return head[248:256] == b"VOYAGER-" and b" PWS " in head[256:266]


def _archive_frame(data: bytes, name: str, changes: list[str]) -> Pixels:
    count = len(data) // _RECORD_BYTES - 1
    if not 0 < count <= PICTURE_SIZE:
        fault = "holds more than one frame" if count > 0 else "is cut short before its first line"
        raise VoyagerError(f"{name} {fault}. Get a fresh copy from the archive.")
    records = np.frombuffer(data, np.uint8, count * _RECORD_BYTES, _RECORD_BYTES).reshape(count, -1)
    lines = records[:, _LINE_COUNT].copy().view(">u2").ravel().astype(np.int64) - 1
    # Records that were never received are left out of the file, so each says which line it is.
    if lines[0] < 0 or lines[-1] >= PICTURE_SIZE or (np.diff(lines) <= 0).any():
        lines = np.arange(count)
    frame = np.full((PICTURE_SIZE, PICTURE_SIZE), waves.SILENT_BYTE, np.uint8)
    frame[lines] = records[:, _SAMPLES]
    if count < PICTURE_SIZE:
        changes.append(f"{PICTURE_SIZE - count} of its 800 lines are missing, and are sent silent")
    return frame


def _decode(data: bytes, name: str, changes: list[str]) -> Reals:
    """One channel, at the receiver's rate."""
    import soundfile
    from scipy.signal import resample_poly

    limit_s = MAX_SOUND_FRAMES * waves.FRAME_S
    try:
        with soundfile.SoundFile(io.BytesIO(data)) as file:
            rate_hz = file.samplerate
            if file.frames > limit_s * rate_hz:
                raise VoyagerError(
                    f"{name} lasts {format_duration(file.frames / rate_hz)}, and the limit is "
                    f"{format_duration(limit_s)}. Cut it shorter."
                )
            channels = np.nan_to_num(file.read(dtype="float32", always_2d=True), posinf=0, neginf=0)
    except soundfile.SoundFileError:
        raise VoyagerError(
            f"{name} is not a sound that can be read. Save it as WAV, FLAC, Ogg or MP3, or give a "
            "plasma-wave .DAT file of the archive."
        ) from None
    sound = channels.mean(axis=1)
    if channels.shape[1] > 1 and len(sound):
        loudest = int(channels.std(axis=0).argmax())
        cancels = sound.std() < 0.1 * channels[:, loudest].std()
        sound = channels[:, loudest] if cancels else sound
        changes.append(f"{channels.shape[1]} channels made into one")
    if rate_hz != waves.SAMPLE_RATE_HZ and len(sound):
        sound = resample_poly(sound, waves.SAMPLE_RATE_HZ, rate_hz)
        changes.append(f"{rate_hz:,} samples a second resampled to {waves.SAMPLE_RATE_HZ:,}")
    if not len(sound):
        raise VoyagerError(f"{name} holds no samples. Record it again, or get a fresh copy.")
    return np.asarray(sound, np.float64)
