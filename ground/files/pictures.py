"""Reading any picture file as a frame of the camera's size, and writing frames as PNG."""

import os
import re
import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from zlib_ng import zlib_ng as zlib

from ground.files import pillow_pictures
from ground.files.depth import eight_bits
from ground.files.imq import is_imq, read_imq
from ground.files.pds import LABEL_LIMIT_BYTES, label_beside
from ground.files.pds_image import ImageLabel, label_text
from ground.files.text import read_bytes, read_text, resolve_path, unzipped
from ground.files.vicar import is_vicar, read_vicar
from telemetry.arrays import Pixels
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.formats import PICTURE_SIZE

PICTURE_LIMIT_BYTES = 256_000_000


def read_picture(path: str | Path) -> Pixels:
    """Read a picture as an 800 x 800 grey frame, with a warning if it had to be converted."""
    return _read_frame(_content(path), str(path), Path(path), "L")


def read_picture_bytes(data: bytes, name: str) -> Pixels:
    """Like `read_picture`, for the content of a file. `name` is for messages.

    >>> frame = np.full((800, 800), 7, np.uint8)
    >>> np.array_equal(read_picture_bytes(png_bytes(frame), "upload"), frame)
    True
    """
    return _read_frame(unzipped(data, name, PICTURE_LIMIT_BYTES), name, None, "L")


def read_colour_planes(path: str | Path) -> tuple[Pixels, Pixels, Pixels]:
    """The red, green and blue of a picture, each as an 800 x 800 frame."""
    frame = _read_frame(_content(path), str(path), Path(path), "RGB")
    return frame[..., 0].copy(), frame[..., 1].copy(), frame[..., 2].copy()


def frame_of(picture: NDArray[Any] | Image.Image, *, colour: bool = False) -> Pixels:
    """Like `read_picture`, for an array or a Pillow image. In colour it has a third axis, of RGB.

    >>> frame_of(np.ones((800, 800), bool)).max().item()
    255
    """
    changes: list[str] = []
    if isinstance(picture, Image.Image):
        name = "The image"
        image = pillow_pictures.from_image(picture, name, changes)
    else:
        name = "The array"
        image = pillow_pictures.from_samples(_checked_samples(picture, name), changes)
    return _fitted_frame(image, image.size, name, "RGB" if colour else "L", changes)


def read_map(path: Path, max_width: int) -> bytes:
    """A picture of any size as a plain grey or RGB file, made no wider than `max_width`."""
    data = _content(path, "map")
    image, _ = _decode(data, str(path), path, [], max_width)
    original = pillow_pictures.open_image(data, str(path))
    if (
        original
        and original.format in ("JPEG", "PNG")
        and original.width <= max_width
        and pillow_pictures.is_plain(original)
    ):
        return data
    image.thumbnail((max_width, max_width), Image.Resampling.BOX)
    return png_bytes(np.asarray(image))


