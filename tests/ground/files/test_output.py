import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.files.output import OutputFolder, safe_name
from telemetry.errors import VoyagerError, VoyagerWarning


def contents(folder):
    files = {
        path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()
    }
    return {name: path.read_text() for name, path in files.items() if not name.startswith(".")}


def run(folder, files, **options):
    with OutputFolder(folder).begin(files, **options) as out:
        for name, text in files.items():
            out.write_text(name, text)


def start_python(script, *arguments):
    command = [
        sys.executable,
        "-c",
        "from ground.files.output import *\nimport sys\n" + script,
        *map(str, arguments),
    ]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=Path(__file__).parents[3]
    )


def test_new_run_leaves_the_users_files_and_none_of_the_old_run(tmp_path):
    run(tmp_path, {"pictures/a.png": "a", "plots/deep/b.svg": "b", "summary.json": "old"})
    (tmp_path / "pictures/mine.png").write_text("mine")
    run(tmp_path, {"summary.json": "new"})
    assert contents(tmp_path) == {"pictures/mine.png": "mine", "summary.json": "new"}
    assert not (tmp_path / "plots").exists()


@pytest.mark.parametrize(
    ("foreign", "wanted"),
    [("report.html", "report.html"), ("pictures", "pictures/a.png"), ("p/C12.png", "p/C*.png")],
)
def test_foreign_file_in_the_way_is_refused_before_anything_changes(tmp_path, foreign, wanted):
    run(tmp_path, {"p/old.png": "old"})
    (tmp_path / foreign).write_text("mine")
    with pytest.raises(VoyagerError, match="in the way"):
        OutputFolder(tmp_path).begin([wanted])
    assert contents(tmp_path) == {"p/old.png": "old", foreign: "mine"}


def test_foreign_file_that_appears_during_a_write_is_kept(tmp_path):
    with (
        pytest.raises(VoyagerError, match="in the way"),
        OutputFolder(tmp_path).begin() as out,
        out.open("a"),
    ):
        (tmp_path / "a").write_text("mine")
    assert contents(tmp_path) == {"a": "mine"}


@pytest.mark.parametrize("keep", [False, True])
def test_edited_files_are_set_aside(tmp_path, keep):
    for edit in ("one", "two"):
        run(tmp_path, {"a.csv": "old"})
        (tmp_path / "a.csv").write_text(edit)
        with pytest.warns(VoyagerWarning, match="was changed"):
            run(tmp_path, {"a.csv": "new"}, keep=keep)
    assert contents(tmp_path) == {"a.csv": "new", "edited-1/a.csv": "one", "edited-2/a.csv": "two"}


def test_copied_folder_is_still_ours(tmp_path):
    run(tmp_path / "first", {"a": "old"})
    shutil.copytree(tmp_path / "first", tmp_path / "copy", copy_function=shutil.copyfile)
    run(tmp_path / "copy", {"b": "new"})
    assert contents(tmp_path / "copy") == {"b": "new"}


def test_nothing_is_touched_before_begin(tmp_path):
    out = OutputFolder(tmp_path / "out")
    out.check(["a"])
    out.check_space(1)
    assert not out.scratch("checkpoint").exists()
    with pytest.raises(VoyagerError, match="MB are free"):
        out.check_space(10**18)
    assert not list(tmp_path.iterdir())


def test_out_that_is_a_file_is_refused(tmp_path):
    (tmp_path / "file").touch()
    for path in (tmp_path / "file", tmp_path / "file/inside"):
        with pytest.raises(VoyagerError, match="not a folder"):
            OutputFolder(path).begin()


def test_manifest_cannot_reach_outside(tmp_path):
    out, outside = tmp_path / "out", tmp_path / "outside"
    run(out, {"a": "same"})
    outside.mkdir()
    (outside / "a").write_text("same")
    (out / "link").symlink_to(outside)
    (out / "b").symlink_to(outside / "a")
    manifest = out / ".voyager-output/manifest"
    _, *version = json.loads(manifest.read_text())
    names = ["../outside/a", str(outside / "a"), "link/a", "b", "..\\outside\\a", "", "\x00", 7]
    manifest.write_text(
        "\n".join([*(json.dumps([name, *version]) for name in names), "[[", "null"])
    )
    run(out, {})
    assert contents(outside) == {"a": "same"} and (out / "b").is_symlink()
    with pytest.raises(VoyagerError, match="in the way"):
        run(out, {"link/new": ""})


