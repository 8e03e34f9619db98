"""Importing our four other packages, whose plain names a user's own files may have too."""

import importlib.util
import sys
import warnings
from importlib.machinery import PathFinder
from pathlib import Path

_PACKAGES = ("telemetry", "ground", "spacecraft", "scenarios")


def import_own_packages() -> None:
    """Import each package from beside this one, even if Python would find another file first."""
    passed_over = [file for name in _PACKAGES if (file := _import_beside_us(name))]
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    for file in passed_over:
        # Nobody will want to import the running script, or anything under `python -m`.
        if sys.argv[:1] != ["-m"] and not (script and Path(script).resolve() == file):
            from telemetry.errors import VoyagerWarning

            message = (
                f"{file} has the name of one of voyager-emulator's packages, which is imported in its "
                "place. Rename it if you need to import it."
            )
            warnings.warn(message, VoyagerWarning, stacklevel=3)


def _import_beside_us(name: str) -> Path | None:
    """Return the user's file that would have been imported under this name, if there is one."""
    ours = PathFinder.find_spec(name, [str(Path(__file__).parent.parent)])
    if name in sys.modules:
        found = getattr(sys.modules[name], "__file__", None)
    else:
        found = getattr(importlib.util.find_spec(name), "origin", None)
    if not (ours and ours.origin and ours.loader and found):
        return None
    file = Path(found).resolve()
    if file == Path(ours.origin).resolve():
        return None
    shown = file.parent if file.stem == "__init__" else file
    if name in sys.modules:
        raise ImportError(
            f"{shown} has been imported as {name!r}, and voyager-emulator needs that name for a package "
            f"of its own. Rename it, for example to my_{shown.name}, and start Python again.",
            name=name,
            path=found,
        )
    module = sys.modules[name] = importlib.util.module_from_spec(ours)
    ours.loader.exec_module(module)
    return shown
