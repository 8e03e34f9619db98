"""The console as a visitor uses it, in a real browser. Any error in the browser's console fails the test."""

import io
import re
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx2
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import voyager_emulator
from ground.files.pictures import png_bytes

RAMP = np.add.outer(np.arange(800), np.arange(800)).astype(np.uint8)
MARKUP = "<script>document.title = 'ran'</script><img src=x>"

DROP_A_FILE = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@contextmanager
def console(*arguments):
    command = [sys.executable, "-m", "voyager_emulator", "console", *arguments]
    with subprocess.Popen(
        [*command, "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("console")
    (folder / "ramp.png").write_bytes(png_bytes(RAMP))
    (folder / "mine.toml").write_text(
        f'title = "{MARKUP}"\ndescription = "{MARKUP}"\nlink = {{code = "none"}}\n'
        f'at = [{{do = "take-picture", image = "ramp.png", note = "{MARKUP}"}}]'
    )
    with console(folder / "mine.toml") as address:
        yield address


@pytest.fixture
def page(open_page, address):
    """On the user's scenario, paused near its start."""
    for path, body in [("start", {"kind": "own"}), ("pace", {"paused": True})]:
        assert httpx2.post(f"{address}api/{path}", json=body, timeout=120).is_success
    page = open_page(address, reduced_motion="reduce")
    expect(page.locator("#measured")).to_have_text("paused")
    return page


def step_to(page, text):
    """Press "Next event" until the latest line of the log has this text."""
    for _ in range(12):
        before = page.locator("#log li").count()
        page.keyboard.press("n")
        expect(page.locator("#log li")).not_to_have_count(before)
        expect(page.locator("#measured")).to_have_text("paused")
        if text in page.locator("#log li").first.inner_text():
            return
    pytest.fail(f"never came: {text}")


def run_to_the_end(page):
    page.select_option("#speed", "max")
    page.click("#pause")
    expect(page.locator("#step")).to_be_disabled()


def painted_share(page):
    """How much of the picture's canvas is bright grey."""
    pixels = np.array(
        Image.open(io.BytesIO(page.locator("#picture").screenshot())).convert("RGB")
    ).astype(int)
    return np.mean((pixels[..., 0] > 60) & (pixels[..., 0] == pixels[..., 2]))


def test_a_picture_builds_up_and_a_saved_run_replays_to_the_same_pixels(page, tmp_path):
    page.set_input_files(
        "#picture-file",
        {"name": "<b>.png", "mimeType": "", "buffer": png_bytes(RAMP[::2, ::4].copy())},
    )
    expect(page.locator("#toast")).to_contain_text("<b>.png")
    step_to(page, "picture begins")
    expect(page.locator("#picture-progress")).to_contain_text("line")
    at_first = painted_share(page)
    page.fill("#noise", "-0.8")
    expect(page.locator("#log")).to_contain_text("Eb/N0 is held at 0.8 dB")
    step_to(page, "picture received")
    assert at_first < 0.05 < 0.4 < painted_share(page)
    expect(page.locator("#mark-damaged")).not_to_have_text("0 in doubt")
    run_to_the_end(page)
    expect(page.locator("#gallery button")).to_have_count(2)
    page.locator("#gallery button").last.click()
    expect(page.locator("#picture-name")).to_contain_text("ramp")

    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(tmp_path / "saved.toml")
    replay = voyager_emulator.run(tmp_path / "saved.toml")
    numbers = [
        button.get_attribute("data-number") for button in page.locator("#gallery button").all()
    ]
    for number, picture in zip(reversed(numbers), replay.pictures, strict=True):
        shown = Image.open(
            io.BytesIO(page.request.get(f"{page.url}api/pictures/{number}/pixels.png").body())
        )
        assert np.array_equal(shown, picture.pixels())
        assert picture.wrong_pixels > 1000


def test_a_change_of_code_shows_only_after_the_round_trip(page):
    step_to(page, "format none")
    page.get_by_role("button", name="Reed-Solomon").click()
    expect(page.locator("#toast")).to_contain_text("Earth can see the effect in 31 h 34 min")
    expect(page.locator("#sky")).to_have_attribute(
        "aria-label", "Commands in flight: set-code rs. Telemetry in flight: some."
    )
    sent = earth_time(page)

    step_to(page, "command due")
    expect(page.locator("#codes .heard")).to_have_text("None")
    page.keyboard.press("2")
    expect(page.locator("#aboard-facts")).to_contain_text("Reed-Solomon")
    page.keyboard.press("1")
    step_to(page, "format rs")
    expect(page.locator("#codes .heard")).to_have_text("Reed-Solomon")
    assert 31.56 < (earth_time(page) - sent) / 3600 < 31.8


def earth_time(page):
    text = f"{page.inner_text('#earth-date')} {page.inner_text('#earth-time')} GMT"
    return page.evaluate("text => Date.parse(text) / 1000", text)


def test_a_challenge_is_won_from_the_readout(page):
    page.keyboard.press("m")
    page.get_by_role("button", name="Sound frames, nonsense inside").click()
    expect(page.locator("#challenge")).to_be_visible()
    page.select_option("#speed", "max")
    expect(page.locator("#log")).to_contain_text("pixels differ")
    page.click("#hint")
    page.get_by_role("button", name="Fill in read-memory").click()
    page.click("#command-send")
    expect(page.locator("#log")).to_contain_text("1 not as in the program")
    expect(page.locator("#readout .bad")).to_contain_text("SUB")
    page.locator("#readout button").click()
    page.click("#command-send")
    expect(page.locator("#verdict")).to_have_text("The craft is yours.")
    page.click("#ask-picture")
    expect(page.locator("#verdict")).to_contain_text("Rescued")
    expect(page.locator("#theirs")).to_contain_text("19 May")
    expect(page.locator("#yours")).to_contain_text("write-memory fds-a 0x019E")


def test_the_editor_shows_the_bad_word_and_the_form_does_not_give_it_away(page):
    page.keyboard.press("m")
    page.get_by_role("button", name="Sound frames, nonsense inside").click()
    expect(page.locator("#challenge")).to_be_visible()
    page.select_option("#speed", "max")
    page.click("#ask-readout")
    page.select_option("#do", "write-memory")
    examples = page.inner_text("#fields")
    page.select_option("#do", "read-memory")
    page.click("#command-send")
    page.click("#readout a")
    expect(page.locator("#listing-rows .asked")).to_contain_text("skip_sent:ADD")
    expect(page.locator("#listing-rows .bad")).to_contain_text("SUB")
    address, word = page.locator("#listing-rows .asked td").all_inner_texts()[:2]
    assert address.lstrip("0") not in examples and word not in examples
    expect(page.locator("#card")).to_contain_text("MRD a reads a word into RA")
    page.select_option("#patch-unit", "ccs-a")
    expect(page.locator("#card")).to_contain_text("LDA STA")
    page.fill("#listing-place", "nowhere")
    expect(page.locator("#listing-about")).to_contain_text("label")


def test_the_first_steps_come_one_at_a_time_and_stay_dismissed(page):
    for title in ("A picture", "Noise", "light time"):
        expect(page.locator("#tour-title")).to_contain_text(title)
        expect(page.locator("#noise-level")).to_be_hidden()
        page.press("#tour-next", "Enter")
    expect(page.locator("#noise-level")).to_contain_text("Eb/N0")
    page.click("#tour-next")
    page.reload()
    expect(page.locator("#measured")).to_have_text("paused")
    expect(page.locator("#tour")).to_be_hidden()
    page.click("#help")
    expect(page.locator("#tour-count")).to_have_text("1 of 4")
    page.keyboard.press("Escape")
    expect(page.locator("#tour")).to_be_hidden()


def test_every_term_explains_itself_on_focus_and_on_hover(page):
    page.click("#tour-skip")
    page.click("#where")
    expect(page.locator("#craft-cards section")).to_have_count(2)
    page.keyboard.press("Tab")
    explain_each = """() => [...document.querySelectorAll("[data-term], [data-explanation]")]
        .filter((each) => each.checkVisibility() && !each.disabled)
        .map((each) => {
            each.focus();
            return [each.outerHTML, tip.hidden ? "" : tip.textContent];
        })"""
    explained = page.evaluate(explain_each)
    page.keyboard.press("2")
    explained += page.evaluate(explain_each)
    assert len(explained) > 60 and [html for html, text in explained if len(text) < 15] == []
    page.keyboard.press("1")
    page.hover("#noise-level")
    expect(page.get_by_role("tooltip")).to_contain_text("energy that arrives for each bit")


def test_the_five_minute_class(page):
    page.keyboard.press("m")
    page.get_by_role("button", name="Voyager 1, today").last.click()
    expect(page.locator("#craft-cards h3")).to_have_text(
        [re.compile("Voyager 1"), re.compile("Voyager 2")]
    )
    assert abs(earth_time(page) - time.time()) < 120
    expect(page.locator("#craft-cards")).to_contain_text("never sees it")
    page.fill("#message-text", "Hello from 9B")
    page.press("#message-text", "Enter")
    page.select_option("#speed", "max")
    expect(page.locator("#log")).to_contain_text("text received Hello from 9B")
    page.fill("#noise", "-2.5")
    page.click("#send-picture")
    expect(page.locator("#gallery button")).to_have_count(1)
    expect(page.locator("#whereabouts")).to_be_hidden()
    page.get_by_role("button", name="Reed-Solomon").click()
    page.click("#send-picture")
    expect(page.locator("#gallery button")).to_have_count(2)
    expect(page.locator("#mark-damaged")).to_have_text("0 pixels in doubt")
    expect(page.locator("#mark-corrected")).to_contain_text(re.compile(r"\d,\d{3} px corrected"))


def test_markup_stays_text_and_a_second_tab_joins_the_run(page):
    # With no outer code, the noise that the text meets would depend on when the page was paused.
    page.fill("#noise", "-9")
    expect(page.locator("#log")).to_contain_text("Eb/N0 is held at 9 dB")
    page.keyboard.press("c")
    page.select_option("#do", "send-text")
    page.fill("#fields [name=text]", MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("#log")).to_contain_text("command sent")
    expect(page.locator("#story")).to_have_text(MARKUP)
    run_to_the_end(page)
    second = page.context.new_page()
    second.goto(page.url)
    for tab in (second, page):
        expect(tab.locator("#title")).to_have_text(MARKUP)
        expect(tab.locator("#log")).to_contain_text(f"text received {MARKUP}")
        expect(tab.locator("#gallery button")).to_have_count(1)
        assert tab.title().startswith(MARKUP)
        assert tab.locator("body script, img[src=x]").count() == 0
    assert painted_share(second) > 0.4


def test_forms_are_checked_and_memory_can_be_broken_by_keyboard(page):
    page.keyboard.press("c")
    for name in page.locator("#do option").all_inner_texts():
        page.select_option("#do", name)
    page.select_option("#do", "set-rate")
    page.fill("#fields [name=rate]", "1 Mbit/s")
    expect(page.locator("#command-check")).to_contain_text("out of range")
    expect(page.locator("#command-send")).to_be_disabled()
    page.keyboard.press("Escape")
    page.evaluate(
        DROP_A_FILE, ["fix.asm", list("\ufeff.org 0x1FF0 ; é\r\nWAT 0\r\n".encode("utf-16-le"))]
    )
    expect(page.locator("#patch-source")).to_have_value(".org 0x1FF0 ; é\nWAT 0\n")
    page.select_option("#patch-start", "")
    expect(page.locator("#patch-check")).to_contain_text("112 bits")
    page.click("#patch-send")
    expect(page.locator("#log")).to_contain_text("write-memory fds-a")
    expect(page.locator("#patch")).to_be_hidden()

    page.keyboard.press("2")
    page.focus("#memory-aacs-b")
    for key in ("ArrowDown", "ArrowRight", "Enter", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#aboard-log")).to_contain_text("bit 17 of word 0x0041 in aacs-b flips")
    flipped = voyager_emulator.assemble("aacs").words[0x41] ^ 0x20000
    expect(page.locator("#word-value")).to_have_text(f"0x{flipped:05X}")
    expect(page.locator("#controller-aacs-b")).to_contain_text("Off")
    page.click("#kill")
    expect(page.locator("#banks")).to_contain_text("256 damaged")
    expect(page.locator("#word-value")).to_have_text("0x00000")
    assert page.evaluate(
        "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    ) == [1280, 720]


def test_a_flyby_has_a_sky_chapters_and_pictures_in_colour(open_page):
    with console("jupiter-1", "--from", "1979-03-05T14:53", "--until", "1979-03-05T15:16") as url:
        page = open_page(url, reduced_motion="reduce")
        expect(page.locator("#sky-view canvas")).to_be_visible()
        page.click("#pause")
        expect(page.locator("#measured")).to_have_text("paused")
        page.select_option("#chapters", label="Io")
        expect(page.locator("#story")).to_contain_text("Io, from 20,600 km")
        expect(page.locator(".sky-name")).to_have_text("Io")
        expect(page.locator(".sky-range")).to_contain_text(re.compile(r"20,[56]\d0 km"))
        page.keyboard.press("z")
        expect(page.get_by_role("button", name="Colour")).to_have_attribute("aria-pressed", "true")
        expect(page.locator(".viewer-caption")).to_contain_text("km a pixel")
        page.keyboard.press("Escape")
        page.click("#tab-channels")
        expect(page.locator("#channels")).to_be_visible()
        expect(page.locator("#sky-view")).to_be_hidden()
        page.close()


def test_on_a_phone_the_distance_stays_clear_of_the_earth_and_the_craft(page):
    page.evaluate("""() => {
        const { fillText } = CanvasRenderingContext2D.prototype;
        window.extents = [];
        CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
            const half = this.measureText(text).width / 2;
            if (/km|light/.test(text) && this.canvas.width <= 360) extents.push([x - half, x + half]);
            fillText.call(this, text, x, y);
        };
    }""")
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function("() => extents.length")
    left, right = np.array(page.evaluate("extents")).T
    assert left.min() > 80 and right.max() < 300
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("#tab-sky")).to_be_hidden()


def test_a_sound_is_played_and_is_no_picture(open_page, tmp_path):
    (tmp_path / "hear.toml").write_text(
        'link = {mode = "IM-3", ebn0 = 5}\nat = [{do = "record-waves", sound = "chorus"}]'
    )
    with console(tmp_path / "hear.toml") as address:
        page = open_page(address)
        page.select_option("#speed", "max")
        page.click("#hear")
        expect(page.locator(".sound figcaption")).to_contain_text("Chorus Synthetic")
        page.locator(".sound-plot").last.click()
        page.wait_for_function("() => document.querySelectorAll('audio')[1].currentTime > 24")
        expect(page.locator("#gallery button")).to_have_count(0)
        page.close()
