import csv
import gzip
import warnings
from collections import Counter
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from scenarios.encounters import expand
from scenarios.encounters.aiming import aims_deg
from scenarios.encounters.stars import StarSchedule
from scenarios.mission.flight import FlightRecorder
from scenarios.planning.plan import Plan
from scenarios.schema.files import load_scenario, parse_scenario, scenario_text
from scenarios.schema.origin import Origin
from scenarios.sky.bodies import FLYBYS
from scenarios.sky.scenes.render import render
from scenarios.sky.scenes.view import FIELD_DEG, View
from scenarios.sky.trajectory import light_time_s
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.formats import IMAGING_MODES

LOGS = {
    "jupiter-1": "vg1_jupiter",
    "jupiter-2": "vg2_jupiter",
    "saturn-1": "vg1_saturn",
    "saturn-2": "vg2_saturn",
    "uranus": "vg2_uranus",
    "neptune": "vg2_neptune",
}
HEAD = 'craft = 1\nstart = 1979-03-05\n[link]\nmode = "IM-3"\nantenna = "70m"\n[encounter]\nplanet = "jupiter"\n'


def written(text):
    return parse_scenario(Origin("mine.toml", text=text))


def on_link(name, **changes):
    scenario = load_scenario(name)
    return scenario.model_copy(update={"link": scenario.link.model_copy(update=changes)})


def pictures(scenario):
    return [action for action in scenario.at if action.do == "take-picture"]


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def log_rows(path):
    with gzip.open(path, "rt") as file:
        return list(csv.DictReader(file))


class Flown:
    """What the craft itself does with a scenario, without pixels."""

    def __init__(self, scenario):
        self.plan = Plan(scenario)
        recorder = FlightRecorder(self.plan, lambda exposure: None)
        self.unheard_frames = 0
        for pieces in recorder.steps():
            for _, sent in pieces:
                if sent is not None:
                    self.unheard_frames += int(
                        np.isinf(self.plan.world.conditions(sent).ebn0_db).sum()
                    )
        self.readouts = recorder.readouts
        self.sent = {
            name: code for stretch in recorder.stretches for name, code in stretch.pictures.items()
        }
        self.refused = sum(event.name == "tape full" for event in recorder.events)


@pytest.mark.parametrize(("name", "flyby"), list(zip(LOGS, FLYBYS, strict=True)))
def test_by_default_an_encounter_is_the_day_of_its_flyby(name, flyby):
    plan = Plan(expand(load_scenario(name)))
    hours = [
        (action.time.timestamp() - flyby.closest_utc_s) / 3600 for action in pictures(plan.scenario)
    ]
    assert -12.001 < min(hours) < -11
    assert 10 < max(hours) < 12
    assert len(hours) == plan.scenario.expect.check[0].at_least
    assert any("Closest approach" in note.text for note in plan.notes)


@pytest.mark.parametrize("name", LOGS)
def test_the_counts_follow_the_archives(name, reference):
    real = [row["utc"] for row in log_rows(reference(f"logs/{LOGS[name]}.csv.gz"))]
    day, whole = (
        pictures(expand(load_scenario(name))),
        pictures(expand(load_scenario(name), full=True)),
    )
    real_day = sum(day[0].time <= utc(time) < day[0].time + timedelta(days=1) for time in real)
    assert len(whole) == pytest.approx(len(real), rel=0.1)
    assert len(day) == pytest.approx(real_day, rel=0.16)


def test_windows_laid_end_to_end_take_the_same_pictures():
    def taken(**window):
        return [
            (a.time, a.target, a.filter, a.aim)
            for a in pictures(expand(load_scenario("saturn-1"), **window))
        ]

    seam = taken()[100][0]
    assert taken(since="-12h", until=seam) + taken(since=seam, until="12h") == taken()


def test_what_is_taken_behind_the_planet_comes_down_later():
    scenario = expand(load_scenario("saturn-1"), since="1980-11-13T00:40", until="1980-11-13T03:30")
    hidden = [
        a for a in pictures(scenario) if utc("1980-11-13T01:45") < a.time < utc("1980-11-13T03:05")
    ]
    assert hidden
    assert all(action.tape for action in hidden)
    assert not pictures(scenario)[0].tape
    flown = Flown(scenario)
    assert flown.sent.keys() == flown.readouts.keys()
    assert all(
        flown.plan.shots[each.exposure.shot].is_on_target(each.exposure)
        for each in flown.readouts.values()
    )
    plays = [action.time for action in scenario.at if action.do == "play-tape"]
    assert min(plays) > utc("1980-11-13T03:05")


def test_the_tape_fills_when_the_only_station_has_set():
    flown = Flown(expand(on_link("jupiter-1", stations=("madrid",)), since="-6h", until="-3h30m"))
    assert len(flown.sent) == 104
    assert flown.refused == len(flown.readouts) - 104 > 0


