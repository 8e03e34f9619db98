import numpy as np
import pytest
from scipy.special import j1

from telemetry.link.budget import (
    S_UP,
    X_DOWN,
    Antenna,
    downlink_budget,
    pointing_loss_db,
    uplink_budget,
)

DSS_43 = Antenna("70m", 74.01, 21.12)


def lines_of(budget):
    return {line.name: line.value for line in budget.lines}


def test_the_downlink_is_jpls_table_of_1996_line_by_line():
    ours = lines_of(downlink_budget(7.273e9, 160, DSS_43))
    printed = {
        "Transmitter power": 40.90,
        "Space loss": -308.19,
        "Air and rain": -0.04,
        "Noise density": -185.35,
        "Share in the data": -1.25,
        "Bit rate": -22.04,
    }
    totals = {
        "Received power": -145.5,
        "Power to noise, Pt/N0": 39.9,
        "Eb/N0 per telemetry bit": 15.6,
        "Margin": 13.3,
    }
    assert {name: ours[name] for name in printed} == pytest.approx(printed, abs=0.015)
    assert {name: ours[name] for name in totals} == pytest.approx(totals, abs=0.05)


def test_the_uplink_is_jpls_table_of_1996():
    ours = lines_of(uplink_budget(7.273e9, 62.1))
    printed = {
        "Transmitter power": 72.55,
        "Space loss": -296.18,
        "Received power": -127.22,
        "Noise density": -166.71,
    }
    assert {name: ours[name] for name in printed} == pytest.approx(printed, abs=0.015)
    assert ours["Power to noise, Pt/N0"] == pytest.approx(39.2, abs=0.3)


@pytest.mark.parametrize(("band", "width_deg"), [(X_DOWN, 0.6), (S_UP, 2.3)])
def test_the_beam_has_its_published_width_and_an_airy_shape(band, width_deg):
    assert pointing_loss_db(band, width_deg / 2) == pytest.approx(3, abs=0.35)
    error_deg = np.linspace(0.001, 0.95, 50) * width_deg
    u = np.pi * 3.66 * band.frequency_mhz / 299.792458 * np.sin(np.radians(error_deg))
    assert pointing_loss_db(band, error_deg) == pytest.approx(
        -20 * np.log10(2 * j1(u) / u), abs=1e-4
    )


@pytest.mark.parametrize("band", [X_DOWN, S_UP])
def test_pointing_further_off_never_helps(band):
    loss_db = pointing_loss_db(band, np.linspace(0, 180, 18_001))
    assert loss_db[0] == 0
    assert (np.diff(loss_db) >= 0).all()
    assert band.craft_gain_dbi - loss_db[-1] == pytest.approx(-10)
    assert pointing_loss_db(band, -1.0) == loss_db[100]


def test_rain_and_low_elevation_cost_more_in_noise_than_in_signal():
    clear = downlink_budget(1e9, 160, DSS_43)
    for worse in (
        downlink_budget(1e9, 160, DSS_43, rain_mm_h=10),
        downlink_budget(1e9, 160, DSS_43, elevation_deg=6),
    ):
        signal_lost_db = clear.received_power_dbm - worse.received_power_dbm
        assert 0 < 5 * signal_lost_db < clear.ebn0_db - worse.ebn0_db < 4


def test_high_rates_put_more_of_the_power_in_the_data():
    slow, fast = downlink_budget(1e9, np.array([160, 16_000]), DSS_43).ebn0_db
    assert fast - (slow - 20) == pytest.approx(1.25 - 0.13 + 0.22, abs=0.01)


def test_commands_fade_and_then_the_receiver_loses_lock():
    ebn0_db = uplink_budget(2e10, 62.1, power_kw=np.array([100, 18, 4, 2])).ebn0_db
    assert ebn0_db[0] > ebn0_db[1] > ebn0_db[2] > 5
    assert ebn0_db[3] == -np.inf
