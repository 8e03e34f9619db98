"""The tables and the summary that a run leaves in its folder."""

import heapq
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ground.files.output import OutputFolder
from ground.files.tables import TableWriter
from ground.files.values import format_utc
from ground.housekeeping import word_text
from scenarios.results.expectations import Verdict
from scenarios.results.results import Results
from scenarios.results.science_record import SCIENCE_FILE
from scenarios.sky.times import utc_of
from spacecraft.assembler.computers import computer_of
from spacecraft.assembler.word_file import format_runs
from spacecraft.memory import CAPACITY_BYTES
from telemetry.engineering import Channel
from telemetry.link.budget import THRESHOLD_EBN0_DB

RESULTS_FORMAT = 1
MAX_READOUT_FILES = 2000
COLUMNS = {
    "pictures.csv": (
        "id target code scene shutter_utc first_received_utc last_received_utc wrong_pixels lost_lines file"
    ),
    "events.csv": "utc where event detail",
    "engineering.csv": "utc channel value unit within_limits",
    "link.csv": "sent_from_utc sent_until_utc light_time_s rate_bps format station ebn0_db margin_db frames decoded",
    "readouts.csv": "utc unit address expected found region",
    "geometry.csv": (
        "id camera filter exposure_s ra_deg dec_deg north_deg range_km km_per_pixel phase_deg "
        "target_x target_y pointing"
    ),
}
Rows = Iterable[Sequence[object]]


def summarise(results: Results, verdicts: list[Verdict], fingerprint: str) -> dict[str, Any]:
    scenario, met = results.plan.scenario, sum(verdict.met for verdict in verdicts)
    peak_bytes = -(-sum(use.used_bits for use in results.memory) // 8)
    return {
        "format": RESULTS_FORMAT,
        "scenario": scenario.origin.name,
        "title": scenario.title,
        "seed": scenario.seed,
        "light_time_s": round(results.world.light_time_s(0), 3),
        "transmitter_w": results.world.network.transmitter_w,
        "pictures": results.picture_counts(),
        "pictures_kept": results.retention.describe(),
        "sounds": results.sound_counts(),
        "science_sets": len(results.ground.science),
        "frames": results.frame_counts(),
        "memory": {"capacity_bytes": CAPACITY_BYTES, "peak_bytes": peak_bytes},
        "expectations": {"met": met, "failed": len(verdicts) - met},
        "fingerprint": fingerprint,
    }


def write_tables(results: Results, summary: dict[str, Any], folder: OutputFolder) -> None:
    tables = (
        _pictures(results),
        _events(results),
        _engineering(results),
        _link(results),
        _readouts(results),
        _geometry(results),
    )
    for (name, columns), rows in zip(COLUMNS.items(), tables, strict=True):
        with folder.open(name) as file:
            writer = TableWriter(file, columns.split())
            for row in rows:
                writer.write(row)
    _write_readouts(results, folder)
    if results.ground.science:
        with folder.open(SCIENCE_FILE) as file:
            results.ground.science.write(file)
    folder.write_text("summary.json", json.dumps(summary, indent=2) + "\n")


def _pictures(results: Results) -> Rows:
    for picture in results.pictures:
        score, shot = picture.score, picture.shot
        times = picture.received_utc
        flaws = (picture.wrong_pixels, picture.lost_lines)
        yield (
            picture.id,
            shot.target,
            picture.code,
            shot.scene,
            utc_of(picture.shutter_s),
            *times,
            *flaws,
            score and score.file,
        )


def _geometry(results: Results) -> Rows:
    for picture in results.pictures:
        if (geometry := picture.geometry) and (view := picture.shot.view):
            *figures, _maps = geometry
            yield (
                picture.id,
                view.camera,
                view.filter,
                *figures,
                "kernel" if view.pointing else "planned",
            )


def _events(results: Results) -> Rows:
    return ((utc_of(line.utc_s), line.where, line.event, line.detail) for line in results.events)


def _engineering(results: Results) -> Rows:
    def readings(channel: Channel) -> Iterator[tuple[float, str, float, str, str]]:
        for received_s, value in zip(*results.ground.engineering[channel.name], strict=True):
            yield (
                received_s,
                channel.name,
                value,
                channel.unit,
                "yes" if channel.within_limits(value) else "no",
            )

    return (
        (utc_of(row[0]), *row[1:]) for row in heapq.merge(*map(readings, results.ground.channels))
    )


def _link(results: Results) -> Rows:
    for span in results.ground.spans:
        margin_db = None if span.ebn0_db is None else round(span.ebn0_db - THRESHOLD_EBN0_DB, 2)
        timing = (
            utc_of(span.start_s),
            utc_of(span.end_s),
            round(span.light_time_s, 1),
            round(span.rate_bps, 2),
        )
        yield *timing, span.format, span.station, span.ebn0_db, margin_db, span.frames, span.decoded


def _readouts(results: Results) -> Rows:
    for received_s, unit, address, *words, region in results.ground.differences:
        shown = (word_text(unit, word) for word in words)
        yield utc_of(received_s), unit, f"0x{address:04X}", *shown, region


def _write_readouts(results: Results, folder: OutputFolder) -> None:
    for number, report in enumerate(results.ground.readouts[:MAX_READOUT_FILES], start=1):
        heading = f"// {report.unit}, received {format_utc(utc_of(report.received_s))}\n"
        words = format_runs(computer_of(report.unit), [(report.address, report.words)])
        folder.write_text(f"readouts/{number:03}-{report.unit}.hex", heading + words)
