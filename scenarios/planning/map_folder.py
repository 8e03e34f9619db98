"""A user's folder of global maps: pictures named for their bodies, and an optional maps.toml."""

import hashlib
import io
import re
import warnings
from pathlib import Path

from PIL import Image

from ground.files.pictures import read_map
from ground.files.text import StrPath, read_text, resolve_path
from ground.files.values import choose, parse_number
from scenarios.schema.origin import Origin
from scenarios.schema.toml_text import parse_toml
from scenarios.sky.bodies import BODIES
from scenarios.sky.scenes.view import GlobalMap
from telemetry.errors import VoyagerError, VoyagerWarning

SETTINGS_FILE = "maps.toml"
MAX_MAP_WIDTH = 8192
_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp", ".gif", ".pgm", ".ppm")
_MAPPABLE = [name for name in BODIES if name != "sun"]


class MapFolder:
    """A map is read when it is first wanted."""

    def __init__(self, folder: StrPath) -> None:
        self.path = resolve_path(Path(folder))
        if not self.path.is_dir():
            raise VoyagerError(
                f"There is no folder at {folder}. Name one that holds maps such as io.jpg."
            )
        self._files: dict[str, Path] = {}
        self._left_edges_deg: dict[str, float] = {}
        self._read: dict[str, GlobalMap] = {}
        self._read_settings(resolve_path(SETTINGS_FILE, self.path))
        self._find_files()
        if not self._files:
            raise VoyagerError(
                f"{folder} has no map. Name each picture for its body, such as io.jpg."
            )

    @property
    def bodies(self) -> list[str]:
        return sorted(self._files)

    def map_of(self, body: str) -> GlobalMap:
        if body not in self._read:
            path = self._files[body]
            content = read_map(path, MAX_MAP_WIDTH)
            width, height = Image.open(io.BytesIO(content)).size
            if not 1.9 < width / height < 2.1:
                message = (
                    f"{path} is not twice as wide as it is high. It is stretched over 360° of "
                    "longitude and 180° of latitude all the same."
                )
                warnings.warn(message, VoyagerWarning, stacklevel=2)
            left_edge_deg = self._left_edges_deg.get(body, 0.0)
            digest = hashlib.sha256(content).hexdigest()
            self._read[body] = GlobalMap(body, path.name, left_edge_deg, digest, content)
        return self._read[body]

    def _read_settings(self, path: Path) -> None:
        if not path.is_file():
            return
        origin = Origin(str(path), self.path, read_text(path, "list of maps"))
        for heading, table in parse_toml(origin.text, origin.name).items():
            with origin.errors_at(heading):
                if not isinstance(table, dict):
                    raise VoyagerError("Put this under the heading of its body, such as [io].")
                body = choose(heading, _MAPPABLE, "body")
            for key, value in table.items():
                with origin.errors_at(heading, key):
                    if choose(key, ("file", "left_edge_deg"), "key") == "left_edge_deg":
                        self._left_edges_deg[body] = parse_number(value, "longitude") % 360
                    elif (file := resolve_path(str(value), self.path)).is_file():
                        self._files[body] = file
                    else:
                        raise VoyagerError(f"There is no file at {file}. Check its name.")

    def _find_files(self) -> None:
        chosen, unused = dict(self._files), []
        # The shortest name wins, so io.jpg is taken before io_small.jpg.
        for path in sorted(self.path.iterdir(), key=lambda path: (len(path.stem), path.name)):
            if path.name[0] == "." or path.suffix.lower() not in _SUFFIXES:
                continue
            named = [word for word in re.findall("[a-z]+", path.stem.lower()) if word in _MAPPABLE]
            moons = [name for name in named if BODIES[name].parent != "sun"]
            if named and (moons or named)[0] not in self._files:
                self._files[(moons or named)[0]] = path
            elif path not in chosen.values():
                unused.append(path.name)
        if unused and self._files:
            message = (
                f"{self.path}: not using {', '.join(unused[:5])}. A body takes one map, whose file "
                f"is named for it, or is given in {SETTINGS_FILE}."
            )
            warnings.warn(message, VoyagerWarning, stacklevel=3)
