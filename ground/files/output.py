"""The folder that `--out` names.

Files appear whole or not at all. An earlier run's files are removed, and the user's own files are
never destroyed.
"""

import contextlib
import functools
import itertools
import os
import re
import shutil
import time
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, Self

from ground.files.manifest import Manifest, try_lock
from ground.files.text import StrPath, expand_home
from telemetry.errors import VoyagerError, VoyagerWarning

_HIDDEN = ".voyager-output"
_EDITED = "edited"
_SHARING_VIOLATION = 32
_IN_USE_PAUSES_S = (0.05, 0.2, 1.0)
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


class OutputFolder:
    """An output folder. Nothing on disk changes until `begin`, so check all input first.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as path:
    ...     with OutputFolder(path).begin(["notes/io.txt"]) as out:
    ...         out.write_text("notes/io.txt", "volcanoes").read_text()
    'volcanoes'

    Names are relative to the folder and use "/". Leaving the `with` block calls `finish`, or
    `close` after an error.
    """

    def __init__(self, path: StrPath) -> None:
        if path == "":
            raise VoyagerError("--out is empty. Name a folder, or write . for this one.")
        if "\x00" in str(path):
            raise VoyagerError(
                f"{str(path)!r} cannot be the name of a folder. Remove the NUL character."
            )
        self.path = expand_home(path)
        self._hidden = self.path / _HIDDEN
        self._work = self._hidden / "work"
        self._lock: IO[bytes] | None = None
        self._serial = itertools.count()

    @functools.cached_property
    def _manifest(self) -> Manifest:
        return Manifest(self._hidden / "manifest")

    def check(self, names: Iterable[str] = ()) -> None:
        """Raise VoyagerError if one of `names` is taken by something that no run wrote.

        Nothing on disk is changed. The names may contain the wildcards `*` and `?`.
        """
        if not self._nearest_existing().is_dir():
            raise VoyagerError(
                f"{self._nearest_existing()} is a file, not a folder. Choose another --out."
            )
        for own in (self._hidden, self._work, self._hidden / "manifest", self._hidden / "lock"):
            if os.path.islink(own):  # noqa: PTH114 - Path.is_symlink raises where access is denied.
                raise VoyagerError(f"{own} is a link. Remove it, or choose another --out.")
        for name in names:
            self._check_free(name)
            if "*" in name or "?" in name:
                for match in self.path.glob(name):
                    self._check_free(match.relative_to(self.path).as_posix())

    def check_inputs_survive(self, inputs: Collection[StrPath]) -> None:
        """Raise VoyagerError if an input is an earlier output, which `begin` would remove."""
        earlier_outputs = (
            {(self.path / name).resolve() for name in self.names()} if inputs else set()
        )
        for path in inputs if earlier_outputs else ():
            if Path(path).resolve() in earlier_outputs:
                raise VoyagerError(
                    f"{path} is part of the output that this would replace. Choose another --out."
                )

    def check_space(self, size_bytes: int) -> None:
        """Raise VoyagerError if the disk lacks room for `size_bytes`.

        Before `begin`, an earlier run's files count as free space, since they will be removed.
        """
        free_bytes = shutil.disk_usage(self._nearest_existing()).free
        if free_bytes < size_bytes and self._lock is None:
            self.check()
            free_bytes += sum((self.path / name).stat().st_size for name in self.names())
        if free_bytes < size_bytes:
            raise VoyagerError(
                f"This needs about {size_bytes / 1e6:,.0f} MB in {self.path}, and {free_bytes / 1e6:,.0f} MB are free. "
                "Make room, or choose an --out on another disk."
            )

    def begin(self, names: Iterable[str] = (), *, keep: bool = False) -> Self:
        """Lock the folder in order to write `names`.

        An earlier run's files are removed. With `keep` they stay, and count as this run's.
        """
        names = list(names)
        try:
            self.check(names)
            self._hidden.mkdir(parents=True, exist_ok=True)
            self._lock = self._lock or try_lock(self._hidden / "lock")
            if self._lock is None:
                raise VoyagerError(
                    f"Another run is writing to {self.path}. Wait for it, or choose another --out."
                )
            # Read the manifest again, since it may have grown before we had the lock.
            self._manifest = Manifest(self._hidden / "manifest")
            if not keep:
                self._remove_earlier_run()
            self._work.mkdir(exist_ok=True)
            for unfinished in self._work.glob("*.unfinished"):
                unfinished.unlink()
        except OSError as error:
            self.close()
            if _is_in_use(error):
                raise VoyagerError(
                    f"{error.filename} is open in another program. Close it, or choose another --out."
                ) from None
            raise VoyagerError(
                f"Cannot write to {self.path}: {error.strerror}. Choose another --out."
            ) from None
        return self

    @contextlib.contextmanager
    def reserve(self, names: Iterable[str]) -> Iterator[Self]:
        """Hold the lock during work that calls `begin` only when it has its result.

        If the work fails, the earlier run's files stay, and folders made for the lock are removed.
        """
        new = [path for path in (self._hidden, *self._hidden.parents) if not os.path.lexists(path)]
        self.begin(names, keep=True)
        try:
            yield self
        except BaseException:
            self.close()
            with contextlib.suppress(OSError):  # A folder is not empty.
                self._work.rmdir()
                if new:
                    (self._hidden / "lock").unlink()
                for folder in new:
                    folder.rmdir()
            raise
        self.finish()

    def names(self) -> list[str]:
        """The names of the files that a run wrote and that are still in the folder."""
        return sorted(filter(self.has, self._manifest.versions))

    def has(self, name: str) -> bool:
        """Whether `name` is still there, and was written by this run or one whose files it kept."""
        if name not in self._manifest.versions or not _stays_inside(name) or self._obstacle(name):
            return False
        return os.path.isfile(self.path / name) and not (self.path / name).is_symlink()  # noqa: PTH113

    def write_bytes(self, name: str, data: bytes) -> Path:
        with self.open(name, "wb") as file:
            file.write(data)
        return self.path / name

    def write_text(self, name: str, text: str) -> Path:
        return self.write_bytes(name, text.encode("utf-8", errors="replace"))

    @contextlib.contextmanager
    def open(self, name: str, mode: str = "w") -> Iterator[IO[Any]]:
        """Open a file to write UTF-8 text ("w") or bytes ("wb").

        The file appears only if the `with` block ends without an error.
        """
        if self._lock is None:
            raise RuntimeError("call begin() before writing")
        self._check_free(name)
        target, unfinished = self.path / name, self._work / f"{next(self._serial)}.unfinished"
        as_text: dict[str, Any] = (
            {} if "b" in mode else {"encoding": "utf-8", "errors": "replace", "newline": ""}
        )
        try:
            with unfinished.open(mode, **as_text) as file:
                yield file
            self._check_free(name)
            if self.has(name):
                self._set_aside_if_edited(name)
            self._manifest.record(name, unfinished)
            target.parent.mkdir(parents=True, exist_ok=True)
            put_in_place(unfinished, target)
        except BaseException as error:
            unfinished.unlink(missing_ok=True)
            if isinstance(error, OSError) and error.filename in (None, str(unfinished)):
                error.filename = str(target)
            raise

    def scratch(self, name: str) -> Path:
        """Return a path in the hidden working area, for checkpoints.

        It can be read before `begin`, to decide whether a run can be resumed.
        """
        return self._work / name

    def finish(self) -> None:
        """End a complete run: remove the working area and unlock the folder."""
        if self._lock is not None:
            shutil.rmtree(self._work, ignore_errors=True)
        self.close()

    def close(self) -> None:
        """Unlock the folder, and keep the working area so that the run can be resumed."""
        if self._lock is not None:
            self._lock.close()
            self._lock = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is None:
            self.finish()
        else:
            self.close()

    def _nearest_existing(self) -> Path:
        return next(
            path for path in (self.path, *self.path.absolute().parents) if os.path.lexists(path)
        )

    def _obstacle(self, name: str) -> Path | None:
        """A link or a file that stands where a folder on the way to `name` should be."""
        for parent in reversed(Path(name).parents[:-1]):
            folder = self.path / parent
            if os.path.lexists(folder) and (folder.is_symlink() or not folder.is_dir()):
                return folder
        return None

    def _check_free(self, name: str) -> None:
        if not _stays_inside(name):
            raise ValueError(f"{name!r} is not a name inside the output folder")
        taken = self._obstacle(name)
        if taken is None and os.path.lexists(self.path / name) and not self.has(name):
            taken = self.path / name
        if taken is not None:
            raise VoyagerError(
                f"{taken} is in the way, and no earlier run wrote it. Move it away, or choose another --out."
            )

    def _remove_earlier_run(self) -> None:
        names = self.names()
        for name in names:
            # Windows refuses this if a spreadsheet has the file open. Nothing is lost by then.
            (self.path / name).rename(self.path / name)
        if self._work.exists():
            # Checkpoints go first, so that a kill cannot leave one without its files.
            shutil.rmtree(self._work)
        for name in names:
            self._set_aside_if_edited(name)
            (self.path / name).unlink(missing_ok=True)
        for folder in sorted(
            {parent for name in names for parent in Path(name).parents[:-1]}, reverse=True
        ):
            with contextlib.suppress(OSError):  # It holds something of the user's.
                (self.path / folder).rmdir()
        self._manifest.clear()

    def _set_aside_if_edited(self, name: str) -> None:
        if self._manifest.is_as_written(name, self.path / name):
            return
        places = (f"{_EDITED}-{number}/{name}" for number in itertools.count(1))
        place = self.path / next(
            p for p in places if not self._obstacle(p) and not os.path.lexists(self.path / p)
        )
        place.parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).rename(place)
        message = f"{self.path / name} was changed after it was written, so it is kept as {place}."
        warnings.warn(message, VoyagerWarning, stacklevel=2)


