import base64
import io
import json
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from scenarios.results.expectations import judge
from voyager_emulator import run, send
from voyager_emulator.report.mission import mission_page
from voyager_emulator.report.mission.sections import ReportedRun

MARKUP = "<script>alert(1)</script> $x^$ {{ 7 * 7 }}"
JUPITER = 'do = "take-picture"\ntarget = "jupiter"'


class Page(HTMLParser):
    """A report, as text by section and as a list of its elements."""

    def __init__(self, run):
        super().__init__()
        self.run, self.html = run, run.report.read_text(encoding="utf-8")
        self.text, self.elements, self._section, self._tag = {"header": ""}, [], "header", ""
        self.feed(self.html)
        self.text = {name: " ".join(text.split()) for name, text in self.text.items()}

    def handle_starttag(self, tag, attributes):
        attributes, self._tag = dict(attributes), tag
        if tag == "section":
            self._section = attributes["id"]
            self.text[self._section] = ""
        self.elements.append((self._section, tag, attributes))

    def handle_data(self, data):
        if self._tag not in ("style", "script"):
            self.text[self._section] += data

    def find(self, section, tag, css_class=None):
        found = [attributes for *place, attributes in self.elements if place == [section, tag]]
        return [each for each in found if css_class in (None, each.get("class"))]

    def image(self, section, alt):
        source = next(
            each["src"] for each in self.find(section, "img") if each["alt"].startswith(alt)
        )
        return np.array(
            Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2]))).convert("RGB")
        ).astype(int)


def flown(folder, toml):
    (folder / "scenario.toml").write_text(toml, encoding="utf-8")
    return Page(run(folder / "scenario.toml", folder / "out", workers=1))


@pytest.fixture(scope="module")
def first_light(tmp_path_factory):
    calls = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "voyager_emulator.api.run.mission_page",
            lambda *given: calls.append(given) or mission_page(*given),
        )
        page = Page(run("first-light", tmp_path_factory.mktemp("first-light")))
    page.results = calls[0][0].results
    return page


@pytest.fixture(scope="module")
def encounter(tmp_path_factory):
    shots = [("jupiter", "wide"), ("io", "narrow"), ("io", "wide"), ("europa", "narrow")]
    toml = 'craft = 1\nstart = 1979-03-05T11:00:00Z\n[link]\nmode = "IM-3"\nstations = ["canberra", "madrid"]\n'
    toml += "transmitter_w = 21.3\n"
    for place, (target, camera) in enumerate(shots):
        for turn, colour in enumerate(("orange", "green", "violet")):
            toml += f'[[at]]\ntime = {1800 * place + 48 * turn}\ndo = "take-picture"\ntarget = "{target}"\n'
            toml += f'camera = "{camera}"\nfilter = "{colour}"\n'
    toml += '[[at]]\ntime = "5h30m"\ndo = "take-picture"\ntarget = "ganymede"\n'
    return flown(tmp_path_factory.mktemp("encounter"), toml)


def test_first_light_gives_the_figures_of_the_run(first_light):
    speckled, text = first_light.run.pictures[0], first_light.text
    assert f"{speckled.id}: {speckled.wrong_pixels:,} wrong pixels" in text["comparison"]
    assert "4 of 4 expectations met" in text["header"]
    assert f"{first_light.run.summary['memory']['peak_bytes']:,} bytes" in text["memory"]
    assert "count only what was simulated" in text["timeline"]
    assert not {"flyby", "catalogue", "readouts", "messages"} & text.keys()


def test_the_cost_of_a_code_is_the_extra_time_that_it_took(first_light):
    plain, *coded = (
        (p.last_received_utc - p.first_received_utc).total_seconds() / 60
        for p in first_light.run.pictures
    )
    costs = re.findall(r"the code cost (\d+) h (\d+) min", first_light.text["codes"])
    assert [60 * int(h) + int(m) for h, m in costs] == pytest.approx(
        [each - plain for each in coded], abs=2
    )


def test_commands_climb_and_pictures_descend_by_one_light_time(first_light):
    def numbers(css_class):
        return [
            [*map(float, re.findall(r"[\d.]+", each["d"]))]
            for each in first_light.find("timeline", "path", css_class)
        ]

    sent, earth, arrived, craft = numbers("command")[0]
    left, top, right, arriving_right, bottom, arriving_left = numbers("band flawed")[0]
    assert (top, bottom) == (craft, earth)
    assert arriving_left - left == pytest.approx(arrived - sent, abs=2)
    picture = first_light.run.pictures[0]
    took_s = (picture.last_received_utc - picture.first_received_utc).total_seconds()
    light_times = took_s / first_light.run.summary["light_time_s"]
    assert (right - left) / (arriving_right - right) == pytest.approx(light_times, abs=0.01)


