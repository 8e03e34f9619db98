"""Reading any picture file as a frame of the camera's size, and writing frames as PNG."""

import io
import struct
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from ground.files.imq import is_imq, read_imq
from ground.files.text import read_bytes, unzipped
from ground.files.vicar import is_vicar, read_vicar
from telemetry.arrays import Pixels
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.formats import PICTURE_SIZE

PIXEL_LIMIT = 80_000_000
SIDE_LIMIT = 65_535
PICTURE_LIMIT_BYTES = 256_000_000

# The formats are listed, because some of Pillow's other readers start outside programs.
_PILLOW_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "PPM", "TIFF", "WEBP")
_EXIF_ORIENTATION = 0x0112


def read_picture(path: str | Path) -> Pixels:
    """Read a picture as an 800 x 800 grey frame, with a warning if it had to be converted."""
    return read_picture_bytes(read_bytes(path, "picture", PICTURE_LIMIT_BYTES), str(path))


def read_picture_bytes(data: bytes, name: str) -> Pixels:
    """Like `read_picture`, for the content of a file. `name` is for messages.

    >>> frame = np.full((800, 800), 7, np.uint8)
    >>> np.array_equal(read_picture_bytes(png_bytes(frame), "upload"), frame)
    True
    """
    return _read_frame(data, name, "L")


def read_colour_planes(path: str | Path) -> tuple[Pixels, Pixels, Pixels]:
    """The red, green and blue of a picture, each as an 800 x 800 frame."""
    frame = _read_frame(read_bytes(path, "picture", PICTURE_LIMIT_BYTES), str(path), "RGB")
    return frame[..., 0].copy(), frame[..., 1].copy(), frame[..., 2].copy()


def read_map(path: Path, max_width: int) -> bytes:
    """A picture of any size as a plain grey or RGB file, made no wider than `max_width`."""
    data = read_bytes(path, "map", PICTURE_LIMIT_BYTES)
    image = _decode_with_pillow(data, str(path), [], max_width)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        original = Image.open(io.BytesIO(data), formats=_PILLOW_FORMATS)
    is_plain = original.mode == image.mode and original.getexif().get(_EXIF_ORIENTATION, 1) == 1
    if is_plain and original.format in ("JPEG", "PNG") and original.width <= max_width:
        return data
    image.thumbnail((max_width, max_width), Image.Resampling.BOX)
    return png_bytes(np.asarray(image))