def test_resume_keeps_whole_files_and_checkpoints(tmp_path):
    with pytest.raises(KeyboardInterrupt), OutputFolder(tmp_path).begin() as out:
        out.write_text("whole", "1")
        out.scratch("checkpoint").write_text("1 done")
        with out.open("half") as file:
            file.write("2")
            raise KeyboardInterrupt
    with OutputFolder(tmp_path).begin(["whole", "half"], keep=True) as out:
        assert (out.names(), out.scratch("checkpoint").read_text()) == (["whole"], "1 done")
    assert contents(tmp_path) == {"whole": "1"} and not out.scratch("checkpoint").exists()


def test_fresh_run_clears_checkpoints(tmp_path):
    out = OutputFolder(tmp_path).begin()
    out.scratch("checkpoint").touch()
    out.close()
    with OutputFolder(tmp_path).begin():
        assert not out.scratch("checkpoint").exists()


def test_one_writer_at_a_time_and_a_kill_frees_the_folder(tmp_path):
    with start_python(
        "out = OutputFolder(sys.argv[1]).begin(); print(flush=True); input()", tmp_path
    ) as other:
        other.stdout.readline()
        with pytest.raises(VoyagerError, match="Another run"):
            OutputFolder(tmp_path).begin()
        other.kill()
    with OutputFolder(tmp_path).begin(), pytest.raises(VoyagerError, match="Another run"):
        OutputFolder(tmp_path).begin()


DIE_AT_STEP = """
steps = iter(range(int(sys.argv[2])))
def die(event, _):
    if event in ("open", "os.rename", "os.remove", "os.mkdir", "os.rmdir") and next(steps, None) is None:
        os._exit(9)
sys.addaudithook(die)
with OutputFolder(sys.argv[1]).begin() as out:
    out.write_text("p/new", "whole")
"""


def test_sudden_death_at_every_step_leaves_whole_files_that_the_next_run_knows(tmp_path, recwarn):
    for step in range(100):
        run(tmp_path, {"p/old": "whole"})
        assert contents(tmp_path) == {"p/old": "whole"}
        with start_python(DIE_AT_STEP, tmp_path, step) as process:
            status = process.wait()
        assert set(contents(tmp_path).values()) <= {"whole"}
        if status != 9:
            break
    assert status == 0 and step > 10 and not recwarn


@given(st.text() | st.sampled_from(["nul.txt", "COM1", "..", "a" * 300, "\udc80", "-rf"]))
def test_safe_names_are_plain(text):
    name = safe_name(text)
    assert re.fullmatch(r"\w([\w.+=-]*\w)?", name) and len(name.encode()) <= 101
    assert name.split(".")[0].lower() not in ("nul", "com1")


def in_use(path):
    """The error that Windows gives for a file that another program has open."""
    error = PermissionError(13, "The process cannot access the file", str(path))
    error.winerror = 32
    return error


def test_an_output_that_is_open_in_a_spreadsheet_is_named_before_any_is_removed(
    tmp_path, monkeypatch
):
    with OutputFolder(tmp_path).begin() as out:
        first, second = out.write_text("a.csv", "a"), out.write_text("b.csv", "b")

    def rename(path, _):
        if path == second:
            raise in_use(path)

    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(VoyagerError, match=r"b\.csv is open in another program"):
        OutputFolder(tmp_path).begin()
    assert first.exists() and second.exists()


def test_a_new_file_that_a_virus_scanner_holds_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [in_use("new")]

    def replace_at_the_second_try(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", replace_at_the_second_try)
    with OutputFolder(tmp_path).begin() as out:
        assert out.write_text("a.csv", "a").read_text() == "a"