@pytest.mark.parametrize("code", ["golay", "rs"])
def test_nothing_stays_on_the_tape_under_another_code(code):
    scenario = expand(on_link("jupiter-1", code=code), since="-12h", until="-11h30m")
    flown = Flown(scenario)
    assert {action.tape for action in pictures(scenario)} >= {True}
    assert flown.sent == dict.fromkeys(flown.readouts, code)
    assert flown.unheard_frames == 0


def test_reed_solomon_keeps_up_at_saturn_and_golay_does_not():
    def taped(code):
        return sum(
            action.tape
            for action in pictures(expand(on_link("saturn-1", code=code), until="0s", since="-3h"))
        )

    assert taped("rs") == 0
    assert taped("golay") > 20


def test_a_slower_mode_takes_fewer_pictures():
    assert len(pictures(expand(on_link("jupiter-1", mode="IM-11")))) <= 24 * 3600 / 240


@pytest.mark.parametrize(("since", "modes"), [("3d23h", {"IM-7", "IM-11"}), ("4d30m", {"IM-11"})])
def test_an_era_changes_the_mode_even_if_it_began_before_the_window(since, modes):
    flown = Flown(expand(load_scenario("saturn-2"), since=since, until="4d1h30m"))
    assert {readout.mode.name for readout in flown.readouts.values()} == modes
    assert flown.sent.keys() == flown.readouts.keys()


def test_the_pale_blue_dot_waits_on_tape():
    scenario = expand(load_scenario("pale-blue-dot"))
    assert Counter(action.camera for action in pictures(scenario)) == {"wide": 39, "narrow": 21}
    assert [
        (a.time.date().isoformat(), a.pictures) for a in scenario.at if a.do == "play-tape"
    ] == [("1990-03-27", 60)]


def test_pictures_that_no_pass_can_carry_are_warned_of():
    with pytest.warns(VoyagerWarning, match="3 picture.s. will stay on the tape"):
        expand(on_link("pale-blue-dot", rate=40, stations=("madrid",)), until="1990-02-14T01:05")


@pytest.mark.parametrize(
    ("aim", "least", "most"), [("daylight", 0.95, 1), ("limb", 0.3, 0.8), ("centre", 0, 0.05)]
)
def test_a_crescent_that_overflows_the_frame_is_aimed_at_its_light(aim, least, most):
    when_s = FLYBYS[-1].closest_utc_s + 3 * 3600
    [aim_deg] = aims_deg(
        2, "neptune", np.array([when_s]), StarSchedule("vega", []), FIELD_DEG["narrow"], aim
    )
    pixels = render(View(2, when_s, "neptune", aim_deg=tuple(aim_deg), star="vega"))
    assert least <= (pixels > 14).mean() <= most


def test_the_result_is_an_ordinary_scenario():
    scenario = expand(load_scenario("uranus"))
    assert expand(scenario) is scenario
    assert written(scenario_text(scenario)).model_dump() == scenario.model_dump()


def test_another_window_keeps_only_the_checks_that_it_covers():
    def measures(**window):
        return [
            check.measure for check in expand(load_scenario("uranus"), **window).expect.checks()
        ]

    assert len(measures()) == 4
    assert measures(since="0s", until="5h") == ["pictures_received"]
    assert measures(since="-5h", until="0s") == []


def test_the_files_own_actions_keep_their_times_and_lines():
    text = (
        HEAD + 'observe = [{ target = "io", from = "0s" }]\n[[at]]\ndo = "note"\nnote = "early"\n'
    )
    text += '[[at]]\ntime = "2m"\ndo = "jam-platform"\n[[at]]\ntime = "13h"\ndo = "take-picture"\nimage = "lost.png"\n'
    scenario = expand(written(text))
    assert [action.do for action in scenario.at] == ["jam-platform", "take-picture", "take-picture"]
    assert scenario.at[0].time == utc("1979-03-05T00:02")
    with pytest.raises(VoyagerError, match=r"mine.toml, line 15 \(\[\[at\]\] number 3\)"):
        Plan(scenario)


def test_a_window_chooses_among_an_ordinary_scenarios_pictures():
    scenario = load_scenario("first-light")
    assert expand(scenario, full=True) is scenario
    last = expand(scenario, since="30h")
    assert [action.do for action in last.at] == ["set-code", "set-code", "take-picture"]
    assert last.expect.pictures_received is None


