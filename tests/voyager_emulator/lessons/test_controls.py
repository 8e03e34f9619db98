"""Every page's controls, worked as a reader works them: by finger, by keyboard and by mouse."""

import base64
import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from voyager_emulator.lessons.syllabus import TOPICS


def block(page, name):
    return page.locator(f'[data-live="{name}"]')


def slot(page, name):
    return page.locator(f'[data-slot="{name}"]').first


def wrong_pixels(page):
    page.locator(".panels").scroll_into_view_if_needed()
    page.wait_for_selector(".panel canvas")
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    details = page.locator(".panel span").all_text_contents()
    return [int(re.sub(r"\D", "", detail) or 0) for detail in details if "wrong" in detail]


def drag_with_a_finger(page, handle, across, down):
    handle.evaluate("(element) => element.scrollIntoView({ block: 'center' })")
    box, screen = handle.bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for kind, share in (
        ("touchStart", 0),
        ("touchMove", 0.3),
        ("touchMove", 0.7),
        ("touchMove", 1),
    ):
        point = {"x": x + share * across, "y": y + share * down}
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize(
    ("name", "where", "button", "said"),
    [
        ("bits", "letters", "'V', position 8", "64 + 16 + 4 + 2 + 1 = 87"),
        ("noise", "clean_wave", "Bit 1", "your message, 11010110"),
        ("parity", "word", "received, position 8", "passes, with 2 errors"),
        ("parity", "vote", "copy 2, position 2", "win, as at positions 2 and 7"),
        ("distance", "balls", "10011", "Detected."),
        ("distance", "erasures", "heard, position 3", "heard ? ? ? 1 1 filled in 0 1 0 1 1"),
        ("hamming", "circles", "position 5", "blames position 6"),
        ("hamming", "word", "sent, position 1", "x6 = x1 + x3 + x4 = 1 + 0 + 1 = 0"),
        ("matrices", "generator", "row 1, position 8", "makes this a [8,4,3] code"),
        ("perfect", "word", "received, position 17", "changes positions 4, 7 and 17"),
        ("golay", "word", "received, position 24", "Detected. This is no codeword"),
        ("fields", "journey", "received, position 1:", "Fooled."),
        ("reed-solomon", "residues", "received, position 5", "251 1,450,146,145 yes"),
        ("convolutional", "symbols", "received, position 28", "5 away"),
    ],
)
def test_a_digit_changes_by_finger_and_by_keyboard(open_lesson, name, where, button, said):
    page = open_lesson(name, phone=True)
    target = block(page, where).get_by_role("button", name=button)
    for press in (target.tap, lambda: target.press("Enter")):
        assert said not in " ".join(page.inner_text("article").split())
        press()
        assert said in " ".join(page.inner_text("article").split())
        assert page.evaluate("document.activeElement.localName") == "button"
        page.reload()
        page.wait_for_selector(".live")


def test_the_threshold_is_dragged_to_where_the_map_rule_puts_it(open_lesson):
    page = open_lesson("noise", phone=True)
    line = page.get_by_role("slider", name="The dividing line")
    page.get_by_role("slider", name="Share of 0s").fill("90")
    drag_with_a_finger(page, line, 24, 0)
    expect(slot(page, "threshold")).to_have_text(re.compile(r"0\.5\d"))
    assert slot(page, "wrong_here").inner_text() in ("3.90%", "3.91%")
    line.press("End")
    assert slot(page, "wrong_here").inner_text() == "9.98%"


def test_the_noisy_wave_keeps_its_answer_until_it_is_asked(open_lesson):
    page = open_lesson("noise")
    wave = block(page, "noisy_wave")
    assert wave.locator(".line").count() == 1 and not block(page, "levels").is_visible()
    wave.get_by_role("button", name="bit 1").click()
    page.click(".reveal summary")
    expect(wave.locator(".line")).to_have_count(2)
    first_bit = block(page, "levels").locator(".cell").first.inner_text()
    assert wave.locator(".good" if first_bit == "0" else ".bad").count() == 1
    page.get_by_role("button", name="New noise").click()
    assert wave.locator(".line").count() == 1 and not block(page, "levels").is_visible()


