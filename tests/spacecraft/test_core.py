"""The 18-bit processor of the CCS and the AACS: every instruction, interrupts, and protection."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacecraft.assembler.computers import COMPUTERS
from spacecraft.assembler.disassembly import to_source
from spacecraft.assembler.encoding import assemble
from spacecraft.assembler.library import built_in_program, include_built_in
from spacecraft.assembler.word_file import format_words, parse_words
from spacecraft.core import processor
from spacecraft.core.instructions import Op
from spacecraft.core.registers import (
    MINUS,
    NONZERO,
    ODD,
    OVERFLOW,
    PROCESSOR,
    State,
    fit_out,
    power_on,
)
from spacecraft.memory import Memories
from telemetry.errors import VoyagerError

TICKS = 100
FRAME = """
        JMP  failed
        JMP  start
        .org 32
start:
{}
        HLT
failed: LDI  0xBAD
        HLT
taken:  LDI  1
        HLT
        .org 0x400
five:   .word 5
big:    .word 0x1FFFF
to_five: .word five
way:    .word taken
one:    .word 1
levels: .word 0x0C00
"""


class Machine:
    """Lines of source are divided by slashes."""

    def __init__(self, source, has_index=True):
        text = FRAME.format(source.replace(" / ", "\n"))
        self.program = assemble("test.asm", text, include_built_in, "aacs")
        self.memory = Memories()["aacs-a"]
        self.memory.write(0, self.program.words.tolist())
        self.cpu = np.zeros(1, PROCESSOR)[0]
        self.usage = np.zeros((2, 4096), np.int64)
        fit_out(self.cpu, TICKS, (10_000, 30_000, 90_000), has_index)
        power_on(self.cpu, 0)

    def run(self, until_tick=1_000_000):
        self.request = processor.run(self.cpu, self.memory.cells, self.usage, until_tick)
        return self

    def __getitem__(self, name):
        if name in self.program.labels:
            return self.memory.read(self.program.labels[name])[0]
        return int(self.cpu[name])


CASES = [
    ("ERR", {"acc": 0xBAD}),
    ("LDI 7 / NOP", {"acc": 7, "flags": ODD | NONZERO}),
    ("HLT / LDI 7", {"acc": 0, "state": State.HALTED}),
    ("WAI / LDI 7", {"acc": 0, "state": State.WAITING, "enabled": 1}),
    ("ENI", {"enabled": 1}),
    ("ENI / DSI", {"enabled": 0}),
    ("JMP sub / ADI 1 / HLT / sub: LDI 4 / RET", {"acc": 5}),
    ("LDI 5 / NEG", {"acc": 0x3FFFB}),
    ("LNI 5 / ABS", {"acc": 5}),
    ("LDI 5 / NOT", {"acc": 0x3FFFA}),
    ("LNI 1", {"acc": 0x3FFFF, "flags": MINUS | NONZERO}),
    ("LDA big / ADI 1", {"acc": 0x20000, "flags": OVERFLOW | MINUS | ODD | NONZERO}),
    ("LDI 5 / SBI 5", {"acc": 0, "flags": 0}),
    ("LNI 1 / ANI 0x0F0", {"acc": 0xF0}),
    ("LDI 5 / ORI 6", {"acc": 7}),
    ("LDI 5 / XRI 6", {"acc": 3}),
    ("LDI 5 / CPI 6 / JMI taken", {"acc": 1}),
    ("LDI 5 / SHL 16", {"acc": 0x10000, "flags": OVERFLOW | ODD | NONZERO}),
    ("LNI 8 / SHR 2", {"acc": 0x0FFFE}),
    ("LNI 8 / SAR 2", {"acc": 0x3FFFE}),
    ("LDI 5 / ROL 17", {"acc": 0x20002}),
    ("PRT 2 / LDI 9 / STA five", {"five": 5, "acc": 0xBAD}),
    ("PRT 5 / LDI 9 / STA five", {"five": 9, "acc": 9}),
    ("JMP taken", {"acc": 1, "link": 33}),
    ("JPI way", {"acc": 1, "link": 33}),
    ("LDA five / ADD five", {"acc": 10}),
    ("LDI 2 / SUB five", {"acc": 0x3FFFD}),
    ("LDI 6 / AND five", {"acc": 4}),
    ("LDI 6 / IOR five", {"acc": 7}),
    ("LDI 6 / XOR five", {"acc": 3}),
    ("LNI 9 / CMP big / JMI taken", {"acc": 1}),  # The difference overflows, but the order holds.
    ("JMP next / next: STL five", {"five": 33}),
    ("LDI 9 / CLR five", {"five": 0, "acc": 9}),
    ("LDI 9 / SWP five", {"five": 9, "acc": 5}),
    ("LDI 0 / INC big", {"big": 0x20000, "flags": 0}),
    ("DEC five", {"five": 4}),
    ("again: ADI 2 / DSZ five / JMP again", {"acc": 10, "five": 0}),
    ("LDN to_five", {"acc": 5, "to_five": 0x400}),
    ("LDI 9 / STN to_five", {"five": 9, "to_five": 0x400}),
    ("LDS to_five / LDS to_five", {"acc": 0x1FFFF, "to_five": 0x402}),
    ("LDI 9 / STS to_five / STS to_five", {"five": 9, "big": 9, "to_five": 0x402}),
    ("MKL five", {"mask": 5}),
    ("MKL one / MKH levels", {"mask": 0x0C000001}),
    ("LDX five / STX big", {"big": 5}),
    ("LXI 1 / LAX five", {"acc": 0x1FFFF}),
    ("LXI 1 / LDI 9 / SAX five", {"five": 5, "big": 9}),
    ("LXI 4 / LDI 9 / ADX five", {"acc": 10}),
    ("LXI 4 / LDI 9 / SBX five", {"acc": 8}),
    ("LXI 2 / again: ADI 2 / JXD again", {"acc": 6}),
]
JUMPS = {
    "JZE": [0],
    "JNZ": [3, 4, -4],
    "JMI": [-4],
    "JPL": [0, 3, 4],
    "JGT": [3, 4],
    "JLE": [0, -4],
    "JOD": [4],
    "JOV": [],
}


@pytest.mark.parametrize(("source", "expected"), CASES, ids=[case[0] for case in CASES])
def test_an_instruction(source, expected):
    machine = Machine(source).run()
    assert {name: machine[name] for name in expected} == expected


@pytest.mark.parametrize("jump", JUMPS)
def test_a_conditional_jump(jump):
    def is_taken(value):
        return (
            Machine(f"{'LNI' if value < 0 else 'LDI'} {abs(value)} / {jump} taken").run()["acc"]
            == 1
        )

    assert [value for value in (0, 3, 4, -4) if is_taken(value)] == JUMPS[jump]
    assert Machine("LDA big / ADD big / JOV taken").run()["acc"] == 1


@pytest.mark.parametrize("op", ["INP", "OUT"])
def test_a_port_is_left_to_the_hardware(op):
    machine = Machine(f"{op} 9").run()
    assert (machine.request, machine["time"]) == (9 << 6 | Op[op], 2 * TICKS)


def test_every_instruction_has_a_test():
    tested = " ".join([*(source for source, _ in CASES), *JUMPS, "INP OUT RTI"]).split()
    assert len(Op) == 64 and [op.name for op in Op if op.name not in tested] == []


def test_the_ccs_has_no_index_register():
    assert Machine("LXI 1", has_index=False).run()["acc"] == 0xBAD
    with pytest.raises(VoyagerError, match=r"mine.asm:2: LXI needs the index register"):
        assemble("mine.asm", ".computer ccs\nLXI 1", include_built_in)


def test_interrupts_are_taken_by_priority_and_rti_restores_the_registers():
    machine = Machine(
        "MKL levels / LXI 7 / LNI 2 / ENI / HLT"
        " / first: LDI 1 / JMP record / second: LDI 2 / record: LXI 0 / STS to_five / RTI"
        " / .org 10 / JMP first / JMP second / INC one / .org 100"
    )
    machine.cpu["requests"] |= 0x1C00
    machine.run()
    assert (machine["five"], machine["big"]) == (1, 2)
    assert (machine["acc"], machine["index"], machine["link"]) == (0x3FFFE, 7, 0)
    assert machine["flags"] == MINUS | ODD | NONZERO
    assert (machine["one"], machine["requests"]) == (1, 0x1000)  # Level 12 is masked.


def test_a_trap_word_that_does_not_jump_is_a_routine_by_itself():
    machine = Machine("MKH one / idle: WAI / JMP idle / .org 16 / INC five / .org 100")
    assert machine.run(1_005_000)["five"] == 5 + 100


def test_a_dead_memory_halts_the_processor():
    machine = Machine("again: JMP again").run(5000)
    machine.memory.fail(0, 4096)
    assert machine.run()["state"] == State.HALTED


def test_a_stuck_bit_survives_a_store():
    machine = Machine("LDI 0 / STA five")
    machine.memory.stick_bit(0x400, 17, 1)
    assert machine.run()["five"] == 0x20000


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 1 << 32), st.lists(st.integers(1, 300_000), max_size=20))
def test_any_words_run_the_same_however_time_is_cut(seed, cuts):
    def after(stops):
        machine, random = Machine("NOP"), np.random.default_rng(seed)
        ops = random.choice([op for op in Op if op not in (Op.HLT, Op.INP, Op.OUT)], 200)
        machine.memory.write(0, (random.integers(0, 200, 200) << 6 | ops).tolist())
        for stop in stops:
            while machine.run(stop).request != processor.REACHED_LIMIT:
                pass
        return machine.cpu.tobytes(), machine.memory.read(0, 4096)

    assert after([*sorted(cuts), 300_000]) == after([300_000])


@pytest.mark.parametrize("name", ["ccs", "aacs"])
def test_words_survive_the_disassembler_and_a_word_file(name):
    program = built_in_program(f"{name}.asm")
    for again in (
        assemble("again.asm", to_source(program), include_built_in),
        parse_words("again.hex", format_words(program)),
    ):
        assert again.computer == name and (again.words == program.words).all()


@pytest.mark.parametrize("name", ["ccs", "aacs"])
def test_any_word_disassembles_to_itself(name):
    words = np.random.default_rng(1).integers(0, 1 << 18, 2000).tolist()
    text = "\n".join(COMPUTERS[name].with_names(word, {}) for word in words)
    assert assemble("any.asm", text, include_built_in, name).words[:2000].tolist() == words


def test_the_opcode_is_the_low_six_bits():
    program = assemble("mine.asm", ".computer ccs\nJMP 0xABC\n.word -1", include_built_in)
    assert program.words[:2].tolist() == [0xABC << 6 | 26, 0x3FFFF]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("LDA 5", r"mine.asm:1: .*begin with .computer ccs"),
        ("WAT 0\n.computer ccs", r"mine.asm:2: what is above is for the FDS"),
        (".computer cray", "Give fds, ccs or aacs"),
        (".computer ccs\nLDA 0x1000", "an address from 0 to 0xFFF"),
        (".computer ccs\n.word 1 << 18", "an 18-bit value"),
        (".computer aacs\n.org 0xFFF\nNOP\nNOP", "past the end of memory"),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(VoyagerError, match=message):
        assemble("mine.asm", text, include_built_in)
