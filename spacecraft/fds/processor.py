"""The FDS processor.

It has two working registers and 8,192 words in two banks, runs 80,000 instructions a second, and
cannot multiply. An interrupt restarts the program at address 0, whether or not it has finished.
Time is counted in instructions, so that a waiting processor can skip to its next interrupt.
"""

import numpy as np

from spacecraft.fds.hardware import INSTRUCTIONS_PER_INTERRUPT, Discrete, Output, Registers
from spacecraft.fds.instructions import (
    BANK_WORDS,
    FIRST_REGISTER,
    IMMEDIATE,
    VARIANT,
    Arithmetic,
    Group,
)
from spacecraft.memory import EXECUTED, FDS_WORDS, STUCK, VALUES, WORKING, WRITTEN, Usage
from telemetry.arrays import Words
from telemetry.jit import inlined, kernel

REACHED_LIMIT = -1
ADDRESS_MASK = FDS_WORDS - 1
# The compressor writes to the packer a million times a picture. For speed, those two instructions
# are handled inside the processor's loop, and not in ports.py.
_TO_PACKER, _TO_PACKER_WIDTH = (
    Group.SWO << 12 | port for port in (Output.PACKER_BITS, Output.PACKER_WIDTH)
)


@kernel
def load(memory: Words, address: int) -> int:
    return np.int64(memory[VALUES, address & ADDRESS_MASK])  # type: ignore[return-value]


@kernel
def store(memory: Words, usage: Usage, address: int, value: int) -> None:
    cell = address & ADDRESS_MASK
    memory[VALUES, cell] = value & memory[WORKING, cell] | memory[STUCK, cell]
    usage[WRITTEN, cell] = 1


@kernel
def load_run(memory: Words, address: int, target: Words) -> None:
    """Fill `target` from `address` on, wrapping round at the end of memory."""
    before_end = memory[VALUES, address & ADDRESS_MASK :][: len(target)]
    for offset in range(len(before_end)):
        target[offset] = before_end[offset]
    for offset in range(len(before_end), len(target)):
        target[offset] = load(memory, address + offset)


@kernel
def store_run(memory: Words, usage: Usage, address: int, values: Words) -> None:
    """Like `store` for each value in turn, in a form that the compiler can vectorise."""
    start = address & ADDRESS_MASK
    cells, working, stuck = memory[VALUES, start:], memory[WORKING, start:], memory[STUCK, start:]
    written, before_end = usage[WRITTEN, start:], min(len(values), len(cells))
    for offset in range(before_end):
        cells[offset] = values[offset] & working[offset] | stuck[offset]
    for offset in range(before_end):
        written[offset] = 1
    for offset in range(before_end, len(values)):
        store(memory, usage, address + offset, int(np.int64(values[offset])))


