"""A Voyager with 70 KB of memory, its error-correcting codes, and its ground station.

The names here are public, and docs/python.md lists the other public modules. Each name is imported
when it is first used, so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

import voyager_emulator.own_packages as _own_packages

_own_packages.import_own_packages()

if TYPE_CHECKING:
    from ground.archive.fetch import fetch_archive as fetch_archive
    from telemetry.errors import VoyagerError as VoyagerError
    from telemetry.errors import VoyagerWarning as VoyagerWarning
    from voyager_emulator.api.decode import decode as decode
    from voyager_emulator.api.error_curve import error_curve as error_curve
    from voyager_emulator.api.flight_programs import assemble as assemble
    from voyager_emulator.api.flight_programs import copy_programs as copy_programs
    from voyager_emulator.api.flight_programs import disassemble as disassemble
    from voyager_emulator.api.flight_programs import make_patch as make_patch
    from voyager_emulator.api.link import link_budget as link_budget
    from voyager_emulator.api.replay import replay as replay
    from voyager_emulator.api.run import run as run
    from voyager_emulator.api.scenario_files import check_scenario as check_scenario
    from voyager_emulator.api.scenario_files import list_scenarios as list_scenarios
    from voyager_emulator.api.scenario_files import new_scenario as new_scenario
    from voyager_emulator.api.scenario_files import scenario_schema as scenario_schema
    from voyager_emulator.api.send import send as send
    from voyager_emulator.api.send import send_text as send_text
    from voyager_emulator.api.sweep import sweep as sweep
    from voyager_emulator.console.server.serve import serve_console as serve_console
    from voyager_emulator.debugger.session import Debugger as Debugger
    from voyager_emulator.results.decoding import Decoding as Decoding
    from voyager_emulator.results.error_curve import ErrorCurve as ErrorCurve
    from voyager_emulator.results.link_budget import LinkBudget as LinkBudget
    from voyager_emulator.results.run import Picture as Picture
    from voyager_emulator.results.run import Run as Run
    from voyager_emulator.results.sweep import Sweep as Sweep

_NAMES = {
    "ground.archive.fetch": "fetch_archive",
    "telemetry.errors": "VoyagerError VoyagerWarning",
    "voyager_emulator.api.decode": "decode",
    "voyager_emulator.api.error_curve": "error_curve",
    "voyager_emulator.api.flight_programs": "assemble copy_programs disassemble make_patch",
    "voyager_emulator.api.link": "link_budget",
    "voyager_emulator.api.replay": "replay",
    "voyager_emulator.api.run": "run",
    "voyager_emulator.api.scenario_files": "check_scenario list_scenarios new_scenario scenario_schema",
    "voyager_emulator.api.send": "send send_text",
    "voyager_emulator.api.sweep": "sweep",
    "voyager_emulator.console.server.serve": "serve_console",
    "voyager_emulator.debugger.session": "Debugger",
    "voyager_emulator.results.decoding": "Decoding",
    "voyager_emulator.results.error_curve": "ErrorCurve",
    "voyager_emulator.results.link_budget": "LinkBudget",
    "voyager_emulator.results.run": "Picture Run",
    "voyager_emulator.results.sweep": "Sweep",
}
_MODULES = {name: module for module, names in _NAMES.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return __all__
