"""`run`: a scenario from its file to a folder of results."""

import json
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Callable
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from ground.files.arguments import checks_arguments
from ground.files.output import OutputFolder
from ground.files.text import StrPath
from ground.recordings.symbol_file import symbol_file
from scenarios.batch.compiling import compile_ahead
from scenarios.batch.journal import Journal, fingerprint
from scenarios.batch.runner import Storage, fly
from scenarios.batch.signal import SignalRecording
from scenarios.encounters.loading import load_plan
from scenarios.planning.plan import Plan
from scenarios.results import tables
from scenarios.results.expectations import judge
from scenarios.results.retention import BYTES_PER_PICTURE, Retention
from scenarios.workers import Workers, open_workers
from scenarios.workers.errors import WorkersLostError
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.progress import Progress
from voyager_emulator.player.page import replay_page
from voyager_emulator.report.mission import mission_page
from voyager_emulator.report.mission.sections import ReportedRun
from voyager_emulator.results.run import Run

OUTPUT_NAMES = (
    *tables.COLUMNS,
    "summary.json",
    "report.html",
    "replay.html",
    "pictures/C???????.png",
    "errors/C???????.png",
    "sounds/C???????.wav",
    "sounds/sent/C???????.wav",
    "science.csv",
)
_MIN_PICTURES_FOR_WORKERS = 30
_TABLE_BYTES_PER_PICTURE = 3_000


@checks_arguments
def run(
    scenario: StrPath,
    out: StrPath | None = None,
    *,
    seed: int | str | None = None,
    full: bool = False,
    since: str | datetime | None = None,
    until: str | datetime | None = None,
    log: StrPath | None = None,
    tour: bool = False,
    archive: StrPath | None = None,
    pointing: StrPath | None = None,
    maps: StrPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    keep_all: bool = False,
    save_signal: StrPath | None = None,
    sample_rate_hz: float | str | None = None,
    announce: Callable[[str], object] | None = None,
    progress: Progress | None = None,
) -> Run:
    """Run a scenario, and write its pictures, tables and report.

    Args:
        scenario: A scenario file, or the name of a built-in scenario.
        out: The folder for the results. By default it is a temporary folder, which lasts as long as
            the result or one of its pictures does.
        seed: The seed of the noise, in place of the scenario's.
        full: Whether to run the whole of an encounter, instead of its usual window.
        since: The start of the window of shutter times. It is a UTC time, or an offset from closest
            approach such as "-2h".
        until: The end of that window. No picture is taken at or after this time.
        log: A PDS index or a CSV file that lists real pictures to replay.
        tour: Whether to take only the pictures that the encounter marks as its tour.
        archive: A folder of real frames to use in place of rendered ones. Frames are found by the
            ids in `log`.
        pointing: A folder of SPICE kernels, which give the pictures of `log` their real pointing.
        maps: A folder of global maps, named for their bodies, to draw in place of the painted ones.
        workers: The number of processes. By default a long run uses every core that it may.
        scheduler: The address of a Dask scheduler, whose workers are used instead of local
            processes.
        resume: Whether to go on with the unfinished run in `out`.
        keep_all: Whether to keep a file for every picture. By default about 2,000 are kept at most.
        save_signal: A .sigmf-meta, .wav or GUPPI .raw file in which to keep the radio signal, as
            the station would record it. `decode` can read it.
        sample_rate_hz: Its sample rate. The default is 192,000, or 2,400,000 above 7,200 bit/s.
        announce: A function of yours, such as `print`, which is told how large that file will be.
        progress: A function of yours, which is called with the fraction done and a caption.

    Returns:
        A `Run`. An expectation that is not met is listed in its `failed_expectations`, and raises
        nothing.

    Raises:
        VoyagerError: The input is bad. Nothing has been written.

    Examples:
        >>> result = run("jupiter-1", since="1979-03-05T15:00", until="1979-03-05T15:02")
        >>> result.summary["pictures"]
        {'taken': 2, 'received': 2, 'exact': 2}
        >>> result.report.name
        'report.html'
    """
    plan = load_plan(
        scenario,
        seed=seed,
        full=full,
        since=since,
        until=until,
        log=log,
        tour=tour,
        archive=archive,
        pointing=pointing,
        maps=maps,
    )
    return run_plan(
        plan,
        out,
        workers=workers,
        scheduler=scheduler,
        resume=resume,
        keep_all=keep_all,
        save_signal=save_signal,
        sample_rate_hz=sample_rate_hz,
        announce=announce,
        progress=progress,
    )


