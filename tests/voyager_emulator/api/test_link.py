import csv
import json
import re
import time
from datetime import UTC, datetime
from pathlib import Path

import erfa
import numpy as np
import pytest

from ground.stations import STATIONS
from scenarios.planning.network import Network
from scenarios.sky.bodies import from_craft_km
from scenarios.sky.trajectory import range_km
from scenarios.sky.vectors import to_equatorial
from voyager_emulator.api.link import link_budget


def test_the_link_of_1996_is_jpls(voyager):
    done = voyager("link", "--craft", 2, "--date", "1996-01-01", "--station", "DSS-43", "--json")
    link = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert link["received_power_dbm"] == pytest.approx(-145.5, abs=0.05)
    assert link["ebn0_db"] == pytest.approx(15.6, abs=0.05)
    assert link["margin_db"] == pytest.approx(13.3, abs=0.05)
    assert link["elevation_deg"] == pytest.approx(58, abs=0.1)
    assert link["range_km"] == pytest.approx(7.2738e9, abs=1e5)
    assert link["light_time_s"] == pytest.approx(24_262.8, abs=0.5)
    assert sum(row["value"] for row in link["rows"][:8]) == pytest.approx(
        link["received_power_dbm"]
    )


def test_the_table_names_its_units(voyager):
    words = " ".join(voyager("link", "--craft", 2, "--date", "1996-01-01").stdout.split())
    for phrase in (
        "48.62 AU",
        "6 h 44 min 23 s",
        "Eb/N0 per telemetry bit 15.63 dB",
        "Es/N0 per symbol 12.62 dB",
    ):
        assert phrase in words


def test_the_date_is_now_unless_given():
    assert link_budget(1).utc.timestamp() == pytest.approx(time.time(), abs=60)


@pytest.mark.parametrize(
    ("craft", "date", "station"),
    [
        (1, "1979-03-05T08:00", "DSS-14"),
        (2, "1989-08-25T20:00", "DSS-63"),
        (2, "2023-08-02T12:00", "DSS-43"),
    ],
)
def test_pointing_agrees_with_erfas_full_astrometry(craft, date, station):
    link, site = link_budget(craft, date, station), STATIONS[station].site
    utc_s = link.utc.timestamp()
    sky = erfa.c2s(to_equatorial(-from_craft_km(craft, "earth", utc_s)))
    place = (np.radians(site.longitude_deg), np.radians(site.latitude_deg), site.height_m)
    azimuth, zenith, *_ = erfa.atco13(
        *sky, 0, 0, 0, 0, 2440587.5, utc_s / 86_400, 0, *place, 0, 0, 0, 0, 0, 1
    )
    assert link.azimuth_deg == pytest.approx(np.degrees(azimuth), abs=0.03)
    assert link.elevation_deg == pytest.approx(90 - np.degrees(zenith), abs=0.02)


def test_doppler_is_the_range_rate_plus_the_turning_of_the_earth():
    link = link_budget(1, "2020-07-16T01:00", "DSS-14")
    before_km, after_km = range_km(1, link.utc.timestamp() + np.array([-50.0, 50.0]))
    eastward_km_s = 0.4651 * np.cos(np.radians(35.3))
    closing_km_s = (
        eastward_km_s
        * np.sin(np.radians(link.azimuth_deg))
        * np.cos(np.radians(link.elevation_deg))
    )
    assert closing_km_s > 0.3
    assert link.doppler_hz == pytest.approx(
        (closing_km_s - (after_km - before_km) / 100) * 8420.43e6 / 299_792, abs=300
    )


def test_below_the_horizon_the_budget_is_for_the_top_of_the_next_pass():
    link = link_budget(2, "1996-01-01T14:00")
    assert link.elevation_deg < 0
    assert not link.in_view
    assert "below the horizon" in str(link)
    assert 0 < (link.next_pass_top_utc - link.utc).total_seconds() < 86_400
    top = link_budget(2, link.next_pass_top_utc)
    assert link.budget_elevation_deg == pytest.approx(top.elevation_deg)
    assert top.elevation_deg > 80
    assert link.margin_db == pytest.approx(top.margin_db, abs=0.01)


