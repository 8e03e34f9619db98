"""`voyager learn`: the course, in the terminal or as pages."""

from pathlib import Path
from typing import Annotated

import typer

from voyager_emulator import terminal


def register(app: typer.Typer) -> None:
    app.command()(learn)


def learn(
    lesson: Annotated[
        str | None, typer.Argument(help="A lesson's name or number. Leave it out for the list.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write pages here: one lesson, or them all.")
    ] = None,
    message: Annotated[
        str | None, typer.Option(help="Your own message: text, or digits such as 1011.")
    ] = None,
    errors: Annotated[
        str | None, typer.Option(help="Positions to damage, from 1: 3,7,20 or 5-8 or none.")
    ] = None,
    ebn0: Annotated[
        float | None, typer.Option(metavar="DB", help="Signal to noise per bit, -10 to 20.")
    ] = None,
    picture: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own picture.")] = None,
    generator: Annotated[
        str | None, typer.Option(help="Your own code: rows like 10110,01011, or a file.")
    ] = None,
    field: Annotated[int, typer.Option(help="How many different digits your code has.")] = 2,
    seed: Annotated[int, typer.Option(help="Another number gives other noise.")] = 1,
    answers: Annotated[
        bool, typer.Option("--answers", help="Show the answers to the exercises.")
    ] = False,
    pause: Annotated[
        bool, typer.Option(help="In a terminal, wait for Enter between sections.")
    ] = True,
) -> None:
    """Take a short course, from a parity bit to Voyager's codes.

    Try: voyager learn golay --errors 3,7,20
    """
    from telemetry.errors import VoyagerError
    from voyager_emulator.lessons import as_text, course
    from voyager_emulator.lessons.choices import Choices
    from voyager_emulator.lessons.syllabus import TOPICS

    topics = list(TOPICS.values()) if lesson is None else [course.find_topic(lesson)]
    choices = Choices.checked(message, errors, ebn0, picture, generator, field, seed)
    if out is not None:
        with terminal.progress_bar() as progress:
            first_page = course.write_pages(out, topics, choices, progress)
        terminal.say(f"Open {first_page} in a browser. It needs no network.")
    elif lesson is None:
        if any(option is not None for option in (message, errors, ebn0, picture, generator)):
            raise VoyagerError(
                "Name the lesson that these options are for, as in: voyager learn golay --errors 3,7"
            )
        rows = [
            (number, topic.name, topic.title, ", ".join(topic.terms))
            for number, topic in enumerate(topics, 1)
        ]
        terminal.say_table(["#", "Lesson", "Title", "Teaches"], rows)
        terminal.say(
            f"\nStart with:  voyager learn {topics[0].name}\nAs pages:    voyager learn --out course"
        )
        terminal.say("Games:       voyager play --help")
    else:
        with terminal.progress_bar() as progress:
            progress(0.0, "working out the examples (slower the first time)")
            sheet = course.run_lesson(topics[0], choices)
        as_text.show(sheet.as_blocks(), answers=answers, pause=pause)
        terminal.say("For a page that you can play with, add --out course. For answers, --answers.")
        for following in list(TOPICS)[list(TOPICS).index(topics[0].name) + 1 :][:1]:
            terminal.say(f"Next:  voyager learn {following}")
