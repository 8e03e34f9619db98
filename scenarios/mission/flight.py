"""Flying the craft: applying each stimulus at its tick, and knowing when a run is over."""

import bisect
from collections.abc import Iterator, Sequence

from scenarios.mission.stretches import Piece, Stretch, StretchCutter
from scenarios.planning.plan import Plan
from scenarios.planning.stimuli import Stimulus
from scenarios.planning.world import World
from spacecraft.camera import Optics, Readout
from spacecraft.craft import Event, Log, Spacecraft
from telemetry.clock import MOD60_TICKS, NEVER, to_ticks

_FRAMES_IN_A_STEP = 256
_SETTLING_TICKS = to_ticks(3 * 3600)
"""After the last action, a run waits at most this long for a turn or a change of computer to end."""
_SETTLING_STEP_TICKS = to_ticks(10)


class Flight:
    """A craft in its world.

    `stimuli` are in the order of their ticks, and more may be added during the flight. Those up to
    `done_tick` have been applied already.
    """

    def __init__(
        self, craft: Spacecraft, world: World, stimuli: Sequence[Stimulus], done_tick: int = -1
    ) -> None:
        self.craft = craft
        self._world = world
        craft.instruments.surroundings = world.surroundings
        self._stimuli = stimuli
        self._done_tick = done_tick

    @property
    def next_tick(self) -> int:
        """The next moment at which anything other than the FDS acts."""
        place = self._place_after(self._done_tick)
        stimulus_tick = self._stimuli[place].tick if place < len(self._stimuli) else NEVER
        return min(self.craft.next_tick, stimulus_tick)

    def step_tick(self) -> int:
        """Where to stop next: at the next event, or sooner if many frames would be sent first."""
        step_ticks = max(MOD60_TICKS, _FRAMES_IN_A_STEP * self.craft.fds.frame_ticks)
        limit_tick = self.craft.tick + step_ticks if self.craft.fds.awake else NEVER
        return max(min(self.next_tick, limit_tick), self.craft.tick)

    def limit_tick(self, plan: Plan) -> int:
        """The next tick at which the run may be over, so that no step should go past it."""
        if self._done_tick < plan.last_action_tick:
            return min(plan.last_action_tick, plan.final_tick)
        if self._is_settling(plan):
            return min(self.craft.tick + _SETTLING_STEP_TICKS, plan.final_tick)
        return plan.final_tick

    def is_over(self, plan: Plan) -> bool:
        """A run with no duration ends when the craft is quiet, and has nothing left to do."""
        if self._done_tick >= plan.final_tick:
            return True
        if plan.end_tick != NEVER or self.craft.fds.awake:
            return False
        camera_waits = self.craft.camera.readout_due() != NEVER
        is_done = self._done_tick >= self._last_tick(plan)
        return is_done and not camera_waits and not self._is_settling(plan)

    def _last_tick(self, plan: Plan) -> int:
        return max(plan.last_action_tick, self._stimuli[-1].tick if self._stimuli else 0)

    def _is_settling(self, plan: Plan) -> bool:
        since_last = self._done_tick - self._last_tick(plan)
        return (
            plan.end_tick == NEVER
            and 0 <= since_last < _SETTLING_TICKS
            and not self.craft.is_settled
        )

    def advance(self, tick: int) -> Log:
        """Fly on to `tick`, and apply every stimulus that is due by then."""
        log = Log()
        for stimulus in self._stimuli[self._place_after(self._done_tick) : self._place_after(tick)]:
            log.extend(self.craft.advance(stimulus.tick))
            stimulus.apply(self.craft, self._world)
        log.extend(self.craft.advance(tick))
        self._done_tick = max(self._done_tick, tick)
        return log

    def _place_after(self, tick: int) -> int:
        return bisect.bisect_right(self._stimuli, tick, key=lambda stimulus: stimulus.tick)


class FlightRecorder:
    """Flies a plan from its start, and records what happens on board.

    It keeps the craft's events and the list of its pictures. Only frames are handed on.
    """

    def __init__(self, plan: Plan, optics: Optics) -> None:
        self.plan = plan
        self.craft = Spacecraft.launch(plan.setup, optics)
        self.flight = Flight(self.craft, plan.world, plan.stimuli)
        self.cutter = StretchCutter()
        self.events: list[Event] = []
        self.readouts: dict[str, Readout] = {}
        """Each picture that was taken, by id."""
        self.stretches: list[Stretch] = []
        self.peak_sequence_words = self.craft.sequence_words
        # What leaves the craft later than this is still on its way when the scenario ends.
        self._last_heard_tick = NEVER
        if plan.end_tick != NEVER:
            self._last_heard_tick = plan.world.departure_tick(plan.world.utc_s(plan.end_tick))

    def advance(self, tick: int) -> list[Piece]:
        """Fly on to `tick`, and return the frames that were sent, cut into stretches."""
        log = self.flight.advance(tick)
        self.events += log.events
        for readout in log.readouts:
            self.readouts.setdefault(readout.id, readout)
        self.peak_sequence_words = max(self.peak_sequence_words, self.craft.sequence_words)
        pieces = []
        for sent in log.sent:
            if frames := sent.frames_ended_by(self._last_heard_tick):
                pieces += self.cutter.cut(sent.part(0, frames))
        if tick >= self._last_heard_tick:
            pieces += self.cutter.finish()
        elif not self.craft.fds.awake:
            pieces += self.cutter.notice_quiet(tick)
        return self._note_stretches(pieces)

    def is_over(self) -> bool:
        return self.flight.is_over(self.plan)

    def steps(self) -> Iterator[list[Piece]]:
        """Fly to the end, a step at a time."""
        yield self.advance(0)
        while not self.is_over():
            yield self.advance(min(self.flight.step_tick(), self.flight.limit_tick(self.plan)))
        yield self._note_stretches(self.cutter.finish())

    def _note_stretches(self, pieces: list[Piece]) -> list[Piece]:
        self.stretches += [stretch for stretch, sent in pieces if sent is None]
        return pieces
