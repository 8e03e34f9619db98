"""What the craft reported about itself: the channels that moved, or broke their limits."""

import numpy as np

from telemetry.engineering import Channel
from voyager_emulator.report.mission.chart import Chart, ValueChart
from voyager_emulator.report.mission.sections import ReportedRun, Section
from voyager_emulator.report.mission.time_axis import merged

_SAME_STRETCH_S = 5.0


def section(run: ReportedRun) -> Section | None:
    alarming, moving, steady = [], [], []
    for channel in run.ground.channels:
        if not (values := run.ground.engineering[channel.name].values):
            continue
        if not (channel.within_limits(min(values)) and channel.within_limits(max(values))):
            alarming.append(channel_chart(run, channel))
        elif min(values) != max(values):
            moving.append(channel_chart(run, channel))
        else:
            steady.append((channel, values[0]))
    if not (alarming or moving or steady):
        return None
    return Section.render(
        "engineering", "The craft's health", alarming=alarming, moving=moving, steady=steady
    )


def channel_chart(run: ReportedRun, channel: Channel, at_craft: bool = False) -> Chart:
    """Chart one engineering channel.

    A reading holds until the next one, but never past the end of the telemetry in which it came.
    """
    received_s, values = map(np.array, run.ground.engineering[channel.name])
    spans = [span for span in run.ground.spans if span.decoded]
    heard = merged(
        ((s.start_s + s.light_time_s, s.end_s + s.light_time_s) for s in spans), _SAME_STRETCH_S
    )
    starts_s, ends_s = np.array(heard).reshape(-1, 2).T
    # An unchanged reading is not logged again at once, so each stretch starts with the one before.
    known = np.flatnonzero(starts_s > received_s[0])
    fresh = received_s.searchsorted(ends_s[known] + _SAME_STRETCH_S) > received_s.searchsorted(
        starts_s[known]
    )
    from_s = np.sort(np.concatenate([received_s, starts_s[known[~fresh]]]))
    held = values[received_s.searchsorted(from_s, side="right") - 1]
    heard_until_s = np.concatenate([[-np.inf], ends_s])[starts_s.searchsorted(from_s, side="right")]
    until_s = np.maximum(from_s, np.minimum(np.append(from_s[1:], np.inf), heard_until_s))
    if at_craft and spans:
        delay_s = np.interp(
            from_s, [s.start_s + s.light_time_s for s in spans], [s.light_time_s for s in spans]
        )
        from_s, until_s = from_s - delay_s, until_s - delay_s

    low, high = float(values.min()), float(values.max())
    limits = [
        (value, is_lowest)
        for value, is_lowest in ((channel.low, True), (channel.high, False))
        if value is not None
    ]
    near = [
        (value, is_lowest)
        for value, is_lowest in limits
        if low - (high - low) <= value <= high + (high - low)
    ]
    near += [limit for limit in limits if limit not in near and not channel.within_limits(low)]
    chart = ValueChart(
        _title(channel), run.axis, 100, [low, high, *(value for value, _ in near)], channel.step
    )
    for value, is_lowest in near:
        chart.limit(value, "", is_lowest)
    chart.steps(from_s, until_s, held.tolist())
    return chart


def _title(channel: Channel) -> str:
    """
    >>> from telemetry.engineering import CHANNELS
    >>> _title(CHANNELS[0])
    'Output of the three generators (W): should be at least 200'
    """
    bounds = {"at least": channel.low, "at most": channel.high}
    limits = " and ".join(
        f"{words} {value:g}" for words, value in bounds.items() if value is not None
    )
    return (
        channel.meaning
        + (f" ({channel.unit})" if channel.unit else "")
        + (limits and f": should be {limits}")
    )
