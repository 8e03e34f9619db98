import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # As the command does, for speed.


@pytest.fixture(scope="session")
def reference():
    """Gives the path of a file of the reference data: reference("signal/frames_0011.bin")."""
    folder = os.environ.get("VOYAGER_REFERENCE_DATA")
    if not folder:
        pytest.skip("set VOYAGER_REFERENCE_DATA to the folder of real signals and pictures")

    def find(name):
        path = Path(folder).resolve() / name
        assert path.exists(), f"{path} is missing from the reference data"
        return path

    return find


@pytest.fixture
def voyager(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in an empty folder: voyager("list").stdout."""
    from voyager_emulator.cli.app import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["voyager", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return subprocess.CompletedProcess(arguments, stop.value.code or 0, *capsys.readouterr())

    return run
