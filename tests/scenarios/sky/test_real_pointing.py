"""The twist, the moons and the maps, against NAIF's kernels and real frames."""

import csv
import gzip
import math
import shutil
import warnings
from dataclasses import replace

import ephem
import numpy as np
import pytest
import spiceypy
from PIL import Image
from scipy import ndimage, signal

import voyager_emulator
from ground.archive.kernels import PointingKernels
from scenarios.encounters.loading import load_plan
from scenarios.mission.flight import FlightRecorder
from scenarios.planning.shots import optics_for
from scenarios.sky.bodies import BODIES
from scenarios.sky.scenes.pointing import angles_of, axes_of, line_of_sight, twisted_axes
from scenarios.sky.scenes.render import render
from scenarios.sky.scenes.vidicon import reseau_marks
from scenarios.sky.scenes.view import View, apparent_diameter_pixels, pixel_rad
from scenarios.sky.times import posix_s, tdb_s
from scenarios.sky.vectors import to_ecliptic, to_equatorial, unit
from spacecraft.gimbal import GUIDE_STARS
from telemetry.errors import VoyagerError, VoyagerWarning

LOG, CK, CLOCK = "logs/vg1_jupiter.csv.gz", "vg1_jup_version1_type1_iss_sedr.bc", "vg100010.tsc"
GANYMEDE = {"since": "1979-03-05T22:38", "until": "1979-03-05T22:39"}
ARCTURUS_S = posix_s("1979-03-06T05:00"), posix_s("1979-04-06")


@pytest.fixture(scope="module")
def logged(reference):
    """For each target and camera: the times of its rows that the kernel has, and their real axes."""
    with gzip.open(reference(LOG), "rt") as file:
        rows = list(csv.DictReader(file))
    times_s = np.array([posix_s(row["utc"]) for row in rows])
    cameras = [{"NA": "narrow", "WA": "wide"}[row["camera"]] for row in rows]
    kernels = PointingKernels(reference("pointing"), 1, "jupiter")
    groups = {}
    for row, at_s, camera, axes in zip(
        rows, times_s, cameras, kernels.camera_axes(tdb_s(times_s), cameras), strict=True
    ):
        if axes is not None and row["target"].lower() in BODIES:
            groups.setdefault((row["target"].lower(), camera), []).append((at_s, to_ecliptic(axes)))
    return {key: tuple(map(np.array, zip(*pairs, strict=True))) for key, pairs in groups.items()}


def test_the_guide_stars_are_where_an_independent_catalogue_has_them():
    for name, (ra_deg, dec_deg) in GUIDE_STARS.items():
        star = ephem.star(name.title())
        assert np.degrees([star._ra, star._dec]) == pytest.approx((ra_deg, dec_deg), abs=0.002)


def test_the_twist_is_the_kernel_s_on_3_february_1979():
    view = View(1, posix_s("1979-02-03T11:02:12"), "jupiter", star="canopus")
    assert to_equatorial(axes_of(view))[0] == pytest.approx([-0.948, -0.262, 0.180], abs=0.004)


def test_without_a_kernel_the_twist_is_that_of_the_kernel(logged):
    errors_deg = []
    for (target, camera), (times_s, real) in logged.items():
        sight = unit(line_of_sight(1, target, times_s))
        canopus, arcturus = (twisted_axes(1, times_s, s, sight) for s in ("canopus", "arcturus"))
        is_rolled = (times_s >= ARCTURUS_S[0]) & (times_s < ARCTURUS_S[1])
        right = np.where(is_rolled[:, None], arcturus[:, 0], canopus[:, 0])
        twist = np.arctan2(np.sum(right * real[:, 1], axis=1), np.sum(right * real[:, 0], axis=1))
        fits = apparent_diameter_pixels(1, target, camera, times_s) < 800
        errors_deg += np.degrees(abs(twist[fits])).tolist()
    assert len(errors_deg) > 9000
    assert np.median(errors_deg) < 0.15 and np.mean(np.array(errors_deg) < 1.5) > 0.95


