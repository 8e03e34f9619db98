"""A craft with any fault misbehaves, and the run still ends and reports it."""

import numpy as np
import pytest

from ground.files.pictures import png_bytes
from scenarios.batch.runner import fly
from scenarios.planning.plan import Plan
from scenarios.planning.shots import embed_picture
from scenarios.results.expectations import judge
from scenarios.results.retention import Retention
from scenarios.results.tables import summarise
from scenarios.schema.files import validate
from scenarios.schema.origin import Origin
from spacecraft.assembler.library import built_in_program
from telemetry.errors import VoyagerWarning

PICTURE = embed_picture(png_bytes(np.tile(np.arange(800) // 4, (800, 1)).astype(np.uint8)))
TRIALS_IN_A_BATCH = 100


def run(random, faults, mode="IM-3", flown_s=5.0):
    """Two weeks from Earth, so that a short run still has time to be heard."""
    picture = {"do": "take-picture", "image": PICTURE, "tape": bool(random.integers(2))}
    link = {"mode": mode, "ebn0": 6} | ({"code": "rs"} if random.integers(3) == 0 else {})
    tables = {
        "craft": 1,
        "start": "1977-09-20",
        "link": link,
        "at": [picture, *faults],
        "duration": 600,
    }
    plan = Plan(validate(tables, Origin()))
    plan.end_tick = plan.world.tick_at(plan.world.arrival_s(0) + flown_s)
    results = fly(plan, Retention.none())
    summary = summarise(results, judge(results), "")
    assert summary["frames"]["decoded"] <= summary["frames"]["sent"]
    assert sum(
        line.where == "fault" or "write-memory" in line.detail for line in results.events
    ) >= len(faults)
    return summary


def flip(random, unit):
    if unit.startswith("fds"):
        program = built_in_program("flight.asm" if unit == "fds-a" else "compressor.asm")
        live = [*np.flatnonzero(program.loaded), *range(0xF80, 0xFB0), *range(0xFF8, 0x1000)]
    else:
        regions = built_in_program(f"{unit[:-2]}.asm").regions
        live = [
            word for each in regions if each.words < 1000 for word in range(each.address, each.end)
        ]
    kind = str(random.choice(["flip-bit", "flip-bit", "stick-bit"]))
    place = {"unit": unit, "address": int(random.choice(live)), "bit": int(random.integers(16))}
    return {"do": kind, "time": float(random.uniform(0, 3)), **place}


@pytest.mark.parametrize("batch", range(8))
def test_random_bit_flips(batch):
    random, harmed = np.random.default_rng(batch), 0
    for _ in range(TRIALS_IN_A_BATCH):
        unit = str(random.choice(["fds-a", "fds-b", "ccs-a", "aacs-a"], p=[0.7, 0.05, 0.2, 0.05]))
        summary = run(random, [flip(random, unit)], "IM-O" if unit == "fds-b" else "IM-3")
        harmed += summary["frames"]["failed"] > 0
    assert harmed  # Most flips spoil a value quietly, but some must break the frames themselves.


@pytest.mark.parametrize("batch", range(2))
def test_random_programs(batch):
    random, silent = np.random.default_rng(100 + batch), 0
    for _ in range(TRIALS_IN_A_BATCH):
        words = random.integers(0, 0x10000, 300)
        # Mostly near jumps and real ports, so that the program reaches the devices and does not just fall asleep.
        words = np.where(
            np.isin(words >> 12, [0, 6, 7, 15]),
            words & np.where(words >> 12, 0xF80F, 0x00FF),
            words,
        )
        write = {
            "do": "write-memory",
            "unit": str(random.choice(["fds-a", "fds-a", "fds-b"])),
            "address": 0,
        }
        summary = run(
            random, [write | {"words": words.tolist(), "time": float(random.uniform(0, 3))}]
        )
        silent += summary["frames"]["failed"] > 0
    assert silent >= 40


@pytest.mark.parametrize("unit", ["ccs-a", "ccs-b", "aacs-a", "aacs-b"])
def test_whole_plated_wire_memories_can_fail(unit):
    run(
        np.random.default_rng(0),
        [{"do": "fail-memory", "unit": unit, "address": 0, "words": 4096, "time": 1}],
    )


def test_a_program_that_never_rests_is_given_up_on(tmp_path):
    (tmp_path / "spin.asm").write_text("spin: OUT jump_lower\n LOR #0\n JMP spin")
    tables = {"programs": {"fds-a": "spin.asm"}, "at": [{"do": "listen", "duration": "30d"}]}
    with pytest.warns(VoyagerWarning, match="never rests"):
        results = fly(Plan(validate(tables, Origin(folder=tmp_path))), Retention.none())
    assert [line.event for line in results.events if line.where == "fds"] == ["runaway"]
    assert results.memory[0].load == 1
