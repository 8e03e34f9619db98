"""`sweep`: many runs of one scenario, as a tidy table and a plot."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from datetime import date, datetime, timedelta
from numbers import Number
from os import PathLike
from types import NoneType
from typing import cast

from ground.files.arguments import checks_arguments
from ground.files.output import OutputFolder
from ground.files.tables import TableWriter
from ground.files.text import StrPath
from ground.files.values import plain_value, quoted
from scenarios.batch.sweeps import MEASURES, Campaign, Value, Window, measure_run, parse_values
from scenarios.schema.files import load_scenario
from scenarios.workers import open_workers
from telemetry.errors import VoyagerError
from telemetry.progress import Progress
from voyager_emulator.results.sweep import Sweep, sweep_figure, sweep_png

_FILES = TABLE_FILE, PLOT_FILE = "sweep.csv", "sweep.png"
_SETTABLE = (str, Number, date, timedelta, PathLike, list, tuple, dict, NoneType)


@checks_arguments
def sweep(
    scenario: StrPath,
    settings: Mapping[str, Value | Sequence[Value]],
    out: StrPath | None = None,
    *,
    seeds: int = 1,
    full: bool = False,
    since: str | datetime | None = None,
    until: str | datetime | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run a scenario with every combination of some settings.

    Args:
        scenario: A scenario file, or the name of a built-in scenario.
        settings: The values to try for each key of the scenario, such as `{"link.code": ["golay",
            "rs"]}`. Values may also be text, as on the command line: "1:4:0.25" is a range, and
            "default" leaves the key out.
        out: A folder for sweep.csv and sweep.png. By default nothing is written.
        seeds: How many times to run each combination. The seeds count up from the scenario's.
        full: Whether to run the whole of an encounter, instead of its usual window.
        since: The start of the window of shutter times. It is a UTC time, or an offset from closest
            approach such as "-2h".
        until: The end of that window. No picture is taken at or after this time.
        workers: The number of processes. By default there is one for each core.
        scheduler: The address of a Dask scheduler, whose workers are used instead of local
            processes.
        progress: A function of yours, which is called with the fraction done and a caption.

    Returns:
        A `Sweep`, whose `rows` has a dictionary for each run.

    Examples:
        >>> minutes = {"since": "1979-03-05T15:00", "until": "1979-03-05T15:02"}
        >>> result = sweep("jupiter-1", {"link.ebn0": [2, 8]}, workers=1, **minutes)
        >>> [(row["link.ebn0"], row["wrong_pixels"] > 0) for row in result.rows]
        [(2, True), (8, False)]
    """
    values = {str(key): _values_of(str(key), given) for key, given in settings.items()}
    loaded = load_scenario(scenario)
    campaign = Campaign(loaded, values, seeds, Window(full, since, until))
    result = Sweep(loaded.title or loaded.origin.name, tuple(values), [])
    with ExitStack() as stack:
        folder = None if out is None else stack.enter_context(OutputFolder(out).reserve(_FILES))
        pool = stack.enter_context(
            open_workers(1 if len(campaign) == 1 and workers is None else workers, scheduler)
        )
        labels = itertools.product(campaign.combinations, campaign.seeds)
        for (combination, seed), counts in zip(
            labels, pool.map_ordered(measure_run, campaign.runs()), strict=True
        ):
            result.rows.append(
                combination | {"seed": seed} | dict(zip(MEASURES, counts, strict=True))
            )
            if progress:
                progress(
                    len(result.rows) / len(campaign),
                    f"{len(result.rows):,} of {len(campaign):,} runs",
                )
        # Write at the very end, so that an interrupted sweep leaves the earlier results in place.
        if folder:
            folder.begin(_FILES)
            with folder.open(TABLE_FILE) as file:
                writer = TableWriter(file, [*values, "seed", *MEASURES])
                for row in result.rows:
                    writer.write(row)
            folder.write_bytes(
                PLOT_FILE, sweep_png(sweep_figure(result.title, result.keys, result.rows))
            )
    return result


def _values_of(key: str, given: object) -> list[Value]:
    """Return a setting's values with Python's own types in place of numpy's."""
    if isinstance(given, Value):
        return parse_values(str(given))
    is_several = isinstance(given, Iterable) and getattr(given, "ndim", 1) > 0
    values = [
        plain_value(each) for each in cast(Iterable[object], given if is_several else [given])
    ]
    if isinstance(given, bytes | Mapping) or not all(
        isinstance(each, _SETTABLE) for each in values
    ):
        raise VoyagerError(
            f"Cannot set {key} to {quoted(given)}. Give text, a number or a time, or a list of them."
        )
    return cast(list[Value], values)