@pytest.mark.parametrize(
    ("moon", "share"), [("io", 0.96), ("europa", 0.95), ("ganymede", 0.95), ("callisto", 0.89)]
)
def test_the_kernel_has_each_large_moon_in_its_frames(logged, moon, share):
    seen = []
    for camera in ("narrow", "wide"):
        times_s, real = logged.get((moon, camera), (np.zeros(0), np.zeros((0, 3, 3))))
        x, y, z = np.einsum("nij,nj->in", real, line_of_sight(1, moon, times_s))
        outside = np.hypot(*(np.maximum(abs(v / z) / pixel_rad(camera) - 400, 0) for v in (x, y)))
        seen += (
            (z > 0) & (outside < apparent_diameter_pixels(1, moon, camera, times_s) / 2)
        ).tolist()
    assert np.mean(seen) >= share


def sunward_deg(pixels):
    """The direction in which a crescent bulges, from the circle through its bright limb."""
    level = ndimage.median_filter(pixels, 3).astype(float)
    sky = np.median(level)
    labels, _ = ndimage.label(level > sky + 0.25 * (level.max() - sky))
    rows, columns = np.nonzero(labels == np.bincount(labels[labels > 0]).argmax())
    points = np.column_stack([columns, rows]).astype(float)
    fit = np.linalg.lstsq(np.column_stack([2 * points, np.ones(len(rows))]), (points**2).sum(1))[0]
    across, down = points.mean(axis=0) - fit[:2]
    return math.degrees(math.atan2(down, across)) % 360


def test_the_sun_lights_neptune_from_the_side_that_it_really_did(reference):
    real = np.asarray(Image.open(reference("pictures/C1201604.png")))
    view = View(2, posix_s("1989-09-15T00:33:30"), "neptune", filter="orange", star="canopus")
    assert sunward_deg(render(view)) == pytest.approx(sunward_deg(real), abs=2)
    assert abs(sunward_deg(render(replace(view, star=None))) - sunward_deg(real)) > 45


def best_correlation(ours, real):
    """Of the band-passed discs, without their limbs, at the best shift."""
    planes = []
    for pixels in (ours.astype(float), real.astype(float)):
        disc = ndimage.binary_fill_holes(ndimage.gaussian_filter(pixels, 2) > 25)
        mask = ndimage.binary_erosion(disc, iterations=30, border_value=1).astype(float)
        detail = ndimage.gaussian_filter(pixels, 3) - ndimage.gaussian_filter(pixels, 15)
        planes.append((detail * mask, mask))
    (a, a_mask), (b, b_mask) = planes

    def total(first, second):
        return signal.fftconvolve(first, second[::-1, ::-1])

    count = np.maximum(total(a_mask, b_mask), 1)
    sum_a, sum_b = total(a, b_mask), total(a_mask, b)
    spreads = (total(a * a, b_mask) - sum_a**2 / count) * (total(a_mask, b * b) - sum_b**2 / count)
    correlation = (total(a, b) - sum_a * sum_b / count) / np.sqrt(np.maximum(spreads, 1))
    return correlation[count > 0.5 * a_mask.sum()].max()


def test_with_kernel_and_map_ganymede_matches_crater_for_crater(reference, tmp_path):
    real = np.asarray(Image.open(reference("pictures/C1640236.jpg")).convert("L"))[::-1, ::-1]
    shutil.copy(reference("maps/ganymede.jpg"), tmp_path)

    def run():
        data = {"log": reference(LOG), "pointing": reference("pointing"), "maps": tmp_path}
        return voyager_emulator.run("jupiter-1", **GANYMEDE, **data)

    result = run()
    [row] = csv.DictReader((result.out / "geometry.csv").open())
    assert (row["id"], row["filter"], row["pointing"]) == ("C1640236", "blue", "kernel")
    angles = [float(row[key]) for key in ("ra_deg", "dec_deg", "north_deg")]
    assert angles == pytest.approx([175.807, -5.206, 35.32], abs=0.003)
    assert "drawn from the map ganymede.jpg" in result.report.read_text("utf-8")
    assert result.pictures[0].scene == "rendered"
    assert best_correlation(result.pictures[0].pixels(), real) >= 0.7
    (tmp_path / "maps.toml").write_text("[ganymede]\nleft_edge_deg = 180")
    assert best_correlation(run().pictures[0].pixels(), real) < 0.3


