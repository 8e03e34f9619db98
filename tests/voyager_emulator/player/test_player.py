"""replay.html in a browser, from its folder. Any error or outside request fails a test."""

import csv
import io
import json
import shutil
from datetime import timedelta

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import voyager_emulator
from scenarios.sky.bodies import FLYBYS, body_axes, body_position_km, from_craft_km
from scenarios.sky.scenes.pointing import axes_from_angles
from scenarios.sky.times import posix_s
from scenarios.sky.trajectory import light_time_s
from voyager_emulator.web.sky import sky_data

AT_IO = "1979-03-05T15:14:00Z"
SETTLED = """async () => {
    await Voyager.player?.skyView.ready;
    await new Promise((resolve) => setTimeout(resolve, 400));
}"""


def iso(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%S}Z"


def clock_s(page):
    return posix_s(page.inner_text("#clock"))


def seen(page, selector):
    page.evaluate(SETTLED)
    picture = Image.open(io.BytesIO(page.locator(selector).screenshot()))
    return np.array(picture.convert("RGB")).astype(int)


def go(page, moment):
    page.evaluate("moment => location.hash = moment", moment)
    expect(page.locator("#clock")).to_have_text(moment)


def test_the_heard_lane_keeps_earths_time_as_the_station_does(tour, open_page):
    page = open_page(tour.replay, f"#{AT_IO}")
    under_the_cursor = """() => {
        const { recording } = Voyager.player, canvas = document.getElementById("lanes-canvas");
        const [box, track] = [canvas, document.getElementById("timeline")].map((each) => each.getBoundingClientRect());
        const share = recording.positionAt(Date.parse(location.hash.slice(1)) / 1000) / recording.length;
        const x = ((track.left - box.left + share * track.width) / box.width) * canvas.width;
        return [...canvas.getContext("2d").getImageData(x, 0.28 * canvas.height, 1, 1).data].slice(0, 3);
    }"""
    # Madrid is already pointed at what leaves the craft now, but Canberra hears what arrives.
    go(page, "1979-03-05T15:00:00Z")
    expect(page.locator("#station")).to_have_text("Canberra")
    assert page.evaluate(under_the_cursor) == [0x2F, 0x7D, 0x68]


def test_it_opens_paused_at_its_address_and_scrubs_and_plays(tour, open_page):
    page = open_page(tour.replay, f"#{AT_IO}")
    expect(page.locator("#clock")).to_have_text(AT_IO)
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator(".sky-name")).to_have_text("Io")
    expect(page.locator(".sky-countdown")).to_have_text("Closest now")
    red, _, blue = seen(page, ".sky-canvas")[260:340, 450:580].mean(axis=(0, 1))
    assert red > 30 and red > 1.3 * blue
    assert page.inner_text("#clock") == AT_IO

    box, times_s = page.locator("#timeline").bounding_box(), []
    page.mouse.move(box["x"] + 2, box["y"] + 20)
    page.mouse.down()
    for share in (0, 0.2, 0.5, 0.8, 1):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + 20)
        times_s.append(clock_s(page))
    page.mouse.up()
    assert (np.diff(times_s) > 0).all()
    assert times_s[0] <= tour.pictures[0].shutter_utc.timestamp()
    assert times_s[-1] >= tour.pictures[-1].last_received_utc.timestamp()
    page.wait_for_url(f"**#{page.inner_text('#clock')}")

    go(page, AT_IO)
    page.select_option("#speed", "steady 60")
    page.click("#play")
    expect(page.locator("#clock")).to_contain_text("15:15")
    page.click("#play")
    assert 60 <= clock_s(page) - posix_s(AT_IO) < 1800


def test_it_plays_to_its_end_when_the_address_has_no_moment(tour, open_page):
    page = open_page(tour.replay, "#nonsense%")
    expect(page.locator("#play")).to_have_text("Pause")
    page.keyboard.press("End")
    expect(page.locator("#play")).to_have_text("Play")
    page.keyboard.press("ArrowLeft")
    before_s = clock_s(page)
    page.keyboard.press(" ")
    expect(page.locator("#play")).to_have_text("Pause")
    expect(page.locator("#play")).to_have_text("Play")
    assert clock_s(page) > before_s


