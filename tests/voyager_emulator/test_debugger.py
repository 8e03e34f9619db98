import contextlib
import io
import re
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.mission.flight import FlightRecorder
from scenarios.planning.plan import Plan
from scenarios.planning.shots import optics_for
from scenarios.schema.files import load_scenario
from telemetry.clock import to_ticks
from telemetry.errors import VoyagerError
from voyager_emulator.debugger import search
from voyager_emulator.debugger.session import Debugger

COUNTER = """
        ABS  3
        MLD  left
again:  MRD  total
        ADD  #5
        MLD  total
        MCX  left, -1
        JMP  again
rest:   WAT  0
        .org 0xF80
left:   .space 1
total:  .space 1
"""


@pytest.fixture
def counter(tmp_path):
    (tmp_path / "counter.asm").write_text(COUNTER)
    (tmp_path / "counter.toml").write_text(
        '[programs]\nfds-a = "counter.asm"\n[link]\nrate = 115200'
    )
    return Debugger(tmp_path / "counter.toml")


def register(debugger, name):
    return int(
        re.search(rf"{name} ([\w,]+)", debugger.execute("registers"))[1].replace(",", ""), 16
    )


def words(debugger, address, count=1):
    rows = [
        re.sub(r"\w+:", "", row).split()[1:]
        for row in debugger.execute(f"dump {address} {count}").split("\n")
    ]
    return [int(word, 16) for row in rows for word in row]


def test_steps_follow_the_program_from_its_first_instruction(counter):
    trail = []
    for _ in range(19):
        trail.append(register(counter, "PC"))
        counter.execute("step")
    # After the wait comes a stop at the interrupt, before anything more has run.
    assert trail == [0, 1, 2, 3, 4, 5, 6, 2, 3, 4, 5, 6, 2, 3, 4, 5, 7, 0, 1]
    assert words(counter, "total") == [15]


def test_many_steps_at_once(counter):
    counter.execute("step 1703")  # A pass is 17 instructions.
    assert (register(counter, "PC"), register(counter, "RA")) == (3, 1500)


def test_a_breakpoint_stops_before_its_instruction_each_time(counter):
    counter.execute("break again + 2")
    for total in (0, 5, 10, 15):
        assert "counter.asm:6  MLD total" in counter.execute("continue")
        assert (words(counter, "total"), register(counter, "RA")) == ([total], total + 5)
    counter.execute("delete 0004")
    assert counter.execute("continue").startswith("The scenario is over.")


def test_a_watchpoint_stops_after_the_write(counter):
    counter.execute("set total 0x100")
    counter.execute("watch total")
    assert "was 0100, and is 0105" in counter.execute("continue")
    assert register(counter, "PC") == 5


def test_a_fault_trips_a_watchpoint_and_shows_in_the_listing():
    debugger = Debugger("stuck-bit-1986", "fds-b")
    debugger.execute("watch widest")
    answer = debugger.execute("continue")
    assert "was 9310, and is 9330" in answer and "1986-01-17T20:00:00.000Z" in answer
    assert "SHOULD BE 9310" in debugger.execute("list widest 1")
    debugger.execute("set widest 0x9310")
    assert words(debugger, "widest") == [0x9330]


def test_stopping_in_mid_picture_changes_nothing():
    debugger = Debugger("stuck-bit-1986")
    for command in (
        "step 40",
        "run 100s",
        "unit fds-b",
        "break measured",
        "c",
        "step 7",
        "c",
        "delete",
    ):
        debugger.execute(command)
    debugger.execute("unit fds-a")
    debugger.execute("watch payload")
    assert "Watchpoint" in debugger.execute("c")
    debugger.execute("delete")
    debugger.execute("run 1986-01-17 00:02:30")

    plan = Plan(load_scenario("stuck-bit-1986"))
    recorder = FlightRecorder(plan, optics_for(plan.shots))
    recorder.advance(to_ticks(150))
    for unit in ("fds-a", "fds-b"):
        debugger.execute(f"unit {unit}")
        assert words(debugger, 0, 8192) == recorder.craft.memories[unit].read(0, 8192)


def test_a_search_for_what_never_comes_pauses(monkeypatch):
    monkeypatch.setattr(search, "MAX_STRIDES", 15)
    debugger = Debugger("first-light")
    debugger.execute("break 0x1FFF")
    assert "Paused" in debugger.execute("continue")


@pytest.fixture(scope="module")
def idle():
    return Debugger("first-light")


ARGUMENTS = (
    st.sampled_from(["", "0", "-1", "8192", "0x1FFF", "pass", "nan", "1e999", "+", "fds-b"])
    | st.text()
)


@given(
    st.sampled_from(["break", "watch", "delete", "dump", "list", "set", "unit", "run -", ""]),
    ARGUMENTS,
    ARGUMENTS,
)
def test_any_line_gives_an_answer_or_our_error(idle, command, first, second):
    with contextlib.suppress(VoyagerError):
        assert isinstance(idle.execute(f"{command} {first} {second}"), str)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_script_on_standard_input(voyager, monkeypatch, encoding):
    script = "# a comment\r\nbreak build_frame\r\n\r\ncontinue\r\nquit\r\nnonsense\r\n".encode(
        encoding
    )
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(script)))
    result = voyager("debug", "first-light")
    assert result.returncode == 0
    assert "> continue\nBreakpoint." in result.stdout


def test_no_input_ends_at_once(voyager, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    result = voyager("debug", "first-light")
    assert result.returncode == 0 and "No commands" in result.stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("brake 3", "break"),
        ("break biuld_frame", "Did you mean build_frame?"),
        ("dump", "dump ADDRESS [N]"),
        ("step 0", "number of steps"),
        ("run 2001-01-01", "That is past"),
    ],
)
def test_a_mistake_in_a_script_names_its_place(voyager, command, message):
    result = voyager("debug", "first-light", "-c", "step", "-c", command)
    assert result.returncode == 2
    assert "--command 2: " in result.stderr and message in result.stderr