def test_the_wide_angle_camera_has_the_offset_of_the_frames_kernel(reference):
    kernels = PointingKernels(reference("pointing"), 1, "jupiter")
    et = float(tdb_s(np.array([posix_s("1979-03-05T22:38:19")]))[0])
    narrow, wide = kernels.camera_axes([et, et], ["narrow", "wide"])
    assert math.degrees(math.acos(narrow[2] @ wide[2])) == pytest.approx(0.04, abs=0.001)
    assert abs(angles_of(wide)[2] - angles_of(narrow)[2]) == pytest.approx(0.275, abs=0.01)
    assert spiceypy.ktotal("ALL") == 0


def test_only_a_fault_moves_a_picture_from_the_kernel_s_pointing(reference):
    data = {"log": reference(LOG), "pointing": reference("pointing")}
    plan = load_plan("jupiter-1", since="1979-03-05T06:00", until="1979-03-05T16:00", **data)
    recorder = FlightRecorder(plan, optics_for({}))
    for _ in recorder.steps():
        pass
    exposures = [readout.exposure for readout in recorder.readouts.values()]
    pointed = [each for each in exposures if plan.shots[each.shot].view.pointing]
    assert 300 < len(pointed) < len(exposures)
    assert {each.pointing_error_deg for each in pointed} == {(0, 0)}


def test_a_jammed_platform_moves_it(reference, tmp_path):
    (scenario := tmp_path / "jam.toml").write_text(
        'craft = 1\nstart = 1979-03-05T22:00:00Z\nlink = {mode = "IM-3", ebn0 = 9}\n'
        'at = [{do = "jam-platform"}]'
    )
    window = {"since": "1979-03-05T22:30", "until": "1979-03-05T22:39"}
    result = voyager_emulator.run(
        scenario, log=reference(LOG), pointing=reference("pointing"), **window
    )
    *_, last = csv.DictReader((result.out / "geometry.csv").open())
    assert last["id"] == "C1640236"
    assert math.hypot(float(last["ra_deg"]) - 175.807, float(last["dec_deg"]) + 5.206) > 0.3


def cut_short(path, share=0.6):
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda folder: (folder / CLOCK).unlink(),
            "no clock kernel of Voyager 1. Add vg100051.tsc",
        ),
        (lambda folder: (folder / CK).unlink(), f"no pointing kernel.*Add {CK}"),
        (lambda folder: cut_short(folder / CK), f"{CK}: it is cut short.*fresh copy of {CK}"),
        (lambda folder: cut_short(folder / CLOCK), f"{CLOCK}: it is cut short.*vg100051.tsc"),
        (lambda folder: (folder / CK).write_text("<html>404</html>"), "not a SPICE pointing"),
        (lambda folder: (folder / CLOCK).write_bytes(b""), "vg100051.tsc"),
        (lambda folder: shutil.rmtree(folder), f"no folder.*{CK}"),
    ],
)
def test_a_missing_or_damaged_kernel_is_named(reference, tmp_path, spoil, message):
    folder = shutil.copytree(reference("pointing"), tmp_path / "k", copy_function=shutil.copyfile)
    folder.chmod(0o700)
    spoil(folder)
    with pytest.raises(VoyagerError, match=message):
        PointingKernels(folder, 1, "jupiter").camera_axes([-657_206_400.0], ["narrow"])
    assert spiceypy.ktotal("ALL") == 0


