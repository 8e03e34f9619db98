"""The report on a decoded recording."""

from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup
from PIL import Image

from ground.assembly import Quality, ReceivedPicture
from ground.receiver.raw.log import SignalLog
from ground.recordings.frame_table import FrameTable
from ground.recordings.history import History
from ground.recordings.readings import RawReading, Reading
from telemetry.arrays import Reals
from telemetry.codes.trellis import SOFT_LIMIT
from voyager_emulator.report.radio import engineering_plot, spectrum_plot, waterfall_plot
from voyager_emulator.results.decoding import Decoding
from voyager_emulator.web.page import COLOURS, figure_html, new_figure, picture_html, render_page

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURES_SHOWN = 6
_LOST_RGB, _DAMAGED_RGB = (0, 60, 110), (213, 94, 0)


def recording_page(
    result: Decoding, reading: Reading, table: FrameTable, pictures: list[ReceivedPicture]
) -> str:
    history = reading.decoders[0].history
    front_end = reading.front_end if isinstance(reading, RawReading) else None
    log = front_end.log if front_end else None
    time = _TimeAxis(result, log)
    surveyed = (
        (log.sighting.channel, log.sighting.survey)
        if log
        else front_end.first_survey
        if front_end
        else None
    )
    has_symbols = history.symbols or not front_end
    real_times = time.of([first_symbol for first_symbol, _, _ in table.engineering.first_frames])
    return render_page(
        __package__,
        "recording.html",
        title=PurePath(result.recording).name,
        result=result,
        duration=f"{time.end:,.1f} {time.unit}",
        waterfall_plot=log
        and result.signal
        and waterfall_plot(log, result.signal, result.duration_s),
        spectrum_plot=surveyed and spectrum_plot(*surveyed, result.signal, result.rate_bps),
        level_plot=_level_plot(history, time) if has_symbols else None,
        histogram_plot=_histogram_plot(history) if has_symbols else None,
        corrections_plot=_corrections_plot(history, time) if table.first_rows else None,
        clock_plot=_clock_plot(table, time) if table.clock_samples else None,
        engineering_plot=len(real_times)
        and engineering_plot(table.engineering, real_times, f"Time ({time.unit})"),
        engineering_shown=len(real_times),
        rows=table.first_rows,
        pictures=list(zip(result.pictures, map(_picture, pictures), strict=False)),
    )


class _TimeAxis:
    def __init__(self, result: Decoding, log: SignalLog | None) -> None:
        duration_s = result.duration_s
        self.unit, unit_s = (
            ("h", 3600) if duration_s > 3 * 3600 else ("min", 60) if duration_s > 600 else ("s", 1)
        )
        self.end = duration_s / unit_s
        # A raw recording gives no symbols where it has no signal, and may change its rate.
        spans = [(0.0, duration_s, max(result.symbols, 1))]
        if log and result.symbols:
            spans = [(each.start_s, each.stop_s, each.symbols) for each in log.measurements]
        starts_s, stops_s, counts = np.array(spans).T
        self._symbols = np.column_stack([counts.cumsum() - counts, counts.cumsum()]).ravel()
        self._times = np.column_stack([starts_s, stops_s]).ravel() / unit_s

    def of(self, symbols: Reals | list[int]) -> Reals:
        times: Reals = np.interp(symbols, self._symbols, self._times)
        return times

    def label(self, axes: "Axes") -> None:
        axes.set_xlim(0, self.end or 1)
        axes.set_xlabel(f"Time in the recording ({self.unit})")
        axes.grid(axis="y", alpha=0.25)


def _level_plot(history: History, time: _TimeAxis) -> Markup:
    figure = new_figure(height_in=4.0)
    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=(3, 2))
    times = time.of(history.signal.middles)
    for axes, values, colour, label in (
        (upper, history.esn0_db(), COLOURS[0], "Es/N0 (dB)"),
        (lower, history.level_db(), COLOURS[6], "Amplitude (dB)"),
    ):
        axes.plot(times, values, ".-", color=colour, markersize=4, linewidth=1)
        axes.set_ylabel(label)
        low, high = axes.get_ylim()
        axes.set_ylim(low - 1, high + 1)
    upper.grid(axis="y", alpha=0.25)
    time.label(lower)
    return figure_html(
        figure, "The signal-to-noise ratio and the amplitude over the course of the recording"
    )


