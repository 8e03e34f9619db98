"""How each body looks: its colour, how it reflects light, and which function paints its map."""

from collections.abc import Callable
from dataclasses import dataclass

from scenarios.sky.scenes.raster import Plane
from scenarios.sky.scenes.surfaces import galilean, giants, icy, jupiter
from scenarios.sky.scenes.surfaces.canvas import Canvas, Colour


@dataclass(frozen=True)
class Look:
    colour: Colour
    """Reflectance in red, green and blue. Dark bodies are brightened so that they show."""
    white: float
    """The reflectance that a good exposure makes nearly white."""
    paint_ground: Callable[[Canvas], None] | None = icy.paint_small_moon
    paint_clouds: Callable[[int], Plane] | None = None
    map_size: int = 768
    tile: str | None = "cratered"
    """The kind of detail that close views add."""
    mottle: float = 0.07
    relief: float = 1.0
    flatness: float = 0.7
    """0 darkens toward the limb as matt paint does (Lambert); 1 is as even as the full Moon
    (Lommel-Seeliger).
    """
    haze_km: float = 0.0
    """The scale height of the glow over the limb."""
    haze_layer_km: float = 0.0
    elongation: float = 0.0
    """The fraction by which its equator is stretched toward the planet, and shortened across."""
    plumes: tuple[tuple[float, float, float], ...] = ()
    """Latitude, longitude and height in km."""
    best_side_deg: tuple[float, float] = (10.0, 0.0)
    """The latitude and longitude at the middle of its portrait."""


def _giant(colour: Colour, white: float, paint: Callable[[int], Plane], size: int, mottle: float, haze_km: float,
           best_side_deg: tuple[float, float]) -> Look:  # fmt: skip
    return Look(
        colour,
        white,
        None,
        paint,
        size,
        "clouds",
        mottle,
        0.0,
        0.42,
        haze_km,
        best_side_deg=best_side_deg,
    )


def _small(grey: float, elongation: float, redness: float = 0.04) -> Look:
    return Look(
        (grey * (1 + redness), grey, grey * (1 - 1.5 * redness)),
        1.35 * grey,
        map_size=384,
        elongation=elongation,
    )


def _plain(colour: Colour) -> Look:
    return Look(colour, 1.1 * max(colour), None, map_size=48, tile=None, flatness=0.4)


_IO_PLUMES = (
    (*galilean.PELE, 300.0),
    (19.0, 55.0, 170.0),
    (*galilean.PROMETHEUS, 90.0),
    (24.0, -115.0, 100.0),
)
_LOOKS = {
    "jupiter": _giant((0.56, 0.49, 0.42), 0.67, jupiter.paint_jupiter, 1024, 0.085, 27, (-6, 17)),
    "saturn": _giant((0.60, 0.52, 0.39), 0.70, giants.paint_saturn, 512, 0.028, 55, (21, 0)),
    "uranus": _giant((0.44, 0.59, 0.62), 0.66, giants.paint_uranus, 256, 0.004, 35, (-55, 0)),
    "neptune": _giant((0.24, 0.38, 0.61), 0.70, giants.paint_neptune, 512, 0.03, 30, (-24, 12)),
    "io": Look((0.74, 0.66, 0.41), 0.86, galilean.paint_io, tile="volcanic", mottle=0.11, relief=0.6, plumes=_IO_PLUMES,
               best_side_deg=(-8, 80)),
    "europa": Look((0.76, 0.73, 0.67), 0.74, galilean.paint_europa, tile="cracked", relief=0.4, best_side_deg=(0, 150)),
    "ganymede": Look((0.47, 0.44, 0.40), 0.66, galilean.paint_ganymede, tile="grooved", mottle=0.13, relief=0.7,
                     best_side_deg=(5, -160)),
    "callisto": Look((0.21, 0.19, 0.165), 0.42, galilean.paint_callisto, mottle=0.2, relief=0.7,
                     best_side_deg=(15, -65)),
    "mimas": Look((0.62, 0.61, 0.59), 0.76, icy.paint_mimas, map_size=512, best_side_deg=(0, -135)),
    "enceladus": Look((0.88, 0.90, 0.91), 1.05, icy.paint_enceladus, map_size=512, tile="grooved", mottle=0.025,
                      best_side_deg=(20, 100)),
    "tethys": Look((0.76, 0.75, 0.71), 0.92, icy.paint_tethys, map_size=512, best_side_deg=(20, -150)),
    "dione": Look((0.66, 0.65, 0.62), 0.82, icy.paint_dione, best_side_deg=(5, 50)),
    "rhea": Look((0.66, 0.64, 0.60), 0.82, icy.paint_rhea, best_side_deg=(10, 160)),
    "iapetus": Look((0.58, 0.55, 0.50), 0.70, icy.paint_iapetus, map_size=384, best_side_deg=(25, 10)),
    "titan": Look((0.33, 0.235, 0.115), 0.36, icy.paint_titan, map_size=192, tile=None, flatness=0.45, haze_km=55,
                  haze_layer_km=240),
    "miranda": Look((0.37, 0.37, 0.365), 0.52, icy.paint_miranda, best_side_deg=(-68, -20)),
    "ariel": Look((0.42, 0.415, 0.40), 0.58, icy.paint_ariel, map_size=512, best_side_deg=(-45, 0)),
    "umbriel": Look((0.21, 0.21, 0.205), 0.33, icy.paint_umbriel, map_size=384, best_side_deg=(-55, -70)),
    "titania": Look((0.34, 0.325, 0.305), 0.48, icy.paint_titania, map_size=512, best_side_deg=(-45, -20)),
    "oberon": Look((0.30, 0.28, 0.26), 0.44, icy.paint_oberon, map_size=384, best_side_deg=(-55, 30)),
    "triton": Look((0.69, 0.68, 0.63), 0.82, icy.paint_triton, tile="dimpled", mottle=0.06, relief=0.6, haze_km=4,
                   best_side_deg=(-20, 10)),
    "amalthea": _small(0.10, 0.26, redness=0.3),
    "hyperion": _small(0.30, 0.15, redness=0.12),
    "phoebe": _small(0.09, 0.01),
    "proteus": _small(0.10, 0.03),
    "earth": _plain((0.19, 0.31, 0.48)),
    "venus": _plain((0.72, 0.69, 0.60)),
    "mars": _plain((0.26, 0.16, 0.09)),
}  # fmt: skip
_ANY_OTHER = _small(0.2, 0.05)


def look_of(name: str) -> Look:
    return _LOOKS.get(name, _ANY_OTHER)
