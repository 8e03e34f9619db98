"""A user's own programs, on any of the six computers."""

import pytest

import voyager_emulator as voyager
from spacecraft.assembler.library import STANDARD_PROGRAMS, built_in_program, built_in_sources
from spacecraft.fds import subsystem
from telemetry.errors import VoyagerError, VoyagerWarning
from tests.scenarios.mission.flying import blind, events, plan_of, readings, run

LINK = {"antenna": "70m"}
FDS_CLOCK = (
    '.include "macros.asm"\nABS 400\nSWO divider\nINC seconds\nWAT 0\n.org 0xF80\nseconds: .space 1'
)
AMENDMENT = '.include "labels.asm"\n'
COUNTERS = {
    "fds-b": FDS_CLOCK,
    # It counts the passes in which a frame is built.
    "fds-a": AMENDMENT + '.include "macros.asm"\n.org bare_frame\nJMP count\n.org 0x1FA\n'
    "count: INC seconds\nJMP build_frame\nJMP refill\n.org 0xFF0\nseconds: .space 1",
    "ccs-a": AMENDMENT + ".org second_level\nINC seconds\n.org 1\nJMP begin\n"
    ".org 0x400\nbegin: MKH second\nJMP start_up\nsecond: .word 2\nseconds: .space 1",
    "aacs-a": AMENDMENT
    + ".org beat_level\nJMP count\n.org 0x500\ncount: INC seconds\nJMP on_beat\n"
    "seconds: .space 1",
}


@pytest.mark.parametrize(
    ("unit", "period_s"), [("fds-b", 1), ("fds-a", 48), ("ccs-a", 1), ("aacs-a", 1.92)]
)
def test_a_program_counts_the_same_through_quiet_time_as_under_listen(unit, period_s, tmp_path):
    (tmp_path / "count.asm").write_text(COUNTERS[unit])
    read = {"do": "read-memory", "unit": unit, "address": "seconds", "words": 1, "time": "10h"}
    tables = {"folder": tmp_path, "programs": {unit: "count.asm"}, "link": LINK}
    quiet, heard = run(read, **tables), run(read, {"do": "listen", "duration": "10h"}, **tables)
    assert quiet.frame_counts()["sent"] < 20 < 700 < heard.frame_counts()["sent"]
    (count,) = quiet.ground.readouts[0].words
    assert [count] == heard.ground.readouts[0].words
    assert count * period_s == pytest.approx(36_000, abs=300)


def test_past_its_budget_for_quiet_time_the_run_warns(tmp_path, monkeypatch):
    monkeypatch.setattr(subsystem, "QUIET_INSTRUCTIONS", 100_000)
    (tmp_path / "count.asm").write_text(FDS_CLOCK)
    with pytest.warns(VoyagerWarning, match="budget.*quiet time"):
        run({"do": "listen", "time": "10h"}, folder=tmp_path, programs={"fds-b": "count.asm"})


def test_a_ccs_that_never_rests_is_stopped_with_a_warning_and_the_other_carries_on(tmp_path):
    (tmp_path / "babble.asm").write_text("HLT\nJMP again\nagain: LDI 99\nOUT send\nJMP again")
    with pytest.warns(VoyagerWarning, match=r"never rests.*\(CCS\)"):
        results = run(
            {"do": "no-op", "time": "1y"}, folder=tmp_path, programs={"ccs-a": "babble.asm"}
        )
    assert len(events(results, "runaway")) == len(events(results, "sequence")) == 1


