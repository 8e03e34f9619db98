"""A craft in its world: the stimuli reach it at their ticks."""

import bisect
from collections.abc import Iterator, Sequence

from scenarios.mission.stretches import Cutter, Piece, Stretch
from scenarios.planning.plan import Plan
from scenarios.planning.stimuli import Stimulus
from scenarios.planning.world import World
from scenarios.sky.trajectory import END_S
from spacecraft.camera import Optics, Readout
from spacecraft.craft import Event, Log, Spacecraft
from spacecraft.variables import NEVER
from telemetry.clock import MOD60_TICKS

_FRAMES_IN_A_STEP = 256


class Flight:
    """`stimuli` are in tick order, and may grow while it flies. Those up to `done_tick` have been applied."""

    def __init__(
        self, craft: Spacecraft, world: World, stimuli: Sequence[Stimulus], done_tick: int = -1
    ) -> None:
        self.craft = craft
        self._world = world
        self._stimuli = stimuli
        self._done_tick = done_tick

    @property
    def next_tick(self) -> int:
        """The next moment at which anything but the FDS acts."""
        place = self._next_place()
        return min(
            self.craft.next_tick, self._stimuli[place].tick if place < len(self._stimuli) else NEVER
        )

    def step_tick(self) -> int:
        """A good place to stop next: at the next event, or sooner if much would be sent before it."""
        step_ticks = max(MOD60_TICKS, _FRAMES_IN_A_STEP * self.craft.fds.frame_ticks)
        return max(
            min(self.next_tick, self.craft.tick + step_ticks if self.craft.fds.awake else NEVER),
            self.craft.tick,
        )

    def advance(self, tick: int) -> Log:
        """Go on to `tick`, through all that is due up to and at it."""
        log = Log()
        for stimulus in self._stimuli[self._next_place() : self._place_after(tick)]:
            log.extend(self.craft.advance(stimulus.tick))
            stimulus.apply(self.craft, self._world)
        log.extend(self.craft.advance(tick))
        self._done_tick = max(self._done_tick, tick)
        return log

    def _next_place(self) -> int:
        return self._place_after(self._done_tick)

    def _place_after(self, tick: int) -> int:
        return bisect.bisect_right(self._stimuli, tick, key=lambda stimulus: stimulus.tick)


class Voyage:
    """The craft's side of a run. It keeps the craft's events and pictures, and hands on only frames."""

    def __init__(self, plan: Plan, optics: Optics) -> None:
        self.plan = plan
        self.craft = Spacecraft.launch(plan.setup, optics)
        self.flight = Flight(self.craft, plan.world, plan.stimuli)
        self.cutter = Cutter()
        self.events: list[Event] = []
        self.readouts: dict[str, Readout] = {}
        """Each picture that was taken, by id."""
        self.stretches: list[Stretch] = []
        self.most_sequence_words = self.craft.ccs.sequence.words
        self.end_tick = min(plan.end_tick, plan.world.tick_at(END_S))
        # What leaves the craft later than this is still on its way when the scenario ends.
        self._last_heard_tick = (
            NEVER if plan.end_tick == NEVER else plan.world.departure_tick(self._end_s())
        )

    def advance(self, tick: int) -> list[Piece]:
        log = self.flight.advance(tick)
        self.events += log.events
        self.readouts |= {
            readout.id: readout for readout in log.readouts if readout.id not in self.readouts
        }
        self.most_sequence_words = max(self.most_sequence_words, self.craft.ccs.sequence.words)
        pieces = []
        for sent in log.sent:
            if frames := sent.frames_ended_by(self._last_heard_tick):
                pieces += self.cutter.cut(sent.part(0, frames))
        if tick >= self._last_heard_tick:
            pieces += self.cutter.finish()
        elif not self.craft.fds.awake:
            pieces += self.cutter.notice_quiet(tick)
        return self._kept(pieces)

    def is_over(self) -> bool:
        """Without a duration, a run ends when the craft is quiet and nothing that was asked for is still to come."""
        if self.craft.tick >= self.end_tick:
            return True
        if self.plan.end_tick != NEVER or self.craft.fds.awake:
            return False
        last_tick = max(
            self.plan.last_action_tick, self.plan.stimuli[-1].tick if self.plan.stimuli else 0
        )
        return self.craft.tick >= last_tick and self.craft.ccs.camera.readout_due() == NEVER

    def steps(self) -> Iterator[list[Piece]]:
        """Fly to the end, a step at a time."""
        yield self.advance(0)
        while not self.is_over():
            tick = min(self.flight.step_tick(), self.end_tick)
            if self.plan.end_tick == NEVER and self.craft.tick < self.plan.last_action_tick:
                tick = min(tick, self.plan.last_action_tick)
            yield self.advance(tick)
        yield self._kept(self.cutter.finish())

    def _kept(self, pieces: list[Piece]) -> list[Piece]:
        self.stretches += [stretch for stretch, sent in pieces if sent is None]
        return pieces

    def _end_s(self) -> float:
        return self.plan.world.utc_s(self.plan.end_tick)
