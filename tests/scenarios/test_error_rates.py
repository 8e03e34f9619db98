import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import stats

from scenarios.error_rates import theory
from scenarios.error_rates.measure import parse_levels
from scenarios.error_rates.tally import Tally
from telemetry.errors import VoyagerError
from voyager_emulator.api.error_curve import error_curve


def point(code, ebn0_db, **options):
    return error_curve(code, ebn0_db, workers=1, **options).points[0]


@pytest.mark.parametrize(
    ("code", "formula"), [("uncoded", theory.uncoded_ber), ("golay", theory.golay_ber)]
)
@pytest.mark.parametrize("ebn0_db", [0, 4, 6])
def test_block_schemes_follow_their_formulas(code, formula, ebn0_db):
    assert formula(ebn0_db + 0.03) < point(code, ebn0_db, bits=2e7).ber < formula(ebn0_db - 0.03)


@pytest.mark.parametrize(
    ("code", "scheme", "ebn0_db", "bits"),
    [
        ("conv", "conv", 1.5, 1e7),
        ("conv", "conv", 3, 5e7),
        ("conv", "conv", 4, 2e8),
        ("conv+rs", "conv+rs_i4", 2.1, 4e7),
    ],
)
def test_curves_are_within_a_twentieth_of_a_decibel_of_libfecs(
    reference, code, scheme, ebn0_db, bits
):
    with reference("curves/reference_ber.csv").open() as file:
        rows = [
            (float(row["ebn0_db"]), float(row["ber"]))
            for row in csv.DictReader(file)
            if row["scheme"] == scheme
        ]
    levels, rates = np.array([row for row in rows if row[1]])[::-1].T
    assert np.interp(
        np.log(point(code, ebn0_db, bits=bits).ber), np.log(rates), levels
    ) == pytest.approx(ebn0_db, abs=0.05)


def test_decoding_again_saves_most_lost_frames():
    assert point("conv+rs", 2, bits=3e7).fer == pytest.approx(0.168, abs=0.025)
    assert point("conv+rs", 2, bits=3e7, redecode=True).fer_high < 0.025


def test_golay_over_the_convolutional_code_mends_its_bursts():
    assert point("conv+golay", 2.4 + 3.01, bits=1e7).ber < point("conv", 2.4).ber / 100


def test_the_union_bound_is_close_above_the_measured_curve():
    assert 1 < theory.convolutional_union_bound(3.5) / point("conv", 3.5, bits=5e7).ber < 1.5


def test_a_point_stops_early_only_without_bits():
    assert point("conv", 1).bits < 3e6
    assert point("conv", 1, bits=5_000_001).bits == 5_000_001
    assert point("uncoded", -30, bits=3).bit_errors <= 3
    clean = point("conv", 9, max_bits=3e6)
    assert (clean.bits, clean.bit_errors, clean.ber_low) == (3e6, 0, 0) and clean.ber_high > 3 / 3e6


@pytest.mark.parametrize("bursts", [3, 30, 3000])
def test_intervals_cover_the_truth_although_errors_come_in_bursts(bursts):
    random, frames, covered, widths = np.random.default_rng(1), 500, [], []
    truth = bursts * 6 / (frames * 8160)
    for _ in range(400):
        count = random.poisson(bursts)
        wrong = np.bincount(
            random.integers(0, frames, count), random.geometric(1 / 6, count), frames
        ).astype(int)
        low, high = Tally.of(frames * 8160, wrong).ber_interval(burst_bits=6)
        covered.append(low <= truth <= high)
        widths.append((high - low) / truth)
    assert np.mean(covered) > 0.92
    assert np.median(widths) < 1.5 * 2 * 1.96 * np.sqrt(11 / 6 / bursts)


def test_the_frame_interval_is_wilsons():
    assert Tally(frames=50, frame_errors=3).fer_interval() == pytest.approx(
        stats.binomtest(3, 50).proportion_ci(method="wilson")
    )


def test_counts_depend_on_the_seed_and_not_on_the_workers(dask_cluster):
    def curve(**options):
        return error_curve(
            "conv+rs", [1.8, 2.2], redecode=True, frame_errors=100, max_bits=6e6, **options
        )

    assert (
        curve(workers=1)
        == curve(workers=2)
        == curve(scheduler=dask_cluster)
        != curve(workers=1, seed=2)
    )


@given(st.text("0123456789.,:- edBnaif", max_size=20))
def test_any_text_gives_levels_or_our_error(text):
    try:
        levels = parse_levels(text)
    except VoyagerError:
        return
    assert 1 <= len(levels) <= 1000 and all(-30 <= level <= 60 for level in levels)


def test_the_command_prints_json_and_saves_a_table_and_a_plot(voyager, tmp_path):
    result = voyager(
        "ber",
        "--code",
        "Conv",
        "--ebn0",
        "3:2:-0.5,9 dB",
        "--bits",
        "1e6",
        "--json",
        "--out",
        "curve",
    )
    points = json.loads(result.stdout)
    assert [(row["ebn0_db"], row["bits"]) for row in points] == [
        (3, 1e6),
        (2.5, 1e6),
        (2, 1e6),
        (9, 1e6),
    ]
    assert {"esn0_db", "bit_errors", "ber", "frames", "frame_errors", "ber_low", "fer_high"} < set(
        points[0]
    )
    with (tmp_path / "curve/ber.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["ber"]) for row in csv.DictReader(file)] == [row["ber"] for row in points]
    with Image.open(tmp_path / "curve/ber.png") as plot:
        assert plot.width > 1000
    assert "per information bit" in voyager("ber", "--code", "uncoded", "--ebn0", "-1").stdout


def test_a_notebook_gets_a_plot_and_a_table():
    html = error_curve("golay", [3, 20], bits=10_000)._repr_html_()
    assert html.startswith("<img") and html.count("<tr>") == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--code turbo", "Choose from: uncoded"),
        ("--ebn0 nan", "NaN"),
        ("--ebn0 1e9", "out of range"),
        ("--ebn0 1:5:0", "first:last:step"),
        ("--ebn0 0:9:1e-200", "more than 1000"),
        ("--ebn0 ,", "No Eb/N0"),
        ("--bits -5", "negative"),
        ("--seed -1", "negative"),
        ("--redecode", "conv+rs"),
        ("--workers 0", "from 1 to"),
    ],
)
def test_bad_input_gets_a_message_and_leaves_nothing(voyager, tmp_path, arguments, message):
    result = voyager("ber", "--out", "curve", *arguments.split())
    assert result.returncode == 2 and message in result.stderr and not list(tmp_path.iterdir())
