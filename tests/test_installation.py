"""The product as a stranger installs it: outside the checkout, read-only, and beside folders with our names."""

import os
import re
import shutil
import signal
import site
import subprocess
import sys
import sysconfig
import urllib.request
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("voyager_emulator", "scenarios", "spacecraft", "ground", "telemetry")


def call(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", errors="replace", **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The sdist, and the wheel that is built from it."""
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return {"sdist": next(folder.glob("*.tar.gz")), "wheel": next(folder.glob("*.whl"))}


def test_the_wheel_holds_every_file_of_the_five_packages_and_nothing_else(built):
    files = [
        path
        for package in PACKAGES
        for path in (ROOT / package).rglob("*")
        if "__pycache__" not in path.parts
    ]
    packed = {
        name for name in zipfile.ZipFile(built["wheel"]).namelist() if ".dist-info/" not in name
    }
    assert packed == {path.relative_to(ROOT).as_posix() for path in files if path.is_file()}
    assert {f"{package}/py.typed" for package in PACKAGES} <= packed


def use_as_a_newcomer(voyager, folder, **options):
    for ours in ("scenarios", "tests"):
        (folder / ours).mkdir()
        (folder / ours / "__init__.py").write_text(
            "raise SystemExit('the wrong package was imported')"
        )
    options |= {"cwd": folder}
    assert "3 taken, 3 received" in call(voyager, "run", "first-light", **options)
    assert (folder / "out/first-light/report.html").stat().st_size > 100_000
    assert "Golay" in call(voyager, "learn", "golay", **options)
    with subprocess.Popen(
        [voyager, "console", "--no-browser"], stdout=subprocess.PIPE, text=True, **options
    ) as console:
        try:
            address = next(
                match[0] for line in console.stdout if (match := re.search(r"http://127\S+", line))
            )
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert b"<html" in opener.open(address, timeout=60).read()
        finally:
            console.send_signal(signal.SIGINT)


def without_our_settings():
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("NUMBA", "PYTHON", "XDG", "MPL"))
    }


slow = pytest.mark.skipif(
    not os.environ.get("VOYAGER_TEST_INSTALLS"), reason="compiles afresh: use make test-installs"
)


@slow
def test_a_wheel_that_nothing_can_be_written_beside(built, tmp_path):
    """Dependencies are borrowed from this environment, so that the test needs no network."""
    venv, work, temporary = tmp_path / "venv", tmp_path / "été", tmp_path / "temporary"
    call(sys.executable, "-m", "venv", "--without-pip", venv)
    call(
        sys.executable,
        "-m",
        "pip",
        "--python",
        venv / "bin/python",
        "install",
        "--no-deps",
        "--no-compile",
        built["wheel"],
    )
    packages = Path(sysconfig.get_path("purelib", vars={"base": venv}))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    assert call(
        venv / "bin/python", "-I", "-c", "import ground; print(ground.__file__)"
    ).startswith(str(venv))

    # Permissions do not stop root, but a file in the place of a folder stops anybody.
    for folder in [
        path.parent for package in PACKAGES for path in (packages / package).rglob("__init__.py")
    ]:
        shutil.rmtree(folder / "__pycache__", ignore_errors=True)
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    work.mkdir()
    temporary.mkdir()
    settings = {
        "HOME": str(tmp_path / "home"),
        "TMPDIR": str(temporary),
        "PYTHONIOENCODING": "ascii",
    }
    use_as_a_newcomer(venv / "bin/voyager", work, env=without_our_settings() | settings)
    compiled = [(path.parent, path.name.partition("-")[0]) for path in temporary.rglob("*.nbc")]
    assert compiled, "what was compiled should be kept for the next run"
    assert len(set(compiled)) == len(compiled), "no kernel should be compiled twice"


@pytest.mark.skipif(
    not os.environ.get("VOYAGER_TEST_INSTALLS"),
    reason="downloads and compiles: use make test-installs",
)
@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_a_clean_environment(built, tmp_path, source):
    call(sys.executable, "-m", "venv", tmp_path / "venv")
    call(tmp_path / "venv/bin/pip", "install", "--quiet", built.get(source, f"git+{ROOT.as_uri()}"))
    (tmp_path / "work").mkdir()
    use_as_a_newcomer(tmp_path / "venv/bin/voyager", tmp_path / "work", env=without_our_settings())


def test_help_imports_nothing_heavy():
    script = "import sys, voyager_emulator.cli.app; print(*sys.modules)"
    assert not {"numpy", "numba", "pydantic", "matplotlib", "rich"} & set(
        call(sys.executable, "-c", script).split()
    )


def test_version_and_completion(voyager):
    assert re.fullmatch(r"voyager-emulator \d+\.\d+\.\d+\n", voyager("--version").stdout)
    asking = {"_VOYAGER_COMPLETE": "complete_bash", "COMP_WORDS": "voyager se", "COMP_CWORD": "1"}
    assert call(sys.executable, "-m", "voyager_emulator", env=os.environ | asking).split() == [
        "send"
    ]


def test_every_public_name_is_there_and_documented():
    import voyager_emulator

    manual = (ROOT / "docs/python.md").read_text("utf-8")
    for name in voyager_emulator.__all__:
        assert getattr(voyager_emulator, name).__doc__ and f"`{name}" in manual


def test_a_closed_pipe_is_no_error():
    command = [sys.executable, "-m", "voyager_emulator", "list"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, b"")