def test_all_six_memories_are_read_out_to_files_that_can_be_flown(tmp_path):
    reads = "".join(
        f'[[at]]\ndo = "read-memory"\nunit = "{unit}"\ntime = "{place}m"\n'
        for place, unit in enumerate(STANDARD_PROGRAMS, start=1)
    )
    flip = '[[at]]\ndo = "flip-bit"\nunit = "aacs-b"\naddress = "wild_rate"\nbit = 17\n'
    (tmp_path / "read.toml").write_text(f"[link]\nrate = 7200\nebn0 = 9\n{reads}{flip}")
    voyager.run(tmp_path / "read.toml", tmp_path / "out")
    files = sorted((tmp_path / "out/readouts").iterdir())
    assert [file.name[4:-4] for file in files] == list(STANDARD_PROGRAMS)
    for file, name in zip(files, STANDARD_PROGRAMS.values(), strict=True):
        found, program = voyager.assemble(file), built_in_program(name)
        assert found.loaded.all() and found.computer == program.computer
        assert (found.words != program.words)[program.loaded].sum() == ("aacs-b" in file.name)
    assert "0x01770,0x21770,attitude control" in (tmp_path / "out/readouts.csv").read_text()
    assert "JMP" in voyager.disassemble(files[2])

    voyager.assemble("ccs", tmp_path / "ccs.hex")
    programs = {"ccs-a": "ccs.hex", "ccs-b": "ccs.hex", "aacs-a": str(files[4])}
    recorder = blind({"do": "no-op", "time": "1d"}, folder=tmp_path, programs=programs)
    assert [event.name for event in recorder.events] == ["sequence"]


def test_a_channel_that_a_program_adds_is_kept(tmp_path):
    source = built_in_sources()["engineering.asm"].replace("AND  #15", "AND  #31")
    source = source.replace("ADD  #4", "ADD  #20")
    (tmp_path / "engineering.asm").write_text(source)
    (tmp_path / "flight.asm").write_text(built_in_sources()["flight.asm"])
    listen = {"do": "listen", "duration": "20m"}
    check = {"measure": "highest", "channel": "channel_24", "equals": 0}
    results = run(
        listen, folder=tmp_path, programs={"fds-a": "flight.asm"}, expect={"check": check}
    )
    assert {f"channel_{number}" for number in range(20, 32)} < set(results.ground.engineering)
    assert readings(results, "channel_24") == [0] and readings(results, "rtg_power")


def test_a_program_that_reads_a_sensor_itself_finds_the_plain_reading(tmp_path):
    source = "ABS 6\nSWO select_sensor\nSWI sensor\nMLD 0x100\n"
    (tmp_path / "look.asm").write_text(
        source + source.replace("6", "243").replace("100", "101") + "WAT 0"
    )
    craft = blind(folder=tmp_path, programs={"fds-a": "look.asm"}).craft
    assert craft.memories["fds-a"].read(0x100, 2) == [0, 2]  # The receiver, and ccs_running.


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"programs": {"ccs-a": "flight.asm"}}, "for the FDS, so ccs-a cannot run it"),
        ({"programs": {"fds-b": "aacs.asm"}}, "for the AACS, so fds-b cannot run it"),
        ({"at": {"do": "write-memory", "address": 0, "words": [0x10000]}}, "16-bit words"),
        ({"at": {"do": "read-memory", "unit": "ccs-a", "words": 4097}}, "goes past the end"),
    ],
)
def test_what_does_not_suit_a_unit_is_refused(tables, message):
    with pytest.raises(VoyagerError, match=message):
        plan_of(**tables)


def test_the_debugger_steps_the_ccs_and_the_aacs():
    debugger = voyager.Debugger("receiver-1978", unit="ccs-a")
    assert "JMP  start_up" in debugger.execute("where")
    debugger.execute("break lose_commands")
    assert "1978-04-05T15:59:59.00" in debugger.execute("continue")
    debugger.execute("watch losses")
    assert "was 00000, and is 00001" in debugger.execute("continue")
    debugger.execute("delete")
    debugger.execute("unit aacs-a")
    debugger.execute("break send_code")
    debugger.execute("continue")
    before = debugger.execute("registers")
    assert "ACC 0001F" in before
    debugger.execute("delete")
    debugger.execute("step 100000")
    executed = [
        int(text.split()[-1].replace(",", "")) for text in (before, debugger.execute("registers"))
    ]
    assert executed[1] - executed[0] == 100_000
    assert "switched off" in debugger.execute("unit aacs-b")
    with pytest.raises(VoyagerError, match="not running"):
        debugger.execute("step")
