"""Runs both CCS computers and the AACS that is on in step, with the same result however time is cut.

A waiting processor goes straight to its next interrupt. The heartbeat never lets them wait long, so
once a beat has left all three exactly as it found them, the beats that would do the same are
skipped.
"""

from spacecraft.aacs import hardware as aacs_hardware
from spacecraft.aacs import ports as aacs_ports
from spacecraft.aacs.hardware import BEAT_TICKS
from spacecraft.body.state import News
from spacecraft.ccs import ports as ccs_ports
from spacecraft.ccs.hardware import OUTPUT_TICKS, Input, Interrupt
from spacecraft.core import processor
from spacecraft.core.processor import REACHED_LIMIT, Cells
from spacecraft.core.registers import Record, State
from spacecraft.memory import Usage
from telemetry.arrays import Integers
from telemetry.clock import NEVER
from telemetry.jit import inlined, kernel

CCS_UNITS = 2
"""The processors are in the order ccs-a, ccs-b, aacs-a, aacs-b."""
BEAT_MASK = 1 << aacs_hardware.Interrupt.BEAT_LEVEL
OUTBOX_ROWS = 512

_ROWS_IN_A_SLICE = 256
_AACS_IN_USE, _POWER_CODE = int(Input.AACS_IN_USE), int(Input.POWER_CODE)
_POWER_CODE_MASK = 1 << Interrupt.POWER_CODE_LEVEL
_BUSY, _STOPPED = -1, -2


@kernel
def run_until(
    until_tick: int,
    buses: Record,
    cpus: Record,
    ports: Record,
    bodies: Record,
    memories: Cells,
    usages: Usage,
    detector: Integers,
    outbox: Integers,
) -> None:
    """Advance to `until_tick`, to the release of a coded command, or to news of the body."""
    bus, body = buses[0], bodies[0]
    in_use = CCS_UNITS + bus.lines[_AACS_IN_USE]
    aacs, old_news = cpus[in_use], body.news
    while (
        bus.tick < until_tick
        and body.news == old_news
        and bus.messages < OUTBOX_ROWS - _ROWS_IN_A_SLICE
    ):
        # The AACS goes first. It may run as far as the first tick at which the CCS could reach it.
        ccs_tick = min(processor.next_action_tick(cpus[0]), processor.next_action_tick(cpus[1]))
        end_tick = min(until_tick, max(min(ccs_tick, until_tick), bus.tick) + OUTPUT_TICKS)
        is_beating = State.OFF < aacs.state < State.HALTED and aacs.mask & BEAT_MASK != 0
        eve_tick = ((bus.tick + 1) // BEAT_TICKS + 1) * BEAT_TICKS - 1 if is_beating else NEVER
        end_tick, code = min(end_tick, eve_tick), aacs_ports.NO_CODE
        while True:
            end_tick = min(end_tick, max(body.stray_due, bus.tick))
            request = processor.run(aacs, memories[in_use], usages[in_use], end_tick)
            if request == REACHED_LIMIT:
                break
            code = aacs_ports.serve(request, aacs, body)
            if code != aacs_ports.NO_CODE or body.news != old_news:
                end_tick = aacs.time
                break

        for unit in range(CCS_UNITS):
            cpu = cpus[unit]
            while True:
                request = processor.run(cpu, memories[unit], usages[unit], end_tick)
                if request == REACHED_LIMIT:
                    break
                due_tick = ccs_ports.serve(request, unit, cpu, ports[unit], bus, detector, outbox)
                until_tick = min(until_tick, due_tick)
            if code != aacs_ports.NO_CODE:
                cpu.requests |= _POWER_CODE_MASK
                cpu.disturbed |= code != bus.lines[_POWER_CODE]
        if code != aacs_ports.NO_CODE:
            bus.lines[_POWER_CODE] = code

        bus.tick = end_tick
        if body.stray_due <= end_tick:
            body.stray_due, body.adrift = NEVER, 1
            body.news |= News.STRAYED.value
        if end_tick == eve_tick:
            last_tick = end_tick if body.news != old_news else min(until_tick, body.stray_due)
            _skip_steady_beats(bus, cpus, in_use, last_tick)


@inlined
def _signature(cpu: Record) -> int:
    if cpu.state == State.RUNNING or (cpu.state == State.WAITING and processor.pending(cpu)):
        return _BUSY
    if cpu.state != State.WAITING:
        return _STOPPED
    packed = ((cpu.pc << 12 | cpu.link) << 12 | cpu.index) << 18 | cpu.acc
    return int((packed << 4 | cpu.flags) << 3 | cpu.protected)


@inlined
def _skip_steady_beats(bus: Record, cpus: Record, in_use: int, last_tick: int) -> None:
    """On the eve of a beat, see whether the last one changed anything, and if not skip ahead."""
    is_steady = is_heard = True
    for unit in range(len(cpus)):
        cpu = cpus[unit]
        signature = _signature(cpu)
        if signature != _STOPPED:
            is_steady &= signature == cpu.signature and signature != _BUSY and not cpu.disturbed
            other_clocks = cpu.mask & ~BEAT_MASK if unit == in_use else cpu.mask
            clock_tick = processor.next_clock_tick(cpu, bus.tick, other_clocks)
            last_tick = min(last_tick, cpu.alarm_due, clock_tick)
            if not cpu.rearmed:
                last_tick = min(last_tick, cpu.interval_due)
                is_heard &= unit == in_use or cpu.interval_due == NEVER
        else:
            is_steady &= cpu.signature == _STOPPED
        cpu.signature = signature
    bus.settled = is_steady and is_heard
    # The last beat is left to run, so that a breakpoint in it is never passed over unseen.
    beats = max((last_tick - bus.tick) // BEAT_TICKS - 1, 0) if is_steady else 0
    bus.tick += beats * BEAT_TICKS
    for unit in range(len(cpus)):
        cpu = cpus[unit]
        if is_steady and cpu.signature != _STOPPED:
            instructions = cpu.executed - cpu.executed_before
            cpu.allowance += instructions
            cpu.executed += beats * instructions
            cpu.time = bus.tick
            if cpu.rearmed and cpu.interval_due != NEVER:
                cpu.interval_due += beats * BEAT_TICKS
            if unit == in_use:
                cpu.clock_due = processor.next_clock_tick(cpu, bus.tick, cpu.mask)
        cpu.disturbed, cpu.rearmed, cpu.executed_before = 0, 0, cpu.executed
