"""The scan platform's two stepping drives. Angles are in steps, 65,536 to a turn."""

from spacecraft.body.state import AZIMUTH, News
from spacecraft.core.registers import Record
from telemetry.clock import TICKS_PER_SECOND
from telemetry.commands import SLEW_RATES_DEG_S, STEPS_PER_DEGREE
from telemetry.jit import kernel

FULL_TURN = 0x10000
WEAR_TURNS = 10
"""With wear, the azimuth drive seizes rather than make more than this many turns at the top rate."""
_WARMINGS_AFTER_WEAR = 3


@kernel
def shorter_way(steps: int) -> int:
    return (steps + FULL_TURN // 2) % FULL_TURN - FULL_TURN // 2


@kernel
def driven_steps(body: Record, drive: int, tick: int) -> int:
    """How many steps of its latest slew a drive's motor has made."""
    seconds = max(tick - body.slew_tick[drive], 0) / TICKS_PER_SECOND
    reach = int(seconds * SLEW_RATES_DEG_S[body.slew_rate[drive]] * STEPS_PER_DEGREE)
    return int(min(max(body.steps[drive], -reach), reach))


@kernel
def position(body: Record, drive: int, tick: int) -> int:
    """Where a drive is, from 0 to 65,535."""
    is_stuck = drive == AZIMUTH and body.warmings_to_free > 0
    return (
        int(body.origin[drive] + (0 if is_stuck else driven_steps(body, drive, tick))) % FULL_TURN
    )


@kernel
def jam(body: Record, tick: int, warmings: int) -> None:
    """Seize the azimuth drive where it is, or with no warmings free it. Its motor steps on."""
    body.origin[AZIMUTH] = position(body, AZIMUTH, tick)
    body.steps[AZIMUTH] -= driven_steps(body, AZIMUTH, tick)
    body.slew_tick[AZIMUTH], body.warmings_to_free = tick, warmings


@kernel
def drive(body: Record, drive: int, tick: int, steps: int) -> None:
    body.origin[drive] = position(body, drive, tick)
    body.slew_tick[drive], body.steps[drive] = tick, steps
    body.slew_rate[drive] = body.chosen_rate % len(SLEW_RATES_DEG_S)
    if drive == AZIMUTH and not body.slew_rate[drive] and not body.warmings_to_free:
        if abs(steps) > body.fast_steps_left:
            body.warmings_to_free, body.fast_steps_left = _WARMINGS_AFTER_WEAR, 0
            body.news |= News.SEIZED.value
        else:
            body.fast_steps_left -= abs(steps)


@kernel
def finish_warming(body: Record, tick: int) -> None:
    if body.warmings_to_free and body.heater_works:
        jam(body, tick, body.warmings_to_free - 1)
        body.news |= 0 if body.warmings_to_free else News.FREED.value
