import pytest

from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.course import write_pages
from voyager_emulator.lessons.syllabus import TOPICS


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    """The folder that `voyager learn --out` writes."""
    return write_pages(tmp_path_factory.mktemp("course"), list(TOPICS.values()), Choices()).parent


@pytest.fixture
def open_lesson(course, open_page):
    """Opens a lesson's page, and waits until its script has started."""

    def open_one(name, fragment="", **options):
        page = open_page(course / f"{name}.html", fragment, **options)
        page.wait_for_selector(".live")
        return page

    return open_one
