"""SPICE kernels, which say where the cameras really pointed."""

import re
import struct
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from ground.files.text import StrPath, read_bytes, read_text, resolve_path
from telemetry.arrays import Reals
from telemetry.errors import VoyagerError

TOLERANCE_TICKS = 400
"""24 s of the spacecraft clock. The kernels hold single instants, about one for each picture."""

_KERNEL_LIMIT_BYTES = 500_000_000
_SPICE = threading.Lock()
"""SPICE keeps its kernels in one pool for the whole process."""


def pointing_file(craft: int, planet: str) -> str:
    return f"vg{craft}_{planet[:3]}_version1_type1_iss_sedr.bc"


def clock_file(craft: int) -> str:
    return f"vg{craft}00051.tsc"


def frames_file(craft: int) -> str:
    return f"vg{craft}_v02.tf"


def check_binary_kernel(data: bytes) -> None:
    """SPICE itself notices that a kernel is cut short only if it is asked about the missing part."""
    if not data.startswith((b"DAF/CK", b"NAIF/DAF")) or len(data) < 1024:
        raise VoyagerError("it is not a SPICE pointing kernel.")
    order = "<" if struct.unpack_from("<i", data, 8) == (2,) else ">"
    (first_free_word,) = struct.unpack_from(f"{order}i", data, 84)
    if len(data) < 8 * (first_free_word - 1):
        raise VoyagerError("it is cut short.")


def check_text_kernel(text: str) -> None:
    blocks = re.findall(r"^\s*\\begindata\s*$(.*?)(?:^\s*\\begintext|\Z)", text, re.M | re.S)
    if not blocks:
        raise VoyagerError("it is not a SPICE text kernel.")
    if blocks[-1].count("(") != blocks[-1].count(")"):
        raise VoyagerError("it is cut short.")