def test_the_error_map_marks_every_wrong_pixel_and_little_else(first_light):
    speckled, _, exact = (picture.pixels() for picture in first_light.run.pictures)
    marked = first_light.image("comparison", "Errors with no outer code")[..., 0] > 200
    assert marked[speckled != exact].all()
    assert marked.sum() <= 9 * (speckled != exact).sum()
    assert not (first_light.image("comparison", "Errors with Reed-Solomon")[..., 0] > 200).any()


def test_every_picture_says_what_it_is(first_light, encounter):
    for page, label in ((first_light, "(Rendered, staged)"), (encounter, "(Rendered)")):
        images = [
            each
            for _, tag, each in page.elements
            if tag == "img" and each.get("src") and "class" not in each
        ]
        assert len(images) > 5
        assert all(each["alt"].endswith(label) for each in images)
        assert page.html.count(f'<span class="provenance">{label[1:-1]}</span>') == len(images)


def test_the_page_needs_nothing_outside_its_folder(first_light, encounter):
    for page in (first_light, encounter):
        for address in {
            each[key] for *_, each in page.elements for key in ("src", "href") if key in each
        }:
            if address.startswith("#"):
                assert address[1:] in page.text
            else:
                assert address.startswith("data:") or (page.run.out / address).is_file()


def test_the_same_results_give_the_same_page(first_light):
    assert (
        mission_page(
            ReportedRun(first_light.results, judge(first_light.results), first_light.run.out)
        )
        == first_light.html
    )


def test_a_rescue_is_told_with_its_fault_its_readout_and_its_pictures(tmp_path):
    page = Page(run("stuck-bit-1986", tmp_path))
    story = page.text["story"]
    steps = [event.detail for event in page.run.events if event.where in ("story", "fault")]
    assert sorted(steps, key=story.index) == steps
    assert re.search(r"Command sent: write-memory[^(]*\(and \d+ more like it", story)
    assert len(page.find("story", "img")) == len(page.run.pictures)
    assert len(page.find("readouts", "mark")) == page.text["readouts"].count("1 word wrong") > 0


def test_readings_are_not_joined_across_quiet_time(tmp_path):
    page = flown(
        tmp_path,
        '[link]\nebn0 = 30\n[[at]]\ndo = "listen"\nduration = "1h"\n'
        '[[at]]\ntime = "3h"\ndo = "select-receiver"\nside = "spare"\n'
        '[[at]]\ntime = "6h"\ndo = "listen"\nduration = "1h"\n',
    )
    assert (
        "Command receiver in use: 0 primary, 1 spare: should be at most 0"
        in page.text["engineering"]
    )
    trace = page.find("engineering", "path", "trace")[0]["d"]
    healthy, switched, still_switched = map(int, re.findall(r"M\d+ (\d+)H", trace))
    assert healthy > switched == still_switched
    assert "V" not in trace


def test_an_encounter_has_a_map_passes_and_colour(encounter):
    assert re.search(r"Io5 Mar, 15:1\d 20,\d00 ?6", encounter.text["flyby"])
    assert "Hidden from Earth by Jupiter" in encounter.text["timeline"]
    assert "Heard by DSS-43" in encounter.text["timeline"]
    red, _, blue = encounter.image("highlights", "Io").mean(axis=(0, 1))
    assert red > 1.2 * blue
    listed = json.loads(re.search(r'id="pictures">(.*?)</script>', encounter.html)[1])
    assert [row[listed["columns"].index("id")] for row in listed["rows"]] == [
        picture.id for picture in encounter.run.pictures if picture.file
    ]


def test_the_cover_is_the_planet_and_not_a_moon(tmp_path):
    toml = "craft = 2\nstart = 1989-08-24T16:00:00Z\n[link]\ntransmitter_w = 21.3\nrate = 7200\n"
    for place, (target, camera) in enumerate([("triton", "narrow"), ("neptune", "wide")]):
        toml += f'[[at]]\ntime = "{8 - 8 * place}h"\ndo = "take-picture"\ntarget = "{target}"\ncamera = "{camera}"\n'
    assert flown(tmp_path, toml).find("header", "img")[0]["alt"].startswith("Neptune")


