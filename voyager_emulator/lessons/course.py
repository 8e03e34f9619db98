"""Running a lesson, and writing lessons as pages."""

import dataclasses
import importlib
import warnings
from collections.abc import Sequence
from pathlib import Path

from ground.files.arguments import checks_arguments
from ground.files.output import OutputFolder
from ground.files.text import StrPath
from ground.files.values import choose
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.progress import Progress
from voyager_emulator.lessons.choices import Choices, Picture, PositionError
from voyager_emulator.lessons.code_input import Code
from voyager_emulator.lessons.results import Sheet
from voyager_emulator.lessons.syllabus import PARTS, TOPICS, Topic
from voyager_emulator.lessons.wording import listed

_OPTIONS = ("message", "errors", "ebn0", "picture", "generator")
_INDEX = "index.html"


@checks_arguments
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
    """Work through one lesson of the course.

    An option that is None is left to the lesson. A lesson warns of an option that it does not use.

    Args:
        name: The lesson's name, such as "golay", or its number from 1.
        message: Up to 200 bytes of text. Where the lesson needs a few digits, a message such as
            "1011" is taken as those digits.
        errors: The positions to damage, counted from 1. Give a list, or text such as "3,7,20",
            "5-8" or "none".
        ebn0_db: Eb/N0 for each message bit, from -10 to 20. In "interleaving" and "link" it is for
            each bit that enters the convolutional code.
        picture: A picture file, or a two-dimensional array of uint8. The default is a rendered
            Jupiter.
        generator: Your own code. Give a `LinearCode`, a generator matrix, rows such as
            "10110,01011", or a text file with a row on each line.
        field: The size of the field that the digits of `generator` belong to.
        seed: The seed of the noise.

    Returns:
        The lesson, with its examples worked out. It prints as text, and a notebook shows it.

    Examples:
        >>> worked = lesson("hamming", message="1011", errors=[6])
        >>> "Corrected. The decoder changes position 6" in str(worked)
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
    """Write a page for each topic, and an index if there are several. Return the first page."""
    from voyager_emulator.lessons.as_html import render

    is_course, course = len(topics) > 1, list(TOPICS.values())
    folder, pages = OutputFolder(out), {}
    folder.check([*(f"{topic.name}.html" for topic in topics), *[_INDEX] * is_course])
    if is_course:
        terms = sorted(
            ((term, topic) for topic in course for term in topic.terms),
            key=lambda pair: pair[0].lower(),
        )
        pages[_INDEX] = render(
            "lesson_index.html", title="From a parity bit to Voyager", parts=PARTS, index=terms
        )
    for done, topic in enumerate(topics):
        if progress:
            progress(done / len(topics), topic.title)
        sheet = _teach_within_course(topic, choices) if is_course else run_lesson(topic, choices)
        place = course.index(topic)
        pages[f"{topic.name}.html"] = render(
            "lesson.html",
            topic.terms,
            title=sheet.title,
            sheet=sheet,
            chapter=topic.name,
            start={
                "message": choices.message or topic.message or choices.text,
                "seed": choices.seed,
            },
            kicker=f"Lesson {place + 1} of {len(course)}",
            is_course=is_course or folder.has(_INDEX),
            before=course[place - 1] if place else None,
            after=course[place + 1] if place + 1 < len(course) else None,
        )
    return _save(folder, pages)


def write_sheet(out: StrPath, name: str, sheet: Sheet, choices: Choices) -> Path:
    """Write an experiment's result as a page of its own."""
    from voyager_emulator.lessons.as_html import render

    alone = {
        "chapter": name,
        "start": {"seed": choices.seed},
        "is_course": False,
        "before": None,
        "after": None,
    }
    page = render("lesson.html", (), title=sheet.title, sheet=sheet, kicker="Experiment", **alone)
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
    """Run a lesson, with its own errors if the student's do not fit its words.

    Codewords differ in length from lesson to lesson, so one list of errors may not suit them all.
    """
    try:
        return _teach(topic, choices)
    except PositionError as error:
        warnings.warn(
            f"The lesson {topic.name} keeps its own errors. {error}", VoyagerWarning, stacklevel=3
        )
        return _teach(topic, dataclasses.replace(choices, errors=None))
