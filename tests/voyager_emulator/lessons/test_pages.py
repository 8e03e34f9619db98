import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import sync_playwright

from telemetry.errors import VoyagerWarning
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.course import write_pages
from voyager_emulator.lessons.syllabus import TOPICS

MESSAGE = "<img src=x> **&"


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    choices = Choices.checked(message=MESSAGE, errors="2,20")
    with pytest.warns(VoyagerWarning, match="keeps its own errors"):
        return write_pages(tmp_path_factory.mktemp("course"), list(TOPICS.values()), choices).parent


@pytest.fixture(scope="module")
def page():
    program = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if not program:
        pytest.skip("install Chromium to test the pages in a browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser.new_page(offline=True, viewport={"width": 390, "height": 800})
        browser.close()


def test_the_course_reads_from_end_to_end_on_a_phone_with_no_network(course, page):
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((course / "index.html").as_uri())
    page.click(".contents a")
    for topic in TOPICS.values():
        page.wait_for_url(f"**/{topic.name}.html")
        assert page.inner_text("h1") == topic.title
        assert (MESSAGE in page.inner_text("header")) == ("message" in topic.options)
        assert page.evaluate(
            "document.images.length && [...document.images].every(image => image.naturalWidth)"
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        page.dispatch_event("a[rel=next]", "click")
    page.wait_for_url("**/index.html")
    assert not errors
    assert all(url.startswith((course.as_uri(), "data:")) for url in requests)


def test_the_golay_game_on_the_page(course, page):
    page.goto((course / "golay.html").as_uri())
    for place, verdict in enumerate(
        ["Corrected", "Corrected", "Corrected", "Detected", "with 8 bits wrong"]
    ):
        page.locator(".pieces button").nth(3 * place).click()
        assert verdict in page.inner_text("[role=status]")


def test_mogul_on_the_page_is_won_by_hints_and_punishes_a_slip(course, page):
    def press(label):
        page.dispatch_event(f"button:text-is('{label}')", "click")

    page.goto((course / "mogul.html").as_uri())
    page.click(".pieces .tails")
    assert "must start as heads" in page.inner_text("[role=status]")
    for _ in range(60):
        press("Hint")
        press("Make my move")
        if "You win" in page.inner_text("[role=status]"):
            break
    assert page.locator(".heads").count() == 0
    page.reload()
    page.click(".pieces .heads")
    press("Make my move")
    assert "I will win" in page.inner_text("[role=status]")


def test_writing_one_lesson_again_keeps_the_rest_of_the_course(course):
    page = write_pages(
        course, [TOPICS["distance"]], Choices.checked(message=MESSAGE, errors="1,2")
    ).read_text("utf-8")
    assert "Detected." in page and 'href="hamming.html"' in page
    assert len(list(course.glob("*.html"))) == len(TOPICS) + 1


def test_the_example_notebook_runs_and_every_result_shows_itself(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[3] / "examples" / "voyager.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": str(tmp_path)}}).execute()
    shown = [
        output.data.get("text/html", "")
        for cell in cells[1:]
        for output in cell.outputs
        if "data" in output
    ]
    assert len(shown) == len(cells) - 1 and all(shown)
    assert sum("<img" in html for html in shown) >= 5
