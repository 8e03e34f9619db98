"""The names, signatures and results of the Python interface."""

import hashlib
import importlib
import inspect
import json
import operator
import re
from dataclasses import replace

import numpy as np
import pytest

import voyager_emulator as voyager
from tests.released.examples import PICTURE, make_results
from tests.released.promise import lost, sections

SAMPLE = sections("python.txt")
Kind = inspect.Parameter


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return make_results(tmp_path_factory.mktemp("results"))


def broken_calls(parameters, function):
    """Why a call that was written for `parameters` might fail today, or mean something else."""
    old = inspect.signature(eval(f"lambda {parameters}: None")).parameters
    new = inspect.signature(function).parameters
    for place, (name, was) in enumerate(old.items()):
        if was.kind is Kind.VAR_POSITIONAL:
            if [each.kind for each in new.values()][place : place + 1] != [was.kind]:
                yield f"*{name} is gone"
        elif name not in new:
            yield f"{name} is gone"
        else:
            now = new[name]
            if now.kind not in (was.kind, Kind.POSITIONAL_OR_KEYWORD):
                yield f"{name} is now {now.kind.description}"
            if was.kind is Kind.POSITIONAL_OR_KEYWORD and list(new).index(name) != place:
                yield f"{name} has moved"
            if was.default is ... and now.default is Kind.empty:
                yield f"{name} has lost its default"
            if was.default not in (Kind.empty, ...) and now.default != was.default:
                yield f"{name} has another default"
    for name, now in new.items():
        is_variadic = now.kind in (Kind.VAR_POSITIONAL, Kind.VAR_KEYWORD)
        if name not in old and now.default is Kind.empty and not is_variadic:
            yield f"{name} is new, and required"


@pytest.mark.parametrize("heading", SAMPLE)
def test_the_names_and_signatures_are_kept(heading, request):
    kind, name = heading.split(" ", 1)
    owner = (
        importlib.import_module(name)
        if kind == "module"
        else request.getfixturevalue("results")[name]
    )
    faults = []
    for line in SAMPLE[heading]:
        if line.startswith("unpacks as "):
            assert owner._fields == tuple(line.removeprefix("unpacks as ").split(", "))
            continue
        path, parameters, value = re.fullmatch(r"([\w.]+)(?:\((.*)\)| = (.*))?", line).groups()
        member = operator.attrgetter(path)(owner)
        if parameters is not None:
            faults += [f"{path}: {fault}" for fault in broken_calls(parameters, member)]
        elif value is not None and member != int(value):
            faults.append(f"{path} is no longer {value}")
        elif inspect.ismethod(member):
            faults.append(f"{path} has become a method")
    assert faults == []


def test_a_picture_arrives_whole_by_every_route(results):
    assert np.array_equal(results["Picture"].pixels(), PICTURE)
    assert np.array_equal(results["Received picture"].pixels, PICTURE)
    assert results["Received picture"].id == results["Decoded picture"].id == results["Picture"].id
    summary = json.loads((results["Decoding"].out / "summary.json").read_text("utf-8"))
    assert {"id", "code", "lost_lines", "damaged_pixels", "file"} <= set(summary["pictures"][0])
    assert (results["Decoding"].out / "pictures" / f"{results['Picture'].id}.png").is_file()
    assert np.unique(results["Received picture"].quality).tolist() in ([2], [2, 3])
    for name in ("Run", "Picture", "Sweep", "Decoding", "LinkBudget", "ErrorCurve"):
        assert isinstance(results[name], getattr(voyager, name))


def test_results_show_themselves_in_a_notebook(results):
    from telemetry.codes.classic import LinearCode
    from voyager_emulator.lessons import compare_curves, compare_pictures, lesson, what_fits

    mine = LinearCode(["100110", "010101", "001011"])
    lessons = [
        what_fits(),
        lesson("hamming", message="1011", errors=[6]),
        compare_curves(mine, ebn0_db=[2, 4], bits=3000),
        compare_pictures(mine, ebn0_db=6, picture=results["Picture"].file),
    ]
    for shown in (
        *lessons,
        *(results[name] for name in ("Run", "Picture", "Sweep", "LinkBudget", "ErrorCurve")),
    ):
        assert "<" in shown._repr_html_()
    assert all(" object at 0x" not in str(each) for each in lessons)


def test_bad_input_raises_the_public_error():
    with pytest.raises(voyager.VoyagerError):
        voyager.send_text("Hello", code="no-such-code")
    assert issubclass(voyager.VoyagerWarning, UserWarning)


def test_the_coders_and_the_noise_give_the_same_bits():
    from telemetry.codes import classic, convolutional, golay, reed_solomon
    from telemetry.link.channel import add_noise

    data = np.arange(223, dtype=np.uint8)
    arrays = {
        "convolutional.VOYAGER": convolutional.VOYAGER.encode_bytes(data)[0],
        "convolutional.CCSDS": convolutional.CCSDS.encode_bytes(data)[0],
        "reed_solomon.VOYAGER": reed_solomon.VOYAGER.encode(data),
        "reed_solomon.CCSDS": reed_solomon.CCSDS.encode(data),
        "golay": golay.encode(np.arange(4096)),
        "add_noise": add_noise(data, esn0_db=0, seed=1, first_symbol=0),
        "hamming": classic.hamming().generator,
        "golay23": classic.golay23().generator,
        "golay24": classic.golay24().generator,
        "ternary_golay": classic.ternary_golay().generator,
    }
    digests = {
        name: hashlib.sha256(array.astype("<i8").tobytes()).hexdigest()[:12]
        for name, array in arrays.items()
    }
    assert lost("bits.txt", "SHA-256", {name: [digest] for name, digest in digests.items()}) == []


def test_the_manuals_figures_for_the_link_and_the_sky_hold():
    from scenarios.sky.bodies import FLYBYS
    from scenarios.sky.scenes.render import combine_colour, render
    from scenarios.sky.scenes.view import View, apparent_diameter_pixels
    from scenarios.sky.times import posix_s
    from scenarios.sky.trajectory import light_time_s
    from voyager_emulator.link import link_budget

    assert link_budget(2, "1996-01-01").margin_db == pytest.approx(13.3, abs=0.1)
    link = link_budget(1, "1979-03-05T06:00", "goldstone", "115.2k")
    assert (link.station, link.antenna, link.ebn0_db) == (
        "DSS-14",
        "64m",
        pytest.approx(8.2, abs=0.1),
    )
    assert light_time_s(2, FLYBYS[-1].closest_utc_s) / 3600 == pytest.approx(4.10, abs=0.01)
    view = View(craft=2, utc_s=posix_s("1989-08-17T12:00:00"), target="sky")
    assert apparent_diameter_pixels(2, "neptune", "narrow", view.utc_s) == pytest.approx(
        480, abs=10
    )
    frames = {name: render(replace(view, filter=name)) for name in ("orange", "green", "blue")}
    assert (frames["green"].shape, frames["green"].dtype) == ((800, 800), np.uint8)
    assert combine_colour(frames).shape == (800, 800, 3)
