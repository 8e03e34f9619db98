"""A user's own telemetry.py, ground.py, scenarios.py or spacecraft.py in the working folder."""

import subprocess
import sys

import pytest

NAMES = ("telemetry", "ground", "scenarios", "spacecraft")


@pytest.fixture
def python(tmp_path):
    for name in NAMES:
        (tmp_path / f"{name}.py").write_text("print('the file of the user')")
    return lambda *arguments: subprocess.run(
        [sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True
    )


def test_the_command_works_beside_them(python):
    done = python("-m", "voyager_emulator", "--version")
    assert (done.stdout.split()[0], done.stderr) == ("voyager-emulator", "")


def test_a_script_and_its_workers_work_beside_them_and_each_is_named(python, tmp_path):
    (tmp_path / "ground.py").write_text(
        "import voyager_emulator\n"
        "print(voyager_emulator.error_curve('uncoded', 4, bits=1000, workers=2).points[0].bits)"
    )
    done = python("ground.py")
    assert done.stdout == "1000\n"
    named = [name for name in NAMES if f"{name}.py has the name of one of" in done.stderr]
    assert named == ["telemetry", "scenarios", "spacecraft"]


def test_one_that_is_in_use_is_named_with_the_remedy(python):
    last_line = python("-c", "import spacecraft, voyager_emulator").stderr.splitlines()[-1]
    assert "spacecraft.py has been imported" in last_line and "my_spacecraft.py" in last_line
