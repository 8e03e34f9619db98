import json
import tomllib

import numpy as np
import pytest
from PIL import Image

from scenarios.mission.flight import FlightRecorder
from scenarios.planning.plan import Plan
from scenarios.planning.shots import optics_for
from scenarios.schema.files import load_scenario
from telemetry.errors import VoyagerWarning
from voyager_emulator import run
from voyager_emulator.api import flight_programs

PICTURE = '[link]\nmode = "IM-O"\nebn0 = 10\n[[at]]\ndo = "take-picture"\nimage = "ramp.png"\n'
HARDWARE_GOLAY = """
        .include "macros.asm"
        MRD  data
        JEQ  upper_bank, done
        MRD  data                       ; three words hold four data words: this one, and three zeros
        SLS  4
        MLD  field
        SET  job_source, field
        SET  job_words, 3
        SET  job_target, coded
        CODE golay
        .repeat 12, place               ; check bit j of the first word is sent at place (12 + j) * 4
        MRD  coded + 3 + place / 4
        SRS  15 - place % 4 * 4
        AND  #1
        SLS  11 - place
        LOR  check
        MLD  check
        .end
        MRD  data
        ADD  upper_bank
        MLD  at
        MRD  check
        AML  at
        SET  check, 0
        INC  data
done:   WAT  0
        .org 0xF80
upper_bank: .word 0x1000
data:   .space 1
check:  .space 1
at:     .space 1
job:    .space 1
job_source: .space 1
job_words: .space 1
job_target: .space 1
field:  .space 3
coded:  .space 6
"""


def scenario(folder, text):
    ramp = np.add.outer(np.arange(800), np.arange(800)) // 7
    Image.fromarray(ramp.astype(np.uint8)).save(folder / "ramp.png")
    (folder / "mine.toml").write_text(text)
    return folder / "mine.toml"


def flown_craft(path):
    recorder = FlightRecorder(Plan(load_scenario(path)), optics_for({}))
    list(recorder.steps())
    return recorder.craft


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_the_software_golay_encoder_equals_the_hardware_coder(tmp_path):
    (tmp_path / "hardware.asm").write_text(HARDWARE_GOLAY)
    craft = flown_craft(
        scenario(tmp_path, '[programs]\nfds-a = "hardware.asm"\nfds-b = "golay.asm"')
    )
    hardware, software = (craft.memories[unit].read(0x1000, 4096) for unit in ("fds-a", "fds-b"))
    assert software == hardware
    weights = [data.bit_count() + check.bit_count() for data, check in enumerate(software)]
    assert [weights.count(weight) for weight in (0, 8, 12, 16, 24)] == [1, 759, 2576, 759, 1]
    assert craft.fds.processor_registers["overruns"].tolist() == [0, 0]


def test_a_scenario_runs_an_edited_copy_of_the_programs(tmp_path):
    flight_programs.copy_programs(tmp_path / "src")
    for name in ("LEFT", "RIGHT"):
        old = f".macro {name}_PIXEL step\n        AMR  pixels, step\n"
        edit(tmp_path / "src/compressor-lines.asm", old, f"{old}        LXR  all_ones\n")
    result = run(
        scenario(tmp_path, '[programs]\nfds-b = "src/compressor.asm"\n' + PICTURE), tmp_path / "out"
    )
    (file,) = (tmp_path / "out/pictures").iterdir()
    assert len(result.pictures) == 1
    assert np.array_equal(
        np.array(Image.open(file)), 255 - np.array(Image.open(tmp_path / "ramp.png"))
    )


def test_a_program_that_overruns_its_slot_loses_the_ends_of_its_lines(tmp_path):
    flight_programs.copy_programs(tmp_path)
    edit(tmp_path / "compressor-blocks.asm", "pack_five:\n", "pack_five:\n        WAT  200\n")
    run(scenario(tmp_path, '[programs]\nfds-b = "compressor.asm"\n' + PICTURE), tmp_path / "out")
    (file,) = (tmp_path / "out/pictures").iterdir()
    right = np.array(Image.open(file)) == np.array(Image.open(tmp_path / "ramp.png"))
    # Lines run to and fro, and each has time for about half of its pixels.
    assert right[0::2, :350].all() and right[1::2, -350:].all()
    assert not right[0::2, 500:].any() and not right[1::2, :-500].any()