@pytest.mark.parametrize(
    ("text", "window", "message"),
    [
        (
            'observe = [{ target = "io", from = "0s" }]',
            {"since": "1h"},
            "Its first is at 1979-03-05",
        ),
        (
            'observe = [{ target = "io", from = "0s" }]',
            {"since": "2h", "until": "1h"},
            "Make the end later",
        ),
        ('observe = [{ target = "io", from = "0s" }]', {"since": "soon"}, "--from: Cannot read"),
        (
            'observe = [{ target = "io", from = "0s" }]',
            {"since": "1h", "full": True},
            "one or the other",
        ),
        ('observe = [{ target = "io", from = "-9y" }]', {}, "line 8"),
        ('observe = [{ target = "io", from = nan }]', {}, "line 8"),
        ('observe = [{ target = "io", from = "0s", until = "1y" }]', {}, "over 100,000 pictures"),
        ('observe = [{ target = "io", from = "0s", every = "1h" }]', {}, "Add until"),
        (
            'observe = [{ target = "io", from = "0s", mosaic = "0x2" }]',
            {},
            "Cannot read the mosaic",
        ),
        (
            'observe = [{ target = "io", from = "0s", filters = "uv", camera = "wide" }]',
            {},
            "has no uv",
        ),
        ('eras = [{ from = "1h", until = "-1h", mode = "IM-7" }]', {}, "Make the end later"),
        ("", {}, "Add to observe"),
    ],
)
def test_mistakes_are_explained(text, window, message):
    with pytest.raises(VoyagerError, match=message):
        expand(written(HEAD + text), **window)


def test_voyager_1_never_saw_neptune():
    with pytest.raises(VoyagerError, match="never passed Neptune"):
        expand(written(HEAD.replace("jupiter", "neptune")))


def test_a_log_is_replayed_under_its_own_ids(tmp_path):
    (log := tmp_path / "log.csv").write_text(
        "frame,utc,target,camera,filter\n"
        "C3491403,1980-11-11T23:45:23,SATURN,WA,GREEN\n"
        "C3491400,1980-11-11T23:45:23,SATURN,NA,CH4_JS\n"
        "C3491406,1980-11-11T23:50:11,,,\n"
        "C3491407,1980-11-11T23:50:59,TITAN,NA,CLEAR\n"
        "C3491408,,TITAN,NA,CLEAR\n"
        "C3499900,1980-11-11T23:59:00,TITAN,NA,CLEAR\n"
        "C3499910,1980-11-11T23:40:00,TITAN,NA,CLEAR\n"
    )
    with pytest.warns(
        VoyagerWarning, match=r"2 row.s. have a time that contradicts.* 1 row.s. .* no time"
    ) as caught:
        flown = Flown(expand(load_scenario("saturn-1"), log=log, full=True))
    assert len(caught) == 1
    assert list(flown.readouts) == [
        "C3499910",
        "C3491400",
        "C3491403",
        "C3491406",
        "C3491407",
        "C3499900",
    ]
    assert flown.sent.keys() == flown.readouts.keys()
    first, second, hurried = (flown.readouts[name] for name in ("C3491400", "C3491403", "C3491406"))
    assert (
        flown.plan.world.utc_s(second.exposure.shutter_tick)
        == utc("1980-11-11T23:45:23").timestamp()
    )
    assert second.start_tick == first.end_tick
    assert 3 * (hurried.end_tick - hurried.start_tick) == first.end_tick - first.start_tick
    assert flown.plan.shots[first.exposure.shot].camera == "wide"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "C2682006,1986-01-23T19:47:10,2,",
            "lists Voyager 2 at Uranus, and the scenario flies Voyager 1",
        ),
        ("C1648109,1979-03-08T13:28:44,1,", "Its times run from 1979-03-08"),
        ("C1648109,,1,", "No row of .* has a time"),
        ("C1638912,1979-03-05T11:55:00,1,pink", "line 2: .*pink"),
    ],
)
def test_a_log_that_does_not_fit_is_explained(tmp_path, rows, message):
    (log := tmp_path / "log.csv").write_text(f"frame,utc,craft,filter\n{rows}\n")
    with pytest.raises(VoyagerError, match=message):
        expand(load_scenario("jupiter-1"), log=log)


@pytest.mark.parametrize(("name", "share", "doubts"), [("uranus", 0.95, 1), ("neptune", 0.8, 0)])
def test_live_pictures_are_planned_to_arrive_when_they_really_did(reference, name, share, doubts):
    path = reference(f"logs/{LOGS[name]}.csv.gz")
    rows = {row["frame"]: row for row in log_rows(path)}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        taken = pictures(expand(load_scenario(name), log=path, full=True))
    assert len(caught) == doubts
    assert {action.id: action.time for action in taken} == {
        name: utc(row["utc"]) for name, row in rows.items()
    }
    shutters_s = np.array([action.time.timestamp() for action in taken])
    free_s, on_time = 0, []
    for action, shutter_s, light_s in zip(
        taken, shutters_s, light_time_s(2, shutters_s), strict=True
    ):
        start_s = max(shutter_s + 2, free_s)
        free_s = start_s + 48 * (action.scan or IMAGING_MODES[action.mode].scan)
        if (
            rows[action.id]["ert"]
            and 0 < (sent_s := utc(rows[action.id]["ert"]).timestamp() - light_s) - shutter_s < 600
        ):
            on_time.append(not action.tape and abs(start_s - sent_s) < 4)
    assert len(on_time) > 4000
    assert np.mean(on_time) >= share
