import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacecraft.assembler.disassembly import to_source
from spacecraft.assembler.encoding import assemble
from spacecraft.assembler.fds_syntax import with_names
from spacecraft.assembler.library import built_in_program, include_built_in
from spacecraft.assembler.word_file import format_words, parse_words
from spacecraft.fds.instructions import INSTRUCTIONS
from telemetry.errors import VoyagerError

PROGRAMS = [
    "flight",
    "compressor",
    "golay",
    "compressor-1986",
    "flight-2024-april",
    "flight-2024-may",
]


def build(text, **files):
    def include(name, _):
        return (name, files[name]) if name in files else include_built_in(name)

    return assemble("mine.asm", text, include)


def words_of(text, **files):
    program = build(text, **files)
    return program.words[program.loaded].tolist()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("JMP 0x123\nmrd 7\nOUT busy\nPWD coder", [0x0123, 0x5007, 0xF005, 0x7805]),
        (
            "ADD #5\nADD 0xF85\nSKE #127\nAMR 0xF81, -1\nMCX 0xFFF, 7",
            [0x9085, 0x9005, 0xB8FF, 0xAF81, 0xB3FF],
        ),
        ("JMP End\n.space 3\nend: WAT 0 ; labels ignore case", [0x0004, 0x3000]),
        (".word -1, 2 + 3 * 4, 1 << 15, 0b101, 010", [0xFFFF, 14, 0x8000, 5, 10]),
        ("a = b + 1\nb = last\n.word a\nlast: .word b", [2, 1]),
        (".repeat 3, n\n.word n * n\n.end", [0, 1, 4]),
        (".macro TWICE x\n.word x * 2\n.end\nTWICE 1 + 2", [6]),
        (".macro SPIN\n@here: JMP @here\n.end\nSPIN\nSPIN", [0, 1]),
        ('.include "macros.asm"\nSET 0xF80, 9', [0x8009, 0x4F80]),
    ],
)
def test_known_words(text, words):
    assert words_of(text) == words


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("WAT 0\nJMPP 3", r"mine.asm:2: jmpp is not an instruction.*Did you mean jmp"),
        ("start: JMP strat", r"mine.asm:1: strat is not defined. Did you mean start"),
        ("a: WAT 0\n\na: WAT 0", r"mine.asm:3: a is already defined, by mine.asm:1"),
        ("busy: WAT 0", "already defined, by the hardware"),
        ("ADD #128", r"mine.asm:1: 128 is out of range"),
        ("ADD 5", "takes a register"),
        ("JMP 0x1000", "upper bank"),
        ("SKZ 1", "takes no operand"),
        (".word 1 / 0", "cannot work out"),
        (".word", "one value or more"),
        (".org later\nlater: WAT 0", "must be defined above"),
        ("a = b\nb = a\nWAT 0", r"mine.asm:\d: . is defined in terms of itself"),
        ("WAT 0\n.org 0\nWAT 0", r"mine.asm:3: .* already in use"),
        (".space 8192\nWAT 0", r"(?s)mine.asm:2: .* past the end of memory.*8,192 words  program"),
        ("WAT 0\n.macro M\nWAT 0", "mine.asm:2: this block never ends"),
        (".end", "closes nothing"),
        (
            ".macro M a\nABS a\n.end\nM 5000",
            r"mine.asm:4 \(in a macro, at mine.asm:2\): 5000 is out of range",
        ),
        (".macro M a\n.end\nM", "mine.asm:3: M takes a, but was given 0"),
        ('.include "macro.asm"', "mine.asm:1: .*Did you mean macros.asm"),
        ('.include "other"', "other:2: nonsense is not an instruction"),
        ("; nothing", "holds no instructions"),
    ],
)
def test_errors_name_the_place(text, message):
    with pytest.raises(VoyagerError, match=message):
        build(text, other="WAT 0\nnonsense")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".macro M\nM\n.end\nM", "nest more than"),
        ('.include "itself"', "nest more than"),
        (".repeat 1 << 60\n.end", "count from 0 to 8,192"),
        (".repeat -1\n.end", "count from 0 to 8,192"),
        (".repeat 8000\n.repeat 8000\n.end\n.end", "more than 100,000 lines"),
        (
            ".macro M a\n" + f"@x = {'a ' * 400}\n" * 5000 + f".end\nM {'1' * 900}",
            "more than 2,000,000 characters",
        ),
        ('.repeat 8000\n.include "long"\n.end', "more than 2,000,000 characters"),
        ("\n" * 200_000, "more than 100,000 lines"),
        (".word 1 << (1 << 60)", "cannot work out"),
    ],
    ids=range(9),
)
def test_endless_expansion_is_refused(text, message):
    with pytest.raises(VoyagerError, match=message):
        build(text, itself='.include "itself"', long=";" * 1_000_000)


OPERATIONS = [
    *INSTRUCTIONS,
    ".org",
    ".space",
    ".word",
    ".region",
    ".include",
    ".macro",
    ".repeat",
    ".end",
    "m",
    "a =",
]
OPERANDS = [
    "a",
    "m",
    "@b",
    "0",
    "3",
    "0xF80",
    "8191",
    "#",
    "-",
    "(",
    ")",
    ",",
    "<<",
    "/",
    "macros.asm",
    '"',
    "²",
    ";",
]
LINES = st.tuples(
    st.sampled_from(["", "", "", "a:", "@b:"]),
    st.sampled_from(OPERATIONS),
    st.lists(st.sampled_from(OPERANDS), max_size=3).map(" ".join),
).map(" ".join)


@given(st.text() | st.lists(LINES, max_size=6).map("\n".join))
def test_any_text_gives_a_program_or_an_error_with_its_file(text):
    for read in (build, lambda text: parse_words("mine.asm", text)):
        try:
            assert read(text).loaded.any()
        except VoyagerError as error:
            assert str(error).startswith(("mine.asm", "macros.asm"))


def test_every_word_disassembles_and_assembles_again():
    for first in range(0, 0x10000, 8192):
        words = list(range(first, first + 8192))
        assert words_of("\n".join(with_names(word, {}) for word in words)) == words


@pytest.mark.parametrize("name", PROGRAMS)
def test_programs_survive_a_word_file_and_disassembly(name):
    program = built_in_program(f"{name}.asm")
    again = build(to_source(parse_words("words.hex", format_words(program))))
    assert np.array_equal(again.words, program.words)
    assert np.array_equal(again.loaded, program.loaded)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n12345", ":2: '12345' is not a word"),
        ("@1FFF 1 2", "past the end"),
        ("1 @0 2", "twice"),
        ("", "no words"),
    ],
)
def test_bad_word_files(text, message):
    with pytest.raises(VoyagerError, match=message):
        parse_words("words.hex", text)


def test_listing_and_map():
    program = build(
        '.macro REST\nWAT 0\n.end\n.org 16\n.region "Idle loop"\nREST ; for ever\n.word 1, 2\n.space 5'
    )
    listing = [" ".join(row.split()) for row in program.listing().split("\n")]
    assert listing[:3] == [".macro REST", "WAT 0", ".end"]
    assert listing[5:9] == [
        "REST ; for ever",
        "0010 3000 + WAT 0",
        "0011 0001 .word 1, 2",
        "0012 0002",
    ]
    assert "0010-0017      8 words  Idle loop" in program.memory_map()
