"""Fault protection for the radio: the command-loss timer, RF loss, and the timer of the backup mission load."""

from spacecraft.condition import Condition
from spacecraft.memory import Memories
from spacecraft.variables import NEVER, Routine, Timer, Variable
from telemetry.clock import to_ticks

SIDES = ("primary", "spare")
TRIAL_OF_SPARE_TICKS = to_ticks(12 * 3600)
BACKUP_LOAD_DELAY_TICKS = to_ticks(14 * 86_400)
RF_LOSS_DELAY_TICKS = to_ticks(60)
MAX_COMMAND_LOSSES = 8
"""Four rounds of both receivers. Then the routine gives up."""
TRACKING_RANGE_HZ = 100_000
STUCK_RANGE_HZ = 100

_CCS = Routine.maps["ccs-a"]


class Protection(Routine):
    receiver = Variable(_CCS, "receiver in use")
    transmitter = Variable(_CCS, "transmitter in use")
    command_loss_minutes = Variable(_CCS, "command-loss period", words=2)
    command_loss = Timer(_CCS, "command-loss timer")
    command_losses = Variable(_CCS, "command losses")
    backup_load = Timer(_CCS, "backup mission load timer")
    backup_load_in_charge = Variable(_CCS, "backup mission load in charge")
    rf_loss = Timer(_CCS, "RF-loss timer")

    def __init__(self, memories: Memories, condition: Condition) -> None:
        super().__init__(memories)
        self._condition = condition

    @property
    def radiating(self) -> bool:
        return not self._condition.transmitter_dead[self.transmitter & 1]

    def why_deaf(self, offset_hz: float) -> str:
        """Why an uplink this far from the proper frequency goes unheard; empty if it is heard."""
        side = self.receiver & 1
        rest_hz = self._condition.receiver_stuck_at_hz[side]
        if self._condition.receiver_dead[side]:
            return f"the {SIDES[side]} receiver is dead"
        if abs(offset_hz - (rest_hz or 0)) > (
            TRACKING_RANGE_HZ if rest_hz is None else STUCK_RANGE_HZ
        ):
            return f"the {SIDES[side]} receiver cannot lock to this frequency"
        return ""

    def heard_from_earth(self, tick: int) -> None:
        self.command_losses, self.backup_load, self.backup_load_in_charge = 0, NEVER, 0
        self.command_loss = tick + self._period_ticks() if self.command_loss_minutes else NEVER

    def lose_commands(self, tick: int) -> str:
        """Nothing has been heard for too long. Perhaps the fault is ours: try the other receiver."""
        if not self.command_losses:
            self.backup_load = tick + BACKUP_LOAD_DELAY_TICKS
        self.command_losses += 1
        self.receiver = side = 1 - (self.receiver & 1)
        wait_ticks = (
            min(TRIAL_OF_SPARE_TICKS, self._period_ticks()) if side else self._period_ticks()
        )
        gives_up = self.command_losses >= MAX_COMMAND_LOSSES or not wait_ticks
        self.command_loss = NEVER if gives_up else tick + wait_ticks
        return f"no command has come, so the {SIDES[side]} receiver is tried" + (
            ", for good" if gives_up else ""
        )

    def watch_transmitter(self, tick: int) -> None:
        self.rf_loss = NEVER if self.radiating else tick + RF_LOSS_DELAY_TICKS

    def lose_rf(self, _tick: int) -> str:
        self.rf_loss, self.transmitter = NEVER, 1 - (self.transmitter & 1)
        return f"the transmitter gives no power, so the {SIDES[self.transmitter & 1]} one is chosen"

    def _period_ticks(self) -> int:
        return to_ticks(60 * self.command_loss_minutes)
