"""The fields and particles that Earth received, plotted against the time of measurement."""

import warnings

import numpy as np

from telemetry.arrays import Reals
from telemetry.science import INSTRUMENTS, SCIENCE_CHANNELS, SCIENCE_NUMBERS
from voyager_emulator.report.mission.sections import ReportedRun, Section
from voyager_emulator.web.page import COLOURS, figure_html, new_figure

_PANELS = (
    ("b",),
    ("br", "bt", "bn"),
    ("ions_500kev", "ions_50kev", "electrons_30kev"),
    ("nuclei_70mev",),
    ("electrons_6mev",),
    ("speed",),
    ("density",),
    ("temperature",),
    ("e_3110hz", "e_562hz", "e_56.2hz"),
)
_MAX_POINTS = 500


def section(run: ReportedRun) -> Section | None:
    record, surroundings = run.ground.science, run.world.surroundings
    if not record:
        return None
    utc_s, values = _medians(record.utc_s, record.values)
    has_readings = np.asarray(~np.isnan(values).all(axis=0))
    panels = [[name for name in names if has_readings[SCIENCE_NUMBERS[name]]] for names in _PANELS]
    panels = [names for names in panels if names]
    figure = new_figure(9, 0.5 + 1.55 * len(panels))
    dates = (utc_s * 1000).astype("datetime64[ms]")
    for axes, names in zip(
        figure.subplots(len(panels) or 1, sharex=True, squeeze=False)[:, 0], panels, strict=False
    ):
        shown = values[:, [SCIENCE_NUMBERS[name] for name in names]]
        for name, column, colour in zip(names, shown.T, COLOURS, strict=False):
            channel = SCIENCE_CHANNELS[SCIENCE_NUMBERS[name]]
            axes.plot(dates, column, ".", color=colour, markersize=3, label=channel.meaning)
        least = np.nanmin(shown)
        if least > 0 and (np.nanmax(shown) > 20 * least or channel.unit == "V/m"):
            axes.set_yscale("log")
        if record.crossing:
            axes.axvline(
                np.datetime64(round(record.crossing.first_outside_s), "s"),
                color="#444",
                linewidth=0.8,
            )
        axes.set_ylabel(channel.unit)
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 0.97),
            ncols=4,
            frameon=False,
            fontsize=8.5,
            markerscale=3,
            handletextpad=0.1,
            borderpad=0,
        )
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    figure.axes[-1].xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))  # type: ignore[no-untyped-call]
    heard = {
        each.instrument for each, has in zip(SCIENCE_CHANNELS, has_readings, strict=True) if has
    }
    return Section.render(
        "science",
        "Fields and particles",
        plot=figure_html(figure, "The instruments' readings against time"),
        sets=len(record),
        is_binned=len(utc_s) < len(record),
        crossing=record.crossing,
        channels={each.name: each for each in SCIENCE_CHANNELS},
        silent=[name.replace("-", " ") for name in INSTRUMENTS if name not in heard],
        table_name=surroundings.table_name if surroundings else "",
        from_table=list(surroundings.table) if surroundings else [],
    )


def _medians(utc_s: Reals, values: Reals) -> tuple[Reals, Reals]:
    """The medians of runs of readings, none of which spans a gap, so that the page stays small."""
    size = -(-len(utc_s) // _MAX_POINTS)
    if size == 1:
        return utc_s, values
    is_after_gap = np.diff(utc_s, prepend=utc_s[0]) > 10 * size * np.median(np.diff(utc_s))
    starts = np.flatnonzero(is_after_gap | (np.arange(len(utc_s)) % size == 0))[1:]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        rows = [
            np.nanmedian(run, axis=0) for run in np.split(np.column_stack([utc_s, values]), starts)
        ]
    return np.array(rows)[:, 0], np.array(rows)[:, 1:]