def put_in_place(finished: Path, target: Path) -> None:
    """Rename a new file. On Windows, a virus scanner may hold it for a moment first."""
    for pause_s in _IN_USE_PAUSES_S:
        try:
            finished.replace(target)
            return
        except OSError as error:
            if not _is_in_use(error):
                raise
        time.sleep(pause_s)
    finished.replace(target)


def _is_in_use(error: OSError) -> bool:
    return getattr(error, "winerror", None) == _SHARING_VIOLATION


def safe_name(text: str) -> str:
    """Turn a user's text into a file name that is valid on every system.

    >>> safe_name("../Io: plumes?"), safe_name("CON"), safe_name("...")
    ('Io-plumes', '_CON', 'unnamed')
    """
    name = re.sub(r"[^\w.+=-]+", "-", unicodedata.normalize("NFC", text))
    name = name.encode()[:100].decode(errors="ignore").strip(".-+=") or "unnamed"
    return "_" + name if _WINDOWS_DEVICE.match(name) else name


def _stays_inside(name: str) -> bool:
    parts = name.split("/")
    has_odd_part = any(not part.strip(". ") for part in parts)
    return (
        not has_odd_part
        and parts[0].lower() != _HIDDEN
        and not re.search("[\\\\:\x00\ud800-\udfff]", name)
    )