def test_a_station_that_never_sees_the_craft_says_so_and_still_gives_the_range(voyager):
    link = json.loads(
        voyager(
            "link", "--craft", 2, "--date", "2025-01-01", "--station", "madrid", "--json"
        ).stdout
    )
    assert (link["in_view"], link["next_pass_top_utc"]) == (False, None)
    assert "no pass to come" in link["notes"][0]
    assert link["light_time_s"] / 3600 == pytest.approx(19.3, abs=0.1)


def test_an_occultation_is_noted():
    assert "behind Neptune" in str(link_budget(2, "1989-08-25T04:20"))


def test_the_budget_of_an_array_in_rain_is_the_one_that_a_run_uses():
    array, left = "DSS-43+DSS-45+parkes", datetime(1989, 8, 20, 6, tzinfo=UTC)
    heard = Network(2, stations=(array,), transmitter_w=21.3).downlink(
        left.timestamp(), 21_600, 0.1, 5
    )
    arrived = datetime.fromtimestamp(left.timestamp() + link_budget(2, left).light_time_s, UTC)
    link = link_budget(2, arrived, array, "21.6k", rain_mm_h=5, pointing_error_deg=0.1)
    assert link.station == heard.station
    assert link.ebn0_db == pytest.approx(heard.ebn0_db, abs=0.01)


@pytest.mark.parametrize("date", ["1977-08-20T14:29:44", "2049-12-31T23:59:59"])
@pytest.mark.parametrize("station", ["goldstone", "canberra"])
def test_the_first_and_last_moments_work(voyager, date, station):
    done = voyager("link", "--craft", 2, "--date", date, "--station", station, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout)["range_km"] > 0


def test_it_shows_itself_in_a_notebook():
    page = link_budget(2, "1996-01-01")._repr_html_()
    assert page.count("<tr") == 30
    assert "13.29" in page


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--craft", "3", "1 or 2"),
        ("--date", "1977-01-01", "before Voyager 2 was launched"),
        ("--date", "2050-01-01", "end of 2049"),
        ("--date", "1996-02-30", "1996-02-30"),
        ("--station", "DSS-99", "DSS-43"),
        ("--rate", "0", "zero"),
        ("--rate", "nan", "rate"),
        ("--power", "-3", "negative"),
        ("--rain", "inf", "rain"),
        ("--pointing-error", "200", "0 to 180"),
    ],
)
def test_bad_input_gets_exit_2_and_a_remedy(voyager, option, value, message):
    done = voyager("link", "--craft", 2, option, value)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


@pytest.mark.parametrize("date", ["1979-03-01", "2017-06-01"])
def test_a_lone_antenna_has_the_level_and_the_power_of_a_run(voyager, date):
    Path("s.toml").write_text(
        f'start = "{date}"\nlink = {{antenna = "64m"}}\nat = [{{do = "no-op"}}]'
    )
    ran = voyager("run", "s.toml")
    link = voyager("link", "--craft", 2, "--date", date, "--antenna", "64m")
    level_db = float(re.search(r"Eb/N0 per telemetry bit +([\d.]+)", link.stdout)[1])
    with Path("out/s/link.csv").open() as file:
        assert float(next(csv.DictReader(file))["ebn0_db"]) == pytest.approx(level_db, abs=0.011)
    assert "transmitter 12.3 W" in ran.stdout
    assert re.search(r"Transmitter +12.3 W", link.stdout)


def test_a_station_and_an_antenna_are_not_both_taken(voyager):
    result = voyager("link", "--craft", 2, "--station", "DSS-14", "--antenna", "34m")
    assert (result.returncode, "either a station" in result.stderr) == (2, True)


GREEN_BANK = "38.433121,-79.839835,824"


