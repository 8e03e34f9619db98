"""When things happened: signals crossing between the craft and Earth, and who was listening."""

from collections import Counter, defaultdict

import numpy as np

from scenarios.mission.outcome import LinkSpan
from scenarios.sky.occultation import occultations
from scenarios.sky.trajectory import END_S, light_time_s
from voyager_emulator.report.mission import wording
from voyager_emulator.report.mission.chart import Chart, Label, Shape
from voyager_emulator.report.mission.sections import MAX_SCHEDULE_S, ReportedRun, Section
from voyager_emulator.report.mission.time_axis import WIDTH, merged

_CRAFT_Y, _EARTH_Y = 44, 234
_MAX_PICTURES_CROSSING, _MAX_COMMANDS_CROSSING = 60, 300
_SLIVER_S = 1.0
_LANE_HEIGHT = 33
_MAX_LANES = 8
_NOT_CARRIED_OUT = ("command unheard", "command rejected")

Intervals = list[tuple[float, float]]


def section(run: ReportedRun) -> Section:
    is_crowded = len(run.album.taken) > _MAX_PICTURES_CROSSING
    crossing = None if is_crowded and not run.faults else _crossing(run, is_crowded)
    return Section.render(
        "timeline",
        "Timeline",
        crossing=crossing,
        drawn={shape.style for shape in crossing.shapes if shape.path} if crossing else set(),
        has_pictures=bool(run.album.taken) and not is_crowded,
        has_faults=bool(run.faults),
        lanes=_lanes(run) if is_crowded or run.world.network.stations else None,
        light_time_s=run.light_time_s,
        stretches=len(run.stretches_s),
        simulated_s=sum(end - start for start, end in run.stretches_s),
        whole_s=max([run.end_s, *(end for _, end in run.stretches_s[-1:])]) - run.world.start_s,
    )


def _crossing(run: ReportedRun, is_crowded: bool) -> Chart:
    """Draw a space-time diagram, with the craft at the top and Earth at the bottom."""
    chart = Chart("Signals between the craft and Earth", run.axis, _EARTH_Y + 26)
    for style, was_decoded in (("band telemetry", True), ("band lost", False)):
        spans = [span for span in run.ground.spans if bool(span.decoded) == was_decoded]
        chart.shapes.append(Shape(style, _telemetry_bands(run, spans)))
    if not is_crowded:
        _draw_pictures(chart, run)
    chart.shapes.append(Shape("world", f"M0 {_CRAFT_Y}H{WIDTH}M0 {_EARTH_Y}H{WIDTH}"))
    chart.bars(run.stretches_s, _CRAFT_Y - 4, 8, "simulated")
    _draw_commands(chart, run)
    faults = [
        Label(run.axis.x(run.world.utc_s(fault.tick)), _CRAFT_Y - 24, "✖", "mark fault")
        for fault in run.faults
    ]
    chart.spaced_labels(faults, 4)
    chart.labels += [
        Label(0, _CRAFT_Y, "Craft", "level place"),
        Label(0, _EARTH_Y, "Earth", "level place"),
    ]
    return chart


def _band(leaving: tuple[float, float], arriving: tuple[float, float]) -> str:
    """Return the SVG path of a signal's band. A very brief one is widened so that it shows."""
    top, bottom = (max(right, left + 1.5) for left, right in (leaving, arriving))
    return f"M{leaving[0]:g} {_CRAFT_Y}H{top:g}L{bottom:g} {_EARTH_Y}H{arriving[0]:g}z"


def _telemetry_bands(run: ReportedRun, spans: list[LinkSpan]) -> str:
    x, delay_s = run.axis.x, {span.start_s: span.light_time_s for span in spans}
    bands = [
        _band((x(start), x(end)), (x(start + delay_s[start]), x(end + delay_s[start])))
        for start, end in merged(((span.start_s, span.end_s) for span in spans), _SLIVER_S)
    ]
    return "".join(dict.fromkeys(bands))


