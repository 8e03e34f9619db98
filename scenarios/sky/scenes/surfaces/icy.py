"""The moons of Saturn, Uranus and Neptune.

Places are (latitude, east longitude, radius), in degrees.
"""

from collections.abc import Sequence

import numpy as np

from scenarios.sky.scenes.raster import Plane, bell, smoothstep
from scenarios.sky.scenes.surfaces.canvas import Canvas


def _add_cratered_terrain(
    globe: Canvas, count: int, largest_deg: float, depth: float = 1.0
) -> None:
    rolling = globe.noise(22)
    globe.colour *= 1 + 0.035 * rolling
    globe.height += 0.0013 * depth * rolling * globe.roughness
    globe.craters(count, largest_deg, depth=depth, brightness=0.12)


def _lines(
    globe: Canvas, centre: Sequence[float], count: int, heading_deg: float, width_deg: float
) -> Plane:
    """A sheaf of lines within (latitude, longitude, spread)."""
    lines = np.zeros_like(globe.height)
    for _ in range(count):
        north, east, turn = globe.random.normal(0, (centre[2] / 2, centre[2] / 2, 18)).tolist()
        length, width = globe.random.uniform(30, 75), width_deg * globe.random.uniform(0.5, 1.2)
        globe.line(lines, (centre[0] + north, centre[1] + east), heading_deg + turn, length, width)
    return lines


def _canyons(globe: Canvas, lines: Plane, depth: float) -> None:
    globe.height -= depth * smoothstep(0.1, 0.7, lines)
    globe.colour *= 1 + 0.14 * bell((lines - 0.4) / 0.25)


def paint_small_moon(globe: Canvas) -> None:
    globe.height += 0.012 * globe.noise(60)
    _add_cratered_terrain(globe, 5000, 24, 1.5)
    for place in globe.anywhere(4):
        globe.basin(*place, globe.random.uniform(14, 28), 0.06)


def paint_mimas(globe: Canvas) -> None:
    _add_cratered_terrain(globe, 15000, 7, 1.4)
    globe.basin(-1.4, -111.8, 20, 0.05)  # Herschel


def paint_enceladus(globe: Canvas) -> None:
    globe.roughness = 0.3 + 0.7 * smoothstep(
        0.2, 0.6, globe.toward(65, 180) + 0.12 * globe.noise(40)
    )
    _add_cratered_terrain(globe, 7000, 4.5)
    _canyons(globe, _lines(globe, (10, 50, 45), 34, 10, 0.8), 0.0016)
    stripes = _lines(globe, (-82, 0, 14), 5, 45, 1.2)
    globe.tint((0.66, 0.78, 0.84), 0.7 * stripes)
    _canyons(globe, stripes, 0.002)


def paint_tethys(globe: Canvas) -> None:
    _add_cratered_terrain(globe, 13000, 6, 1.1)
    globe.basin(32.8, -128.9, 24, 0.018)  # Odysseus
    chasm = np.zeros_like(globe.height)
    for width_deg in (4.0, 2.0):
        globe.line(chasm, (-14, -6), 20, 200, width_deg)  # Ithaca Chasma
    _canyons(globe, chasm, 0.007)


def _add_wisps(globe: Canvas, darkening: float) -> None:
    trailing = smoothstep(-0.1, 0.9, globe.toward(0, 90))
    globe.colour *= 1 - darkening * trailing
    wisps = _lines(globe, (0, 90, 38), 12, 15, 2.0) + _lines(globe, (0, 90, 38), 9, 125, 1.1)
    globe.tint((0.80, 0.79, 0.77), wisps * (0.5 + 0.25 * globe.noise(7)))
    globe.height -= 0.001 * wisps


def paint_dione(globe: Canvas) -> None:
    _add_cratered_terrain(globe, 9000, 7)
    globe.basin(26, -46, 8.2, 0.008)  # Aeneas
    _add_wisps(globe, 0.45)


def paint_rhea(globe: Canvas) -> None:
    _add_cratered_terrain(globe, 18000, 7)
    globe.basin(34, -152, 13.5, 0.008)  # Tirawa
    globe.rays(-14, -112, 24, (0.82, 0.81, 0.80))  # Inktomi
    _add_wisps(globe, 0.25)


def paint_iapetus(globe: Canvas) -> None:
    _add_cratered_terrain(globe, 10000, 12, 1.2)
    leading = (
        globe.toward(0, -90)
        - 0.75 * globe.points[2] ** 2
        + 0.11 * globe.noise(16)
        - 9 * globe.height
    )
    globe.tint((0.085, 0.06, 0.04), smoothstep(-0.22, -0.02, leading))  # Cassini Regio
    globe.height += 0.012 * bell(globe.points[2] / 0.025) * smoothstep(-0.2, 0.2, leading)


def paint_titan(globe: Canvas) -> None:
    """Only haze shows: a lighter south, a darker north and a hood over the pole."""
    north = globe.points[2]
    globe.colour *= 1 - 0.15 * smoothstep(-0.12, 0.08, north) - 0.2 * bell((north - 0.93) / 0.06)


