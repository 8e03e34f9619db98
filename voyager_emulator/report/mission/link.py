"""The link's margin and data rate, and how much data had to wait on tape."""

from telemetry.engineering import CHANNEL_NUMBERS, CHANNELS
from telemetry.link.budget import THRESHOLD_EBN0_DB
from voyager_emulator.report.mission.chart import Chart, ValueChart
from voyager_emulator.report.mission.engineering import channel_chart
from voyager_emulator.report.mission.sections import ReportedRun, Section


def section(run: ReportedRun) -> Section:
    spans = run.ground.spans
    margins_db = [span.ebn0_db - THRESHOLD_EBN0_DB for span in spans if span.ebn0_db is not None]
    charts = [_margin(run, margins_db)] if spans else []
    if len({span.rate_bps for span in spans}) > 1:
        charts.append(_rate(run))
    if has_tape := run.album.is_large and any(run.ground.engineering["tape_used"].values):
        charts.append(channel_chart(run, CHANNELS[CHANNEL_NUMBERS["tape_used"]], at_craft=True))
    return Section.render(
        "link",
        "The radio link",
        charts=charts,
        has_tape=has_tape,
        margins_db=margins_db,
        transmitter_w=run.world.network.transmitter_w,
        threshold_db=THRESHOLD_EBN0_DB,
        frames=run.results.frame_counts(),
        is_set_by_hand=any(level_db is not None for _, level_db in run.world.noise_settings),
    )


def _margin(run: ReportedRun, margins_db: list[float]) -> Chart:
    chart = ValueChart("Link margin (dB)", run.axis, 180, [-1, 1, *margins_db], 0.5)
    chart.limit(0, "too weak below this line", is_lowest=True)
    heard = [span for span in run.ground.spans if span.ebn0_db is not None]
    chart.steps([span.start_s for span in heard], [span.end_s for span in heard], margins_db)
    losses_s = [
        (span.start_s, span.end_s) for span in run.ground.spans if span.decoded < span.frames
    ]
    chart.bars(losses_s, chart.height - 6, 6, "hidden")
    return chart


def _rate(run: ReportedRun) -> Chart:
    spans = run.ground.spans
    unit, unit_bps = (
        ("kbit/s", 1000) if max(span.rate_bps for span in spans) >= 2000 else ("bit/s", 1)
    )
    rates = [span.rate_bps / unit_bps for span in spans]
    chart = ValueChart(f"Data rate ({unit})", run.axis, 110, [0, *rates], 1)
    chart.steps([span.start_s for span in spans], [span.end_s for span in spans], rates)
    return chart