def test_the_slider_under_the_constellation_is_dragged_by_finger(open_lesson):
    page = open_lesson("noise", phone=True)
    assert float(slot(page, "crowded_wrong").inner_text()[:-1]) == pytest.approx(12.3, abs=0.3)
    slider = page.locator(".bench", has=block(page, "constellation")).get_by_role("slider").first
    slider.fill("5")
    drag_with_a_finger(page, slider, 170, 0)
    expect(slot(page, "ebn0")).to_have_text("14")
    assert slot(page, "crowded_wrong").inner_text() == "0.00%"


def test_a_point_is_dragged_off_its_line_and_back(open_lesson):
    page = open_lesson("reed-solomon", phone=True)
    drag_with_a_finger(page, page.get_by_role("slider", name="x = 2"), 0, -80)
    expect(block(page, "journey")).to_contain_text("3 errors")
    assert "Corrected" not in block(page, "verdict").inner_text()
    page.get_by_role("slider", name="x = 1").press("ArrowDown")
    assert "Corrected. The decoder changes positions 3 and 5" in block(page, "verdict").inner_text()
    last_row = block(page, "words").locator("tr").last
    assert "Voyager calling" in last_row.inner_text()
    page.get_by_role("slider", name="Lost bytes").press("ArrowRight")
    assert "gives up" in last_row.inner_text()


def test_a_burst_is_dragged_across_the_interleaver(open_lesson):
    page = open_lesson("interleaving", phone=True)
    drag_with_a_finger(page, page.get_by_role("slider", name="burst starts").last, 150, 0)
    expect(block(page, "words_1").locator(".note")).to_have_text(
        ["clean", "clean", "clean", "fooled"]
    )
    assert block(page, "words_4").inner_text().count("corrected") == 4
    page.get_by_role("slider", name="Length of the burst").first.press("ArrowRight")
    page.get_by_role("slider", name="burst starts").first.press("Home")
    assert block(page, "words_4").locator(".note").all_inner_texts() == [
        "fooled",
        *["corrected"] * 3,
    ]
    in_order, shuffled = wrong_pixels(page)
    assert in_order > 500 > 20 > shuffled


@pytest.mark.parametrize(
    ("name", "steps", "bits"), [("trellis", 2, "0101010"), ("convolutional", 6, "01010110000000")]
)
def test_viterbi_is_stepped_to_the_path_that_was_sent(open_lesson, name, steps, bits):
    page = open_lesson(name, phone=True)
    for _ in range(steps):
        assert not block(page, "trellis").locator(".won").count()
        page.get_by_role("button", name="read: next").tap()
    assert block(page, "trellis").locator(".won").count() == 1
    assert (
        "".join(block(page, "trellis").locator("g").last.locator("text").all_text_contents())
        == bits
    )
    assert (slot(page, "kept").inner_text(), slot(page, "dropped").inner_text()) == (
        "1 path",
        "1 path",
    )


def test_a_level_dragged_with_the_mouse_fools_the_scores(open_lesson):
    page = open_lesson("trellis")
    level = page.get_by_role("slider", name="level at position 2")
    level.hover()
    page.mouse.down()
    page.mouse.move(0, level.bounding_box()["y"] + 200, steps=3)
    page.mouse.up()
    assert "not the word that was sent" in block(page, "winner").inner_text()
    assert "your own making" in block(page, "introduction").inner_text()


def test_huffmans_tree_is_built_from_the_readers_text(open_lesson):
    page = open_lesson("entropy")
    page.get_by_label("Your message").first.fill("aaaabbcd")
    assert (slot(page, "coded").inner_text(), block(page, "tree").locator("circle").count()) == (
        "14 bits",
        3,
    )
    page.get_by_role("button", name="Joins: start again").press("Enter")
    page.keyboard.press("Enter")
    assert block(page, "tree").locator("circle").count() == 1


