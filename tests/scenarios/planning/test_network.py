import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import erfc

from scenarios.planning.network import Network, Pass
from scenarios.sky.bodies import FLYBYS
from scenarios.sky.occultation import occultations
from scenarios.sky.times import posix_s
from scenarios.sky.trajectory import uplink_light_time_s
from telemetry.errors import VoyagerError
from telemetry.link.budget import THRESHOLD_EBN0_DB

COMPLEXES = ("goldstone", "canberra", "madrid")
URANUS = ("DSS-14+DSS-12+DSS-15", "DSS-43+DSS-42+DSS-45+parkes", "DSS-63+DSS-61")
NEPTUNE = ("DSS-14+DSS-15+vla", "DSS-43+DSS-42+DSS-45+parkes", "DSS-63+DSS-65")
DAY_S = 86_400


def day_about(utc_s):
    return utc_s + np.arange(-DAY_S / 2, DAY_S / 2, 300)


def best_db(flyby, *stations, rate_bps=21_600):
    network = Network(flyby.craft, stations=stations, transmitter_w=21.3)
    return network.downlink(day_about(flyby.closest_utc_s), rate_bps).ebn0_db.max()


def test_the_first_light_link():
    heard = Network(2, antenna="34M").downlink(posix_s("2017-06-01"), 160)
    assert heard.ebn0_db == pytest.approx(2.4, abs=0.05)
    assert (heard.station, heard.elevation_deg, heard.hidden_by) == ("34m", 58, "")


def test_a_lone_antenna_never_loses_the_craft():
    network, utc_s = Network(2, antenna="70m"), FLYBYS[-1].closest_utc_s
    assert np.ptp(network.downlink(day_about(utc_s), 160).ebn0_db) < 0.01
    assert np.isfinite(network.uplink_ebn0_db(day_about(utc_s))).all()
    assert network.passes(utc_s, utc_s + DAY_S) == [Pass("70m", utc_s, utc_s + DAY_S)]


@pytest.mark.parametrize(
    ("flyby", "rate_bps", "estimate_db"),
    list(
        zip(
            FLYBYS,
            (115_200, 115_200, 44_800, 44_800, 21_600, 21_600),
            (8.2, 5.4, 5.2, 5.0, 2.6, 2.4),
            strict=True,
        )
    ),
)
def test_encounter_budgets_match_the_estimates_for_one_antenna(flyby, rate_bps, estimate_db):
    heard = Network(flyby.craft, stations=COMPLEXES, transmitter_w=21.3).downlink(
        day_about(flyby.closest_utc_s), rate_bps
    )
    assert heard.ebn0_db.max() == pytest.approx(estimate_db, abs=0.2)
    assert np.median(heard.ebn0_db) == pytest.approx(estimate_db, abs=1)
    assert np.array_equal(heard.station == "", heard.hidden_by != "")
    assert np.array_equal(heard.station == "", heard.ebn0_db == -np.inf)


@pytest.mark.parametrize(("flyby", "stations"), [(FLYBYS[4], URANUS), (FLYBYS[5], NEPTUNE)])
def test_arrays_carry_the_flown_rates_at_uranus_and_neptune(flyby, stations):
    network, utc_s = (
        Network(2, stations=stations, transmitter_w=21.3),
        day_about(flyby.closest_utc_s),
    )
    heard = network.downlink(utc_s, 14_400)
    assert heard.ebn0_db[heard.hidden_by == ""].min() > THRESHOLD_EBN0_DB
    assert np.mean(network.downlink(utc_s, 21_600).ebn0_db > THRESHOLD_EBN0_DB) > 0.8


def test_arrays_gain_what_was_published():
    saturn, uranus, neptune = FLYBYS[2], FLYBYS[4], FLYBYS[5]
    assert best_db(saturn, "DSS-14+DSS-12") - best_db(saturn, "DSS-14") == pytest.approx(
        0.62, abs=0.15
    )
    assert best_db(uranus, "DSS-43+parkes") - best_db(uranus, "DSS-43") == pytest.approx(3, abs=0.3)
    assert 3 < best_db(neptune, "DSS-14+vla") - best_db(neptune, "DSS-14") < 4.5


def test_members_below_their_horizon_drop_out():
    start_s = posix_s("1986-01-20T12:00")
    passes = Network(2, stations=("canberra+parkes",)).passes(start_s, start_s + DAY_S)
    assert [each.station for each in passes] == ["DSS-43", "DSS-43+Parkes", "DSS-43"]
    low_s = passes[0].start_s + 60
    alone, arrayed = (
        Network(2, stations=(name,)).downlink(low_s, 160) for name in ("DSS-43", "parkes+DSS-43")
    )
    assert arrayed == alone
    assert alone.elevation_deg == pytest.approx(6.2, abs=0.1)


def test_only_canberra_hears_voyager_2_today():
    passes = Network(2, stations=COMPLEXES).passes(posix_s("2024-01-01"), posix_s("2024-01-08"))
    assert {each.station for each in passes} == {"DSS-43"}


