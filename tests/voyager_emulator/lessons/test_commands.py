import io
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from voyager_emulator.lessons.syllabus import TOPICS


@pytest.fixture
def keyboard(monkeypatch):
    """Pretend to be a terminal at which these lines are typed, and return the prompts shown."""

    def attach(*lines):
        remaining, prompts = list(lines), []

        def answer(prompt):
            prompts.append(prompt)
            if not remaining:
                raise EOFError
            return remaining.pop(0)

        monkeypatch.setattr(sys, "stdin", io.StringIO())
        for stream in (sys.stdin, sys.stdout):
            monkeypatch.setattr(stream, "isatty", lambda: True, raising=False)
        monkeypatch.setattr("builtins.input", answer)
        return prompts

    return attach


def flat(text):
    return " ".join(text.split())


def test_the_list_is_in_order(voyager):
    listed = [
        line.split()[1]
        for line in voyager("learn").stdout.splitlines()
        if line.strip()[:1].isdigit()
    ]
    assert listed == list(TOPICS)


def test_a_lesson_by_number_hides_its_answers_until_asked(voyager):
    assert "Checks that point" in voyager("learn", 6).stdout
    assert "Answer." not in voyager("learn", "Hamming").stdout
    assert "Answer." in voyager("learn", "hamming", "--answers").stdout


def test_an_ascii_pipe_with_an_open_silent_input_gets_the_whole_lesson():
    command = [sys.executable, "-m", "voyager_emulator", "learn", "distance", "--message", "né"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
    ) as process:
        text = flat(process.stdout.read().decode("ascii"))
    assert process.returncode == 0
    assert (
        "up to d - 1 errors" in text
        and "Next: voyager learn hamming" in text
        and "\x1b" not in text
    )


def test_at_a_keyboard_a_lesson_waits_between_sections(voyager, keyboard):
    prompts = keyboard("")
    assert "Try it" in voyager("learn", "distance").stdout
    assert len(prompts) == 2  # The end of input stops the pauses, not the lesson.
    voyager("learn", "distance", "--no-pause")
    assert len(prompts) == 2


def test_a_students_picture_is_used(voyager, tmp_path):
    Image.fromarray(np.full((800, 800), 255, np.uint8)).save(tmp_path / "white.png")
    text = flat(voyager("learn", "bits", "--picture", "white.png").stdout)
    assert "= 255" in text and "your own" in text and "rendered" not in text


def test_golay_game_from_options(voyager):
    text = voyager(
        "play", "golay", "--flip", "1,2,3", "--flip", 4, "--flip", 5, "--flip", "r"
    ).stdout
    places = [text.index(verdict) for verdict in ("Corrected.", "Detected.", "Fooled.", "Clean.")]
    assert places == sorted(places)


def test_a_slip_at_the_keyboard_does_not_end_the_game(voyager, keyboard):
    keyboard("25", "banana", "", "7", "q", "8")
    result = voyager("play", "golay")
    assert result.returncode == 0
    assert "no position 25" in result.stdout and "changes position 7," in flat(result.stdout)
    assert "positions 7 and 8" not in flat(result.stdout)


@pytest.mark.parametrize("game", ["golay", "mogul"])
def test_without_a_keyboard_a_game_says_how_to_move(voyager, game):
    assert "no keyboard" in voyager("play", game).stdout


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_perfect_play_wins_mogul(voyager, seed):
    assert "You win" in voyager("play", "mogul", "--seed", seed, *["--move", "hint"] * 200).stdout


def test_one_slip_loses_mogul(voyager):
    assert "I win" in voyager("play", "mogul", "--move", 2, *["--move", "hint"] * 200).stdout


def test_the_contest_ranks_a_students_code_and_the_convolutional_code_wins_in_a_weak_signal(
    voyager,
):
    ranking = voyager("play", "codes", "--ebn0", 1, "--generator", "10110,01011").stdout.split(
        "Wrong pixels"
    )[1]
    assert ranking.splitlines()[2].split()[1:-1] == ["convolutional"]
    assert "your code" in ranking


def test_the_vote_comes_before_the_names_the_scores_and_the_punchline(
    voyager, keyboard, monkeypatch
):
    keyboard()
    monkeypatch.setattr("builtins.input", lambda prompt: print(prompt) or "")
    ballot, scores = flat(voyager("play", "codes", "--ebn0", 3).stdout).split("Vote first")
    for secret in ("Hamming", "energy", "rong pixels"):
        assert secret not in ballot and secret in scores


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("learn gollay", "golay"),
        ("learn 99", "from 1 to 17"),
        ("learn --errors 3", "Name the lesson"),
        ("learn golay --errors 25", "has 24 digits, counted from 1"),
        ("learn golay --errors 0", "counted from 1"),
        ("learn golay --errors three", "like 3,7,20"),
        ("learn golay --ebn0 nan", "not nan"),
        ("learn golay --seed -1", "not -1"),
        ("learn golay --picture missing.png", "missing.png"),
        ("learn golay --message " + "x" * 201, "200 bytes"),
        ("learn matrices --generator 110,011,101", "not full rank"),
        ("learn matrices --generator 110,01", "same length"),
        ("learn matrices --generator 120,011", "only 0 to 1"),
        ("learn matrices --generator 120,011 --field 6", "no field of size 6"),
        ("learn matrices --field 3", "--generator"),
        ("learn matrices --generator " + "1" * 33, "up to 32"),
        (
            "play codes --generator " + ",".join(2 * f"{1 << row:030b}" for row in range(30)),
            "too many to list",
        ),
        ("play mogul --move 1", "must show heads"),
        ("play mogul --move 2-9", "1 to 7 coins"),
        ("play budget huge", "neither a file nor a size"),
        ("play budget --memory 0", "at least one byte"),
        ("play budget --rate 0", "rate"),
    ],
    ids=lambda value: value[:40],
)
def test_bad_input_gets_a_message_that_teaches(voyager, arguments, said):
    result = voyager(*arguments.split())
    assert result.returncode == 2
    assert said in result.stderr


def test_a_page_of_the_students_own_is_never_overwritten(voyager, tmp_path):
    (tmp_path / "distance.html").write_text("mine")
    assert voyager("learn", "distance", "--out", ".").returncode == 2
    assert (tmp_path / "distance.html").read_text() == "mine"