def _histogram_plot(history: History) -> Markup:
    figure = new_figure(height_in=2.4)
    axes = figure.subplots()
    shares = 100 * history.histogram.reshape(-1, 3).sum(axis=1) / max(history.histogram.sum(), 1)
    axes.stairs(
        shares, np.arange(-SOFT_LIMIT - 0.5, SOFT_LIMIT + 1, 3), fill=True, color=COLOURS[0]
    )
    axes.set(
        xlabel="Soft symbol, as the decoder gets it (the end bars hold all that lie beyond)",
        ylabel="Share (%)",
    )
    return figure_html(figure, "A histogram of the soft symbols")


def _corrections_plot(history: History, time: _TimeAxis) -> Markup:
    figure = new_figure(height_in=2.6)
    axes, frames = figure.subplots(), history.frames
    times, has_verified = time.of(frames.middles), frames["verified"] > 0
    corrections = frames["corrections"][has_verified] / frames["verified"][has_verified]
    top = max(corrections.max(initial=0), 4) * 1.15
    size = 7 if len(corrections) < 60 else 3
    if len(corrections):
        axes.plot(
            times[has_verified],
            corrections,
            "o",
            color=COLOURS[2],
            ms=size,
            label="verified",
            clip_on=False,
        )
    for status, marker, colour in (("failed", "x", COLOURS[1]), ("partial", "s", COLOURS[4])):
        if len(places := times[frames[status] > 0]):
            axes.plot(
                places,
                np.full(len(places), top),
                marker,
                color=colour,
                ms=size,
                label=status,
                clip_on=False,
            )
    axes.set(ylim=(0, 1.08 * top), ylabel="Corrections per frame")
    figure.legend(loc="outside upper left", ncols=3, frameon=False)
    time.label(axes)
    return figure_html(figure, "The number of corrections in each frame, and where frames failed")


def _clock_plot(table: FrameTable, time: _TimeAxis) -> Markup:
    from matplotlib.ticker import MaxNLocator

    figure = new_figure(height_in=2.6)
    axes = figure.subplots()
    symbols, counts = np.array(table.clock_samples).T
    axes.plot(
        time.of(symbols),
        counts * 60,
        "o",
        color=COLOURS[0],
        ms=6 if len(counts) < 60 else 2,
    )
    # Most formats leave the header unprotected, and one wild reading should not flatten the rest.
    low, high = np.percentile(counts * 60, [3, 97])
    axes.set_ylim(low - 1 - (high - low) / 10, high + 1 + (high - low) / 10)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(
        lambda value, _: "{:05d}:{:02d}".format(*divmod(round(value), 60))
    )
    time.label(axes)
    return figure_html(figure, "The spacecraft's clock against time in the recording")


def _picture(picture: ReceivedPicture) -> Markup:
    """Show a picture with its lost and doubtful pixels in colour.

    The contrast is stretched, because raw frames are dark.
    """
    sound = picture.pixels[np.isin(picture.quality, (Quality.RECEIVED, Quality.CORRECTED))]
    white = max(float(np.percentile(sound, 99.5)), 16) if sound.size else 255
    rgb = np.repeat((picture.pixels * (255 / white)).clip(0, 255)[..., None], 3, axis=2)
    rgb[picture.quality == Quality.LOST] = _LOST_RGB
    damaged = picture.quality == Quality.DAMAGED
    rgb[damaged] = 0.6 * rgb[damaged] + 0.4 * np.array(_DAMAGED_RGB)
    return picture_html(Image.fromarray(rgb.astype(np.uint8)), f"Picture {picture.id} as received")
