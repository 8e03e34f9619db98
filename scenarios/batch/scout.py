"""Makes the stretches of a healthy craft independent of each other.

A scout flies the whole scenario with black pictures, which is cheap, and takes snapshots on the
way. Nothing that a healthy craft does depends on pixels. So a worker can start from a snapshot, put
the real pixels of its own pictures through the camera, the tape and the FDS, and get exactly the
frames that one unbroken flight would have sent.
"""

import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from scenarios.mission.flight import Flight, FlightRecorder
from scenarios.mission.outcome import Outcome
from scenarios.mission.scoring import Scorer
from scenarios.mission.stretches import Stretch
from scenarios.planning.shots import Shot, geometries, load_shot, optics_for
from scenarios.planning.stimuli import Stimulus
from scenarios.planning.world import World
from scenarios.results.retention import Retention
from spacecraft.camera import Optics, Readout
from spacecraft.craft import Snapshot, Spacecraft
from spacecraft.fds.hardware import SECOND
from spacecraft.memory import EXECUTED, FDS_WORDS
from spacecraft.radio import Transmission
from spacecraft.tape import blank_tape
from telemetry.arrays import Integers
from telemetry.clock import TICKS_PER_SECOND

_READ_AHEAD_FRAMES = 64
"""The FDS reads the tape at most this far ahead of what it sends."""
_TAPE_LAG_TICKS = TICKS_PER_SECOND
"""The FDS writes the tape at most this far behind the camera."""


@dataclass(frozen=True)
class Leg:
    """A part of the flight to be flown again."""

    snapshot: Snapshot
    end_tick: int
    stimuli: list[Stimulus]


@dataclass(frozen=True)
class Task:
    """All that a worker needs for one stretch.

    The last leg sends the stretch. Any earlier legs record its pictures on the tape.
    """

    stretch: Stretch
    legs: list[Leg]
    world: World
    readouts: dict[str, Readout]
    shots: dict[int, Shot]
    retention: Retention


@dataclass(frozen=True)
class _Mark:
    snapshot: Snapshot
    frames_sent: int
    quiet: bool

    def can_start(self, first_frame: int) -> bool:
        """Whether the frames from `first_frame` on had not yet been read from the tape."""
        return self.frames_sent <= first_frame - (0 if self.quiet else _READ_AHEAD_FRAMES)


def scout(recorder: FlightRecorder, retention: Retention, first_stretch: int = 0) -> Iterator[Task]:
    """Fly with black pictures, and yield a task for each stretch from `first_stretch` on."""
    craft = recorder.craft
    steps = recorder.steps()
    next(steps)  # To tick 0, by which nothing has been sent.
    marks = [_Mark(craft.snapshot(), 0, quiet=True)]
    at_readout: dict[str, Snapshot] = {}
    openings: dict[int, Snapshot] = {}
    events_seen = 0
    for pieces in steps:
        for stretch, sent in pieces:
            if stretch.number not in openings:
                openings[stretch.number] = next(
                    m for m in reversed(marks) if m.can_start(stretch.first_frame)
                ).snapshot
            if sent is None:
                starts = {
                    name: at_readout.pop(name) for name in stretch.pictures if name in at_readout
                }
                opening = openings.pop(stretch.number)
                if stretch.number >= first_stretch:
                    yield _task(recorder, stretch, opening, starts, retention)

        for event in recorder.events[events_seen:]:
            if event.name == "tape full" and at_readout:
                at_readout.popitem()
        events_seen = len(recorder.events)

        mark = _Mark(craft.snapshot(), recorder.cutter.frames, not craft.fds.awake)
        newest = next(reversed(recorder.readouts.values()), None)
        if newest and newest.start_tick == craft.tick:
            at_readout[newest.id] = mark.snapshot
        marks.append(mark)
        del marks[
            : max(
                place for place, each in enumerate(marks) if each.can_start(recorder.cutter.frames)
            )
        ]


def _task(
    recorder: FlightRecorder,
    stretch: Stretch,
    opening: Snapshot,
    starts: dict[str, Snapshot],
    retention: Retention,
) -> Task:
    plan, readouts = recorder.plan, {name: recorder.readouts[name] for name in starts}
    wanted = [
        (starts[name], readout.end_tick + _TAPE_LAG_TICKS) for name, readout in readouts.items()
    ]
    joined: list[tuple[Snapshot, int]] = []
    for snapshot, end_tick in sorted(
        [(opening, stretch.end_tick), *wanted], key=lambda leg: leg[0].tick
    ):
        # A snapshot that was taken while a wanted picture was passing through holds black lines of
        # that picture. So join the two legs.
        if joined and snapshot.tick <= joined[-1][1]:
            snapshot, earlier_end_tick = joined.pop()
            end_tick = max(end_tick, earlier_end_tick)
        joined.append((snapshot, min(end_tick, stretch.end_tick)))

    def place_after(tick: int) -> int:
        return bisect.bisect_right(plan.stimuli, tick, key=lambda stimulus: stimulus.tick)

    legs = [
        Leg(start, end, plan.stimuli[place_after(start.tick) : place_after(end)])
        for start, end in joined
    ]
    shots = {r.exposure.shot: load_shot(plan.shots, r.exposure.shot) for r in readouts.values()}
    return Task(stretch, legs, plan.world, readouts, shots, retention)


def run_task(task: Task) -> Outcome:
    """Take one stretch through the whole chain, on any worker."""
    stretch, optics = task.stretch, optics_for(task.shots)
    scorer = Scorer(stretch.number, task.world, task.readouts, optics, task.retention.keeps)

    def hear(sent: Transmission) -> None:
        first = sent.frames_ended_by(stretch.start_tick)
        if first < len(sent.frames):
            scorer.hear_in_bulk(sent.part(first))

    usage = _fly_legs(task, optics, hear)
    scorer.finish()
    outcome = scorer.take_outcome()
    outcome.geometries = geometries(task.shots, task.readouts.values())
    if any(readout.mode.compressed for readout in task.readouts.values()):
        # Black pictures skip the compressor, so the scout has counted only its idle interrupts.
        # Those that fell within these legs must not be counted twice.
        usage[EXECUTED] -= _fly_legs(task, optics_for({}), lambda _: None)[EXECUTED]
        used = np.flatnonzero(usage.any(axis=0))
        outcome.second_fds_usage = list(zip(used.tolist(), *usage[:, used].tolist(), strict=True))
    return outcome


def _fly_legs(task: Task, optics: Optics, hear: Callable[[Transmission], None]) -> Integers:
    """Fly a task's legs, and return how the second FDS used its memory."""
    tape, usage = blank_tape(), np.zeros((2, FDS_WORDS), np.int64)
    for leg in task.legs:
        craft = Spacecraft.restore(leg.snapshot, optics, tape)
        flight = Flight(craft, task.world, leg.stimuli)
        while craft.tick < leg.end_tick:
            for sent in flight.advance(min(flight.step_tick(), leg.end_tick)).sent:
                hear(sent)
        usage += craft.fds.usage[SECOND]
        craft.close()
    return usage