def run_plan(
    plan: Plan,
    out: StrPath | None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    keep_all: bool = False,
    save_symbols: StrPath | None = None,
    save_signal: StrPath | None = None,
    sample_rate_hz: float | str | None = None,
    announce: Callable[[str], object] | None = None,
    progress: Progress | None = None,
) -> Run:
    """Fly a plan and write its results. `run`, `send` and `send_text` all end here."""
    temporary = _TemporaryFolder() if out is None else None
    folder = OutputFolder(temporary.path if temporary else out or "")
    sounds = tuple(number for number, shot in plan.shots.items() if shot.is_sound)
    retention = Retention.for_run(len(plan.shots), keep_all, sounds)
    identity, journal = fingerprint(plan, retention), Journal(folder.scratch("journal"))
    folder.check(OUTPUT_NAMES)
    folder.check_inputs_survive(
        {shot.source for shot in plan.shots.values() if isinstance(shot.source, Path)}
    )
    resuming = resume and _can_resume(folder, journal, identity)
    if not resuming:
        kept = sum(map(retention.keeps, plan.shots))
        folder.check_space(kept * BYTES_PER_PICTURE + len(plan.shots) * _TABLE_BYTES_PER_PICTURE)
    if save_signal is None and sample_rate_hz is not None:
        raise VoyagerError("--sample-rate is that of a saved signal. Add --save-signal FILE.")
    signal = (
        None if save_signal is None else SignalRecording(plan, Path(save_signal), sample_rate_hz)
    )
    if signal and announce:
        announce(str(signal))

    with ExitStack() as stack:
        pool = _open_workers(plan, workers, scheduler, resuming, stack)
        tap = stack.enter_context(symbol_file(save_symbols)) if save_symbols is not None else None
        stack.enter_context(folder.begin(OUTPUT_NAMES, keep=resuming))
        if not resuming:
            journal.start(identity)
        try:
            compile_ahead(plan, progress)
            if progress:
                progress(0.0, "starting")
            results = fly(plan, retention, Storage(folder, journal), pool, tap, progress)
        except WorkersLostError as error:
            if temporary:
                raise
            raise VoyagerError(
                f"{error}\nWhat is finished is kept in {folder.path}. Add --resume to go on from there."
            ) from None
        if progress:
            progress(1.0, "writing the report")
        verdicts = judge(results)
        summary = tables.summarise(results, verdicts, identity)
        reported = ReportedRun(results, verdicts, folder.path)
        folder.write_text("report.html", mission_page(reported))
        folder.write_text("replay.html", replay_page(reported))
        tables.write_tables(results, summary, folder)
    if signal:
        signal.write(progress)
    return Run.from_results(results, verdicts, summary, folder.path, temporary)


class _TemporaryFolder:
    """A folder that is deleted once nothing refers to this object."""

    def __init__(self) -> None:
        self.path = tempfile.mkdtemp(prefix="voyager-")
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def _open_workers(
    plan: Plan, count: int | None, scheduler: str | None, resuming: bool, stack: ExitStack
) -> Workers | None:
    """Return the pool of workers, or None if the run should stay in this process."""
    if count is None and scheduler is None and len(plan.shots) < _MIN_PICTURES_FOR_WORKERS:
        count = 1
    pool = stack.enter_context(open_workers(count, scheduler))
    # A resumed run uses the pool even with one worker, because its scout (a flight with black
    # pictures) gets through the finished stretches much faster than a full flight would.
    is_scouted = resuming and plan.stretches_are_independent
    return None if pool.count == 1 and not scheduler and not is_scouted else pool


def _can_resume(folder: OutputFolder, journal: Journal, identity: str) -> bool:
    earlier = journal.fingerprint()
    if earlier is None and folder.has("summary.json"):
        try:
            earlier = str(json.loads((folder.path / "summary.json").read_bytes())["fingerprint"])
        except (ValueError, KeyError, TypeError):
            earlier = "another command's"
    if earlier not in (None, identity):
        raise VoyagerError(
            f"Cannot resume in {folder.path}: the scenario, its files, the options or the version of voyager-emulator "
            "have changed since that run. Put them back, or leave out --resume to start again."
        )
    if journal.fingerprint() is None:
        warnings.warn(
            f"{folder.path} holds no unfinished run, so this one starts afresh.",
            VoyagerWarning,
            stacklevel=2,
        )
    return journal.fingerprint() is not None