@pytest.mark.parametrize(
    ("date", "seen_mhz"),
    [
        ("2015-12-30T20:45:28", 8420.216454),
        ("2016-09-19T18:46:13", 8419.297028),
        ("2020-07-16T22:13:56", 8419.542725),
    ],
)
def test_voyager_1_is_where_green_bank_found_it(voyager, date, seen_mhz):
    link = json.loads(
        voyager("link", "--craft", 1, "--date", date, "--site", GREEN_BANK, "--json").stdout
    )
    assert link["frequency_hz"] == pytest.approx(seen_mhz * 1e6, abs=2000)
    assert link["frequency_hz"] - link["doppler_hz"] == pytest.approx(8420.43e6)


def test_green_banks_drift_and_carrier():
    assert link_budget(1, "2016-09-19T18:46:13", site=GREEN_BANK).drift_hz_s == pytest.approx(
        -0.3776, abs=0.01
    )
    link = link_budget(1, "2020-07-16T22:13:56", site=GREEN_BANK, dish_m=100)
    assert link.carrier_cn0_dbhz == pytest.approx(23.9, abs=2)


def test_a_site_is_a_station_by_another_name():
    ours = link_budget(2, "1996-01-01", site=(-35.40242, 148.98127, 688.9), antenna="70m")
    theirs = link_budget(2, "1996-01-01", "DSS-43")
    for field in ("azimuth_deg", "elevation_deg", "frequency_hz", "drift_hz_s", "margin_db"):
        assert getattr(ours, field) == pytest.approx(getattr(theirs, field), abs=1e-6)
    sky = np.degrees(erfa.c2s(to_equatorial(-from_craft_km(2, "earth", ours.utc.timestamp()))))
    assert (ours.right_ascension_deg, ours.declination_deg) == pytest.approx(
        (sky[0] % 360, sky[1]), abs=0.01
    )


@pytest.mark.parametrize(
    "site",
    [
        "-35.4, 149",
        "35.4S 149E",
        "149° E, 35.4° S",
        "−35,4; 149",
        "(-35.4, -211, 0 m)",
        [-35.4, 149],
        np.array([-35.4, 149, 0]),
    ],
    ids=str,
)
def test_a_site_as_people_write_it(site):
    assert link_budget(2, site=site).station == "35.4° S, 149° E"


@pytest.mark.parametrize(
    ("dish_m", "verdict"),
    [
        (110, "would see the carrier and decode the data"),
        (40, "would see the carrier, but not decode"),
        (12, "only in minutes of spectra"),
        (3, "would not see the carrier."),
    ],
)
def test_the_verdict_on_a_dish_names_the_dish_that_would_do(dish_m, verdict):
    def link(**options):
        return link_budget(1, "2024-12-08T12:00", site="52.8,6.4", **options)

    assert verdict in link(dish_m=dish_m).notes[0]
    for needed in re.findall(
        r"decode the data it needs .* dish of ([\d.]+) m", str(link(dish_m=dish_m))
    ):
        assert link(dish_m=needed).margin_db == pytest.approx(0, abs=0.02)
    warmer = link(dish_m=dish_m, system_temperature_k="100 K")
    assert warmer.margin_db == pytest.approx(link(dish_m=dish_m).margin_db - 3, abs=0.05)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--site 52.8", "LAT,LON"),
        ("--site 52,8,6,4", "LAT,LON"),
        ("--site Dwingeloo", "LAT,LON"),
        ("--site 38°25'59N,79W", "decimal degrees"),
        ("--site 52N,6S", "LAT,LON"),
        ("--site 149,-35", "latitude within"),
        ("--site 1,2 --station DSS-14", "either a station"),
        ("--dish 0", "out of range"),
        ("--dish 10ft", "Give it in m"),
        ("--dish 3 --antenna 34m", "either an antenna"),
        ("--dish 3 --station DSS-14+vla", "not an array"),
        ("--system-temperature 2", "10 to"),
    ],
)
def test_a_bad_site_or_dish_is_explained(voyager, flags, message):
    result = voyager("link", "--craft", 1, *flags.split())
    assert result.returncode == 2 and message in result.stderr