def paint_miranda(globe: Canvas) -> None:
    coronae = []
    # Inverness, Arden, Elsinore
    for place, size in (((-67, -34), 21), ((-29, 74), 36), ((-25, -103), 34)):
        at, east, north, radius = globe.around(*place, size, 1.6)
        edge = ((east / 1.05) ** 6 + (north / 0.8) ** 6 + 0.02 * radius**6) ** (
            1 / 6
        ) + 0.02 * globe.noise(14, at)
        inside = smoothstep(1.05, 0.94, edge)
        globe.roughness[at] *= 1 - 0.45 * inside
        coronae.append((at, east, north, edge, inside))
    _add_cratered_terrain(globe, 9000, 6, 1.2)
    for number, (at, east, north, edge, inside) in enumerate(coronae):
        chevron = north + 0.42 - 1.15 * np.abs(east + 0.1) + 0.03 * globe.noise(9, at)
        lanes = np.interp(
            edge if number else chevron / 3 + 0.7,
            np.linspace(0, 1.1, 46),
            globe.random.normal(0, 1, 46),
        )
        lanes *= smoothstep(0.25, 0.5, edge) if number else 1
        globe.height[at] += inside * (0.0022 * lanes - 0.005)
        globe.colour[:, at] *= 1 + inside * (
            (0.05, 0.13, 0.04)[number] * lanes - (0.3, 0.22, 0.1)[number]
        )
        if number == 0:
            streaks = np.clip(0.72 + 0.16 * lanes + 0.12 * globe.noise(4, at), 0, 1)
            globe.tint(
                (0.48, 0.48, 0.47), streaks * inside * smoothstep(0.27, 0.13, np.abs(chevron)), at
            )
    _canyons(globe, _lines(globe, (-28, -14, 14), 4, 0, 3.0), 0.016)  # Verona Rupes


def paint_ariel(globe: Canvas) -> None:
    _add_cratered_terrain(globe, 6000, 4)
    _canyons(
        globe,
        _lines(globe, (-22, 0, 36), 13, 80, 2.8) + _lines(globe, (-40, -60, 50), 10, 30, 1.6),
        0.005,
    )
    for place in ((-53, 9), *globe.anywhere(16)):
        globe.rays(*place, globe.random.uniform(7, 20), (0.62, 0.62, 0.61))


def paint_umbriel(globe: Canvas) -> None:
    _add_cratered_terrain(globe, 12000, 9)
    at, _, _, radius = globe.around(-7.9, -86.4, 6.4)  # Wunda
    globe.tint((0.42, 0.42, 0.42), bell((radius - 0.6) / 0.28), at)


def paint_titania(globe: Canvas) -> None:
    _add_cratered_terrain(globe, 11000, 4)
    globe.basin(-15.8, -72.9, 11.8, 0.007)  # Gertrude
    _canyons(globe, _lines(globe, (-33, -25, 24), 5, 20, 2.2), 0.005)  # Messina Chasmata
    for place in ((-12, 45), *globe.anywhere(14)):
        globe.rays(*place, globe.random.uniform(8, 22), (0.50, 0.49, 0.47))


def paint_oberon(globe: Canvas) -> None:
    _add_cratered_terrain(globe, 12000, 8)
    for place in ((-46, 44), (-66, 43), *globe.anywhere(9)):  # Hamlet and Othello first
        size = globe.random.uniform(18, 34)
        globe.rays(*place, size, (0.46, 0.44, 0.42))
        globe.blot((*place, size / 11), (0.13, 0.12, 0.11), ragged=0.3)


def paint_triton(globe: Canvas) -> None:
    broad, fine = globe.noise(20), globe.noise(6)
    south = -globe.points[2] + 0.06 * broad + 0.015 * fine
    cap = smoothstep(0.2, 0.24, south)
    globe.tint((0.62, 0.56, 0.50), 0.5 * smoothstep(-0.5, 1.5, globe.noise(28)))
    globe.tint((0.76, 0.79, 0.80), 0.7 * bell((south - 0.17) / 0.13))
    globe.tint((0.83, 0.76, 0.70), cap)
    globe.tint(
        (0.66, 0.55, 0.49), 0.55 * cap * smoothstep(0.1, 1.1, 0.7 * fine + 0.6 * globe.noise(14))
    )
    for _ in range(70):  # Dust from the geysers, blown to the north-east.
        place = globe.random.uniform(-62, -20), globe.random.uniform(-180, 180)
        at, east, north, _ = globe.around(*place, globe.random.uniform(3, 9), 1.2)
        along, across = 0.7 * (east + north), 0.7 * (east - north)
        streak = (
            smoothstep(-0.08, 0.03, along)
            * smoothstep(1.1, 0, along)
            * bell(across / (0.07 + 0.16 * abs(along)))
        )
        globe.tint((0.33, 0.28, 0.26), 0.8 * streak, at)
    ridges = _lines(globe, (15, 10, 60), 9, 50, 1.1) + _lines(globe, (15, 10, 60), 9, 130, 1.1)
    globe.height += (0.0007 * bell((ridges - 0.5) / 0.3) + 0.00025 * fine) * (1 - cap)
    globe.roughness = 1 - 0.55 * cap
