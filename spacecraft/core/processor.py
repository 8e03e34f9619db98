"""The 18-bit processor: an accumulator, a link, four flags and 32 levels of interrupt.

Time is counted in ticks, so that a waiting processor can skip to its next interrupt. An instruction
takes effect at the tick when it ends.
"""

import numpy as np
from numpy.typing import NDArray

from spacecraft.core.instructions import FIELD_MASK, OPCODE_BITS, SIGN_BIT, WORD_MASK, Op
from spacecraft.core.registers import (
    CLOCKS,
    FIRST_CLOCK_LEVEL,
    INSTRUCTIONS_EARNED_A_SECOND,
    MINUS,
    NONZERO,
    ODD,
    OVERFLOW,
    QUARTER_WORDS,
    Level,
    Record,
    State,
)
from spacecraft.memory import EXECUTED, STUCK, VALUES, WORKING, WRITTEN, Usage
from telemetry.clock import INTERRUPT_TICKS, NEVER, TICKS_PER_SECOND
from telemetry.jit import inlined, kernel

REACHED_LIMIT = -1
Cells = NDArray[np.uint32]

_UNMASKABLE = 1 << Level.ERROR | 1 << Level.POWER_ON
_NO_STORE = _NO_TRAP = -1


@kernel
def signed(word: int) -> int:
    return (word ^ SIGN_BIT) - SIGN_BIT


@kernel
def flags_of(value: int) -> int:
    """The flags that a result sets. It has overflowed if 18 signed bits cannot hold it."""
    word = value & WORD_MASK
    parity = word ^ word >> 16
    parity ^= parity >> 8
    parity ^= parity >> 4
    return (
        (OVERFLOW if value != signed(word) else 0)
        | (MINUS if word & SIGN_BIT else 0)
        | (ODD if 0x6996 >> (parity & 15) & 1 else 0)
        | (NONZERO if word else 0)
    )


@kernel
def set_accumulator(cpu: Record, value: int) -> None:
    cpu.acc = value & WORD_MASK
    cpu.flags = flags_of(signed(cpu.acc))


@kernel
def set_interval(cpu: Record) -> None:
    """Start the interval timer afresh, for as many 2.5 ms counts as the accumulator holds."""
    cpu.interval_due = cpu.time + cpu.acc * INTERRUPT_TICKS if cpu.acc else NEVER
    cpu.requests &= ~(1 << Level.INTERVAL.value)
    cpu.rearmed = 1


@kernel
def pending(cpu: Record) -> int:
    """The requests that the processor would take now."""
    return int(cpu.requests & (_UNMASKABLE | (cpu.mask if cpu.enabled else 0)))


@kernel
def next_action_tick(cpu: Record) -> int:
    """When the processor next has anything to do, if nothing else interrupts it."""
    if cpu.state == State.RUNNING or (cpu.state == State.WAITING and pending(cpu)):
        return int(cpu.time)
    if cpu.state != State.WAITING:
        return NEVER
    return int(max(min(cpu.alarm_due, cpu.interval_due, cpu.clock_due), cpu.time))