@pytest.mark.parametrize(
    ("name", "log", "message"),
    [
        ("jupiter-2", "vg2_jupiter", "not of Voyager 2's.*Add vg2_jup_version1_type1_iss_sedr.bc"),
        ("saturn-1", "vg1_saturn", "other dates.*Add vg1_sat_version1_type1_iss_sedr.bc"),
    ],
)
def test_the_kernels_of_another_encounter_are_refused(reference, name, log, message):
    data = {"log": reference(f"logs/{log}.csv.gz"), "pointing": reference("pointing")}
    with pytest.raises(VoyagerError, match=message), warnings.catch_warnings(action="ignore"):
        load_plan(name, since="-1h", until="0s", **data)


def test_kernels_work_with_windows_line_ends_and_without_the_optional_ones(reference, tmp_path):
    (folder := tmp_path / "Kérnels 木星").mkdir()
    shutil.copyfile(reference(f"pointing/{CK}"), folder / CK.upper())
    text = reference(f"pointing/{CLOCK}").read_bytes().replace(b"\n", b"\r\n")
    (folder / "clock.TSC").write_bytes(b"\xef\xbb\xbf" + text)
    [shot] = load_plan("jupiter-1", log=reference(LOG), pointing=folder, **GANYMEDE).shots.values()
    assert shot.view.pointing == pytest.approx((175.807, -5.206, 35.32), abs=0.003)


def test_kernels_without_a_log_are_said_to_be_unused(tmp_path):
    with pytest.warns(VoyagerWarning, match="Give --log"):
        load_plan("jupiter-1", pointing=tmp_path, since="-5m", until="0s")


def test_workers_draw_the_same_bytes_without_the_folders(reference, tmp_path):
    for name in ("pointing", "maps"):
        shutil.copytree(reference(name), tmp_path / name, copy_function=shutil.copyfile)
        (tmp_path / name).chmod(0o700)

    def files(workers, progress=None):
        data = {"log": reference(LOG), "pointing": tmp_path / "pointing", "maps": tmp_path / "maps"}
        window = {"since": "1979-03-05T22:30", "until": "1979-03-05T22:50"}
        run = voyager_emulator.run(
            "jupiter-1", workers=workers, progress=progress, **data, **window
        )
        paths = [run.out / "geometry.csv", *sorted(run.out.glob("pictures/*"))]
        return [path.read_bytes() for path in paths]

    def remove_the_folders(*_):
        for name in ("pointing", "maps"):
            shutil.rmtree(tmp_path / name, ignore_errors=True)

    alone = files(1)
    assert len(alone) > 10 and files(2, remove_the_folders) == alone


def test_the_reseau_marks_are_where_the_archive_found_them(reference):
    # After the label and five integers come the line and sample of each mark, as VAX floats.
    table = reference("labels/C2069302_RESLOC.DAT").read_bytes()[1556 : 1556 + 202 * 8]
    swapped = np.frombuffer(table, "<u2").reshape(-1, 2)[:, ::-1].copy()
    real = swapped.view("<f4").reshape(-1, 2)[:, ::-1] / 4 - 1
    apart = np.linalg.norm(real[:, None] - reseau_marks(), axis=2)
    assert sorted(apart.argmin(axis=1)) == list(range(202))
    assert np.median(apart.min(axis=1)) < 1.5


@pytest.mark.parametrize(
    ("frame", "utc", "camera", "exposure_s", "real_place"),
    [
        ("C3438954", "1980-10-25T12:28:34", "narrow", 1.92, np.s_[130:170, 425:445]),
        ("C3501111", "1980-11-15T05:30:11", "wide", 2.88, np.s_[330:400, 365:400]),
    ],
)
def test_saturn_s_rings_are_about_as_bright_as_in_real_exposures(
    reference, frame, utc, camera, exposure_s, real_place
):
    real = np.asarray(Image.open(reference(f"pictures/{frame}.png")))
    real_dn = np.median(real[real_place]) - np.median(real[:100, :300])
    ours = render(
        View(1, posix_s(utc), "saturn-rings", camera, exposure_s=exposure_s, star="canopus")
    )
    beside_planet = ~ndimage.binary_dilation(ours > 230, iterations=40)
    ours_dn = np.percentile(ours[beside_planet & (ours > 25)], 80) - 5
    assert 0.6 < ours_dn / real_dn < 1.6
