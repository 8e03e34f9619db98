"""Runs a plan, in this process or stretch by stretch on workers. The results are the same."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ground.files.output import OutputFolder
from ground.files.values import format_utc
from scenarios.batch.journal import Journal
from scenarios.batch.relay import RenderingAhead, relay
from scenarios.batch.scout import run_task, scout
from scenarios.mission.flight import FlightRecorder
from scenarios.mission.outcome import Outcome
from scenarios.mission.scoring import Scorer
from scenarios.planning.plan import Plan
from scenarios.planning.shots import geometries, load_shot, optics_for
from scenarios.results.ground_record import GroundRecord
from scenarios.results.results import Results
from scenarios.results.retention import Retention
from scenarios.sky.times import utc_of
from scenarios.workers import Workers
from spacecraft.camera import Optics
from spacecraft.craft import QUIET_TIME_SKIPPED, RUNAWAY
from spacecraft.fds.hardware import SECOND
from spacecraft.fds.subsystem import QUIET_INSTRUCTIONS
from spacecraft.memory import EXECUTED, WRITTEN
from telemetry.arrays import SoftSymbols
from telemetry.errors import VoyagerWarning
from telemetry.progress import Progress


@dataclass(frozen=True)
class Storage:
    """Where pictures go as they arrive."""

    folder: OutputFolder
    journal: Journal


def fly(
    plan: Plan,
    retention: Retention,
    storage: Storage | None = None,
    workers: Workers | None = None,
    tap: Callable[[SoftSymbols], None] | None = None,
    progress: Progress | None = None,
) -> Results:
    """Run a plan, going on from whatever the journal holds.

    `tap` sees every symbol that is received, and works only without workers.
    """
    is_scouted = workers is not None and plan.stretches_are_independent
    ahead = RenderingAhead(plan.shots, workers) if workers and not is_scouted else None
    ground, optics = GroundRecord(plan), ahead or optics_for({} if is_scouted else plan.shots)
    recorder, done = FlightRecorder(plan, optics), 0
    second_usage = np.zeros_like(recorder.craft.fds.usage[SECOND])

    real = {number for number, shot in plan.shots.items() if shot.scene == "archive"}

    def real_shots(names: Iterable[str]) -> list[int]:
        readouts = filter(None, map(recorder.readouts.get, names))
        return sorted(real.intersection(readout.exposure.shot for readout in readouts))

    def take(outcome: Outcome) -> None:
        ground.add(outcome)
        for address, executed, written in outcome.second_fds_usage:
            second_usage[EXECUTED, address] += executed
            second_usage[WRITTEN, address] |= written

    for outcome in storage.journal.replay() if storage else ():
        take(outcome)
        for number in outcome.stand_ins:
            plan.shots[number] = plan.shots[number].stand_in()
        done += 1
    outcomes: Iterable[Outcome]
    if workers and ahead:
        outcomes = relay(recorder, ahead, workers, retention, done)
    elif workers:
        outcomes = workers.map_ordered(run_task, scout(recorder, retention, done))
    else:
        outcomes = _straight_through(recorder, optics, retention, done, tap)
    for outcome in outcomes:
        shown = real_shots(picture.id for picture in outcome.pictures)
        outcome.stand_ins = [number for number in shown if plan.shots[number].scene != "archive"]
        if storage:
            for name, content in outcome.files.items():
                storage.folder.write_bytes(name, content)
            storage.journal.append(outcome)
        take(outcome)
        if progress:
            progress(*_progress(recorder, ground))
    for number in real_shots(recorder.readouts.keys() - ground.pictures.keys()):
        load_shot(plan.shots, number)  # No worker has needed these, but the report may.
    recorder.craft.fds.usage[SECOND] += second_usage
    _warn_of_programs_not_followed(recorder)
    return Results(recorder, ground, retention)


def _warn_of_programs_not_followed(recorder: FlightRecorder) -> None:
    causes = {
        RUNAWAY: "a program that never rests used up its budget of instructions, and was stopped",
        QUIET_TIME_SKIPPED: (
            f"the FDS's programs had used up their budget of {QUIET_INSTRUCTIONS:,} instructions "
            "for quiet time, so whatever they count there falls behind"
        ),
    }
    for name, cause in causes.items():
        if event := next((each for each in recorder.events if each.name == name), None):
            when = format_utc(utc_of(recorder.plan.world.utc_s(event.tick)))
            message = (
                f"By {when}, {cause} ({event.where.upper()}). From then on the run may differ from "
                "the machine. Let the program wait more, or shorten the scenario."
            )
            warnings.warn(message, VoyagerWarning, stacklevel=3)


def _straight_through(
    recorder: FlightRecorder,
    optics: Optics,
    retention: Retention,
    first_stretch: int,
    tap: Callable[[SoftSymbols], None] | None,
) -> Iterator[Outcome]:
    scorer = None
    for pieces in recorder.steps():
        for stretch, sent in pieces:
            if stretch.number < first_stretch:
                continue
            scorer = scorer or Scorer(
                stretch.number, recorder.plan.world, recorder.readouts, optics, retention.keeps, tap
            )
            if sent:
                scorer.hear_in_bulk(sent)
            else:
                scorer.finish()
                outcome, scorer = scorer.take_outcome(), None
                readouts = stretch.among(recorder.readouts).values()
                outcome.geometries = geometries(recorder.plan.shots, readouts)
                yield outcome


def _progress(recorder: FlightRecorder, ground: GroundRecord) -> tuple[float, str]:
    plan, received = recorder.plan, len(ground.pictures) + len(ground.sounds)
    utc_s = ground.spans[-1].end_s if ground.spans else plan.world.start_s
    by_time = plan.world.tick_at(utc_s) / max(plan.last_action_tick, 1)
    # Pictures are most of the work. Time counts a little, as pictures may be lost or absent.
    fraction = 0.9 * received / len(plan.shots) + 0.1 * min(by_time, 1) if plan.shots else by_time
    return min(
        max(fraction, 0), 1
    ), f"{utc_of(utc_s):%Y-%m-%d %H:%M}  {received:,} of {len(plan.shots):,} pictures"