@inlined
def next_interrupt_from(time: int) -> int:
    """The time of the first 2.5 ms interrupt at or after `time`, ignoring the divider."""
    return -(-time // INSTRUCTIONS_PER_INTERRUPT) * INSTRUCTIONS_PER_INTERRUPT


@kernel
def run(cpu: Registers, memory: Words, usage: Usage, limit: int) -> int:
    """Run until time `limit`, or until an instruction needs a device.

    Returns that instruction's word, for `ports.serve` to finish, or else `REACHED_LIMIT`.
    """
    while cpu.time < limit:
        if cpu.waiting and cpu.attention:
            cpu.next_interrupt = min(cpu.next_interrupt, next_interrupt_from(cpu.time))
        if cpu.time >= cpu.next_interrupt:
            _interrupt(cpu)
        stop = min(limit, cpu.next_interrupt)
        if cpu.waiting:
            cpu.time = stop
        elif cpu.time < cpu.stalled_until:
            cpu.time = min(stop, cpu.stalled_until)
        else:
            request = _execute(cpu, memory, usage, stop)
            if request != REACHED_LIMIT:
                return request
    return REACHED_LIMIT


@inlined
def _interrupt(cpu: Registers) -> None:
    if not cpu.waiting:
        cpu.overruns += 1
    cpu.rb = cpu.pc % BANK_WORDS
    cpu.pc = cpu.jump_bank = cpu.data_bank = cpu.waiting = cpu.attention = 0
    cpu.stalled_until = cpu.time
    cpu.next_interrupt = timer_interrupt_after(cpu, cpu.time)


@inlined
def timer_interrupt_after(cpu: Registers, time: int) -> int:
    """When the timer next interrupts a processor that was interrupted at `time`."""
    return next_interrupt_from(time) + int(cpu.divider) * INSTRUCTIONS_PER_INTERRUPT


@kernel
def _value(memory: Words, field: int) -> int:
    return field & 0x7F if field & IMMEDIATE else load(memory, FIRST_REGISTER + (field & 0x7F))


@kernel
def _pack_bits(cpu: Registers, memory: Words, usage: Usage, bits: int) -> None:
    """Add bits to the packer's buffer, which must start clear. Once it is full, drop them."""
    width, address = cpu.packer_width, cpu.packer_bit >> 4
    if cpu.packer_bit + width > cpu.packer_end:
        cpu.packer_bit = cpu.packer_end
    else:
        pair = (bits & (1 << width) - 1) << 32 - (cpu.packer_bit & 15) - width
        store(memory, usage, address, load(memory, address) | pair >> 16)
        if pair & 0xFFFF:
            store(memory, usage, address + 1, load(memory, address + 1) | pair & 0xFFFF)
        cpu.packer_bit += width


@kernel
def _execute(cpu: Registers, memory: Words, usage: Usage, stop: int) -> int:
    pc, ra, rb, carry, time = cpu.pc, cpu.ra, cpu.rb, cpu.carry, cpu.time
    jump_bank, data_bank = cpu.jump_bank, cpu.data_bank
    request = REACHED_LIMIT
    while time < stop:
        here = pc & ADDRESS_MASK
        word = load(memory, here)
        usage[EXECUTED, here] += 1
        pc = here + 1
        time += 1
        if word >> 12 == Group.EXC:
            word = load(memory, data_bank | word & 0xFFF)  # If that is an EXC too, it does nothing.
        group, field = word >> 12, word & 0xFFF

        if group == Group.ARITHMETIC:
            operation = field >> 8
            if operation == Arithmetic.ADD:
                ra += _value(memory, field)
                ra, carry = ra & 0xFFFF, ra >> 16
            elif operation == Arithmetic.SUB:
                ra -= _value(memory, field)
                ra, carry = ra & 0xFFFF, ra >> 16 & 1
            elif operation == Arithmetic.AND:
                ra &= _value(memory, field)
            elif operation == Arithmetic.LOR:
                ra |= _value(memory, field)
            elif operation == Arithmetic.LXR:
                ra ^= _value(memory, field)
            elif operation == Arithmetic.SKZ:
                pc += ra == 0
            elif operation == Arithmetic.SNZ:
                pc += ra != 0
            elif operation == Arithmetic.SKN:
                pc += ra >> 15
            elif operation == Arithmetic.SKP:
                pc += 1 - (ra >> 15)
            elif operation == Arithmetic.SKC:
                pc += carry
            elif operation == Arithmetic.SNC:
                pc += 1 - carry
            elif operation == Arithmetic.SLS:
                ra = ra << (field & 15) & 0xFFFF
            elif operation == Arithmetic.SRS:
                ra >>= field & 15
            elif operation == Arithmetic.XAB:
                ra, rb = rb, ra
        elif group == Group.MRD:
            ra = load(memory, data_bank | field)
        elif group == Group.MLD:
            store(memory, usage, data_bank | field, ra)
        elif group == Group.JMP:
            rb, pc = pc % BANK_WORDS, jump_bank | field
            if pc == here:
                cpu.waiting = 1
                break
        elif group == Group.SRB:
            store(memory, usage, data_bank | field, rb)
        elif group == Group.ABS:
            ra = field
        elif group == Group.INDEXED or group == Group.MCX:
            register = FIRST_REGISTER + (field & 0x7F)
            index = load(memory, register)
            stepped = index + (field >> 7 & 15 ^ 8) - 8 & 0xFFFF
            if group == Group.INDEXED:
                store(memory, usage, register, stepped)
                if field & VARIANT:
                    ra = load(memory, index)
                else:
                    store(memory, usage, index, ra)
            elif field & VARIANT:
                pc += ra == _value(memory, field)
            else:
                store(memory, usage, register, stepped)
                pc += stepped == 0
        elif group == Group.ARS and not field & VARIANT:
            ra = (ra ^ 0x8000) - 0x8000 >> (field & 15) & 0xFFFF
        elif Group.LRR <= group <= Group.ARS:
            both, count = ra << 16 | rb, field & 31
            if group == Group.LRR:
                both = both >> count | both << 32 - count
            else:
                both = both << count if group == Group.LLS else both >> count
            ra, rb = both >> 16 & 0xFFFF, both & 0xFFFF
        elif group == Group.WAT:
            cpu.waiting = field == 0
            cpu.stalled_until = time + field
            break
        elif group == Group.OUT and field & 0xFF <= Discrete.JUMP_UPPER:
            jump_bank = (field & 1) * BANK_WORDS
        elif group == Group.OUT and field & 0xFF <= Discrete.DATA_UPPER:
            data_bank = (field & 1) * BANK_WORDS
        elif word == _TO_PACKER:
            _pack_bits(cpu, memory, usage, ra)
        elif word == _TO_PACKER_WIDTH:
            cpu.packer_width = min(ra, 16)
        elif group != Group.EXC:
            request = word
            break
    cpu.executed += time - cpu.time
    cpu.pc, cpu.ra, cpu.rb, cpu.carry, cpu.time = pc & ADDRESS_MASK, ra, rb, carry, time
    cpu.jump_bank, cpu.data_bank = jump_bank, data_bank
    return request