def _draw_pictures(chart: Chart, run: ReportedRun) -> None:
    x, world, names = run.axis.x, run.world, []
    for picture in run.album.taken:
        if score := picture.score:
            arrivals_s = (score.first_received_s, score.last_received_s)
            left, right = (
                x(world.utc_s(world.departure_tick(arrival_s))) for arrival_s in arrivals_s
            )
            arriving = (x(arrivals_s[0]), x(arrivals_s[1]))
            hint = f"{picture.id}, {wording.code(picture.code)}: {wording.outcome(picture)}"
            style = "band exact" if picture.is_exact else "band flawed"
            chart.shapes.append(Shape(style, _band((left, right), arriving), hint))
            if right - left > 100:
                middle, y = (left + right + sum(arriving)) / 4, (_CRAFT_Y + _EARTH_Y) / 2
                names.append(
                    Label(middle, y - 4, wording.code(picture.code), "mark name wide-only")
                )
                names.append(
                    Label(
                        middle,
                        y + 14,
                        wording.duration(arrivals_s[1] - arrivals_s[0]),
                        "mark wide-only",
                    )
                )
    chart.labels += names
    chart.spaced_labels(
        [Label(x(each.shutter_s), _CRAFT_Y - 9, "●", "mark") for each in run.album.taken], 4
    )


def _draw_commands(chart: Chart, run: ReportedRun) -> None:
    x, utc_s = run.axis.x, run.world.utc_s
    refused = {
        event.tick for event in run.results.recorder.events if event.name in _NOT_CARRIED_OUT
    }
    lines = {
        (
            round(x(utc_s(uplink.sent_tick))),
            round(x(utc_s(uplink.tick))),
            uplink.tick in refused,
        ): uplink.name
        for uplink in reversed(run.uplinks)
    }
    for (sent, arrived, was_refused), name in list(lines.items())[-_MAX_COMMANDS_CROSSING:]:
        style = "command refused" if was_refused else "command"
        chart.shapes.append(Shape(style, f"M{sent} {_EARTH_Y}L{arrived} {_CRAFT_Y}", name))
    names = [
        Label(sent, _EARTH_Y + 17, f"▲ {name}", "order wide-only")
        for (sent, _, _), name in lines.items()
    ]
    chart.spaced_labels([name for name in names if name.x < WIDTH - 90], 120)


def _lanes(run: ReportedRun) -> Chart:
    lanes = [*_picture_lanes(run), *_listening_lanes(run)]
    if taped := [
        (each.shutter_s, each.score)
        for each in run.album.taken
        if each.score and each.score.from_tape
    ]:
        played_s = np.array([score.last_received_s for _, score in taped])
        played_s -= light_time_s(run.world.craft, np.minimum(played_s, END_S))
        waits_s = [
            (shutter_s, until_s)
            for (shutter_s, _), until_s in zip(taped, played_s.tolist(), strict=True)
        ]
        lanes.append(
            (
                f"On tape, and later received: {wording.count(len(taped), 'picture')}",
                "tape",
                waits_s,
            )
        )
    lanes.append(("Simulated", "simulated", run.stretches_s))
    chart = Chart(
        "Pictures, passes and occultations, by the time at the craft",
        run.axis,
        _LANE_HEIGHT * len(lanes) + 6,
    )
    for place, (name, style, intervals_s) in enumerate(lanes):
        top = _LANE_HEIGHT * place + 18
        chart.shapes.append(Shape("lane", f"M0 {top}H{WIDTH}v11H0z"))
        chart.bars(intervals_s, top, 11, style)
        chart.labels.append(Label(0, top - 4, name))
    return chart


def _picture_lanes(run: ReportedRun) -> list[tuple[str, str, Intervals]]:
    subjects = [wording.subject(picture) for picture in run.album.taken]
    common = {subject for subject, _ in Counter(subjects).most_common(_MAX_LANES)}
    lanes: dict[str, Intervals] = defaultdict(list)
    for subject, picture in zip(subjects, run.album.taken, strict=True):
        lanes[subject if subject in common else "Other targets"].append(
            (picture.shutter_s, picture.shutter_s)
        )
    by_size = sorted(lanes.items(), key=lambda lane: (lane[0] not in common, -len(lane[1])))
    return [
        (f"{name}: {wording.count(len(times), 'picture')}", "shutter", times)
        for name, times in by_size
    ]


def _listening_lanes(run: ReportedRun) -> list[tuple[str, str, Intervals]]:
    network, from_s, until_s = run.world.network, run.world.start_s, min(run.end_s, run.axis.end_s)
    heard: dict[str, Intervals] = defaultdict(list)
    hidden: dict[str, Intervals] = defaultdict(list)
    for each in run.passes:
        heard[each.station].append((each.start_s, each.end_s))
    if network.stations and until_s - from_s < MAX_SCHEDULE_S:
        for occultation in occultations(network.craft, from_s, until_s):
            hidden[occultation.body].append((occultation.start_s, occultation.end_s))
    return [
        *((f"Heard by {station}", "pass", times) for station, times in sorted(heard.items())),
        *(
            (f"Hidden from Earth by {wording.target(body)}", "hidden", times)
            for body, times in hidden.items()
        ),
    ]
