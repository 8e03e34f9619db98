"""`replay`: from a scenario, or the folder of a finished run, to watching it."""

import inspect
from pathlib import Path
from typing import Any

from ground.files.arguments import checks_arguments
from ground.files.output import safe_name
from ground.files.text import StrPath
from scenarios.schema.files import library, load_scenario
from telemetry.errors import VoyagerError
from voyager_emulator.api.run import run
from voyager_emulator.player.film import check_film, write_film
from voyager_emulator.web.browser import open_in_browser

_CHOOSE_PICTURES = ("full", "since", "until", "log")
_CALLBACKS = ("announce", "progress")


@checks_arguments
def replay(
    scenario: StrPath,
    out: StrPath | None = None,
    *,
    film: StrPath | None = None,
    film_of: str | None = None,
    open_browser: bool = True,
    **options: Any,
) -> Path:
    """Run a scenario's tour and open its replay, or open the replay of a finished run.

    Args:
        scenario: A scenario file, the name of a built-in scenario, or the folder of a finished run.
        out: The folder for the results. By default it is out/NAME-tour for a tour, and otherwise
            out/NAME.
        film: A .webp or .gif file to write. It is an animation of the run's longest series of
            pictures of one target, through one camera and filter.
        film_of: The film's target, if it is not to be the one with the longest series.
        open_browser: Whether to open the page, if there is a screen.
        **options: Any keywords of `run`. With `full`, `since`, `until` or `log`, or if the scenario
            marks no tour, the pictures are those that `run` would take.

    Returns:
        The path of replay.html.

    Raises:
        VoyagerError: The input is bad, or the run has no pictures for the film. Only in the second
            case have its results been written.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     page = replay("jupiter-1", folder, since="0s", until="3m", open_browser=False)
        ...     page.name, page.exists()
        ('replay.html', True)
    """
    if unknown := sorted(options.keys() - inspect.signature(run).parameters.keys()):
        raise VoyagerError(
            f"replay has no keyword {unknown[0]}. It takes its own, and those of run."
        )
    if film is not None:
        check_film(Path(film), film_of)
    elif film_of is not None:
        raise VoyagerError("--film-of chooses what a film shows. Add --film FILE.")
    folder = Path(scenario)
    if folder.name in ("replay.html", "report.html", "summary.json") and folder.is_file():
        folder = folder.parent
    if (folder / "summary.json").exists() or (folder.is_dir() and str(scenario) not in library()):
        _check_finished_run(folder, {"out": out} | options)
    else:
        encounter = load_scenario(scenario).encounter
        has_window = any(_is_given(options.get(name)) for name in _CHOOSE_PICTURES)
        options.setdefault("tour", bool(encounter and encounter.tour) and not has_window)
        name = safe_name(folder.stem) + ("-tour" if options["tour"] else "")
        folder = run(scenario, Path("out", name) if out is None else out, **options).out
    if film is not None:
        write_film(folder, Path(film), film_of)
    page = folder / "replay.html"
    if open_browser:
        open_in_browser(page.resolve().as_uri())
    return page


def _is_given(option: object) -> bool:
    return option is not None and option is not False


def _check_finished_run(folder: Path, options: dict[str, Any]) -> None:
    if given := [name for name in options if name not in _CALLBACKS and _is_given(options[name])]:
        flag = "from" if given[0] == "since" else given[0].removesuffix("_hz").replace("_", "-")
        raise VoyagerError(
            f"{folder} is a folder, and nothing is run for one. Leave out --{flag}, or give a "
            "scenario in place of the folder."
        )
    if not (folder / "replay.html").is_file():
        raise VoyagerError(
            f"{folder} has no replay.html. Give the --out folder of a finished run. If this run was "
            "stopped, repeat it with --resume; if an earlier version made it, run it again."
        )
