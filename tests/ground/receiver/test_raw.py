"""The front end alone: from a raw signal to symbols that are compared with those sent."""

import numpy as np
import pytest

from ground.receiver.raw.front_end import FrontEnd
from ground.recordings.arrays import open_array
from tests.ground.radio_builder import radio, tone

SYMBOLS = np.random.default_rng(0).integers(0, 2, 100_000) * 2.0 - 1


def demodulate(samples, sample_rate=64_000, carrier_hz=None):
    view = open_array(samples).views[0]
    view.sample_rate_hz = sample_rate
    front_end = FrontEnd([view], carrier_hz, None)
    return np.concatenate([np.zeros(0), *front_end.symbols()]), front_end.log


def esn0_db(received, sent):
    """The symbols must all be there, in step and of one sign, or this comes out low."""
    assert abs(len(received) - len(sent)) <= 1
    products = max(
        (received[2 + lag : len(sent) - 3 + lag] * sent[2:-3] for lag in (0, -1, 1)),
        key=lambda each: abs(each.sum()),
    )
    return 10 * np.log10(products.mean() ** 2 / products.var() / 2)


def theory_db(
    sample_rate=64e3, cn0=23, offset=3100, symbol_rate=320, subcarrier=22.5e3, index=60, **_
):
    harmonics = np.arange(-999, 1000, 2)
    harmonics = harmonics[abs(offset + harmonics * subcarrier) < sample_rate / 2]
    share = np.sum(4 / (np.pi * harmonics) ** 2)
    return cn0 + 10 * np.log10(np.tan(np.radians(index)) ** 2 * share / symbol_rate)


FAST = {"symbol_rate": 2400, "cn0": 28, "index": 70}
SIGNALS = {
    "the first harmonic": (20_000, {}),
    "at the threshold": (20_000, {"cn0": 19.5, "seed": 1}),
    "one sideband": (12_000, {"offset": 21_000}),
    "the third harmonic": (30_000, FAST | {"sample_rate": 192_000, "offset": -21_000}),
    "a Green Bank channel": (9_000, FAST | {"sample_rate": 2_929_687.5, "offset": -379_150}),
    "a tuner that follows exactly": (12_000, {"offset": 0, "drift": 0}),
    "the fastest drift": (12_000, {"drift": 1.9}),
    "a tuner that steps by 2 Hz every 5 s": (
        20_000,
        {"drift": 0, "phase": lambda t: 2 * np.pi * (t % 5 - 0.2 * (t % 5) ** 2)},
    ),
    "a step of 40 Hz": (20_000, {"phase": lambda t: 2 * np.pi * 40 * (t - 30).clip(0)}),
    "phase noise": (12_000, {"phase": lambda t: 0.5 * np.sin(2 * np.pi * 2.6 * t)}),
    "a stronger spur, and DC": (12_000, {"extra": lambda t: tone(-7000, 45)(t) + 0.3}),
    "a stronger spur 30 Hz away": (12_000, {"extra": tone(3130, 40)}),
    "a carrier that drifts through DC": (12_000, {"offset": 10, "extra": lambda t: 0.3}),
    "40 bit/s": (5_000, {"symbol_rate": 80, "cn0": 17, "sample_rate": 56_000}),
    "7,200 bit/s": (
        60_000,
        {"symbol_rate": 14_400, "cn0": 27, "index": 80, "sample_rate": 192_000},
    ),
    "115,200 bit/s": (
        100_000,
        {
            "symbol_rate": 230_400,
            "subcarrier": 360_000,
            "cn0": 39,
            "index": 80,
            "sample_rate": 2.4e6,
        },
    ),
}


@pytest.mark.parametrize("name", SIGNALS)
def test_the_symbols_are_within_0_4_db_of_theory(name):
    count, options = SIGNALS[name]
    symbols, log = demodulate(radio(SYMBOLS[:count], **options), options.get("sample_rate", 64_000))
    assert esn0_db(symbols, SYMBOLS[:count]) == pytest.approx(theory_db(**options), abs=0.4)
    assert log.measurements[0].symbol_hz == pytest.approx(options.get("symbol_rate", 320), rel=3e-4)


def test_a_strong_signal_is_not_taken_for_its_own_harmonics():
    symbols, _ = demodulate(radio(SYMBOLS[:4000], cn0=55))
    assert esn0_db(symbols, SYMBOLS[:4000]) > 25


def test_idle_data_whose_lines_outshine_the_carrier():
    idle = np.tile([1.0, -1.0], 15_000)
    options = {"symbol_rate": 14_400, "cn0": 35, "index": 80, "sample_rate": 192_000}
    symbols, _ = demodulate(radio(idle, **options), 192_000)
    assert esn0_db(symbols, idle) == pytest.approx(theory_db(**options), abs=1)


def test_an_alias_of_the_subcarrier_is_not_taken_for_the_symbol_clock():
    idle, options = np.tile([1.0, -1.0], 15_000), {"symbol_rate": 5600, "cn0": 27, "index": 75}
    _, log = demodulate(radio(idle, 60_000, offset=950, **options), 60_000)
    assert log.sighting.symbol_hz == pytest.approx(5600, rel=3e-4)


def test_the_carrier_is_found_among_fifty_stronger_spurs():
    samples = radio(SYMBOLS[:6000])
    spectrum = np.zeros(len(samples), "c8")
    hz = np.random.default_rng(3).integers(-32_000, 32_000, 51)
    hz = hz[abs(abs(hz - 3100) - 22_500) > 400]  # One on a sideband would count as noise.
    spectrum[hz * len(samples) // 64_000] = 0.2
    symbols, _ = demodulate(samples + np.fft.ifft(spectrum, norm="forward"))
    assert esn0_db(symbols, SYMBOLS[:6000]) > 0.5


def test_the_clocks_coast_through_a_fade_where_two_spans_meet():
    symbols, _ = demodulate(radio(SYMBOLS[:24_000], gain=lambda t: abs(t - 54.4) > 1.5))
    assert np.count_nonzero(symbols == 0) == pytest.approx(960, abs=100)
    assert esn0_db(symbols, SYMBOLS[:24_000]) > 0.5


def test_nans_and_spikes_cost_only_their_own_moments():
    samples = radio(SYMBOLS[:8000])
    samples[5000::100_000], samples[7000::100_000] = np.nan, 1e30
    assert esn0_db(demodulate(samples)[0], SYMBOLS[:8000]) == pytest.approx(theory_db(), abs=0.4)


def test_a_real_signal_at_an_intermediate_frequency():
    options = FAST | {"sample_rate": 128_000, "offset": 32_000, "cn0": 34}
    symbols, _ = demodulate(radio(SYMBOLS[:20_000], **options).real, 128_000)
    # Taking the real part folds in the noise of the negative frequencies.
    assert esn0_db(symbols, SYMBOLS[:20_000]) > theory_db(cn0=34, symbol_rate=2400, index=70) - 3.5


def test_the_hint_chooses_between_two_craft():
    both = radio(SYMBOLS[:3000], cn0=35) + radio(SYMBOLS[3000:6000], cn0=30, offset=-6000, seed=1)
    assert esn0_db(demodulate(both)[0], SYMBOLS[:3000]) > 5
    assert esn0_db(demodulate(both, carrier_hz=-5500)[0], SYMBOLS[3000:6000]) > 3
    assert esn0_db(demodulate(both, carrier_hz=17_000)[0], SYMBOLS[:3000]) > 5
