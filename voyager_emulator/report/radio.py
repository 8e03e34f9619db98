"""The plots of a raw recording, and of the real craft's engineering frames."""

import numpy as np
from markupsafe import Markup

from ground.receiver.raw.carrier import WATERFALL_HZ
from ground.receiver.raw.correlator import Channel, band_hz, rate_hz
from ground.receiver.raw.log import SignalLog
from ground.receiver.raw.search import Survey
from ground.recordings.engineering_frames import (
    DECK_DEPTHS,
    HEADER_POSITIONS,
    POSITIONS,
    EngineeringTable,
)
from ground.recordings.raw_signal import RawSignal
from telemetry.arrays import Reals
from telemetry.link.modulation import subcarrier_hz
from voyager_emulator.web.page import COLOURS, figure_html, new_figure

_SPECTRUM_POINTS = 1024
_ZOOM_POINTS = 160
_STEADY_RANGE = 6
"""A position whose values differ by no more than this counts as steady."""


def waterfall_plot(log: SignalLog, signal: RawSignal, duration_s: float) -> Markup:
    waterfall, figure = log.waterfall, new_figure(height_in=4.6)
    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=(5, 2))
    centres_hz = waterfall.centres_hz - signal.offset_hz
    track_hz = waterfall.track_hz - signal.offset_hz
    # A jump to another frequency would squeeze the rest into a hair line.
    shown = np.abs(centres_hz) < 300 + 2.5 * (waterfall.times_s - signal.first_seen_s).clip(0)
    low_hz, high_hz = (
        extreme(np.append(track_hz[shown & np.isfinite(track_hz)], 0)) + margin
        for extreme, margin in ((np.min, -25), (np.max, 25))
    )
    frequencies_hz, times_s = np.linspace(low_hz, high_hz, 240), np.linspace(0, duration_s, 720)
    rows = np.abs(times_s[:, None] - waterfall.times_s).argmin(axis=1)
    step_s = np.median(np.diff(waterfall.times_s)) if len(waterfall.times_s) > 1 else duration_s
    levels = np.array(
        [
            np.interp(
                frequencies_hz - centres_hz[row],
                WATERFALL_HZ,
                waterfall.levels[row],
                np.nan,
                np.nan,
            )
            for row in rows
        ]
    )
    levels[np.abs(times_s - waterfall.times_s[rows]) > 2 * step_s] = np.nan
    levels_db = 10 * np.log10(levels.T + 1e-9)
    top_db = float(np.nanpercentile(np.append(levels_db, 0), 99.7))
    upper.set_facecolor("#0d1424")
    image = upper.imshow(
        levels_db,
        origin="lower",
        aspect="auto",
        extent=(0, duration_s, low_hz, high_hz),
        cmap="magma",
        vmin=0,
        vmax=max(top_db, 10),
        interpolation="none",
    )
    upper.plot(waterfall.times_s, track_hz, color=COLOURS[0], linewidth=0.8)
    upper.set(ylim=(low_hz, high_hz), ylabel=f"Hz from {signal.offset_hz / 1e3:+,.3f} kHz")
    figure.colorbar(image, ax=upper, label="dB over the noise", pad=0.01)

    spans = [each for each in log.measurements if each.locked_s]
    middles_s = [(each.start_s + each.stop_s) / 2 for each in spans]
    for label, colour, values in (
        ("data", COLOURS[2], [each.data_cn0_hz or 0 for each in spans]),
        ("carrier", COLOURS[0], [each.carrier.cn0_hz for each in spans]),
    ):
        if any(values):
            lower.plot(
                middles_s, 10 * np.log10(np.maximum(values, 1)), ".-", color=colour, label=label
            )
    low_db, high_db = lower.get_ylim()
    lower.set(
        ylim=(low_db - 2, high_db + 2), ylabel="C/N0 (dB-Hz)", xlabel="Time in the recording (s)"
    )
    lower.grid(axis="y", alpha=0.25)
    if spans:
        lower.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=1)
    return figure_html(figure, "The carrier's frequency and the signal's strength against time")


