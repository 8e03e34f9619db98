"""The four large moons of Jupiter. Places are (latitude, east longitude, radius), in degrees."""

import numpy as np

from scenarios.sky.scenes.raster import bell, smoothstep
from scenarios.sky.scenes.surfaces.canvas import Canvas

PELE, LOKI, PROMETHEUS = (-18.7, 104.7), (13.0, 51.0), (-1.5, -153.9)


def paint_io(globe: Canvas) -> None:
    latitude = np.abs(globe.points[2])
    broad, fine = globe.noise(35), globe.noise(11)
    globe.tint((0.68, 0.49, 0.28), 0.7 * smoothstep(0.0, 1.5, fine + 0.5 * globe.toward(0, 80)))
    globe.tint(
        (0.80, 0.78, 0.66), 0.9 * smoothstep(-0.1, 1.3, broad + 0.3 * fine - 1.6 * latitude + 0.35)
    )
    globe.tint(
        (0.43, 0.31, 0.19), 0.85 * smoothstep(0.5, 0.95, latitude + 0.09 * broad + 0.06 * fine)
    )
    globe.height += 0.0035 * smoothstep(1.9, 2.7, globe.noise(13)) * (1 + 0.3 * fine)
    halos = ((0.60, 0.34, 0.20), (0.82, 0.79, 0.68), (0.50, 0.42, 0.25), (0.77, 0.68, 0.36))
    for number, place in enumerate(globe.anywhere(230)):
        size = 0.5 + 2.0 * globe.random.random() ** 3
        globe.blot((*place, size * 2.7), halos[number % 4], soft=0.6, ragged=0.25, amount=0.7)
        lava = (0.13, 0.10, 0.08) if number % 3 else (0.40, 0.22, 0.11)
        at, shape = globe.blot((*place, size), lava, soft=0.16, ragged=0.24, amount=0.92)
        globe.height[at] -= 0.0007 * shape
    for place, radius_deg, colour in (
        (PELE, 18, (0.56, 0.30, 0.17)),
        (PROMETHEUS, 5, (0.85, 0.83, 0.74)),
    ):
        at, east, north, radius = globe.around(*place, radius_deg, 1.7)
        # The hoofprint that Voyager 1 saw.
        notch = 1 + 0.22 * bell((np.arctan2(east, -north)) / 0.45)
        fallout = radius * notch + 0.04 * fine[at]
        globe.tint((0.70, 0.58, 0.33), 0.75 * smoothstep(0.9, 0.5, fallout), at)
        globe.tint(colour, 0.85 * bell((fallout - 0.95) / 0.23), at)
        globe.blot((*place, radius_deg / 5), (0.2, 0.15, 0.1), soft=0.5, ragged=0.45)
    globe.blot((*LOKI, 10), (0.80, 0.76, 0.58), soft=0.5, amount=0.8)
    globe.blot((*LOKI, 3.8), (0.10, 0.09, 0.08), soft=0.06, ragged=0.08)
    globe.blot((LOKI[0] + 1.1, LOKI[1] - 0.6, 2.2), (0.72, 0.64, 0.42), soft=0.08)


def paint_europa(globe: Canvas) -> None:
    fine = globe.noise(5)
    chaos = (
        globe.noise(30) + 0.55 * fine + 0.6 * globe.toward(0, 90) - 1.2 * np.abs(globe.points[2])
    )
    globe.tint((0.53, 0.42, 0.31), 0.7 * smoothstep(-0.5, 1.7, chaos))
    lines = np.zeros_like(fine)
    for number, place in enumerate(globe.anywhere(260)):
        length, width = (
            (globe.random.uniform(70, 150), 0.8)
            if number < 24
            else (globe.random.uniform(15, 70), 0.36)
        )
        globe.line(
            lines, place, globe.random.choice([60, 120]) + globe.random.normal(0, 25), length, width
        )
    globe.tint((0.42, 0.29, 0.20), np.minimum(lines * (0.62 + 0.1 * fine), 0.8))
    globe.height += 0.0002 * lines + 0.00006 * fine
    globe.rays(-25.2, 88.6, 22, (0.82, 0.81, 0.78))  # Pwyll


def paint_ganymede(globe: Canvas) -> None:
    frost = (0.74, 0.73, 0.71)
    dark = 0.8 * globe.noise(38) - 0.15
    for region, size in (((35, -145), 0.86), ((5, 165), 0.93), ((-20, 0), 0.91), ((35, -30), 0.95)):
        # Galileo, Marius, Nicholson, Perrine
        dark += 2.6 * smoothstep(size - 0.04, size + 0.03, globe.toward(*region))
    lanes = np.zeros_like(dark)
    globe.line(lanes, (12, -168), 145, 80, 5)  # Uruk Sulcus
    for place in globe.anywhere(46):
        globe.line(lanes, place, globe.random.uniform(0, 180), 55, globe.random.uniform(1.2, 3.5))
    lanes *= np.clip(0.8 + 0.4 * globe.noise(9), 0, 2) * smoothstep(
        0.93, 0.88, globe.toward(35, -145)
    )
    ancient = smoothstep(0.0, 0.35, dark - 3.2 * lanes)
    globe.tint((0.30, 0.265, 0.23), 0.9 * ancient)
    globe.tint(
        (0.58, 0.58, 0.59), 0.6 * smoothstep(0.62, 0.9, np.abs(globe.points[2]) + 0.04 * dark)
    )
    globe.colour *= 1 + 0.06 * globe.noise(9) + 0.07 * np.minimum(lanes, 1)
    globe.height += 0.0005 * np.sin(11 * lanes) * (1 - ancient)
    globe.roughness = 0.75 + 0.25 * ancient
    globe.craters(8000, 4, depth=0.55, brightness=0.3)
    globe.roughness = 1 - 0.25 * ancient
    globe.rays(-38, -166, 26, frost)  # Osiris
    globe.rays(11, -27, 22, frost)  # Tros
    for place in globe.anywhere(34):
        globe.rays(*place, 4 + 11 * globe.random.random(), frost)


def paint_callisto(globe: Canvas) -> None:
    globe.colour *= 1 + 0.09 * globe.noise(25)
    for latitude, longitude, radius_deg in ((14.7, -56, 36), (32, -140, 19)):  # Valhalla and Asgard
        at, _, _, radius = globe.around(latitude, longitude, radius_deg, 1.0)
        rough = globe.noise(6, at)
        rings = (
            np.sin(radius * radius_deg * 2.1 + 1.2 * rough)
            * smoothstep(1, 0.5, radius)
            * (radius > 0.2)
        )
        globe.tint(
            (0.42, 0.39, 0.34),
            0.85 * smoothstep(0.3, 0.15, radius + 0.02 * rough) + 0.33 * rings,
            at,
        )
        globe.height[at] += 0.0005 * rings
        globe.roughness[at] = 0.55 + 0.45 * radius
    globe.craters(14000, 3.5, depth=0.6, brightness=0.5)
    for place in globe.anywhere(50):
        globe.rays(*place, 3 + 11 * globe.random.random() ** 2, (0.50, 0.48, 0.44))