def test_the_catalogue_filters_in_a_browser_and_the_page_fits_a_phone(encounter, open_page):
    page = open_page(encounter.run.report, phone=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.locator("#catalogue select").first.select_option(label="Europa (3)")
    assert page.locator("#catalogue .prints b").all_inner_texts() == ["Europa"] * 3
    page.locator("#catalogue .prints img").first.click()
    page.keyboard.press("ArrowRight")
    second = [picture.id for picture in encounter.run.pictures if picture.target == "europa"][1]
    assert second in page.inner_text(".viewer-outcome")
    assert page.inner_text(".viewer-place") == "2 of 3"
    page.keyboard.press("Escape")
    page.locator("#highlights img").first.click()
    assert page.get_attribute("button[name=colour]", "aria-pressed") == "true"


def test_colour_planes_are_put_together(tmp_path):
    Image.new("RGB", (800, 800), (200, 120, 30)).save(tmp_path / "orange.png")
    page = Page(send(tmp_path / "orange.png", tmp_path / "out", color=True, ebn0_db=8))
    assert page.image("highlights", "orange")[400, 400] == pytest.approx((200, 120, 30), abs=3)
    assert "From a file" in page.text["highlights"]
    assert "Rendered" not in page.text["comparison"]


def test_lost_lines_are_striped_where_they_were_lost(tmp_path):
    noise = '[[at]]\ntime = "{}"\ndo = "set-noise"\nebn0 = {}\n'
    page = flown(
        tmp_path, f"[[at]]\n{JUPITER}\n" + noise.format("20h", -9) + noise.format("22h", 8)
    )
    lost_rows = ~page.run.pictures[0].pixels().any(axis=1)
    blue = page.image("comparison", "Where the errors fell")[..., 2]
    assert 100 < lost_rows.sum() < 200
    assert (blue[lost_rows].max(axis=1) > 200).all()
    assert (blue[lost_rows].min(axis=1) < 120).all()
    assert blue[:200].max() < 120


def test_pixels_in_doubt_are_chequered_where_the_signal_was_weak(tmp_path):
    noise = '[[at]]\ntime = "{}"\ndo = "set-noise"\nebn0 = {}\n'
    page = flown(
        tmp_path, f"[[at]]\n{JUPITER}\n" + noise.format("20h", 0.9) + noise.format("22h", 8)
    )
    chequered = (page.image("comparison", "Where the errors fell") == (168, 80, 127)).all(axis=2)
    assert 0.1 < chequered[320:440].mean() < 0.5
    assert not chequered[:280].any()
    assert not chequered[480:].any()


def test_users_text_stays_text(tmp_path):
    page = flown(
        tmp_path,
        f"title = '{MARKUP}'\ndescription = '{MARKUP}'\n"
        f"[[at]]\ndo = 'send-text'\ntext = '{MARKUP}'\nnote = '{MARKUP}'\n"
        f"[[expect.check]]\nsays = '{MARKUP}'\nmeasure = 'pictures_taken'\nequals = 5\n",
    )
    assert "<script" not in page.html
    assert all(
        MARKUP in page.text[name]
        for name in ("header", "messages", "story", "expectations", "records")
    )
    assert "exactly as it was sent" in page.text["messages"]
    assert "1 of 1 expectation not met" in page.text["header"]


@pytest.mark.parametrize(
    ("toml", "section", "words"),
    [
        ('duration = "1h"', "link", "Earth heard nothing"),
        (f'duration = "1h"\n[[at]]\n{JUPITER}', "timeline", "no stretch of the link was simulated"),
        (f"[link]\nebn0 = -10\n[[at]]\n{JUPITER}", "comparison", "The picture never arrived"),
        (
            '[link]\nebn0 = -10\n[[at]]\ndo = "send-text"\ntext = "hello"',
            "messages",
            "did not arrive",
        ),
        (
            '[[at]]\ndo = "fail-transmitter"\n[[at]]\ndo = "fail-transmitter"\nside = "spare"',
            "story",
            "Fault",
        ),
        (
            f'[[at]]\ndo = "fail-memory"\nunit = "fds-a"\naddress = 0\nwords = 8192\n[[at]]\ntime = "1h"\n{JUPITER}',
            "story",
            "Nothing arrived",
        ),
    ],
)
def test_runs_that_come_to_nothing_still_get_a_page(tmp_path, toml, section, words):
    page = flown(tmp_path, toml)
    assert words in page.text[section]
    assert {"timeline", "link", "memory", "records"} <= page.text.keys()
    assert not re.search(r"\b(nan|inf|None)\b", re.sub(r'"data:[^"]*"', "", page.html))


def test_the_headline_sets_unheard_frames_apart(tmp_path):
    toml = 'craft = 1\nstart = 1979-03-05T15:40:00Z\n[link]\nrate = 7200\nstations = ["madrid"]\n'
    page = flown(tmp_path, toml + '[[at]]\ndo = "listen"\nduration = "10m"')
    frames = page.run.summary["frames"]
    assert 0 < frames["unheard"] < frames["sent"]
    assert re.search("Frames decoded, of those heard(100|over 99)%", page.text["header"])
    assert (
        f"{frames['unheard'] / frames['sent']:.0%} of the frames were sent" in page.text["header"]
    )


def test_saturns_rings_are_bands_on_the_map(tmp_path):
    page = flown(tmp_path, 'craft = 1\nstart = 1980-11-12T23:00:00Z\nduration = "1h"')
    outlines = [
        np.array(re.findall(r"(-?[\d.]+) (-?[\d.]+)", band), float)
        for half in page.find("flyby", "path", "rings saturn")
        for band in half["d"].split("z")[:-1]
    ]
    area = sum(
        abs((x * np.roll(y, 1) - y * np.roll(x, 1)).sum()) / 2
        for x, y in map(np.transpose, outlines)
    )
    radius = float(page.find("flyby", "circle", "night")[0]["r"])
    assert len(outlines) == 4 and area > 2 * np.pi * radius**2