@kernel
def next_clock_tick(cpu: Record, after_tick: int, mask: int) -> int:
    """The first tick after `after_tick` of any clock whose level is in `mask`."""
    due = NEVER
    for clock in range(CLOCKS):
        if mask >> FIRST_CLOCK_LEVEL + clock & 1:
            due = min(due, (after_tick // cpu.clock_ticks[clock] + 1) * cpu.clock_ticks[clock])
    return due


@inlined
def _request_timers(cpu: Record) -> None:
    if cpu.alarm_due <= cpu.time:
        cpu.requests |= 1 << Level.ALARM.value
        cpu.alarm_due, cpu.disturbed = NEVER, 1
    if cpu.interval_due <= cpu.time:
        cpu.requests |= 1 << Level.INTERVAL.value
        cpu.interval_due, cpu.disturbed = NEVER, 1
    if cpu.clock_due <= cpu.time:
        for clock in range(CLOCKS):
            if cpu.clock_due % cpu.clock_ticks[clock] == 0:
                cpu.requests |= cpu.mask & 1 << FIRST_CLOCK_LEVEL + clock
        cpu.clock_due = next_clock_tick(cpu, cpu.clock_due, cpu.mask)


@inlined
def _take_interrupt(cpu: Record, requests: int) -> int:
    """Save the registers, and return the most urgent level, which is its trap word's address."""
    level = 0
    while not requests >> level & 1:
        level += 1
    cpu.requests ^= 1 << level
    cpu.disturbed |= ~cpu.steady_levels >> level & 1
    cpu.dump_pc, cpu.dump_acc, cpu.dump_link = cpu.pc, cpu.acc, cpu.link
    cpu.dump_index, cpu.dump_flags = cpu.index, cpu.flags
    second = cpu.time // TICKS_PER_SECOND
    cpu.allowance += (second - cpu.earned_until_s) * INSTRUCTIONS_EARNED_A_SECOND
    cpu.earned_until_s = second
    return level


@kernel
def run(cpu: Record, memory: Cells, usage: Usage, limit: int) -> int:
    """Run until tick `limit`, or until an instruction needs a port.

    Returns that instruction's word, for the caller to finish, or else `REACHED_LIMIT`.
    """
    while cpu.state == State.RUNNING or cpu.state == State.WAITING:
        timer_tick = min(cpu.alarm_due, cpu.interval_due, cpu.clock_due)
        if timer_tick <= cpu.time:
            _request_timers(cpu)
            continue
        requests = pending(cpu)
        if cpu.state == State.WAITING and not requests:
            if cpu.time >= limit:
                break
            cpu.time = min(limit, timer_tick)
            continue
        cpu.state = State.RUNNING.value
        if cpu.time + cpu.instruction_ticks > limit:
            return REACHED_LIMIT
        if cpu.allowance <= 0:
            cpu.state, cpu.stopped_tick = State.RAN_AWAY.value, cpu.time
            break
        # An instruction that begins before a timer is due is finished first.
        room = min(limit - cpu.instruction_ticks, timer_tick - 1) - cpu.time
        trap, count = _NO_TRAP, min(room // cpu.instruction_ticks + 1, cpu.allowance)
        if requests:
            trap, count = _take_interrupt(cpu, requests), 1
        request = _execute(cpu, memory, usage, trap, count)
        if request != REACHED_LIMIT:
            return request
    cpu.time = max(cpu.time, limit)
    return REACHED_LIMIT


@kernel
def _read(memory: Cells, address: int) -> int:
    return np.int64(memory[VALUES, address & FIELD_MASK])  # type: ignore[return-value]


@inlined
def _store(cpu: Record, memory: Cells, usage: Usage, address: int, value: int) -> None:
    if cpu.protected >> address // QUARTER_WORDS & 1:
        cpu.requests |= 1 << Level.ERROR.value
        return
    word = value & np.int64(memory[WORKING, address]) | np.int64(memory[STUCK, address])
    if word != memory[VALUES, address]:
        memory[VALUES, address], cpu.disturbed = word, 1
    usage[WRITTEN, address] = 1


@inlined
def _is_taken(op: int, flags: int) -> bool:
    if op == Op.JZE or op == Op.JNZ:
        return (flags & NONZERO != 0) == (op == Op.JNZ)
    if op == Op.JMI or op == Op.JPL:
        return (flags & MINUS != 0) == (op == Op.JMI)
    if op == Op.JGT or op == Op.JLE:
        return (flags & (MINUS | NONZERO) == NONZERO) == (op == Op.JGT)
    if op == Op.JOV or op == Op.JOD:
        return flags & (OVERFLOW if op == Op.JOV else ODD) != 0
    return True


@inlined
def _calculate(op: int, acc: int, operand: int) -> int:
    """The exact result of an arithmetic or logical instruction, from signed operands."""
    if op == Op.ADD or op == Op.ADI or op == Op.ADX:
        return acc + operand
    if op == Op.SUB or op == Op.SBI or op == Op.SBX:
        return acc - operand
    if op == Op.AND or op == Op.ANI:
        return acc & operand
    if op == Op.IOR or op == Op.ORI:
        return acc | operand
    if op == Op.XOR or op == Op.XRI:
        return acc ^ operand
    if op == Op.SHL:
        return acc << min(operand, 18)
    if op == Op.SHR:
        return signed((acc & WORD_MASK) >> min(operand, 18))
    if op == Op.SAR:
        return acc >> min(operand, 18)
    if op == Op.ROL:
        rotated = (acc & WORD_MASK) << operand % 18
        return signed((rotated | rotated >> 18) & WORD_MASK)
    if op == Op.NEG:
        return -acc
    if op == Op.ABS:
        return abs(acc)
    if op == Op.NOT:
        return ~acc
    return -operand if op == Op.LNI else operand


@kernel
def _execute(cpu: Record, memory: Cells, usage: Usage, trap: int, count: int) -> int:
    """Execute up to `count` instructions. With a `trap`, execute the word at that address.

    The run ends early at whatever may let an interrupt in.
    """
    pc, acc, link, index, flags = cpu.pc, cpu.acc, cpu.link, cpu.index, cpu.flags
    is_trap, request, done, requests = trap != _NO_TRAP, REACHED_LIMIT, 0, cpu.requests
    while done < count:
        here = trap if is_trap else pc
        word = _read(memory, here)
        usage[EXECUTED, here] += 1
        done += 1
        pc = pc if is_trap else pc + 1 & FIELD_MASK
        op, field = word & 63, word >> OPCODE_BITS
        if op >= Op.LDX and not cpu.has_index:
            op = Op.ERR.value

        if Op.JMP <= op <= Op.JOD or op == Op.RET or op == Op.JXD:
            target = link if op == Op.RET else _read(memory, field) if op == Op.JPI else field
            if op == Op.JXD:
                index = index - 1 & FIELD_MASK
            if index != FIELD_MASK if op == Op.JXD else _is_taken(op, flags):
                link, pc = pc, target & FIELD_MASK
                if is_trap:
                    cpu.enabled = 0
        elif op == Op.INP or op == Op.OUT:
            request = word
            break
        elif op < Op.RET:
            if op == Op.NOP:
                continue
            if op == Op.HLT or (op == Op.ERR and is_trap and here == Level.ERROR):
                cpu.state = State.HALTED.value
            elif op == Op.ERR:
                cpu.requests |= 1 << Level.ERROR.value
            else:
                cpu.enabled = op != Op.DSI
            if op == Op.WAI:
                cpu.state = State.WAITING.value
            elif op == Op.RTI:
                pc, acc, link = cpu.dump_pc, cpu.dump_acc, cpu.dump_link
                index, flags = cpu.dump_index, cpu.dump_flags
            break
        elif op == Op.PRT:
            cpu.protected = field & 7
        elif op == Op.MKL or op == Op.MKH:
            shift = 16 if op == Op.MKH else 0
            cpu.mask = cpu.mask & ~(0xFFFF << shift) | (_read(memory, field) & 0xFFFF) << shift
            cpu.clock_due = next_clock_tick(cpu, cpu.time + done * cpu.instruction_ticks, cpu.mask)
            cpu.disturbed = 1
            break
        elif op == Op.LXI or op == Op.LDX:
            index = field if op == Op.LXI else _read(memory, field) & FIELD_MASK
        else:
            address = field + index & FIELD_MASK if Op.LAX <= op <= Op.SBX else field
            if Op.LDN <= op <= Op.STS:
                address = _read(memory, field) & FIELD_MASK
            operand = field if op < Op.INP else signed(_read(memory, address))
            target, value = _NO_STORE, acc
            if op == Op.CMP or op == Op.CPI:
                difference = signed(acc) - operand
                flags = flags_of(difference) & ~MINUS | (MINUS if difference < 0 else 0)
            elif op == Op.STA or op == Op.STN or op == Op.STS or op == Op.SAX:
                target = address
            elif op == Op.STL or op == Op.STX or op == Op.CLR:
                target, value = address, link if op == Op.STL else index if op == Op.STX else 0
            elif Op.INC <= op <= Op.DSZ:
                target, value = address, operand + (1 if op == Op.INC else -1)
                pc = pc + (op == Op.DSZ and value == 0) & FIELD_MASK
            else:
                target = address if op == Op.SWP else _NO_STORE
                result = _calculate(op, signed(acc), operand)
                acc, flags = result & WORD_MASK, flags_of(result)
            steps_pointer = op == Op.LDS or op == Op.STS
            for turn in range(0 if target != _NO_STORE else 1, 2 if steps_pointer else 1):
                if turn:
                    target, value = field, _read(memory, field) + 1
                _store(cpu, memory, usage, target, value)
            if cpu.requests != requests:
                break
    cpu.pc, cpu.acc, cpu.link, cpu.index, cpu.flags = pc, acc, link, index, flags
    cpu.time += done * cpu.instruction_ticks
    cpu.executed += done
    cpu.allowance -= done
    return request