def test_chapters_are_followed_and_their_words_stay_text(tour, open_page):
    markup = tour.summary["title"]
    page = open_page(tour.replay, "#1970-01-01T00:00:01Z")
    assert page.inner_text("h1") == markup
    page.keyboard.press("PageDown")
    expect(page.locator("#clock")).to_have_text("1979-03-05T13:30:00Z")
    assert page.text_content("#story-title") == page.text_content("#story-text") == markup
    assert page.locator("#chapters li").nth(1).inner_text().count(markup) == 2
    page.locator("#chapters a", has_text="Past Io").click()
    expect(page.locator("#clock")).to_have_text(AT_IO)
    expect(page.locator("#story-text")).to_be_in_viewport()
    assert page.inner_text("#story-text") == "Io is very near."
    page.keyboard.press("PageUp")
    expect(page.locator("#clock")).to_have_text("1979-03-05T13:30:00Z")
    assert page.locator("img").count() == 0


def test_a_picture_crosses_arrives_line_by_line_and_gains_its_colours(tour, open_page):
    orange, _, violet = (picture for picture in tour.pictures if picture.target == "io")
    page = open_page(tour.replay, f"#{iso(orange.shutter_utc + timedelta(minutes=20))}")
    expect(page.locator("#in-flight")).to_have_text("3 pictures")
    expect(page.locator("#picture-name")).to_have_text("Jupiter")

    go(
        page,
        iso(orange.first_received_utc + (orange.last_received_utc - orange.first_received_utc) / 2),
    )
    expect(page.locator("#picture-name")).to_have_text("Io")
    assert abs(int(page.inner_text("#picture-progress").split()[-1]) - 400) < 20
    assert page.inner_text("#station") == "Canberra"
    with (tour.out / "link.csv").open(encoding="utf-8-sig") as file:
        sent = (
            row for row in csv.DictReader(file) if row["sent_until_utc"] > iso(orange.shutter_utc)
        )
        assert page.inner_text("#margin") == f"+{float(next(sent)['margin_db']):.1f} dB"
    half = seen(page, "#picture")
    side = len(half)
    upper, lower = half[side // 4 : side * 4 // 9], half[side * 3 // 5 : side * 3 // 4]
    assert upper.mean() > 3 * lower.mean() and np.ptp(upper.mean(axis=(0, 1))) < 2

    for _ in range(3):
        page.keyboard.press(".")
    expect(page.locator("#picture-progress")).to_have_text(f"{violet.id}: exact")
    red, green, blue = seen(page, "#picture").mean(axis=(0, 1))
    assert red > green > 1.2 * blue


def test_behind_the_planet_a_picture_waits_on_tape(tour, open_page):
    page = open_page(tour.replay, "#1979-03-05T17:00:00Z")
    expect(page.locator(".sky-hidden")).to_have_text("Jupiter hides Earth")
    expect(page.locator("#station")).to_have_text("Behind Jupiter")
    expect(page.locator("#tape")).to_have_text("1")
    page.keyboard.press("End")
    expect(page.locator("#tape")).to_have_text("empty")
    expect(page.locator("#picture-progress")).to_contain_text("from tape")


def test_the_viewer_zooms_to_the_files_own_pixels_and_marks_the_wrong_ones(tour, open_page):
    picture = tour.pictures[-1]
    page = open_page(tour.replay, "#2000-01-01")
    page.click("#enlarge")
    expect(page.locator(".viewer-provenance")).to_have_text("Rendered")
    page.keyboard.press("s")
    page.keyboard.press("1")
    expect(page.locator(".viewer-pixel")).to_have_text("1600% · column 400, row 400")
    shown = seen(page, ".viewer-stage canvas")[..., 0]
    row, column = (size // 2 for size in shown.shape)
    middle = shown[row - 152 : row + 160 : 16, column - 152 : column + 160 : 16]
    assert np.array_equal(middle, picture.pixels()[390:410, 390:410])

    page.keyboard.press("0")
    page.keyboard.press("e")
    marks = np.array(Image.open(tour.out / f"errors/{picture.id}.png"))
    assert 0 < np.count_nonzero(marks == 1) == picture.wrong_pixels
    shown = seen(page, ".viewer-stage canvas")
    rows, columns = (np.array(np.nonzero(marks == 1)) + 0.5) * len(shown) / 800
    at_errors = shown[rows.astype(int), (columns + (shown.shape[1] - len(shown)) / 2).astype(int)]
    assert (at_errors[:, 0] > at_errors[:, 2] + 80).all()


def test_the_viewer_puts_north_up_and_plays_a_film(tour, open_page):
    page = open_page(
        tour.replay, f"#{iso(tour.pictures[2].last_received_utc + timedelta(hours=1))}"
    )
    expect(page.locator("#enlarge")).to_be_enabled()
    page.keyboard.press("z")
    page.keyboard.press("n")
    with (tour.out / "geometry.csv").open(encoding="utf-8-sig") as file:
        north_deg = float(list(csv.DictReader(file))[2]["north_deg"])
    turned = Image.fromarray(tour.pictures[2].pixels()).rotate(north_deg, expand=True)
    shown = seen(page, ".viewer-stage canvas")[..., 0]
    left = (shown.shape[1] - len(shown)) // 2
    expected = np.array(turned.resize((len(shown),) * 2))
    detail = [
        np.diff(each[260:460:4, 260:460], axis=0).ravel()
        for each in (shown[:, left:], expected.astype(int))
    ]
    assert np.corrcoef(*detail)[0, 1] > 0.9
    page.keyboard.press("p")
    for place in (1, 2, 3):
        page.wait_for_function(
            f"document.querySelector('.viewer-place').textContent === '{place} of 3'"
        )


def test_the_sky_turns_zooms_and_changes_its_view_by_keyboard(tour, open_page):
    page = open_page(tour.replay, f"#{iso(tour.pictures[4].shutter_utc)}")
    page.focus(".sky-canvas")
    views = [seen(page, ".sky-canvas")]
    for key in ("ArrowLeft", "+", "v", "v", "v"):
        page.keyboard.press(key)
        views.append(seen(page, ".sky-canvas"))
        assert abs(views[-1] - views[-2]).mean() > 1
    assert abs(views[-1] - views[0]).mean() < 0.1


def test_through_the_camera_the_target_is_where_the_picture_has_it(tour, open_page):
    with (tour.out / "geometry.csv").open(encoding="utf-8-sig") as file:
        row = list(csv.DictReader(file))[4]
    page = open_page(tour.replay, f"#{iso(tour.pictures[4].shutter_utc)}")
    angles = {name: float(row[name]) for name in ("ra_deg", "dec_deg", "north_deg")}
    axes = page.evaluate("Voyager.cameraAxes", angles)
    assert np.allclose(axes, axes_from_angles(*angles.values()), atol=1e-6)
    page.get_by_role("button", name="Camera").click()
    page.evaluate(SETTLED)
    x, y = page.evaluate("""() => {
        const { frame, sky, moment } = Voyager.player.skyView;
        const [x, y, z] = frame.seen(sky.position("io", moment.utcS));
        return [x, y].map((aside) => 400 + (400 * aside) / z / frame.scene.field.half);
    }""")
    assert np.hypot(x - float(row["target_x"]), y - float(row["target_y"])) < 3


SKIES = [(each.craft, each.closest_utc_s - 3e6, each.closest_utc_s + 1e6) for each in FLYBYS]


def test_positions_agree_with_pythons(tour, open_page):
    page, random = open_page(tour.replay, f"#{AT_IO}"), np.random.default_rng(14)
    for craft, from_s, until_s in [*SKIES, (2, posix_s("1978-04-01"), posix_s("2024-01-01"))]:
        data = sky_data(craft, from_s, until_s)
        times_s = random.uniform(from_s, until_s, 100).tolist()
        for body in (body for body in data["bodies"] if body["nearest_s"]):
            times_s += (body["nearest_s"] + random.uniform(-3000, 3000, 10)).tolist()
        found = page.evaluate(
            """(text) => {
                const [data, times] = JSON.parse(text);
                const sky = new Voyager.Ephemeris(data);
                const at = (body, time) =>
                    [sky.position(body.name, time), sky.fromCraft(body.name, time), sky.axes(body, time)[0]];
                return JSON.stringify(sky.bodies.map((body) => times.map((time) => at(body, time))));
            }""",
            json.dumps([data, times_s]),
        )
        times_s = np.array(times_s)
        for body, answers in zip(data["bodies"], np.array(json.loads(found)), strict=True):
            name = body["name"]
            from_centre_km = body_position_km(name, times_s) - body_position_km(
                data["centre"], times_s
            )
            truths = (
                from_centre_km,
                from_craft_km(craft, name, times_s),
                body_axes(name, times_s)[:, 0],
            )
            for truth, answer in zip(truths, answers.swapaxes(0, 1), strict=True):
                error = np.linalg.norm(answer - truth, axis=1)
                if truth is not truths[2] or body["map"]:
                    assert (error <= 1e-3 * np.linalg.norm(truth, axis=1)).all(), name
    delay_s = page.evaluate("time => Voyager.player.recording.lightTimeS(time)", posix_s(AT_IO))
    assert delay_s == pytest.approx(light_time_s(1, posix_s(AT_IO)), rel=1e-3)


def test_it_fits_a_phone_and_answers_to_touch(tour, open_page):
    page = open_page(tour.replay, f"#{AT_IO}", phone=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    for control in ("#clock", "#timeline", "#play", ".sky-canvas"):
        expect(page.locator(control)).to_be_in_viewport(ratio=0.9)
    page.tap("#timeline", position={"x": 40, "y": 20})
    expect(page.locator("#clock")).to_contain_text("1979-01")
    page.tap("#next-picture")
    page.tap("#enlarge")
    expect(page.get_by_role("button", name="Close")).to_be_in_viewport()


def test_a_rescue_has_commands_and_faults_over_the_solar_system(tmp_path, open_page):
    run = voyager_emulator.run("bit-flip-2010", tmp_path)
    sent = next(event for event in run.events if event.event == "command sent")
    page = open_page(run.replay, f"#{iso(sent.utc + timedelta(hours=1))}")
    expect(page.locator("#events li").first).to_contain_text(sent.detail)
    expect(page.locator(".sky-name")).to_have_text("Earth")
    assert page.evaluate("Voyager.player.skyView.moment.traffic.commands[0].is_outward")
    notes = [event.detail for event in run.events if event.where == "story"]
    assert [note for note in notes if note not in page.text_content("#chapters")] == []


def test_a_page_without_its_pictures_says_so(tour, tmp_path, browser):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(f"{shutil.copy(tour.replay, tmp_path / 'replay.html').as_uri()}#2000-01-01")
        expect(page.locator("#awaiting")).to_contain_text("cannot be found")


def test_a_run_with_no_picture_and_a_file_in_colour_have_their_pages(tmp_path, open_page):
    page = open_page(
        voyager_emulator.send_text("<b>Hi</b>", tmp_path / "text").replay, "#2049-01-01"
    )
    expect(page.locator("#events")).to_contain_text("<b>Hi</b>")
    expect(page.locator("#awaiting")).to_have_text("No picture arrives in this run.")

    Image.new("RGB", (800, 800), (200, 120, 30)).save(tmp_path / "orange.png")
    run = voyager_emulator.send(tmp_path / "orange.png", tmp_path / "file", color=True, ebn0_db=8)
    page = open_page(run.replay, "#2049-01-01")
    expect(page.locator("#provenance")).to_have_text("From a file")
    assert seen(page, "#picture")[100, 100] == pytest.approx((200, 120, 30), abs=4)
