"""The everyday kinds of picture, which Pillow decodes, as upright and opaque 8-bit images."""

import io
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFile, ImageOps, UnidentifiedImageError

from ground.files.depth import DIM_FACTOR, eight_bits
from telemetry.errors import VoyagerError

PIXEL_LIMIT = 80_000_000
SIDE_LIMIT = 65_535

# The formats are listed, because some of Pillow's other readers start outside programs.
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "PPM", "TIFF", "WEBP")
_EXIF_ORIENTATION = 0x0112
_OTHER_BYTE = {"16B": "16L", "16L": "16B", "16N": "16B" if sys.byteorder == "little" else "16L"}


def open_image(data: bytes, name: str) -> ImageFile.ImageFile | None:
    """Read a file's header, or return None if it is of no kind that Pillow is to read."""
    with _decoding(name):
        try:
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
        except UnidentifiedImageError:
            return None
    check_size(*image.size, name)
    return image


def decode_image(
    image: ImageFile.ImageFile, data: bytes, name: str, changes: list[str], useful_side: int
) -> Image.Image:
    """Decode what `open_image` found in `data`. A JPEG may be reduced, down to `useful_side`."""
    with _decoding(name):
        # A phone's JPEG holds previews too.
        if getattr(image, "is_animated", False) and image.format != "MPO":
            changes.append("the first of its frames taken")
        image.draft(None, (useful_side, useful_side))
        read_whole_samples = _sixteen_bit_reader(image, data)
        _turn_upright(image)
        if read_whole_samples and (_is_dim(image) or "transparency" in image.info):
            return from_samples(read_whole_samples(), changes, image.info.get("transparency"))
        return _opaque_eight_bits(image, changes)


def from_image(image: Image.Image, name: str, changes: list[str]) -> Image.Image:
    """Like `decode_image`, for an image that is the caller's own, and is left as it is."""
    check_size(*image.size, name)
    with _decoding(name):
        return _opaque_eight_bits(ImageOps.exif_transpose(image), changes)


def from_samples(samples: NDArray[Any], changes: list[str], clear: Any = None) -> Image.Image:
    """Make an image of lines x samples x channels: grey or RGB, and then alpha if there is one.

    `clear` is the value or the colour that stands for a transparent pixel, if there is one.
    """
    channels = 3 if samples.shape[2] > 2 else 1
    colours, alpha = samples[..., :channels], None
    if samples.shape[2] > channels:
        alpha = eight_bits(samples[..., channels], [])
    elif clear is not None:
        alpha = eight_bits((colours != clear).any(axis=2), [])
    if alpha is not None:  # What cannot be seen has no say in the scale.
        colours = np.where(alpha[..., None], colours, colours.dtype.type(0))
    pixels = eight_bits(colours if channels == 3 else colours[..., 0], changes)
    image = Image.fromarray(np.ascontiguousarray(pixels))
    if alpha is not None:
        image.putalpha(Image.fromarray(np.ascontiguousarray(alpha)))
    return _opaque_eight_bits(image, changes)


def is_plain(image: ImageFile.ImageFile) -> bool:
    """Whether an image that is not yet loaded is upright, opaque, and 8-bit grey or RGB."""
    with warnings.catch_warnings(action="ignore"):
        return (
            image.mode in ("L", "RGB")
            and not image.has_transparency_data
            and _sixteen_bit_reader(image, b"") is None
            and _is_upright(image)
        )


def check_size(width: int, height: int, name: str) -> None:
    if width * height > PIXEL_LIMIT or max(width, height) > SIDE_LIMIT:
        raise _too_large(f"{name}, at {width:,} x {height:,},")
    if not width * height:
        raise VoyagerError(f"{name} has no pixels. Check that it is the picture you meant.")


def _too_large(subject: str) -> VoyagerError:
    return VoyagerError(
        f"{subject} is past the limit of {PIXEL_LIMIT:,} pixels, or {SIDE_LIMIT:,} a side. Save a smaller copy."
    )


@contextmanager
def _decoding(name: str) -> Iterator[None]:
    try:
        # Pillow warns about metadata, and about sizes that we check ourselves.
        with warnings.catch_warnings(action="ignore"):
            yield
    except (VoyagerError, MemoryError):
        raise
    except Image.DecompressionBombError:
        raise _too_large(name) from None
    except Exception as error:
        # Pillow's decoders report damage with exceptions of nearly every type.
        raise VoyagerError(
            f"{name} is a damaged or cut-short picture ({error}). Get a fresh copy."
        ) from None


def _is_upright(image: Image.Image) -> bool:
    return bool(image.getexif().get(_EXIF_ORIENTATION, 1) == 1)


def _turn_upright(image: Image.Image) -> None:
    if not _is_upright(image):
        ImageOps.exif_transpose(image, in_place=True)


def _is_dim(image: Image.Image) -> bool:
    return bool(np.asarray(image)[..., :3].max() < 256 // DIM_FACTOR)


def _sixteen_bit_reader(
    image: ImageFile.ImageFile, data: bytes
) -> Callable[[], NDArray[Any]] | None:
    """Return a function that reads all 16 bits of several channels, if the image has that many.

    Pillow keeps only their high bytes. Told that the bytes are in the other order, it keeps the low
    ones. Call this before the image is loaded, as loading forgets how it was stored.
    """
    if image.mode not in ("RGB", "RGBA") or not image.tile:
        return None
    codec, _, offset, options = image.tile[0]
    stored = str(options[0] if isinstance(options, tuple) else options)
    channels, _, depth = stored.partition(";")
    if codec == "ppm" and isinstance(options, tuple) and options[-1] == 65_535:
        shape = (image.height, image.width, 3)
        return lambda: np.ndarray(shape, ">u2", data, offset)
    if channels == "LA" and depth == "16B":
        return lambda: _decode_as("RGBA", data).view(">u2")
    if channels not in ("RGB", "RGBA", "RGBX") or depth not in _OTHER_BYTE:
        return None
    return lambda: (
        np.asarray(image, np.uint16) << 8 | _decode_as(f"{channels};{_OTHER_BYTE[depth]}", data)
    )


def _decode_as(stored: str, data: bytes) -> NDArray[np.uint8]:
    """Decode a file as if its pixels were stored in another of Pillow's raw modes."""
    image = Image.open(io.BytesIO(data), formats=_FORMATS)
    tiles: list[Any] = []
    for tile in image.tile:
        fields = (*tile[:3], (stored, *tile[3][1:]) if isinstance(tile[3], tuple) else stored)
        tiles.append(
            getattr(tile, "_make", tuple)(fields)
        )  # It is a named tuple from Pillow 11 on.
    image.tile = tiles
    _turn_upright(image)
    return np.array(image)


def _opaque_eight_bits(image: Image.Image, changes: list[str]) -> Image.Image:
    image.load()
    if image.mode.startswith(("I", "F")):
        return from_samples(np.asarray(image)[..., None], changes, image.info.get("transparency"))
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