def png_bytes(pixels: Pixels) -> bytes:
    """Encode 8-bit grey (lines x samples) or RGB (lines x samples x 3) pixels as a PNG file.

    The differences between neighbouring pixels are mostly noise, so zlib's search for repeated
    strings gains little and is turned off. The result is smaller than that of Pillow's quickest
    level, and is made several times as fast.
    """
    if (
        pixels.dtype != np.uint8
        or pixels.ndim < 2
        or pixels.shape[2:] not in ((), (3,))
        or not pixels.size
    ):
        raise ValueError(f"not 8-bit grey or RGB pixels: {pixels.dtype} {pixels.shape}")
    height, width = pixels.shape[:2]
    channels = 1 if pixels.ndim == 2 else 3
    rows = pixels.reshape(height, width * channels)
    filtered = np.empty((height, 1 + width * channels), np.uint8)
    filtered[:, 0] = 1  # PNG's "Sub" filter.
    filtered[:, 1 : 1 + channels] = rows[:, :channels]
    np.subtract(rows[:, channels:], rows[:, :-channels], out=filtered[:, 1 + channels :])
    mostly_flat = 2 * np.count_nonzero(filtered) < filtered.size
    compressor = zlib.compressobj(
        1, memLevel=9, strategy=zlib.Z_RLE if mostly_flat else zlib.Z_HUFFMAN_ONLY
    )
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0 if channels == 1 else 2, 0, 0, 0),
        b"IDAT" + compressor.compress(filtered.data) + compressor.flush(),
        b"IEND",
    )
    framed = (
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def _content(path: str | Path, what: str = "picture") -> bytes:
    return unzipped(read_bytes(path, what, PICTURE_LIMIT_BYTES), str(path), PICTURE_LIMIT_BYTES)


def _read_frame(data: bytes, name: str, path: Path | None, mode: str) -> Pixels:
    changes: list[str] = []
    image, size = _decode(data, name, path, changes, useful_side=2 * PICTURE_SIZE)
    return _fitted_frame(image, size, name, mode, changes)


def _decode(
    data: bytes, name: str, path: Path | None, changes: list[str], useful_side: int
) -> tuple[Image.Image, tuple[int, int]]:
    """Return an image of mode L or RGB, and its size in the file, as a JPEG may come out smaller."""
    label = None
    if not is_imq(data) and (text := label_text(data, name)):
        label = ImageLabel(text, name)
        if label.file:
            path = _labelled_file(label.file, name, path)
            data, name = _content(path), str(path)
    zero_is_black = True
    if is_imq(data):
        samples = read_imq(data, name)[..., None]
    elif is_vicar(data):
        samples = read_vicar(data, name)
    elif (not label or label.is_encoded) and (opened := pillow_pictures.open_image(data, name)):
        size = opened.size
        return pillow_pictures.decode_image(opened, data, name, changes, useful_side), size
    elif label := label or _detached_label(path):
        samples, zero_is_black = label.read(data, name), label.zero_is_black
    elif data:
        raise VoyagerError(
            f"{name} is not a picture that can be read. "
            "Save it as PNG, JPEG, TIFF, GIF, BMP, WebP, PGM, VICAR, PDS3 or IMQ."
        )
    else:
        raise VoyagerError(f"{name} is empty. Get a fresh copy.")
    height, width, bands = samples.shape
    pillow_pictures.check_size(width, height, name)
    if bands not in (1, 3):
        changes.append(f"the first of {bands} bands taken")
    pixels = eight_bits(
        samples if bands == 3 else samples[..., 0], changes, zero_is_black=zero_is_black
    )
    return Image.fromarray(np.ascontiguousarray(pixels)), (width, height)


def _labelled_file(file: str, name: str, label: Path | None) -> Path:
    """Find the file that a detached label names. It may have been gzipped since."""
    if label is None:
        raise VoyagerError(f"{name} is only a PDS label. Give the file that it describes, {file}.")
    paths = [resolve_path(each, label.parent) for each in (file, f"{file}.gz")]
    if found := next(filter(os.path.isfile, paths), None):
        return found
    raise VoyagerError(
        f"{name} is only a PDS label. Put the file that it describes, {file}, beside it."
    )


def _detached_label(path: Path | None) -> ImageLabel | None:
    """Return the label that lies beside a file of bare pixels and names it, if there is one."""
    if path is None or (beside := label_beside(path)) is None:
        return None
    label = ImageLabel(read_text(beside, "label", LABEL_LIMIT_BYTES), str(beside))
    return label if label.file == re.sub(r"\.GZ$", "", path.name.upper()) else None


def _checked_samples(array: NDArray[Any], name: str) -> NDArray[Any]:
    """Return a user's array as lines x samples x channels."""
    samples = np.asarray(np.ma.filled(array, 0))
    if samples.dtype.kind not in "buif":
        raise VoyagerError(
            f"{name} holds {samples.dtype}. Give real numbers, such as uint8 or float."
        )
    if samples.ndim not in (2, 3) or samples.shape[2:] not in ((), (1,), (2,), (3,), (4,)):
        raise VoyagerError(
            f"{name} has the shape {samples.shape}. Give lines x samples for grey, "
            "with a last axis of 3 for RGB or 4 for RGBA."
        )
    pillow_pictures.check_size(samples.shape[1], samples.shape[0], name)
    return np.atleast_3d(samples)


def _fitted_frame(
    image: Image.Image, size: tuple[int, int], name: str, mode: str, changes: list[str]
) -> Pixels:
    if size != (PICTURE_SIZE, PICTURE_SIZE):
        fit = f"pixels fitted into the camera's {PICTURE_SIZE} x {PICTURE_SIZE}"
        changes.insert(0, f"{size[0]} x {size[1]} {fit}")
    if mode == "L" and image.mode == "RGB":
        red, green, blue = image.split()
        if not red == green == blue:
            changes.append("colour turned to grey")
        image = image.convert("L")
    frame = np.array(_fitted(image).convert(mode), np.uint8)
    if changes:
        warnings.warn(f"{name}: {'; '.join(changes)}.", VoyagerWarning, stacklevel=4)
    return frame


def _fitted(image: Image.Image) -> Image.Image:
    scale = PICTURE_SIZE / max(image.size)
    width, height = (max(1, round(side * scale)) for side in image.size)
    frame = Image.new(image.mode, (PICTURE_SIZE, PICTURE_SIZE))
    resized = image.resize((width, height), Image.Resampling.LANCZOS, reducing_gap=3)
    frame.paste(resized, ((PICTURE_SIZE - width) // 2, (PICTURE_SIZE - height) // 2))
    return frame
