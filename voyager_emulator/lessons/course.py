"""Running a lesson, and writing lessons as pages."""

import dataclasses
import importlib
import warnings
from collections.abc import Sequence
from pathlib import Path

from ground.files.output import OutputFolder
from ground.files.text import StrPath
from ground.files.values import choose
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.progress import Progress
from voyager_emulator.lessons.choices import Choices, Picture, PositionError
from voyager_emulator.lessons.code_input import Code
from voyager_emulator.lessons.sheets import Sheet
from voyager_emulator.lessons.syllabus import PARTS, TOPICS, Topic
from voyager_emulator.lessons.wording import listed

_OPTIONS = ("message", "errors", "ebn0", "picture", "generator")
_INDEX = "index.html"


def lesson(
    name: str | int,
    *,
    message: str | None = None,
    errors: str | Sequence[int] | None = None,
    ebn0_db: float | None = None,
    picture: Picture | None = None,
    generator: Code | None = None,
    field: int = 2,
    seed: int = 1,
) -> Sheet:
    """Work through one lesson, given by name or number. Print the result, or let a notebook show it.

    `errors` are positions counted from 1, and `generator` is a matrix over GF(`field`).

    >>> "Corrected. The decoder changes position 6" in str(lesson("hamming", message="1011", errors=[6]))
    True
    """
    return run_lesson(
        find_topic(name), Choices.checked(message, errors, ebn0_db, picture, generator, field, seed)
    )


def find_topic(name: str | int) -> Topic:
    if str(name).isdecimal() and len(str(name)) < 9:
        if not 1 <= int(name) <= len(TOPICS):
            raise VoyagerError(
                f"There is no lesson {name}. They run from 1 to {len(TOPICS)}: `voyager learn` lists them."
            )
        return list(TOPICS.values())[int(name) - 1]
    return TOPICS[choose(name, TOPICS, "lesson")]


def run_lesson(topic: Topic, choices: Choices) -> Sheet:
    for option in _OPTIONS:
        if getattr(choices, option) is not None and option not in topic.options:
            users = listed([other.name for other in TOPICS.values() if option in other.options])
            warnings.warn(
                f"The lesson {topic.name} has no use for --{option}. These do: {users}.",
                VoyagerWarning,
                3,
            )
    return _teach(topic, choices)


def write_pages(
    out: StrPath,
    topics: Sequence[Topic],
    choices: Choices,
    progress: Progress | None = None,
) -> Path:
    """Write a page for each topic, and an index if there are several. Returns the page to open first."""
    from voyager_emulator.lessons.as_html import render

    is_course, course = len(topics) > 1, list(TOPICS.values())
    folder, pages = OutputFolder(out), {}
    folder.check([*(f"{topic.name}.html" for topic in topics), *[_INDEX] * is_course])
    if is_course:
        pages[_INDEX] = render(
            "lesson_index.html", title="From a parity bit to Voyager", parts=PARTS
        )
    for done, topic in enumerate(topics):
        if progress:
            progress(done / len(topics), topic.title)
        sheet = _teach_within_course(topic, choices) if is_course else run_lesson(topic, choices)
        place = course.index(topic)
        pages[f"{topic.name}.html"] = render(
            "lesson.html",
            title=sheet.title,
            sheet=sheet,
            topic=topic,
            kicker=f"Lesson {place + 1} of {len(course)}",
            is_course=is_course or folder.has(_INDEX),
            before=course[place - 1] if place else None,
            after=course[place + 1] if place + 1 < len(course) else None,
        )
    return _save(folder, pages)


def write_sheet(out: StrPath, name: str, sheet: Sheet) -> Path:
    """Write an experiment's result as a page of its own."""
    from voyager_emulator.lessons.as_html import render

    alone = {"topic": None, "is_course": False, "before": None, "after": None}
    page = render("lesson.html", title=sheet.title, sheet=sheet, kicker="Experiment", **alone)
    return _save(OutputFolder(out), {f"{name}.html": page})


def _save(folder: OutputFolder, pages: dict[str, str]) -> Path:
    # One lesson written again with other choices must leave the rest of the course in place.
    with folder.begin(pages, keep=True):
        paths = [folder.write_text(name, page) for name, page in pages.items()]
    return paths[0]


def _teach(topic: Topic, choices: Choices) -> Sheet:
    chapter = importlib.import_module(f"{__package__}.chapters.{topic.name.replace('-', '_')}")
    choices = dataclasses.replace(choices, message=choices.message or topic.message)
    reminder = (
        f'Your message is "{choices.text}". Change it with --message.'
        if "message" in topic.options
        else ""
    )
    return Sheet(topic.title, topic.question, list(chapter.teach(choices)), reminder)


def _teach_within_course(topic: Topic, choices: Choices) -> Sheet:
    """Words differ in length from lesson to lesson, so one list of errors need not suit them all."""
    try:
        return _teach(topic, choices)
    except PositionError as error:
        warnings.warn(
            f"The lesson {topic.name} keeps its own errors. {error}", VoyagerWarning, stacklevel=3
        )
        return _teach(topic, dataclasses.replace(choices, errors=None))
