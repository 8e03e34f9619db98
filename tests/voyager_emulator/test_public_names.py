"""docs/python.md lists the public names. These tests keep it, the code and the release in step."""

import ast
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

import voyager_emulator
from tests.ground.radio_builder import radio
from tests.released.examples import make_results
from tests.released.promise import sections

MANUAL = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
LISTED_IN_FULL = [
    "voyager_emulator",
    "voyager_emulator.lessons",
    "telemetry.codes.classic",
    "ground.receiver",
]
INTERNAL = {
    "Run": "from_results",
    "Convolutional code": "swapped",
    "Reed-Solomon code": "field first_root root_step dual_basis generator sent_basis",
    "Decoded picture": "doubt",
    "Program": "region_at",
    "Received picture": "corrected_pixels damaged_pixels lost",
    "LinearCode": "from_check words_of_weight",
    "FiniteField": "prime degree powers powers_of",
}
"""Members that have no underscore, and are still left out of their table."""
MOSTLY_INTERNAL = {"BlockCode", "Debugger", "Receiver", "PictureAssembler", "Frame format"}
"""Objects whose examples have more members than the page needs to list."""


def read_manual():
    """The names in the first column of each table, with their parameters or None, by their owner."""
    found = {}
    for heading, text in re.findall(r"^### (.*)\n((?:(?!##).*\n)*)", MANUAL, re.MULTILINE):
        module = re.search(r"`(.*)`", heading)
        for cell in re.findall(r"^\| (`.*?`) \|", text, re.MULTILINE):
            for entry in re.findall(r"`(.*?)`", cell):
                name, parameters = re.fullmatch(r"([\w.]+)(?:\((.*)\))?", entry).groups()
                owner = f"module {module[1]}" if module else f"result {heading}"
                if heading.startswith("Modules of"):
                    submodule, name = name.split(".", 1)
                    owner += f".{submodule}"
                found.setdefault(owner, {})[name] = parameters
    return found


PAGE = read_manual()


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """An example for each heading that is not a module. A new kind of result is added here."""
    folder = tmp_path_factory.mktemp("results")
    carrier = voyager_emulator.decode(radio(np.ones(400)), folder / "raw", sample_rate_hz=64_000)
    (folder / "sound.toml").write_text(
        'link = {mode = "IM-3", ebn0 = 9}\nat = [{do = "record-waves", sound = "dust"}]'
    )
    [sound] = voyager_emulator.run(folder / "sound.toml", folder / "sound").sounds
    return make_results(folder) | {"Raw signal": carrier.signal, "Sound": sound}


def describe(function):
    """Each parameter's name, kind and default. A default that is no plain value counts as `...`."""
    plain = int | float | str | tuple | None
    return [
        (name, each.kind, each.default)
        if each.default is each.empty or isinstance(each.default, plain)
        else (name, each.kind, ...)
        for name, each in inspect.signature(function).parameters.items()
    ]


def test_the_type_checker_sees_the_names_that_can_be_imported():
    tree = ast.parse(inspect.getsource(voyager_emulator))
    imports = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module != "typing"
    ]
    declared = {alias.name: node.module for node in imports for alias in node.names}
    assert declared == {
        name: getattr(voyager_emulator, name).__module__ for name in voyager_emulator.__all__
    }


@pytest.mark.parametrize("module", LISTED_IN_FULL)
def test_the_manual_has_every_exported_name(module):
    listed = {name.partition(".")[0] for name in PAGE[f"module {module}"]}
    assert listed == set(importlib.import_module(module).__all__)


@pytest.mark.parametrize("owner", PAGE)
def test_the_manual_gives_real_names_and_their_real_parameters(owner, request):
    kind, title = owner.split(" ", 1)
    for name, parameters in PAGE[owner].items():
        if kind == "module":
            member = pkgutil.resolve_name(f"{title}:{name}")
        else:
            member = getattr(request.getfixturevalue("results")[title], name)
        if parameters is not None:
            assert describe(eval(f"lambda {parameters}: None")) == describe(member), name
        elif inspect.isroutine(member):
            assert member is getattr(voyager_emulator, name, None), f"{name} needs its parameters"


def test_the_manual_has_every_member_of_every_result(results):
    unlisted = []
    for title in results.keys() - MOSTLY_INTERNAL:
        result = results[title]
        known = {*PAGE[f"result {title}"], *INTERNAL.get(title, "").split()}
        if isinstance(result, tuple):
            known |= set(dir(tuple))
        if title in ("LinearCode", "ResidueCode"):
            known |= set(PAGE["result BlockCode"])
        unlisted += [
            f"{title}: {name}" for name in dir(result) if name[0] != "_" and name not in known
        ]
    assert unlisted == []


def test_the_manual_has_every_released_name():
    unlisted = [
        f"{owner}: {line}"
        for owner, lines in sections("python.txt").items()
        for line in lines
        if not line.startswith("unpacks as ")
        and re.match(r"[\w.]+", line)[0] not in PAGE.get(owner, {})
    ]
    assert unlisted == []


def test_what_the_other_pages_import_is_listed():
    listed = {f"{owner.removeprefix('module ')}.{name}" for owner in PAGE for name in PAGE[owner]}
    listed |= {owner.removeprefix("module ") for owner in PAGE}
    root = Path(__file__).parents[2]
    pages = [root / "README.md", root / "examples/voyager.ipynb", *(root / "docs").glob("*.md")]
    statement = r"from ((?:voyager_emulator|scenarios|spacecraft|ground|telemetry)[\w.]*) import (\w+(?:, \w+)*)"
    imported = {
        f"{module}.{name}"
        for page in pages
        for module, names in re.findall(statement, page.read_text(encoding="utf-8"))
        for name in names.split(", ")
    }
    assert imported and imported <= listed
