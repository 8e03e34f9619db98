import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from telemetry.errors import VoyagerWarning
from voyager_emulator.lessons import lesson
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.course import write_pages
from voyager_emulator.lessons.syllabus import TOPICS

MESSAGE = "</script><img src=x> **&⟦a|b⟧"


def test_the_course_reads_from_end_to_end_on_a_phone_with_no_network(course, open_page):
    page = open_page(course / "index.html", phone=True)
    page.tap(".contents a")
    for topic in TOPICS.values():
        page.wait_for_url(f"**/{topic.name}.html")
        page.wait_for_function(
            "document.querySelector('.live') && !document.querySelector('[aria-busy=true]')"
        )
        assert page.inner_text("h1") == topic.title
        assert page.locator(".bench, .game").count() and page.locator(".exercise form").count()
        assert not re.search(
            r"--[a-z]|voyager (learn|play|send)|undefined|NaN|⟦", page.text_content("article")
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.dispatch_event("a[rel=next]", "click")
    page.wait_for_url("**/index.html")


def test_every_term_of_the_index_leads_to_where_it_is_taught(course):
    links = re.findall(
        r'href="([\w-]+\.html)#([\w-]+)">(.*?)<', (course / "index.html").read_text("utf-8")
    )
    assert {"repetition code", "error trapping"} < {term for _, _, term in links}
    for file, anchor, term in links:
        assert f'<strong id="{anchor}">{term}</strong>' in (course / file).read_text("utf-8")


def test_a_viewer_without_scripts_still_shows_the_worked_example(course, open_page):
    page = open_page(course / "hamming.html", java_script_enabled=False)
    assert "Corrected. The decoder changes position 3" in page.inner_text("article")
    assert "Fooled" not in page.inner_text("article") and page.locator(".digits").count() == 4


def test_the_choices_of_the_command_line_start_the_page_and_stay_text(tmp_path, open_page):
    topics = [TOPICS[name] for name in ("entropy", "distance", "golay")]
    with pytest.warns(VoyagerWarning, match="distance keeps its own errors"):
        write_pages(tmp_path, topics, Choices.checked(message=MESSAGE, errors="2,20"))
    for topic in topics:
        page = open_page(tmp_path / f"{topic.name}.html")
        assert page.get_by_label("Your message").first.input_value() == MESSAGE
        assert not page.locator("img[src=x]").count()
    assert "changes positions 2 and 20" in page.inner_text("[data-live=verdict]")

    write_pages(tmp_path, [TOPICS["distance"]], Choices.checked(errors="1,2"))
    assert 'href="hamming.html"' in (tmp_path / "distance.html").read_text("utf-8")
    assert len(list(tmp_path.glob("*.html"))) == len(topics) + 1


def test_a_notebook_plays_the_games_and_shows_one_case(tmp_path, open_page):
    shown = lesson("golay")._repr_html_()
    (tmp_path / "cells.html").write_text(f'<meta charset="utf-8">{shown}{shown}', "utf-8")
    game = open_page(tmp_path / "cells.html").locator(".game").last
    game.locator("button").first.click()
    assert "1 flipped. Corrected" in game.inner_text()
    assert "<strong>Fooled" not in shown and "Click a received" not in shown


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