def test_a_matrix_grows_and_its_picture_follows(open_lesson):
    page = open_lesson("matrices", "#generator=1000011,0100101,0010110")
    uncoded, three_rows = wrong_pixels(page)
    page.get_by_role("button", name="Add a row").click()
    assert slot(page, "parameters").inner_text() == "[7,4,1]"
    for position in (5, 6, 7):
        page.get_by_role("button", name=f"row 4, position {position}").click()
    assert slot(page, "parameters").inner_text() == "[7,4,3]"
    assert three_rows > uncoded > wrong_pixels(page)[1]


def test_only_prime_clocks_can_undo_every_row(open_lesson):
    page = open_lesson("fields")
    for size, stuck in (("12", "7 rows"), ("13", "no rows")):
        page.get_by_role("slider", name="Digits on the clock").fill(size)
        assert slot(page, "stuck").inner_text() == stuck


def test_a_dropped_photograph_goes_through_every_code(open_lesson):
    page, file = open_lesson("shannon"), io.BytesIO()
    Image.fromarray(np.full((300, 600, 3), (200, 100, 50), np.uint8)).save(file, "PNG")
    dropped = page.evaluate_handle(
        """(text) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt())], "me.png"));
            return transfer;
        }""",
        base64.b64encode(file.getvalue()).decode(),
    )
    page.dispatch_event(".bench", "drop", {"dataTransfer": dropped})
    expect(slot(page, "credit")).to_have_text("The picture is your own.")
    page.get_by_role("slider").fill("3")
    uncoded, repeated, *_, inner, with_golay, with_reed_solomon = wrong_pixels(page)
    assert uncoded == pytest.approx(40_000 * (1 - (1 - 0.02288) ** 8), rel=0.05)
    assert with_golay > repeated > uncoded > 100 > inner > with_reed_solomon == 0
    pixels = page.locator("canvas").last.evaluate(
        "(canvas) => [...canvas.getContext('2d').getImageData(100, 49, 1, 2).data]"
    )
    assert pixels[::4] == [0, 124]  # The wide picture has a black border, as in the camera.


def test_the_message_falls_off_its_cliff(open_lesson):
    page = open_lesson("link")
    page.get_by_label("Your message").fill("Grüße")
    assert "Grüße" in block(page, "printed").inner_text()
    page.get_by_role("slider").last.fill("0.5")
    assert "The message is lost" in block(page, "verdict").inner_text()
    assert not block(page, "printed").inner_text()


def test_the_vote_on_the_page_hides_names_and_scores(voyager, tmp_path, open_page):
    voyager("play", "codes", "--ebn0", 3, "--out", ".")
    page = open_page(tmp_path / "codes.html")
    page.wait_for_selector("canvas")
    assert wrong_pixels(page) == []
    assert not re.search("Hamming|energy|wrong", page.inner_text("body"))
    page.click(".reveal summary")
    expect(block(page, "ranking").locator("tbody tr").first).to_contain_text("Reed-Solomon0")
    expect(page.locator(".panel", has_text="convolutional + Reed")).to_contain_text(
        "no wrong pixels"
    )


def test_the_golay_game(open_lesson):
    page = open_lesson("golay")
    for place, verdict in enumerate(
        ["Corrected", "Corrected", "Corrected", "Detected", "with 8 bits wrong"]
    ):
        page.locator(".pieces button").nth(3 * place).click()
        assert verdict in page.inner_text(".game [role=status]")


def test_mogul_is_won_by_hints_and_punishes_a_slip(open_lesson):
    def press(label):
        page.dispatch_event(f"button:text-is('{label}')", "click")

    page = open_lesson("mogul", phone=True)
    page.tap(".pieces .tails")
    assert "must start as heads" in page.inner_text(".game [role=status]")
    for _ in range(60):
        press("Hint")
        press("Make my move")
        if "You win" in page.inner_text(".game [role=status]"):
            break
    assert page.locator(".heads").count() == 0
    page.reload()
    page.press(".pieces .heads", "Space")
    press("Make my move")
    assert "I will win" in page.inner_text(".game [role=status]")


