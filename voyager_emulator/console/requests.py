"""The page's requests, checked and turned into a scenario's actions. No file is ever opened."""

import warnings
from functools import cache
from typing import Any

from ground.commanding import Image, patch_commands
from ground.files.pictures import png_bytes, read_picture_bytes
from ground.files.values import choose
from scenarios.planning.programs import assemble_for, load_program
from scenarios.planning.shots import embed_picture
from scenarios.schema import actions
from scenarios.schema.files import SCENARIO_LIMIT_BYTES, validate
from scenarios.schema.origin import Origin
from spacecraft.assembler.library import (
    STANDARD_PROGRAMS,
    built_in_sources,
    include_built_in,
)
from spacecraft.assembler.program import Program
from telemetry.errors import VoyagerError, VoyagerWarning
from voyager_emulator.console.live import LiveRun
from voyager_emulator.console.logbook import Json

_SET_BY_THE_CONSOLE = (
    "do",
    "time",
    "via",
    "repeat",
    "every",
    "unplanned",
    "image",
    "plane",
    "file",
    "part",
)
_EMBEDDED_LIMIT_BYTES = SCENARIO_LIMIT_BYTES * 3 // 4


class _Form(Origin):
    """Names a field of the page's form as the place of a mistake."""

    def place(self, *location: str | int) -> str:
        return str(location[2]) if len(location) > 2 else "The command"


@cache
def forms() -> list[Json]:
    """A form for each action, with the JSON Schema of each field that the user fills in."""
    found = []
    for name, kind in actions.ACTIONS.items():
        schema = kind.model_json_schema()
        fields = {
            key: field
            for key, field in schema["properties"].items()
            if key not in _SET_BY_THE_CONSOLE
        }
        if "program" in fields:
            fields["program"] |= {"enum": list(built_in_sources())}
        group = (
            "command"
            if issubclass(kind, actions.Commanded)
            else "fault"
            if issubclass(kind, actions.Fault)
            else ""
        )
        required = [
            *schema.get("required", []),
            *(["target"] if kind is actions.TakePicture else []),
            *(["sound"] if kind is actions.RecordWaves else []),
        ]
        found.append(
            {"do": name, "group": group or "earth", "fields": fields, "required": required}
        )
    return found


def read_action(run: LiveRun, table: Any) -> list[actions.Timed]:
    """The actions for a table such as a scenario's [[at]], which happens now and names no file."""
    if not isinstance(table, dict):
        raise VoyagerError('An action is an object, such as {"do": "set-code", "code": "rs"}.')
    action = validate({"at": [table]}, _Form(folder=None)).at[0]
    if given := action.model_fields_set & {*_SET_BY_THE_CONSOLE} - {"do"}:
        advice = (
            "Drop the picture on the page."
            if "image" in given
            else "Leave it out: the action happens now."
        )
        raise VoyagerError(f"The console does not take {min(given)}. {advice}")
    if isinstance(action, actions.Patch):
        name = choose(action.program, built_in_sources(), "built-in program")
        if (
            run.plan.scenario.origin.folder is not None
        ):  # There, the name might be taken for a file's.
            return _writes(run, action, load_program(name, None, action.unit))
        action = action.model_copy(update={"program": name})
    return [_uplinked(action)]


def read_patch(run: LiveRun, unit: Any, source: Any) -> list[actions.Timed]:
    """The writes for assembly text: a whole program, or a few lines under an .org."""
    unit = choose(unit, STANDARD_PROGRAMS, "unit")
    if not isinstance(source, str):
        raise VoyagerError("A patch needs its source, as text.")
    on_board = run.plan.expected_on_arrival(run.action_tick).programs[unit]
    text = source.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    program = assemble_for("patch", text, include_built_in, unit, on_board, lay_over=False)
    return _writes(run, actions.Patch(unit=unit, program="patch"), program)


def read_upload(run: LiveRun, data: bytes, name: str) -> tuple[list[actions.Timed], list[str]]:
    """The action that takes an uploaded picture, and what had to be changed to fit the camera."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", VoyagerWarning)
        image = embed_picture(png_bytes(read_picture_bytes(data, name)))
    held = sum(
        len(each.image or "")
        for each in run.plan.scenario.at
        if isinstance(each, actions.TakePicture)
    )
    if held + len(image) > _EMBEDDED_LIMIT_BYTES:
        raise VoyagerError(
            "A scenario file has no room for more of your pictures. Save this run, and start another."
        )
    changes = [str(each.message) for each in caught if issubclass(each.category, VoyagerWarning)]
    return [actions.TakePicture(image=image, via="uplink")], changes


def forecast(run: LiveRun, new: list[actions.Timed]) -> Json:
    """Check actions without sending them, and say when they would arrive and be answered."""
    uplinks = run.plan.forecast(map(run.timed_now, new))
    if not uplinks:
        return {"commands": 0}
    arrival_tick = uplinks[-1].tick
    return {
        "commands": len(uplinks),
        "bits": sum(len(uplink.bits) for uplink in uplinks),
        "arrives_in_s": run.world.utc_s(arrival_tick) - run.utc_s,
        "answer_in_s": run.world.arrival_s(arrival_tick) - run.utc_s,
    }


def _uplinked(action: actions.Timed) -> actions.Timed:
    return (
        action.model_copy(update={"via": "uplink"})
        if isinstance(action, actions.Commanded)
        else action
    )


def _writes(run: LiveRun, patch: actions.Patch, program: Program) -> list[actions.Timed]:
    on_board = run.plan.expected_on_arrival(run.action_tick).images[patch.unit]
    commands = patch_commands(patch.unit, on_board, Image(program.words, program.loaded))
    if not commands:
        raise VoyagerError(
            f"That is what {patch.unit} should hold already. To mend a word, use write-memory."
        )
    radio = {
        "via": "uplink",
        "power_kw": patch.power_kw,
        "offset_hz": patch.offset_hz,
        "unit": patch.unit,
    }
    return [
        actions.WriteMemory.model_validate(
            radio | {key: command.arguments[key] for key in ("address", "words")}
        )
        for command in commands
    ]
