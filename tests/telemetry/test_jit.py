"""The compile cache, on a small package that is edited between one import and the next."""

import importlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import event

from telemetry.jit import kernel, stack_array

SOURCES = {
    "constants": """
from enum import IntEnum
from typing import NamedTuple
import numpy as np
OFFSET = 1
UNUSED = 5
TABLE = np.array([10, 20])
class Port(IntEnum):
    TAPE = 100
class Pair(NamedTuple):
    first: int
    second: int
""",
    "steps": '''
from sample.constants import OFFSET
from telemetry.jit import inlined
@inlined
def step(x):
    """Add the offset."""
    return x + OFFSET
''',
    "top": """
from sample import constants, steps
from sample.constants import TABLE, Pair
from telemetry.jit import kernel
@kernel
def total(pair):
    return steps.step(pair.first) + TABLE[1] + constants.Port.TAPE
def answer():
    return total(Pair(first=1000, second=2000))
""",
}


class Sample:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True)
        for name, source in (SOURCES | {"__init__": ""}).items():
            (folder / f"{name}.py").write_text(source)

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def run(self):
        """Import it afresh. Return the answer, and whether the kernel came from the cache."""
        sys.path.insert(0, str(self.folder.parent))
        importlib.invalidate_caches()
        try:
            top = importlib.import_module("sample.top")
            return top.answer(), bool(top.total.stats.cache_hits)
        finally:
            sys.path.pop(0)
            for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
                del sys.modules[name]


@pytest.fixture
def sample(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    return Sample(tmp_path / "checkout" / "sample")


@pytest.mark.parametrize(
    ("name", "old", "new", "answer"),
    [
        ("steps", "x + OFFSET", "x - OFFSET", 1119),
        ("constants", "OFFSET = 1", "OFFSET = 2", 1122),
        ("constants", "[10, 20]", "[10, 30]", 1131),
        ("constants", "TAPE = 100", "TAPE = 200", 1221),
        ("constants", "first: int\n    second: int", "second: int\n    first: int", 1121),
    ],
)
def test_a_change_in_another_file_is_compiled(sample, name, old, new, answer):
    assert sample.run() == (1121, False)
    sample.edit(name, old, new)
    assert sample.run() == (answer, False)
    assert sample.run() == (answer, True)
    assert len(list(sample.folder.rglob("*.nbc"))) == 1


def test_the_cache_survives_a_move_and_edits_that_do_not_reach_the_kernel(sample, tmp_path):
    assert sample.run() == (1121, False)
    sample.edit("constants", "UNUSED = 5", "UNUSED = 6")
    sample.edit("steps", "Add the offset.", "Add one.")
    sample.edit("top", "@kernel", "# A comment.\n@kernel")
    sample.folder = Path(shutil.move(tmp_path / "checkout", tmp_path / "moved")) / "sample"
    assert sample.run() == (1121, True)


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-100], lambda data: data[:900] + bytes(99) + data[999:]],
    ids=["emptied", "cut short", "overwritten"],
)
def test_a_damaged_file_is_replaced(sample, damage):
    sample.run()
    (path,) = sample.folder.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [sample.run(), sample.run()] == [(1121, False), (1121, True)]


@pytest.mark.skipif(sys.platform == "win32", reason="moves the user's cache folder by HOME")
@pytest.mark.parametrize("blocked", [1, 2, 3])
def test_folders_that_cannot_be_written_are_passed_over(sample, tmp_path, blocked):
    # Permissions do not stop root, but a file in the place of a folder stops anybody.
    temporary = tmp_path / f"voyager-emulator-{os.getuid()}"
    places = [sample.folder / "__pycache__", tmp_path / "home", temporary]
    for place in places[:blocked]:
        place.touch()
    assert [sample.run(), sample.run()] == [(1121, False), (1121, blocked < 3)]
    assert [place for place in places if any(place.rglob("*.nbc"))] == places[blocked:][:1]


def test_our_kernels_have_the_same_fingerprints_in_every_process():
    """Otherwise they would be compiled again in each, and nothing else would show it."""
    root = Path(__file__).parents[2]
    modules = [
        ".".join(path.relative_to(root).with_suffix("").parts)
        for package in ("telemetry", "ground", "spacecraft", "scenarios")
        for path in sorted((root / package).rglob("*.py"))
        if "from telemetry.jit import" in path.read_text("utf-8")
    ]
    script = """
import importlib, sys
from telemetry.jit.fingerprint import fingerprint
for module in sys.argv[1:]:
    for name, value in vars(importlib.import_module(module)).items():
        if hasattr(value, "py_func"):
            print(module, name, fingerprint(value).hex())
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script, *modules],
            cwd=root,
            env=os.environ | {"PYTHONHASHSEED": seed},
            text=True,
        ).splitlines()
        for seed in "12"
    )
    assert first == second and len(first) > 50


def test_a_kernel_is_translated_once_whatever_constants_it_is_called_with(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    @kernel
    def doubled(value):
        return 2 * value

    @kernel
    def total(value):
        return doubled(1) + doubled(2) + doubled(value)

    with event.install_recorder("numba:run_pass") as passes:
        assert total(10) == 26
    lowered = [
        each.data["qualname"].rpartition(".")[2]
        for _, each in passes.buffer
        if each.is_start and each.data["name"].startswith("native_lowering")
    ]
    assert lowered == ["doubled", "total"]


def test_each_call_has_its_own_stack_arrays():
    @kernel
    def reversed_digits(number):
        digits, result = stack_array(4, np.uint8), 0
        for place in range(len(digits)):
            number, digits[place] = divmod(number, 10)
        for digit in digits:
            result = 10 * result + digit
        return result

    @kernel
    def both(first, second):
        kept = stack_array(2, np.int64)
        kept[0] = reversed_digits(first)
        kept[1] = reversed_digits(second)
        return kept[0], kept[1]

    assert both(1977, 1989) == (7791, 9891)
