"""Measures the viewing geometry of a `View`."""

import math

from scenarios.sky.scenes.drawing import is_disc
from scenarios.sky.scenes.exposure import stage_and_gain
from scenarios.sky.scenes.filters import dn_per_second
from scenarios.sky.scenes.geometry import Geometry
from scenarios.sky.scenes.pointing import sky_angles
from scenarios.sky.scenes.view import View, body_of


def measure(view: View) -> Geometry:
    stage, gain = stage_and_gain(view)
    is_unlit = view.target == "dark" and view.exposure_s is None
    exposure_s = float(f"{gain / dn_per_second(view.camera, view.filter):.5g}")
    shown = [
        stage.maps[name].name
        for name, body in stage.bodies.items()
        if name in stage.maps
        and is_disc(stage, body)
        and stage.window(body.centre_km, float(body.radii_km[0]))
    ]
    geometry = Geometry(None if is_unlit else exposure_s, maps=", ".join(shown))
    if not view.portrait:
        ra_deg, dec_deg, north_deg = (round(angle, 5) for angle in sky_angles(stage.frame))
        geometry = geometry._replace(ra_deg=ra_deg, dec_deg=dec_deg, north_deg=north_deg)
    body = stage.bodies.get(body_of(view.target) or "")
    if body is None and (view.target != "sun" or view.portrait):
        return geometry
    centre_km = body.centre_km if body else stage.sun_km
    if centre_km[2] > 0:
        x, y = (round(place + 0.5, 2) for place in stage.pixel_of(centre_km))
        geometry = geometry._replace(target_x=x, target_y=y)
    range_km = math.hypot(*centre_km)
    return geometry._replace(
        range_km=round(range_km, 1),
        km_per_pixel=float(f"{range_km * stage.pixel_rad:.5g}"),
        phase_deg=round(math.degrees(body.phase_rad), 3) if body else None,
    )
