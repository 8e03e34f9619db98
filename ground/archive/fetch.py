"""Fetching an encounter's index and chosen frames from the Planetary Data System."""

import contextlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from ground.archive.download import ServerFailedError, UnavailableError, download
from ground.archive.fetch_kernels import fetch_kernels
from ground.archive.indexes import shortfall
from ground.archive.logs import LoggedPicture, parse_log, read_log
from ground.archive.picture_ids import parse_picture_id
from ground.archive.replay_command import command_line, log_arguments
from ground.files.arguments import checks_arguments
from ground.files.manifest import try_lock
from ground.files.output import OutputFolder
from ground.files.pds import LABEL_LIMIT_BYTES
from ground.files.text import StrPath, decode_text, read_text
from ground.files.values import choose, format_utc, parse_utc, quoted
from ground.files.vicar import read_vicar
from telemetry.errors import VoyagerError
from telemetry.progress import Progress

PDS_URL = "https://pds-rings.seti.org/holdings/volumes"
FRAME_BYTES = 823_296
_FAILURES_BEFORE_GIVING_UP = 50
"""With no frame to show for so many requests, the address is probably wrong."""
_SERVER_FAILURES_BEFORE_GIVING_UP = 10
"""After so many frames in a row on which it failed, the server is probably down."""

