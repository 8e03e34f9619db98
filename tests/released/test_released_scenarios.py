"""Scenario files of format 1."""

import shutil

import pytest
from PIL import Image

import voyager_emulator as voyager
from tests.released.examples import PICTURE
from tests.released.promise import SAMPLES, lost, sections

BUILT_IN = [
    line.partition(":")[0]
    for line in sections("scenario-keys.txt")["pictures in the built-in scenarios"]
]
QUICK = [
    "first-light",
    "receiver-1978",
    "scan-platform-1981",
    "stuck-bit-1986",
    "bit-flip-2010",
    "mispointing-2023",
    "chip-failure-2023",
]


def schema_keys():
    """The default and the choices of each key, by its path. An action's keys are under its name."""
    schema, found = voyager.scenario_schema(), {}

    def visit(node, path):
        words = found.setdefault(path, [])
        if isinstance(node.get("default"), str | int | float):
            default = node["default"]
            words.append(f"default={default:g}" if type(default) is float else f"default={default}")
        words += node.get("enum", [])
        if "$ref" in node:
            visit(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        for other in (*node.get("anyOf", []), *node.get("oneOf", []), *node.get("allOf", [])):
            visit(other, path)
        if isinstance(node.get("items"), dict):
            visit(node["items"], path)
        keys = node.get("properties", {})
        table = f"{path}.{keys['do']['const']}" if "do" in keys else path
        for key, value in keys.items():
            visit(value, f"{table}.{key}".lstrip("."))

    visit(schema, "")
    return found


def test_every_key_keeps_its_default_and_its_choices():
    assert lost("scenario-keys.txt", "keys", schema_keys()) == []


def test_the_built_in_scenarios_keep_their_names():
    assert set(BUILT_IN) <= set(voyager.list_scenarios())


def test_the_released_copies_of_the_built_in_scenarios_are_sound():
    today = {
        name: [voyager.check_scenario(SAMPLES / f"scenarios/{name}.toml").pictures]
        for name in BUILT_IN
    }
    assert lost("scenario-keys.txt", "pictures in the built-in scenarios", today) == []


@pytest.mark.parametrize("name", [*QUICK, "every-action", "every-encounter-key"])
def test_a_released_scenario_meets_its_expectations(name, tmp_path):
    Image.fromarray(PICTURE).save(tmp_path / "ramp.png")
    run = voyager.run(
        shutil.copy(SAMPLES / f"scenarios/{name}.toml", tmp_path), tmp_path / "out", workers=1
    )
    assert run.failed_expectations == []
    assert run.summary["expectations"]["met"] > 0
    if name == "every-action":
        events = {f"{event.where} {event.event}": [] for event in run.events}
        assert lost("scenario-keys.txt", "events of every-action, by where and name", events) == []