def spectrum_plot(
    channel: Channel, survey: Survey, signal: RawSignal | None, rate_bps: float
) -> Markup:
    spectrum = survey.spectrum.astype(np.float64) + 1e-12
    bins_hz = (np.arange(len(spectrum)) / len(spectrum) - 0.5) * rate_hz(channel)
    in_band = bins_hz >= band_hz(channel)[0]
    bins_hz, spectrum = bins_hz[in_band], spectrum[in_band] / np.median(spectrum[in_band])
    figure = new_figure(height_in=4.4 if signal else 2.6)
    panels = figure.subplot_mosaic("WWW;LCU" if signal else "W")
    whole = panels["W"]
    for pick, colour, label in (
        (np.max, COLOURS[5], "strongest bin"),
        (np.mean, COLOURS[0], "mean"),
    ):
        levels_db = 10 * np.log10(pick(_groups(spectrum, _SPECTRUM_POINTS), axis=1))
        centres_khz = _groups(bins_hz, _SPECTRUM_POINTS).mean(axis=1) / 1e3
        whole.plot(centres_khz, levels_db, color=colour, linewidth=0.8, label=label)
    whole.set(xlabel="kHz from the centre of the band", ylabel="dB over the noise")
    whole.set_ylim(bottom=max(whole.get_ylim()[0], -12))
    whole.margins(x=0)
    figure.legend(loc="outside upper left", ncols=2, frameon=False)
    if signal:
        middle_s = (survey.start + survey.stop) / 2 / rate_hz(channel)
        carrier_hz = signal.offset_hz + signal.drift_hz_s * (middle_s - signal.first_seen_s)
        away_hz = signal.subcarrier_hz or subcarrier_hz(rate_bps)
        reach_hz = min(3 * (signal.symbol_rate_hz or 2 * rate_bps), 0.9 * away_hz)
        for key, title, side in (
            ("L", "Lower sideband", -1),
            ("C", "Carrier", 0),
            ("U", "Upper sideband", 1),
        ):
            near_hz = bins_hz - carrier_hz - side * away_hz
            is_near, axes = np.abs(near_hz) < reach_hz, panels[key]
            if is_near.sum() > 1:
                means = [
                    _groups(each[is_near], _ZOOM_POINTS).mean(axis=1)
                    for each in (near_hz, spectrum)
                ]
                axes.plot(
                    means[0], 10 * np.log10(means[1]), color=COLOURS[2 * abs(side)], linewidth=1
                )
            else:
                axes.text(0.5, 0.5, "outside the band", ha="center", transform=axes.transAxes)
            axes.set(xlim=(-reach_hz, reach_hz), xlabel=f"{title} (Hz)")
            axes.locator_params(nbins=4)
        panels["L"].set_ylabel("dB over the noise")
    return figure_html(figure, "The spectrum of the recording")


def engineering_plot(table: EngineeringTable, times: Reals, time_label: str) -> Markup:
    """Plot every position at a glance, and then those that are subcommutated or that vary."""
    _, mod60, values = map(np.array, zip(*table.first_frames, strict=True))
    places = range(HEADER_POSITIONS, len(POSITIONS))
    varying = sorted(
        places,
        key=lambda place: (POSITIONS[place] not in DECK_DEPTHS, -int(np.ptp(values[:, place]))),
    )
    varying = [
        p
        for p in varying[:16]
        if POSITIONS[p] in DECK_DEPTHS or np.ptp(values[:, p]) > _STEADY_RANGE
    ]
    varying.sort(key=lambda place: (POSITIONS[place] not in DECK_DEPTHS, place))
    rows = -(-len(varying) // 4)
    figure = new_figure(height_in=2.2 + 1.4 * rows)
    grid = figure.add_gridspec(1 + rows, 4, height_ratios=[2] + [1] * rows)
    overview, body = figure.add_subplot(grid[0, :]), values[:, HEADER_POSITIONS:]
    numbers = POSITIONS[HEADER_POSITIONS:]
    colours = [COLOURS[1] if position in DECK_DEPTHS else COLOURS[0] for position in numbers]
    overview.vlines(numbers, body.min(axis=0), body.max(axis=0), colours, linewidth=3, alpha=0.35)
    overview.scatter(numbers, np.median(body, axis=0), 14, colours)
    overview.set(xlabel="Position", ylabel="Median and range", ylim=(-10, 265))
    for number, place in enumerate(varying):
        axes, position = figure.add_subplot(grid[1 + number // 4, number % 4]), POSITIONS[place]
        if depth := DECK_DEPTHS.get(position):
            axes.plot(mod60 % depth, values[:, place], ".", color=COLOURS[1])
            axes.set(xlim=(-1, depth), xlabel="Deck entry")
        else:
            axes.plot(times, values[:, place], ".-", color=COLOURS[0], linewidth=0.8)
            axes.set(xlabel=time_label)
        axes.set_title(f"Position {position}", fontsize=9)
        axes.xaxis.label.set_fontsize(8)
        axes.tick_params(labelsize=8)
        axes.locator_params(nbins=4, integer=True)
    return figure_html(figure, "The values of the engineering frame's positions")


def _groups(values: Reals, count: int) -> Reals:
    size = max(len(values) // count, 1)
    return values[: len(values) // size * size].reshape(-1, size)
