"""A page that is given new choices says just what Python's lesson says with those choices."""

import re
from urllib.parse import urlencode

import numpy as np
import pytest
from PIL import Image

from voyager_emulator.lessons import lesson, what_fits
from voyager_emulator.lessons.blocks import Cases, Digits, Table, unfolded
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.course import write_pages
from voyager_emulator.lessons.markup import SLOT
from voyager_emulator.lessons.syllabus import TOPICS

CHOICES = [
    {
        "message": "Grüße, O'Neil & all 12 moons",
        "errors": "1,3,5",
        "ebn0": 8.5,
        "generator": "1011,0112",
        "field": 3,
    },
    {"message": "1011 0", "errors": "none", "ebn0": -3, "generator": "10,01"},
    {"message": "aaaa", "errors": "1-4", "ebn0": 20, "generator": "1110001,0101101,0010111"},
]
MORE_ERRORS = {
    "golay": "2,4,9,17,24",
    "perfect": "1,9,17",
    "convolutional": "1,2,4,5,6,12",
    "interleaving": "6-11",
}
OWN_NOISE = {"noise": {"crowded_wrong"}, "link": {"symbols", "flipped", "wrong_bytes"}}
"""These rest on more noise than a page is given, so the page draws its own."""

READ_PAGE = """() => {
    const all = (selector, root = document) => [...root.querySelectorAll(selector)];
    const texts = (selector, root) => all(selector, root).map((each) => each.textContent);
    const shown = {};
    for (const slot of all("[data-slot]")) (shown[`slot ${slot.dataset.slot}`] ??= []).push(slot.textContent);
    for (const holder of all("[data-live]")) {
        shown[`${holder.dataset.kind} ${holder.dataset.live}`] = {
            Cases: () => all("[data-case]:not([hidden])", holder).map((each) => each.dataset.case),
            Table: () => all("tbody tr", holder).map((row) => texts("td", row)),
            Digits: () => all(".word:not(.ruler)", holder).map((row) => [
                row.querySelector(".label").firstChild?.textContent ?? "",
                texts(".cell", row).join("|").replace(/(\\| )+$/, ""),
                texts(".note", row).join(""),
                all(".cell", row).map((cell) => cell.className.match(/marked (\\w+)/)?.[1])
                    .flatMap((tone, i) => (tone ? [[i, tone]] : [])),
            ]),
        }[holder.dataset.kind]?.();
    }
    return shown;
}"""


def expected_of(sheet):
    expected = {}
    for block in unfolded(sheet.blocks):
        for name, value in SLOT.findall(getattr(block, "text", "") + getattr(block, "caption", "")):
            expected[f"slot {name}"] = value
        match block:
            case Cases(chosen, texts):
                expected[f"Cases {block.live}"] = [chosen] * (chosen in texts)
            case Table(_, rows) if block.live:
                expected[f"Table {block.live}"] = [list(map(str, row)) for row in rows]
            case Digits(rows) if block.live:
                expected[f"Digits {block.live}"] = [
                    [
                        row.label,
                        re.sub(r"(\| )+$", "", "|".join(map(str, row.cells))),
                        row.note,
                        [[int(place), row.tone] for place in row.marked],
                    ]
                    for row in rows
                ]
    return expected


def assert_same(page, sheet, ignored=()):
    expected = {
        key: value for key, value in expected_of(sheet).items() if key.split()[1] not in ignored
    }
    shown = page.evaluate(READ_PAGE)
    for key in expected:
        if key.startswith("slot"):
            (shown[key],) = set(shown[key])
    assert expected and {key: shown[key] for key in expected} == expected


@pytest.mark.parametrize("name", [name for name in TOPICS if name not in ("mogul", "shannon")])
def test_the_text_follows_the_choices(name, course, open_page, tmp_path):
    options, file = (
        (*TOPICS[name].options, *["field"] * (name == "matrices")),
        course / f"{name}.html",
    )
    if name == "trellis":  # Its own noise is picked to make a point, unless Eb/N0 is given.
        file = write_pages(tmp_path, [TOPICS[name]], Choices.checked(ebn0=5))
    page = open_page(file)
    page.wait_for_selector(".live")
    more = [{**CHOICES[0], "errors": MORE_ERRORS[name]}] if name in MORE_ERRORS else []
    for choices in CHOICES + more:
        used = {option: value for option, value in choices.items() if option in options}
        if name == "matrices":
            used["errors"] = "2"
        page.evaluate(
            "(text) => new Promise((done) => { onhashchange = () => done(); location.hash = text; })",
            urlencode(used),
        )
        sheet = lesson(
            name, **{option.replace("ebn0", "ebn0_db"): value for option, value in used.items()}
        )
        assert_same(page, sheet, OWN_NOISE.get(name, ()))


@pytest.mark.parametrize("name", ["bits", "entropy"])
def test_the_text_follows_a_photograph(name, open_lesson, tmp_path):
    walk = np.random.default_rng(3).integers(-3, 4, (800, 800)).cumsum(axis=1)
    Image.fromarray(pixels := (walk + 128).astype(np.uint8)).save(tmp_path / "walk.png")
    page = open_lesson(name)
    page.set_input_files("[type=file]", tmp_path / "walk.png")
    page.get_by_text("The picture is your own.").wait_for()
    sheet = lesson(name, picture=pixels)
    assert_same(page, sheet)
    details = [panel.detail for block in sheet.blocks for panel in getattr(block, "panels", ())]
    assert page.locator(".panel span").all_text_contents() == details


def test_the_times_follow_the_rate(open_lesson):
    page = open_lesson("bits")
    page.click(".reveal summary")
    for key, rate_bps in (("Home", 40), ("End", 115_200)):
        page.get_by_role("slider", name="Rate").press(key)
        assert (
            page.evaluate(READ_PAGE)["Table fitting"][1:]
            == what_fits(rate_bps=rate_bps).blocks[0].rows
        )
    assert "115,200 bit/s = 44.4 s" in page.inner_text(".reveal")