def test_asm_writes_words_that_disassemble_to_the_same_program(voyager, tmp_path):
    made = voyager("asm", "flight", "--out", "flight.hex")
    assert made.returncode == 0 and "tape directory" in made.stdout
    assert voyager("asm", "flight.hex", "--disassemble", "--out", "again.asm").returncode == 0
    first, second = (
        json.loads(voyager("asm", name, "--json").stdout) for name in ("flight.asm", "again.asm")
    )
    assert first["words"] == second["words"]
    assert "SWI  next_frame" in (tmp_path / "again.asm").read_text()
    assert "nothing to send" in voyager("patch", "flight", "flight.hex").stdout
    assert "0000  5F81           MRD  data" in voyager("asm", "golay", "--listing").stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_source_may_be_saved_any_way(tmp_path, encoding):
    (tmp_path / "mine.asm").write_bytes(
        ".include “macros.asm”\r\n\tset 0xf80, 3 ; µs\r\n".encode(encoding)
    )
    assert flight_programs.assemble(tmp_path / "mine.asm").words[:2].tolist() == [0x8003, 0x4F80]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["asm", "mine.asm"], "mine.asm:2: nop is not an instruction"),
        (["asm", "fligt"], "Did you mean flight.asm?"),
        (["asm"], "Name a program"),
        (["asm", "flight", "--out", "mine.asm"], "ends in .hex"),
        (["asm", "flight", "--disassemble", "--out", "mine.asm"], "exists already"),
        (["asm", "flight", "--out", "mine.asm/words.hex"], "Cannot write"),
        (["asm", "--copy-sources", "."], "nothing was copied"),
        (["patch", "flight", "golay", "--unit", "ccs-a"], "ccs-a"),
    ],
)
def test_mistakes_are_named_and_nothing_is_lost(voyager, tmp_path, arguments, message):
    for name in ("mine.asm", "storage.asm"):
        (tmp_path / name).write_text("WAT 0\nNOP")
    result = voyager(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert {path.read_text() for path in tmp_path.iterdir()} == {"WAT 0\nNOP"}


def test_a_pasted_patch_puts_the_new_program_on_board(voyager, tmp_path):
    tables = voyager("patch", "flight", "flight-2024-may", "--toml").stdout
    path = scenario(tmp_path, tables)
    new = flight_programs.assemble("flight-2024-may")
    on_board = np.array(flown_craft(path).memories["fds-a"].read(0, 8192))
    assert np.array_equal(on_board[new.loaded], new.words[new.loaded])

    summary = json.loads(voyager("patch", "flight", "flight-2024-may", "--json").stdout)
    uplinks = Plan(load_scenario(path)).stimuli
    assert len(uplinks) == len(tomllib.loads(tables)["at"]) == len(summary["writes"])
    assert (
        summary["bits"] == sum(len(uplink.bits) for uplink in uplinks) == 16 * summary["duration_s"]
    )


def test_a_patch_that_shifts_running_code_warns(tmp_path):
    flight_programs.copy_programs(tmp_path)
    edit(tmp_path / "frames.asm", "add_payload:\n", "add_payload:\n        WAT  1\n")
    with pytest.warns(VoyagerWarning, match="mixture of both programs"):
        flight_programs.make_patch("flight", tmp_path / "flight.asm")


def test_asm_replaces_its_own_words_and_no_other_file(voyager, tmp_path):
    assert voyager("asm", "golay", "--out", "words.hex").returncode == 0
    assert voyager("asm", "compressor", "--out", "words.hex").returncode == 0
    ours = (tmp_path / "words.hex").read_bytes()
    assert "nothing to send" in voyager("patch", "compressor", "words.hex").stdout
    for theirs in (b":00000001FF\n", ours + b"// my note\n", b"3000 00ff\n", bytes(range(256))):
        (tmp_path / "words.hex").write_bytes(theirs)
        result = voyager("asm", "golay", "--out", "words.hex")
        assert result.returncode == 2 and "did not write it" in result.stderr
        assert (tmp_path / "words.hex").read_bytes() == theirs
