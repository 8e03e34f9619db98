"""A plasma-wave frame as static/sounds.js shows it: sent beside received, each with a spectrogram."""

import base64
import io
import wave
from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import Image

from telemetry import waves
from telemetry.formats import PICTURE_SIZE

SOUND_FILES = ("sounds.css", "sounds.js")

_WINDOW_SAMPLES, _TOP_HZ = 320, 12_000
_LINES_IN_A_COLUMN = 2
_LOWEST_DB, _HIGHEST_DB = -42, 8
"""Relative to white noise at full scale. Every spectrogram has the same scale."""
_SHADES = ((3, 5, 18), (50, 18, 105), (170, 48, 110), (246, 128, 70), (252, 246, 190))


def _data_uri(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def sound_record(
    name: str,
    is_synthetic: bool,
    caption: str,
    tracks: list[tuple[str, str, bytes]],
    address_of: Callable[[bytes], str] = _data_uri,
) -> dict[str, Any]:
    """Each track is its label, the address of its WAV file, and that file's content.

    `address_of` says where the page will find a PNG file.
    """
    return {
        "title": name.replace("-", " ").capitalize() if is_synthetic else name,
        "provenance": "Synthetic: our imitation" if is_synthetic else "From a file",
        "caption": caption,
        "top_hz": _TOP_HZ,
        "tracks": [
            {"label": label, "file": file, "spectrogram": address_of(_png(spectrogram(content)))}
            for label, file, content in tracks
        ],
    }


def spectrogram(wav: bytes) -> Image.Image:
    """Time runs to the right, and pitch upward. Each window lies within a line, clear of its gap."""
    with wave.open(io.BytesIO(wav)) as file:
        pcm = np.frombuffer(file.readframes(waves.FRAME_SAMPLES), np.int16)
    lines = pcm.reshape(PICTURE_SIZE, -1)[:, : waves.LINE_SAMPLES] / np.float32(32_768)
    windows = lines.reshape(PICTURE_SIZE // _LINES_IN_A_COLUMN, -1, _WINDOW_SAMPLES)
    taper = np.hanning(_WINDOW_SAMPLES)
    power = (abs(np.fft.rfft(windows * taper)) ** 2).mean(axis=1) / (taper @ taper)
    shown = power[:, : _TOP_HZ * _WINDOW_SAMPLES // waves.SAMPLE_RATE_HZ + 1].T[::-1]
    share = (10 * np.log10(shown + 1e-12) - _LOWEST_DB) / (_HIGHEST_DB - _LOWEST_DB)
    image = Image.fromarray((share.clip(0, 1) * 63).astype(np.uint8))
    places = np.linspace(0, 63, len(_SHADES))
    palette = np.array(
        [np.interp(range(64), places, channel) for channel in zip(*_SHADES, strict=True)]
    )
    image.putpalette(palette.T.astype(np.uint8).tobytes())
    return image


def _png(image: Image.Image) -> bytes:
    content = io.BytesIO()
    image.save(content, "png")
    return content.getvalue()