def png_bytes(pixels: Pixels) -> bytes:
    """Encode 8-bit grey (lines x samples) or RGB (lines x samples x 3) pixels as a PNG file.

    The differences between neighbouring pixels are mostly noise, so zlib's search for repeated
    strings gains little and is turned off. The result is smaller than that of Pillow's quickest
    level, and is made about three times as fast.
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


def _read_frame(data: bytes, name: str, mode: str) -> Pixels:
    changes: list[str] = []
    data = unzipped(data, name, PICTURE_LIMIT_BYTES)
    if is_imq(data):
        image = Image.fromarray(read_imq(data, name))
    elif is_vicar(data):
        image = _image_from_bands(read_vicar(data, name), name, changes)
    else:
        image = _decode_with_pillow(data, name, changes)
    if mode == "L" and image.mode == "RGB":
        if image.getchannel("R") != image.getchannel("G") or image.getchannel(
            "G"
        ) != image.getchannel("B"):
            changes.append("colour turned to grey")
        image = image.convert("L")
    frame = np.array(_fitted(image).convert(mode), np.uint8)
    if changes:
        warnings.warn(f"{name}: {'; '.join(changes)}.", VoyagerWarning, stacklevel=3)
    return frame


def _check_size(width: int, height: int, name: str, changes: list[str]) -> None:
    if width * height > PIXEL_LIMIT or max(width, height) > SIDE_LIMIT:
        raise _too_large(f"{name}, at {width:,} x {height:,},")
    if (width, height) != (PICTURE_SIZE, PICTURE_SIZE):
        changes.append(
            f"{width} x {height} pixels fitted into the camera's {PICTURE_SIZE} x {PICTURE_SIZE}"
        )


def _too_large(subject: str) -> VoyagerError:
    return VoyagerError(
        f"{subject} is past the limit of {PIXEL_LIMIT:,} pixels, or {SIDE_LIMIT:,} a side. Save a smaller copy."
    )


def _image_from_bands(samples: NDArray[Any], name: str, changes: list[str]) -> Image.Image:
    height, width, bands = samples.shape
    _check_size(width, height, name, changes)
    if bands not in (1, 3):
        changes.append(f"the first of {bands} bands taken")
    return Image.fromarray(_eight_bits(samples if bands == 3 else samples[..., 0], changes))


def _decode_with_pillow(
    data: bytes, name: str, changes: list[str], useful_side: int = 2 * PICTURE_SIZE
) -> Image.Image:
    """An upright image of mode L or RGB. A JPEG may be reduced, down to `useful_side`."""
    try:
        with warnings.catch_warnings():
            # Pillow warns about metadata, and about sizes that we check ourselves.
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=_PILLOW_FORMATS)
            _check_size(*image.size, name, changes)
            # A phone's JPEG holds previews too.
            if getattr(image, "is_animated", False) and image.format != "MPO":
                changes.append("the first of its frames taken")
            image.draft(None, (useful_side, useful_side))
            if image.getexif().get(_EXIF_ORIENTATION, 1) != 1:
                ImageOps.exif_transpose(image, in_place=True)
            return _opaque_eight_bits(image, changes)
    except (VoyagerError, MemoryError):
        raise
    except Image.DecompressionBombError:
        raise _too_large(name) from None
    except UnidentifiedImageError:
        raise VoyagerError(f"{name} {_why_not_a_picture(data)}.") from None
    except Exception as error:
        # Pillow's decoders report damage with exceptions of nearly every type.
        raise VoyagerError(
            f"{name} is a damaged or cut-short picture ({error}). Get a fresh copy."
        ) from None


def _why_not_a_picture(data: bytes) -> str:
    if not data:
        return "is empty. Get a fresh copy"
    if data.startswith(b"PDS_VERSION_ID"):
        return "is a PDS label, not a VICAR picture. Name the .IMG file that it describes"
    return "is not a picture that can be read. Save it as PNG, JPEG, TIFF, GIF, BMP, WebP, PGM, VICAR or IMQ"


def _opaque_eight_bits(image: Image.Image, changes: list[str]) -> Image.Image:
    image.load()
    if image.mode.startswith(("I", "F")):
        return Image.fromarray(_eight_bits(np.asarray(image), changes))
    if image.mode == "LAB":
        return image.getchannel("L")
    if not image.has_transparency_data:
        mode = "L" if image.mode in ("1", "L") else "RGB"
        return image if image.mode == mode else image.convert(mode)
    image = image if image.mode == "RGBA" else image.convert("RGBA")
    # The background is black, like the sky, unless a black drawing would vanish on it.
    for background in ("black", "white"):
        flat = Image.new("RGB", image.size, background)
        flat.paste(image, mask=image)
        if flat.getbbox() or not image.getbbox():
            break
    if image.getchannel("A").getextrema() != (255, 255):
        changes.append(f"transparent parts made {background}")
    return flat


def _eight_bits(samples: NDArray[Any], changes: list[str]) -> Pixels:
    """Scale samples of more than 8 bits.

    The type's usual range is used, unless the samples exceed it or would come out nearly black.
    """
    if samples.dtype == np.uint8:
        return samples
    with np.errstate(all="ignore"):
        values = np.nan_to_num(samples.astype(np.float32), copy=False, posinf=0, neginf=0)
        black, white = min(float(values.min()), 0), float(values.max())
        if black == 0:
            usual = (1, 255, 65_535) if samples.dtype.kind == "f" else (255, 65_535)
            white = next((top for top in usual if top / 16 <= white <= top), white or 1)
        values /= max(white, -black)  # First, so that nothing overflows.
        low, high = black / max(white, -black), white / max(white, -black)
        values -= low
        values *= 255 / ((high - low) or 1)
        changes.append(f"values from {black:g} to {white:g} scaled to 8 bits")
        pixels: Pixels = np.rint(values, out=values).astype(np.uint8)
    return pixels


def _fitted(image: Image.Image) -> Image.Image:
    scale = PICTURE_SIZE / max(image.size)
    width, height = (max(1, round(side * scale)) for side in image.size)
    frame = Image.new(image.mode, (PICTURE_SIZE, PICTURE_SIZE))
    resized = image.resize((width, height), Image.Resampling.LANCZOS, reducing_gap=3)
    frame.paste(resized, ((PICTURE_SIZE - width) // 2, (PICTURE_SIZE - height) // 2))
    return frame