NONSENSE = {
    "golay": [
        ("Errors at", "three", "write them like"),
        ("Errors at", "25", "has 24 digits"),
        ("Errors at", "0", "counted from 1"),
        ("Your message", "", "Type some text"),
        ("Your message", "🪐" * 51, "an emoji takes four"),
        ("Eb/N0 in dB", "loud", "every 3 dB doubles"),
        ("Eb/N0 in dB", "99", "from −10 to 20"),
    ],
    "matrices": [
        ("Rows", "110,011,101", "Row 3 can be made from the rows above"),
        ("Rows", "110,01", "same length"),
        ("Rows", "120,011", "only the digits 0 to 1"),
        ("Rows", "<b>", "“<” is not a digit"),
        ("Rows", "1" * 33, "up to 32"),
        ("Field size", "6", "2 × 3 = 0"),
        ("Field size", "1", "how many different digits"),
        ("Field size", "256", "too many to list"),
    ],
}


@pytest.mark.parametrize("name", NONSENSE)
def test_nonsense_gets_a_message_that_teaches_and_the_example_stands(open_lesson, name):
    page = open_lesson(name)
    verdict = block(page, "verdict").inner_text()
    for label, text, said in NONSENSE[name]:
        field = page.get_by_label(label, exact=True)
        before = field.input_value()
        field.fill(text)
        assert (
            said in page.inner_text("[role=alert]")
            and block(page, "verdict").inner_text() == verdict
        )
        field.fill(before)
        assert not page.locator("[role=alert]").count()
    page.set_input_files(
        "[type=file]", {"name": "essay.txt", "mimeType": "text/plain", "buffer": b"hello"}
    )
    assert "Try a JPEG or a PNG" in page.inner_text("[role=alert]")


ANSWERS = {
    "bits": [("1 d 18 h", "5 hours")],
    "entropy": [("xxyz", "abc")],
    "noise": [("9,6 dB", "6")],
    "parity": [("two", "1"), ("No, worse", "yes")],
    "distance": [("1 and 2", "1,3"), ("1,3", "1,2")],
    "hamming": [("position 6", "3")],
    "matrices": [("0001111", "0001110"), ("100110, 010101, 001011", "100110, 010101, 001000")],
    "perfect": [("no", "yes"), ("no", "yes")],
    "golay": [("8", "5")],
    "mogul": [("16", "24")],
    "fields": [("3", "2"), ("yes", "no")],
    "reed-solomon": [("11", "16"), ("no", "yes")],
    "trellis": [("1", "0"), ("−8", "10")],
    "convolutional": [("1,2,4-7", "1,6,11,16,21,26")],
    "interleaving": [("4 bits", "5"), ("108", "36")],
    "shannon": [("convolutional alone", "convolutional + Reed-Solomon")],
    "link": [("It vanishes!", "fades")],
}


@pytest.mark.parametrize("name", TOPICS)
def test_every_exercise_tells_right_from_wrong_from_nonsense(open_lesson, name):
    forms = open_lesson(name).locator(".exercise form").all()
    for form, (right, wrong) in zip(forms, ANSWERS[name], strict=True):
        for text, mark in (("", "unclear"), ("???", "unclear"), (wrong, "wrong"), (right, "right")):
            form.locator("input").fill(text)
            form.locator("input").press("Enter")
            assert form.get_attribute("data-mark") == mark, (text, form.inner_text())


def test_an_answer_can_be_tried_in_its_lesson_or_in_another(open_lesson):
    page = open_lesson("hamming")
    page.click(".exercise summary")
    page.get_by_text("Try it in the lesson").click()
    assert slot(page, "blamed").inner_text() == "position 6"
    page = open_lesson("fields")
    page.locator(".exercise summary").last.click()
    page.get_by_text("Try it in the lesson on matrices").click()
    expect(slot(page, "parameters")).to_have_text("[4,2,3]")