class PointingKernels:
    """The kernels in a folder and its subfolders, for one craft at one planet.

    It needs a pointing kernel (.bc) and the craft's clock (.tsc). A frames kernel (.tf) adds the
    wide-angle camera's small offset. Other files are passed over.
    """

    def __init__(self, folder: StrPath, craft: int, planet: str) -> None:
        self._folder, self._craft = resolve_path(Path(folder)), craft
        self._naif_id, self._needed = -30 - craft, pointing_file(craft, planet)
        encounter = f"{planet}-{craft}" if planet in ("jupiter", "saturn") else planet
        self._remedy = f"`voyager archive fetch {encounter} --pointing` downloads the kernels."
        if not self._folder.is_dir():
            raise VoyagerError(
                f"There is no folder at {folder}. Name one that holds {self._needed} and "
                f"{clock_file(craft)}. {self._remedy}"
            )
        self._files = sorted(
            path for path in self._folder.rglob("*") if path.name[0] != "." and path.is_file()
        )

    def camera_axes(self, tdb_s: Sequence[float], cameras: Sequence[str]) -> list[Reals | None]:
        """For each picture, its right, down and ahead as rows, in J2000. None if it has no entry."""
        import spiceypy

        platform = self._naif_id * 1000 - 100
        with _SPICE, ExitStack() as loaded, spiceypy.no_found_check():
            spans = self._coverage(platform)
            clock = self._load_text_kernels(loaded)
            with self._errors_in(clock, clock_file(self._craft)):
                ticks = [spiceypy.sce2c(self._naif_id, at_s) for at_s in tdb_s]
            pointing = self._load_pointing(loaded, spans, min(ticks), max(ticks))
            mounts = {"narrow": np.eye(3), "wide": self._wide_angle_mount()}
            with self._errors_in(pointing, self._needed):
                found = [spiceypy.ckgp(platform, at, TOLERANCE_TICKS, "J2000") for at in ticks]
        return [
            mounts[camera] @ matrix if has_entry else None
            for (matrix, _, has_entry), camera in zip(found, cameras, strict=True)
        ]

    def _load_text_kernels(self, loaded: ExitStack) -> Path:
        """Load the craft's clock and frames, and return the clock's file."""
        scratch = Path(loaded.enter_context(tempfile.TemporaryDirectory(prefix="voyager-")))
        clock = None
        for number, path in enumerate(self._with_suffix(".tsc", ".tf")):
            is_clock = path.suffix.lower() == ".tsc"
            if path.name.lower().startswith(f"vg{3 - self._craft}"):
                continue
            with self._errors_in(path, (clock_file if is_clock else frames_file)(self._craft)):
                check_text_kernel(text := read_text(path, "kernel"))
                # SPICE reads only plain ASCII, whatever an editor has made of the file.
                copy = scratch / f"{number}{path.suffix}"
                copy.write_text(text + "\n", "ascii", errors="replace")
                _load(loaded, copy)
            clock = path if f"SCLK01_COEFFICIENTS_{-self._naif_id}" in text else clock
        if clock is None:
            raise VoyagerError(
                f"{self._folder} has no clock kernel of Voyager {self._craft}. Add "
                f"{clock_file(self._craft)}, or an earlier version. {self._remedy}"
            )
        return clock

    def _coverage(self, platform: int) -> dict[Path, tuple[float, float]]:
        """The first and last clock tick in each kernel of the craft's scan platform."""
        import spiceypy

        spans, lack = {}, "has no pointing kernel (.bc)"
        for path in self._with_suffix(".bc"):
            with self._errors_in(path, self._needed):
                check_binary_kernel(read_bytes(path, "kernel", _KERNEL_LIMIT_BYTES))
                if platform in list(spiceypy.ckobj(str(path))):
                    ticks = list(spiceypy.ckcov(str(path), platform, False, "SEGMENT", 0.0, "SCLK"))
                    spans[path] = ticks[0] - TOLERANCE_TICKS, ticks[-1] + TOLERANCE_TICKS
            lack = f"has {path.name}, which is not of Voyager {self._craft}'s scan platform"
        if not spans:
            raise VoyagerError(f"{self._folder} {lack}. Add {self._needed}. {self._remedy}")
        return spans

    def _load_pointing(
        self, loaded: ExitStack, spans: dict[Path, tuple[float, float]], first: float, last: float
    ) -> Path:
        """Load the kernels that cover some of these clock ticks, and return the last one's file."""
        covering = [path for path, (start, end) in spans.items() if start <= last and first <= end]
        if not covering:
            raise VoyagerError(
                f"{self._folder} has {next(iter(spans)).name}, which is for other dates than these "
                f"pictures'. Add {self._needed}. {self._remedy}"
            )
        for path in covering:
            with self._errors_in(path, self._needed):
                _load(loaded, path)
        return covering[-1]

    def _wide_angle_mount(self) -> Reals:
        import spiceypy

        frames = f"VG{self._craft}_SCAN_PLATFORM", f"VG{self._craft}_ISSWA"
        if not all(map(spiceypy.namfrm, frames)):
            return np.eye(3)
        with self._errors_in(self._folder / "*.tf", frames_file(self._craft)):
            return np.asarray(spiceypy.pxform(*frames, 0.0))

    def _with_suffix(self, *suffixes: str) -> list[Path]:
        return [path for path in self._files if path.suffix.lower() in suffixes]

    @contextmanager
    def _errors_in(self, path: Path, needed: str) -> Iterator[None]:
        from spiceypy.utils.exceptions import SpiceyError

        try:
            yield
        except (SpiceyError, VoyagerError) as error:
            reason = f"{error.short}." if isinstance(error, SpiceyError) else error
            raise VoyagerError(
                f"Cannot use {path}: {reason} Put a fresh copy of {needed} in its place. "
                f"{self._remedy}"
            ) from None


def _load(loaded: ExitStack, path: Path) -> None:
    """Only our own kernels are unloaded afterwards, since the user's program may have some too."""
    import spiceypy

    loaded.callback(spiceypy.unload, str(path))
    spiceypy.furnsh(str(path))
