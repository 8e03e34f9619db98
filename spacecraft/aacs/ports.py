"""What INP and OUT do in the AACS: its only way to the sensors and the actuators."""

from spacecraft.aacs.hardware import Input, Output
from spacecraft.body import attitude, platform
from spacecraft.body.state import AXES, News
from spacecraft.core.instructions import OPCODE_BITS, Op
from spacecraft.core.processor import set_accumulator, set_interval, signed
from spacecraft.core.registers import Level, Record
from telemetry.clock import NEVER
from telemetry.jit import kernel

NO_CODE = -1
_GYRO_RANGE = 100_000
_NEWS_COST = 50_000
"""What the rest of the craft must hear of is as much work as this many instructions."""


@kernel
def watch_limit(cpu: Record, body: Record, tick: int) -> None:
    """Work out again when the limit's interrupt is due, as the motion has changed."""
    cpu.alarm_due = attitude.crossing_tick(body, tick, body.limit_mdeg / 1000)


@kernel
def serve(word: int, cpu: Record, body: Record) -> int:
    """Finish the INP or OUT `word`. Returns the power code that it sends, or `NO_CODE`."""
    port, axis, tick, value = word >> OPCODE_BITS, cpu.index % AXES, cpu.time, signed(cpu.acc)
    if word & 63 == Op.INP:
        cpu.disturbed, reading = 1, 0
        if port < Input.ERROR_SENSOR:
            reading = body.orders[port]
        elif port == Input.ERROR_SENSOR:
            reading = attitude.sensor_mdeg(body, axis, tick)
        elif port == Input.GYRO:
            reading = min(max(body.rate[axis], -_GYRO_RANGE), _GYRO_RANGE) * body.gyros_on
        elif port == Input.GYROS_ON:
            reading = body.gyros_on
        elif port == Input.AZIMUTH or port == Input.ELEVATION:
            reading = platform.position(body, port - Input.AZIMUTH, tick)
        set_accumulator(cpu, reading)
        return NO_CODE
    if port == Output.POWER_CODE:
        return int(cpu.acc & 63)
    cpu.disturbed |= port != Output.INTERVAL
    news = body.news
    if port == Output.INTERVAL:
        set_interval(cpu)
    elif port == Output.THRUSTER or port == Output.SENSOR_BIAS:
        if port == Output.THRUSTER:
            attitude.fire(body, axis, tick, value)
        elif body.bias_mdeg[axis] != value:
            body.bias_mdeg[axis] = value
            body.stray_due = NEVER if body.adrift else tick
        if cpu.alarm_due != NEVER:
            watch_limit(cpu, body, tick)
    elif port == Output.LIMIT:
        body.limit_mdeg, cpu.alarm_due = cpu.acc, NEVER
        cpu.requests &= ~(1 << Level.ALARM.value)
        if cpu.acc:
            watch_limit(cpu, body, tick)
    elif port == Output.SLEW_RATE:
        body.chosen_rate = cpu.acc
    elif port == Output.STEP_AZIMUTH or port == Output.STEP_ELEVATION:
        platform.drive(body, port - Output.STEP_AZIMUTH, tick, value)
    elif port == Output.HEATER:
        if body.heater_on and not cpu.acc:
            platform.finish_warming(body, tick)
            body.news |= News.WARMED.value
        body.heater_on = cpu.acc != 0
    elif port == Output.TRACK_STAR:
        body.star = cpu.acc
    if body.news != news:
        cpu.allowance -= _NEWS_COST
    return NO_CODE