# Each encounter's first volume (its digits begin with the planet and the craft), and the clock
# counts of its pictures.
_ENCOUNTERS = {
    "jupiter-1": ("5101", range(13_000, 18_000)),
    "jupiter-2": ("5201", range(18_000, 24_000)),
    "saturn-1": ("6101", range(27_800, 38_000)),
    "saturn-2": ("6201", range(38_000, 65_536)),
    "uranus": ("7201", range(24_000, 27_800)),
    "neptune": ("8201", range(13_000)),
}
_ARCHIVE_PATH = re.compile(r"(VGISS_([5-8])[0-9]{3}(?:/[A-Z0-9_]+)+)\.(?:LBL|IMG)")
_WEB_ADDRESS = re.compile(r"https?://[\w\[][!-~]*", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Fetched:
    """What `fetch_archive` found and did."""

    encounter: str
    index: Path
    """The path to give to `voyager run --log`."""
    folder: Path
    """The path to give to `voyager run --archive`."""
    chosen: list[LoggedPicture]
    downloaded: list[Path]
    cached: list[Path]
    """Frames that were in the folder already."""
    unavailable: dict[str, str]
    """The reason, by id, for each frame that the server could not give."""
    pointing: Path | None = None
    """The path to give to `voyager run --pointing`, if kernels were asked for."""
    replay: str = ""
    """The command line that replays just these frames."""


@checks_arguments
def fetch_archive(
    encounter: str | None = None,
    *,
    ids: Iterable[str] = (),
    targets: Iterable[str] = (),
    since: str | date | None = None,
    until: str | date | None = None,
    everything: bool = False,
    pointing: bool = False,
    dry_run: bool = False,
    out: StrPath = "voyager-archive",
    base_url: str = PDS_URL,
    progress: Progress | None = None,
) -> Fetched:
    """Download an encounter's index, and the raw frames that meet all the conditions given.

    With no condition, only the index is fetched. Files that are there already are left alone, and
    a download that was cut off resumes where it stopped.

    Args:
        encounter: "jupiter-1", "jupiter-2", "saturn-1", "saturn-2", "uranus" or "neptune". It
            may be left out if the `ids` all belong to one encounter.
        ids: Fetch only these pictures, such as "C1648109".
        targets: Fetch only pictures of these targets, as the index names them.
        since: Fetch only pictures taken at or after this UTC time.
        until: Fetch only pictures taken at or before this UTC time.
        everything: Fetch every frame of the encounter, if no condition is given.
        pointing: Fetch the encounter's SPICE kernels too, into the subfolder `pointing`.
        dry_run: Fetch the index and choose the frames, but do not download them.
        out: Files go into a subfolder of this folder, named for the encounter.
        base_url: The web address of the folder that holds VGISS_5xxx to VGISS_8xxx.
        progress: A function to call with the fraction done and a caption.

    Returns:
        A `Fetched`, with the paths of the index and the folder, and the frames that were
        chosen, downloaded, already there or unavailable.

    Examples:
        >>> fetch_archive(ids=["C1648109"]).encounter  # doctest: +SKIP
        'jupiter-1'
    """
    progress = progress or (lambda _fraction, _caption: None)
    selection = _Selection(
        {parse_picture_id(x) for x in ([ids] if isinstance(ids, str) else ids)},
        [targets] if isinstance(targets, str) else list(targets),
        None if since is None else parse_utc(since, "start of the window"),
        None if until is None else parse_utc(until, "end of the window"),
    )
    encounter = (
        _encounter_of(selection.ids)
        if encounter is None
        else choose(encounter, _ENCOUNTERS, "encounter")
    )
    base_url = base_url.strip().rstrip("/")
    if not _WEB_ADDRESS.fullmatch(base_url):
        raise VoyagerError(
            f"The base URL {quoted(base_url)} is not a web address. Give one like {PDS_URL}."
        )
    destination = OutputFolder(Path(out, encounter))
    destination.check()
    folder = destination.path
    folder.mkdir(parents=True, exist_ok=True)
    lock = try_lock(folder / ".lock")
    if lock is None:
        raise VoyagerError(
            f"Another fetch is writing to {folder}. Wait for it, or choose another --out."
        )
    with lock:
        volume = _ENCOUNTERS[encounter][0]
        index = _fetch_index(base_url, volume, folder, progress)
        log = [picture for picture in read_log(index) if picture.craft in (None, int(volume[1]))]
        chosen = (
            selection.choose_from(log, encounter)
            if everything or selection.has_conditions()
            else []
        )
        missing = {
            picture.id: picture for picture in chosen if not _frame_path(folder, picture).exists()
        }
        cached = [_frame_path(folder, picture) for picture in chosen if picture.id not in missing]
        fetched = Fetched(encounter, index, folder, chosen, [], cached, {})
        kernels = folder / "pointing" if pointing and not dry_run else None
        if kernels:
            mirror_url = None if base_url == PDS_URL else base_url
            fetch_kernels(int(volume[1]), encounter.split("-")[0], kernels, mirror_url, progress)
        if not dry_run:
            destination.check_space(len(missing) * FRAME_BYTES)
            _fetch_frames(list(missing.values()), base_url, fetched, progress)
        wanted = [picture for picture in chosen if picture.id not in fetched.unavailable]
        has_frames = fetched.downloaded or fetched.cached
        folders = {"--archive": folder if has_frames else None, "--pointing": kernels}
        replay = command_line(encounter, log_arguments(index, log, wanted), folders)
    return replace(fetched, pointing=kernels, replay=replay)


@dataclass(frozen=True)
class _Selection:
    ids: set[str]
    targets: list[str]
    since: datetime | None
    until: datetime | None

    def __post_init__(self) -> None:
        if self.since and self.until and self.until < self.since:
            raise VoyagerError(
                f"The window ends at {format_utc(self.until)}, before it starts. Swap the two times."
            )

    def has_conditions(self) -> bool:
        return bool(self.ids or self.targets or self.since or self.until)

    def choose_from(self, log: list[LoggedPicture], encounter: str) -> list[LoggedPicture]:
        if unknown := sorted(self.ids - {picture.id for picture in log}):
            raise VoyagerError(
                f"The index of {encounter} does not list {', '.join(unknown[:10])}. Check the ids."
            )
        listed_targets = sorted({picture.target for picture in log if picture.target})
        targets = {choose(target, listed_targets, "target") for target in self.targets}
        chosen = [
            picture
            for picture in log
            if (not self.ids or picture.id in self.ids)
            and (not targets or picture.target in targets)
            and self._is_in_window(picture.shutter_utc)
        ]
        if not chosen:
            times = sorted(
                format_utc(picture.shutter_utc)[:10] for picture in log if picture.shutter_utc
            )
            span = f" Its pictures run from {times[0]} to {times[-1]}." if times else ""
            raise VoyagerError(
                f"No picture of {encounter} meets all the conditions.{span} Widen the selection."
            )
        return chosen

    def _is_in_window(self, moment: datetime | None) -> bool:
        if moment is None:
            return not (self.since or self.until)
        return (self.since or moment) <= moment <= (self.until or moment)


def _encounter_of(ids: set[str]) -> str:
    names = [
        name for name, (_, counts) in _ENCOUNTERS.items() if any(int(x[1:6]) in counts for x in ids)
    ]
    if len(names) != 1:
        raise VoyagerError(
            f"Name one encounter ({', '.join(_ENCOUNTERS)}), or give ids that all belong to one."
        )
    return names[0]


def _fetch_index(base_url: str, volume: str, folder: Path, progress: Progress) -> Path:
    index = folder / "RAWIMAGES.TAB"
    url = f"{base_url}/VGISS_{volume[0]}xxx/VGISS_{volume}/INDEX/RAWIMAGES"
    label = index.with_suffix(".LBL")
    if index.exists():
        return index

    def check_label(data: bytes) -> None:
        if b"PDS_VERSION_ID" not in data or len(data) > LABEL_LIMIT_BYTES:
            raise VoyagerError("it is not a PDS label.")

    def check_index(data: bytes) -> None:
        text, described = (
            decode_text(data, url + ".TAB"),
            read_text(label) if label.exists() else "",
        )
        parse_log(text, url + ".TAB", described)
        if lack := shortfall(text, described):
            raise VoyagerError(f"the index is cut short. It {lack} Repeat the command.")

    if not label.exists():
        with contextlib.suppress(UnavailableError):  # The index can be read without it.
            download(url + ".LBL", label, check_label, lambda _: None)
    download(url + ".TAB", index, check_index, lambda fraction: progress(fraction, "index"))
    return index


def _fetch_frames(
    pictures: list[LoggedPicture], base_url: str, fetched: Fetched, progress: Progress
) -> None:
    def fetch_one(number: int, picture: LoggedPicture) -> Path:
        place = _ARCHIVE_PATH.fullmatch(picture.archive_path or "")
        if place is None:
            raise UnavailableError(
                f"Line {picture.line} of {fetched.index} gives no path inside the archive."
            )
        url = f"{base_url}/VGISS_{place[2]}xxx/{place[1]}.IMG"
        target = _frame_path(fetched.folder, picture)
        caption = f"{picture.id} ({number + 1} of {len(pictures)})"
        download(
            url,
            target,
            lambda data: read_vicar(data, url),
            lambda done: progress((number + done) / len(pictures), caption),
        )
        return target

    server_failures = 0
    for number, picture in enumerate(pictures):
        try:
            fetched.downloaded.append(fetch_one(number, picture))
            server_failures = 0
        except UnavailableError as error:
            fetched.unavailable[picture.id] = str(error)
            server_failures += isinstance(error, ServerFailedError)
            has_none = not (fetched.downloaded or fetched.cached)
            if server_failures >= _SERVER_FAILURES_BEFORE_GIVING_UP or (
                has_none and len(fetched.unavailable) >= _FAILURES_BEFORE_GIVING_UP
            ):
                raise


def _frame_path(folder: Path, picture: LoggedPicture) -> Path:
    """The name comes from the id alone, so that an index cannot steer a file elsewhere."""
    return folder / f"{picture.id}_RAW.IMG"
