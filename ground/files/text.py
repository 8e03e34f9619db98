"""Finding and reading a user's file, however it was saved, and writing one that the user names."""

import codecs
import gzip
import io
import os
import re
import stat
import unicodedata
import warnings
import zlib
from pathlib import Path

from telemetry.errors import VoyagerError, VoyagerWarning

StrPath = str | os.PathLike[str]

TEXT_LIMIT_BYTES = 32_000_000

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL_CHARACTERS = re.compile("[\x01-\x08\x0e-\x1a\x1c-\x1f]")


def read_text(path: str | Path, what: str = "file", limit_bytes: int = TEXT_LIMIT_BYTES) -> str:
    """The text of a file in any usual encoding, gzipped or not, with plain line ends."""
    return decode_text(read_bytes(path, what, limit_bytes), str(path), limit_bytes)


def read_bytes(path: str | Path, what: str, limit_bytes: int) -> bytes:
    """Read an ordinary file. Pipes and devices are refused, because they may never end."""
    try:
        found = Path(path) if os.path.lexists(path) else expand_home(path)
        status = found.stat()
        if stat.S_ISDIR(status.st_mode):
            raise VoyagerError(f"{path} is a folder. Name the {what} itself.")
        if not stat.S_ISREG(status.st_mode):
            raise VoyagerError(
                f"{path} is a pipe or a device. Save the {what} as an ordinary file first."
            )
        _check_size(status.st_size, str(path), limit_bytes)
        with found.open("rb") as file:
            data = file.read(status.st_size or limit_bytes)
    except (FileNotFoundError, NotADirectoryError):
        raise VoyagerError(f"There is no {what} at {path}. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise VoyagerError(
            f"Cannot read the {what} {path}: {reason}. Check its name and permissions."
        ) from None
    return data


def unzipped(data: bytes, name: str, limit_bytes: int) -> bytes:
    """Decompress `data` if it is gzipped, without ever holding more than the limit."""
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit_bytes + 1)
        except (OSError, EOFError, zlib.error):
            raise VoyagerError(
                f"{name} is a gzip file that is damaged or cut short. Get a fresh copy."
            ) from None
    _check_size(len(data), name, limit_bytes)
    return data


def decode_text(data: bytes, name: str, limit_bytes: int = TEXT_LIMIT_BYTES) -> str:
    r"""Decode bytes as text, in whichever encoding they have. `name` is for messages.

    >>> decode_text("Io\r\nEuropa".encode("utf-16"), "moons.txt")
    'Io\nEuropa'
    """
    data = unzipped(data, name, limit_bytes)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise VoyagerError(
            f"{name} is a workbook, document or zip archive, not text. Save it as plain text or CSV."
        )
    encoding = _marked_encoding(data) or _wide_encoding(data)
    garbled = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise VoyagerError(
                f"{name} begins as {encoding.upper()} text but breaks off at byte {error.start}. Save it as UTF-8."
            ) from None
        text = _decode_legacy(data)
        # Western words do not have three accented letters in a row. Other alphabets, misread, do.
        garbled = re.search("[\xa1-\xff]{3,}", text)
    # Old programs pad a file, or end it with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or len(_CONTROL_CHARACTERS.findall(text[:4096])) > 4 + len(text[:4096]) // 50:
        raise VoyagerError(
            f"{name} holds binary data, not text. Check that it is the file you meant."
        )
    if garbled:
        message = (
            f"{name} is not UTF-8, and as Windows-1252 it has {garbled[0][:20]!r}. "
            "If that is wrong, save it as UTF-8."
        )
        warnings.warn(message, VoyagerWarning, stacklevel=2)
    return _without_fence(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))


def _without_fence(text: str) -> str:
    """Blank the lines of ``` that come along when text is copied from a page of Markdown."""
    opening = re.match(r"(\s*)```[\w+-]* *(?=\n)", text)
    if not opening or not text.rstrip().endswith("\n```"):
        return text
    return opening[1] + text[opening.end() :].rstrip().removesuffix("```")


def _decode_legacy(data: bytes) -> str:
    """Decode text that is not valid UTF-8.

    If most of its non-ASCII characters are valid UTF-8, only the stray bytes are read as
    Windows-1252. Otherwise all of it is.
    """
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(data) - len(data.decode("utf-8", errors="ignore").encode())
    if len(text) - len(text.encode("ascii", errors="ignore")) <= 2 * strays:
        return data.decode("cp1252", errors="replace")
    return text.translate(
        {
            0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace")
            for byte in range(128, 256)
        }
    )


def write_text(path: Path, text: str, *, replace: bool = False) -> None:
    """Write a file, making its folder if need be. One that exists is refused, unless `replace`."""
    path = expand_home(path)
    try:
        if not os.path.lexists(path.parent):
            path.parent.mkdir(parents=True)
        with path.open("w" if replace else "x", encoding="utf-8", newline="\n") as file:
            file.write(text)
    except FileExistsError:
        raise VoyagerError(
            f"{path} exists already. Choose another name, or remove it first."
        ) from None
    except (OSError, ValueError) as error:
        raise VoyagerError(
            f"Cannot write {path}: {getattr(error, 'strerror', error)}. Choose another name."
        ) from None


def expand_home(path: StrPath) -> Path:
    """Put the home folder in place of a leading ~. Python and Windows shells do not."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser raises without a home.


def resolve_path(text: str | Path, relative_to: str | Path = ".") -> Path:
    """Find the file that `text` names, allowing for a path that was typed on another system.

    If nothing matches, the tidied path is returned, so that the caller can report it as missing.
    """
    typed = str(text)
    if "\x00" in typed:
        raise VoyagerError(f"{typed!r} cannot be the name of a file. Remove the NUL character.")
    if os.path.lexists(Path(relative_to, typed)):
        return Path(relative_to, typed)
    tidied = typed.strip().strip("\"'“”‘’").strip().replace("\\", "/")
    path = Path(relative_to, expand_home(tidied))
    found = Path(path.anchor)
    for part in path.parts[bool(path.anchor) :]:
        matches = [part] if os.path.lexists(found / part) else _names_like(part, found)
        if len(matches) != 1:
            return path
        found /= matches[0]
    return found


def _names_like(name: str, folder: Path) -> list[str]:
    def folded(text: str) -> str:
        return unicodedata.normalize("NFC", text).casefold()

    try:
        return [entry.name for entry in folder.iterdir() if folded(entry.name) == folded(name)]
    except (OSError, ValueError):
        return []


def _check_size(size_bytes: int, name: str, limit_bytes: int) -> None:
    if size_bytes > limit_bytes:
        raise VoyagerError(
            f"{name} is larger than the limit of {limit_bytes / 1e6:g} MB. Use a smaller file."
        )


def _marked_encoding(data: bytes) -> str | None:
    return next(
        (encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None
    )


def _wide_encoding(data: bytes) -> str | None:
    """Recognise mostly Latin text in UTF-16 or UTF-32 by the positions of its zero bytes."""
    lanes = [data[start:4096:4] for start in range(4)]
    zeros = "".join("0" if 2 * lane.count(0) > len(lane) else "x" for lane in lanes)
    return {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(
        zeros
    )
