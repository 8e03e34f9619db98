"""Shares out a run in which the craft may depend on its pixels, as it does after a fault.

Such a craft must be flown once, in order and with its real pictures. That is a small part of the
work. Workers render the pictures before the camera needs them, and receive each stretch after it
has been sent.
"""

from collections import deque
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import closing
from dataclasses import dataclass, replace

from scenarios.mission.flight import FlightRecorder
from scenarios.mission.outcome import Outcome
from scenarios.mission.scoring import Scorer
from scenarios.mission.stretches import Stretch
from scenarios.planning.shots import Shot, geometries, load_shot, optics_for
from scenarios.planning.world import World
from scenarios.results.retention import Retention
from scenarios.sky.scenes.view import View
from scenarios.workers import Workers
from spacecraft.camera import Exposure, Readout
from spacecraft.gimbal import USUAL_STAR
from spacecraft.radio import Transmission
from telemetry.arrays import Pixels

_PICTURES_HELD = 150
"""More than the tape holds of whole frames. Any others are rendered again to be scored."""


class RenderingAhead:
    """The cameras' optics. Workers render the next shots as if the craft will point as it does now.

    If it does not, the picture is rendered here.
    """

    def __init__(self, shots: MutableMapping[int, Shot], workers: Workers) -> None:
        self.held: dict[Exposure, Pixels] = {}
        """The latest pictures that have not yet been scored."""
        self._shots, self._here = shots, optics_for(shots)
        self._latest = Exposure(-1, 0, (0.0, 0.0), USUAL_STAR)
        self._ordered: deque[tuple[int, View]] = deque()
        self._rendered = workers.map_ordered(_render, self._orders())
        self._arrived = -1

    def __call__(self, exposure: Exposure) -> Pixels | None:
        if exposure.shot in self._shots and exposure not in self.held:
            self._latest = exposure
            pixels = self._from_workers(exposure)
            pixels = self._here(exposure) if pixels is None else pixels
            assert pixels is not None
            self.held[exposure] = pixels
            if len(self.held) > _PICTURES_HELD:
                del self.held[next(iter(self.held))]
        return self.held.get(exposure)

    def close(self) -> None:
        """Cancel the pictures that are still on order."""
        self._rendered.close()

    def _orders(self) -> Iterator[View]:
        for number, shot in self._shots.items():
            if isinstance(shot.source, View) and number >= self._latest.shot:
                view = shot.view_at(self._latest)
                assert view
                self._ordered.append((number, view))
                yield view

    def _from_workers(self, exposure: Exposure) -> Pixels | None:
        shot = self._shots[exposure.shot]
        while isinstance(shot.source, View) and self._arrived < exposure.shot:
            if (pixels := next(self._rendered, None)) is None:
                break
            self._arrived, view = self._ordered.popleft()
            if view == shot.view_at(exposure):
                return pixels
        return None


def _render(view: View) -> Pixels:
    from scenarios.sky.scenes.render import render

    return render(view)


@dataclass(frozen=True)
class Task:
    """One stretch as it was sent, with the pictures that its labels name."""

    stretch: Stretch
    sent: list[Transmission]
    world: World
    retention: Retention
    readouts: Mapping[str, Readout]
    shots: MutableMapping[int, Shot]
    pixels: dict[Exposure, Pixels]


def relay(
    recorder: FlightRecorder,
    optics: RenderingAhead,
    workers: Workers,
    retention: Retention,
    first_stretch: int,
) -> Iterator[Outcome]:
    """Fly with `optics`, and yield the outcome of each stretch from `first_stretch` on."""
    plan, under_way = recorder.plan, deque[Task]()

    def tasks() -> Iterator[Task]:
        parts = []
        for stretch, sent in (piece for pieces in recorder.steps() for piece in pieces):
            if sent:
                parts.append(sent)
                continue
            readouts = stretch.among(recorder.readouts)
            exposures = [readout.exposure for readout in readouts.values()]
            pixels = {each: optics.held.pop(each) for each in exposures if each in optics.held}
            if stretch.number >= first_stretch:
                numbers = {each.shot for each in exposures} & plan.shots.keys()
                shots = {number: load_shot(plan.shots, number) for number in numbers}
                task = Task(stretch, parts, plan.world, retention, readouts, shots, pixels)
                under_way.append(task)
                yield task
            parts = []

    with closing(optics):
        for outcome, unknown_ids in workers.map_ordered(receive, tasks()):
            task = under_way.popleft()
            # In a damaged frame, the ground may find a label where the cutter saw none.
            if any(name in recorder.readouts for name in unknown_ids):
                outcome, _ = receive(replace(task, readouts=recorder.readouts, shots=plan.shots))
            yield outcome


def receive(task: Task) -> tuple[Outcome, set[str]]:
    """Receive and score a stretch. Also return the ids of any pictures that the task lacked."""
    rendered = optics_for(task.shots)

    def optics(exposure: Exposure) -> Pixels | None:
        return task.pixels[exposure] if exposure in task.pixels else rendered(exposure)

    scorer = Scorer(task.stretch.number, task.world, task.readouts, optics, task.retention.keeps)
    for sent in task.sent:
        scorer.hear_in_bulk(sent)
    scorer.finish()
    outcome = scorer.take_outcome()
    outcome.geometries = geometries(task.shots, task.stretch.among(task.readouts).values())
    return outcome, scorer.unknown_ids