@pytest.mark.parametrize(("flyby", "stations"), [(FLYBYS[2], COMPLEXES), (FLYBYS[5], NEPTUNE)])
def test_passes_agree_with_the_downlink_to_the_second(flyby, stations):
    network = Network(flyby.craft, stations=stations)
    from_s, until_s = round(flyby.closest_utc_s) - DAY_S, round(flyby.closest_utc_s) + DAY_S
    passes = network.passes(from_s, until_s)
    gaps = [(a.end_s, b.start_s) for a, b in pairwise(passes) if a.end_s != b.start_s]
    assert gaps == [
        (each.start_s, each.end_s) for each in occultations(flyby.craft, from_s, until_s)
    ]
    assert len(gaps) == 2
    for each in passes:
        inside_s = np.append(np.arange(each.start_s, each.end_s, 30), each.end_s - 1)
        assert set(network.downlink(inside_s, 160).station) == {each.station}
    assert network.passes(from_s - 12_345, until_s)[-5:] == passes[-5:]


def test_the_complexes_hand_over_westward():
    start_s = posix_s("1979-03-01")
    order = [
        each.station for each in Network(1, stations=COMPLEXES).passes(start_s, start_s + 3 * DAY_S)
    ]
    assert set(pairwise(order)) == {
        ("DSS-14", "DSS-43"),
        ("DSS-43", "DSS-63"),
        ("DSS-63", "DSS-14"),
    }


def test_rain_falls_on_one_complex_and_changes_no_schedule():
    network, utc_s = Network(1, stations=COMPLEXES), day_about(posix_s("1979-03-01"))
    clear, wet = (
        network.downlink(utc_s, 160),
        network.downlink(utc_s, 160, rain_mm_h={"Madrid": 10}),
    )
    in_madrid = clear.station == "DSS-63"
    assert np.array_equal(wet.station, clear.station)
    assert np.array_equal(wet.ebn0_db[~in_madrid], clear.ebn0_db[~in_madrid])
    assert (clear.ebn0_db - wet.ebn0_db)[in_madrid].min() > 2
    assert np.array_equal(
        network.downlink(utc_s, 160, rain_mm_h=10).ebn0_db[in_madrid], wet.ebn0_db[in_madrid]
    )


def test_a_reception_does_not_depend_on_the_other_times_or_the_process():
    network, utc_s = Network(2, stations=NEPTUNE), day_about(FLYBYS[-1].closest_utc_s)[::4]
    together, copy = (
        network.downlink(utc_s, 14_400, 0.1, {"canberra": 3}),
        pickle.loads(pickle.dumps(network)),
    )
    assert copy == network
    assert hash(copy) == hash(network)
    apart = [copy.downlink(time_s, 14_400, 0.1, {"canberra": 3}) for time_s in utc_s]
    for field in ("ebn0_db", "station", "elevation_deg", "hidden_by"):
        assert np.array_equal(getattr(together, field), [getattr(each, field) for each in apart])
    assert (
        network.downlink(np.array([]), 160).ebn0_db.shape
        == network.uplink_ebn0_db(np.array([])).shape
        == (0,)
    )


@pytest.mark.parametrize("network", [Network(2, antenna="70m"), Network(2, stations=("canberra",))])
def test_two_degrees_off_in_2023_needs_a_shout(network):
    utc_s = posix_s("2023-08-02T12:00")

    def odds_of_100_bits(*conditions):
        return (
            1 - erfc(np.sqrt(10 ** (network.uplink_ebn0_db(utc_s, *conditions) / 10))) / 2
        ) ** 100

    assert network.downlink(day_about(utc_s), 160).ebn0_db.max() > 6
    assert network.downlink(day_about(utc_s), 40, pointing_error_deg=2).ebn0_db.max() < -10
    assert odds_of_100_bits(0, 18) > 0.999_999
    assert odds_of_100_bits(2, 18) < 1e-9
    assert odds_of_100_bits(2, 100) > 0.99


def test_a_command_that_arrives_behind_the_planet_is_lost():
    network, hidden_s = Network(2, stations=COMPLEXES), posix_s("1989-08-25T04:25")
    sent_s = hidden_s - uplink_light_time_s(2, hidden_s)
    before, during, after = network.uplink_ebn0_db(sent_s + np.array([-3600, 0, 3600]))
    assert during == -np.inf
    assert min(before, after) > 20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either an antenna"),
        ({"antenna": "34m", "stations": ("madrid",)}, "not both"),
        ({"antenna": "71m"}, "70m"),
        ({"stations": ("canbera",)}, "Did you mean canberra"),
        ({"antenna": "34m", "transmitter_w": 0}, "power cannot be 0"),
    ],
)
def test_a_bad_network_is_refused(arguments, message):
    with pytest.raises(VoyagerError, match=message):
        Network(2, **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0,), "bit rate cannot be 0"),
        ((160, np.nan), "pointing error cannot be nan"),
        ((160, 0, -1), "rain cannot be -1"),
        ((160, 0, {"madird": 1}), "Did you mean madrid"),
    ],
)
def test_bad_conditions_are_refused(arguments, message):
    with pytest.raises(VoyagerError, match=message):
        Network(2, antenna="34m").downlink(1e9, *arguments)
