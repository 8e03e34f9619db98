"""Reading the samples, and comparing them with what the code does today."""

import contextlib
import io
import runpy
import subprocess
import sys
import warnings
from pathlib import Path
from unittest import mock

SAMPLES = Path(__file__).parent / "samples"
JSON_TYPES = {
    bool: "boolean",
    int: "number",
    float: "number",
    str: "text",
    list: "list",
    dict: "object",
}


def voyager(*arguments):
    """Run the command in this process, as `python -m voyager_emulator` does."""
    out, errors, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.multiple(sys, argv=["voyager", *map(str, arguments)], stdin=io.StringIO()),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(errors),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", category=RuntimeWarning, module="runpy")
        try:
            runpy.run_module("voyager_emulator", run_name="__main__")
        except SystemExit as stop:
            code = stop.code or 0
    return subprocess.CompletedProcess(arguments, code, out.getvalue(), errors.getvalue())


def sections(file):
    """The lines under each [heading] of a sample."""
    found = {}
    for line in (SAMPLES / file).read_text("utf-8").splitlines():
        if line.startswith("[") and line.endswith("]"):
            lines = found[line[1:-1]] = []
        elif line and not line.startswith("#"):
            lines.append(line)
    return found


def lost(file, heading, today):
    """What a section of a sample has, and `today` has not. `today` gives the words of each name."""
    missing = []
    for line in sections(file)[heading]:
        name, _, words = line.partition(":")
        if name not in today:
            missing.append(f"{name} is gone")
            continue
        has = [str(word) for word in today[name]]
        missing += [
            f"{name} had {word}, and has {has}" for word in words.split() if word not in has
        ]
        kept = [word for word in has if word in words.split()]
        if name.endswith(".csv") and kept != words.split():
            missing.append(f"{name} has other columns, or another order: {has}")
    return missing


def json_types(value, path):
    """The types at each path of a JSON value, such as {"json.points[].ber": {"number"}}."""
    found = {}

    def visit(value, path):
        types = found.setdefault(path, set())
        if value is not None:
            types.add(JSON_TYPES[type(value)])
        if isinstance(value, dict):
            for key, item in value.items():
                visit(item, f"{path}.{key}")
        elif isinstance(value, list):
            for item in value:
                visit(item, f"{path}[]")

    visit(value, path)
    return found
