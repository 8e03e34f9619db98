import re
import shlex
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from telemetry.codes import classic, golay
from telemetry.codes.classic.words import as_text, count_in_base, distance, from_bits
from telemetry.errors import VoyagerError, VoyagerWarning
from voyager_emulator.lessons import compare_curves, compare_pictures, lesson, what_fits
from voyager_emulator.lessons.blocks import (
    Cases,
    Digits,
    Exercise,
    Pictures,
    Plot,
    Prose,
    Table,
    unfolded,
)
from voyager_emulator.lessons.choices import parse_positions
from voyager_emulator.lessons.code_input import read_code
from voyager_emulator.lessons.experiments import crossing_db
from voyager_emulator.lessons.markup import without_slots
from voyager_emulator.lessons.syllabus import TOPICS

default_lesson = cache(lesson)


def blocks_of(sheet, kind):
    return [block for block in unfolded(sheet.blocks) if isinstance(block, kind)]


def prose_of(sheet):
    return without_slots(" ".join(block.text for block in blocks_of(sheet, Prose | Cases)))


def row_of(sheet, label):
    return next(
        row for block in blocks_of(sheet, Digits) for row in block.rows if row.label == label
    )


def wrong_pixels(pictures):
    return {
        panel.title: int((panel.pixels != pictures.panels[0].pixels).sum())
        for panel in pictures.panels[1:]
    }


@pytest.mark.parametrize("name", TOPICS)
def test_every_lesson_asks_works_shows_and_sets_an_exercise(name):
    sheet = default_lesson(name)
    assert "Voyager" in sheet.question and sheet.question.endswith("?")
    assert blocks_of(sheet, Digits | Table) and blocks_of(sheet, Plot | Pictures)
    assert isinstance(sheet.blocks[-1], Exercise)
    text = str(sheet)
    assert max(map(len, text.splitlines())) <= 80
    assert not re.search(r"[{}`⟦⟧]|\bnan\b|np\.|array\(", text)
    assert ("Jupiter is rendered" in " ".join(text.split())) == ("picture" in TOPICS[name].options)


@pytest.mark.parametrize("name", TOPICS)
def test_every_lesson_names_the_terms_that_the_index_promises(name):
    sheet = default_lesson(name)
    text = prose_of(sheet) + " ".join(exercise.answer for exercise in blocks_of(sheet, Exercise))
    assert [term for term in TOPICS[name].terms if f"**{term}**" not in text] == []


def test_the_noisy_wave_comes_before_its_answer_and_the_filter_reads_that_wave():
    sheet = lesson("noise", ebn0_db=12)
    (wave,) = [plot for plot in blocks_of(sheet, Plot) if plot.live == "noisy_wave"]
    (series,) = wave.series
    first_halves = np.reshape(series.y, (8, 2, -1)).sum(axis=2) @ [1, -1]
    assert (first_halves > 0).tolist() == row_of(sheet, "sent").cells.tolist()
    before_answer = str(sheet).split("Can you read them?")[1].split("matched filter")[0]
    assert before_answer.count("#") > 50 and "sent" not in before_answer


def test_the_trellis_exercise_does_fool_the_scores():
    assert "The winner is not the word" in prose_of(lesson("trellis", ebn0_db=-8))


@pytest.mark.parametrize("name", TOPICS)
def test_the_commands_in_the_exercises_run(name, voyager):
    for exercise in blocks_of(default_lesson(name), Exercise):
        if exercise.command:
            result = voyager(*shlex.split(exercise.command)[1:])
            assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("name", [name for name in TOPICS if name not in ("mogul", "shannon")])
@pytest.mark.parametrize(
    "choices",
    [
        {
            "message": "0",
            "errors": "none",
            "ebn0": 20,
            "picture": np.zeros((800, 800), np.uint8),
            "generator": "1",
        },
        {"message": "☃ `<b>[red]\x1b[2J", "errors": "1-5", "ebn0": -10, "generator": "11110,01011"},
    ],
    ids=["quiet", "wild"],
)
def test_lessons_survive_the_extremes(name, choices):
    used = [option for option in TOPICS[name].options if option in choices]
    sheet = lesson(name, **{option.replace("ebn0", "ebn0_db"): choices[option] for option in used})
    assert "\x1b" not in str(sheet)
    assert not re.search(r"\b(nan|inf)\b", str(sheet))


@pytest.mark.parametrize(
    ("name", "errors", "said"),
    [
        ("golay", "none", "**Clean.**"),
        ("golay", "1,13,24", "**Corrected.** The decoder changes positions 1, 13 and 24"),
        ("golay", "1-4", "**Detected.**"),
        ("golay", "1-5", "reports success, with 8 digits wrong"),
        ("golay", "1-24", "the decoder sees nothing wrong"),
        ("hamming", "3,5", "blames position 6"),
        ("parity", "3,8", "passes, with 2 errors"),
        ("perfect", "1,9,17", "on trial"),
        ("perfect", "1-4", "**Fooled.**"),
        ("fields", "1-3", "**Fooled.**"),
        ("convolutional", "1,2,4,5,6,7", "**Fooled.**"),
    ],
)
def test_the_prose_follows_the_students_errors(name, errors, said):
    assert said in prose_of(lesson(name, errors=errors, message="hi"))


def test_the_golay_lesson_sends_the_students_bits_in_the_flight_code():
    sent = row_of(lesson("golay", message="1010 1010 1010"), "sent").cells
    assert from_bits(sent) == golay.encode([0xAAA])[0]


@pytest.mark.parametrize("errors", ["1-9", "2,3,5,8,13,21", "20-28"])
def test_the_convolutional_lessons_best_path_is_the_nearest(errors):
    from telemetry.codes.convolutional import VOYAGER

    sheet = lesson("convolutional", errors=errors)
    received = row_of(sheet, "received").cells
    nearest = min(
        distance(VOYAGER.encode([*bits, *[0] * 6]), received)
        for bits in count_in_base(0, 256, 2, 8)
    )
    assert distance(row_of(sheet, "best path").cells, received) == nearest


def test_the_last_lesson_tells_whether_the_message_arrived():
    assert blocks_of(lesson("link", message="Grüße"), Table)[-1].rows == [["Grüße"]]
    assert "The message is lost" in prose_of(lesson("link", ebn0_db=-1))


def test_the_measured_thresholds_are_the_textbook_ones():
    needs_db = [float(row[1]) for row in blocks_of(default_lesson("shannon"), Table)[-1].rows]
    assert needs_db[0] == 9.6
    assert needs_db[2:] == pytest.approx([4.13, 2.33], abs=0.1)


def test_reading_thresholds_off_libfecs_curves(reference):
    table = np.genfromtxt(
        reference("curves/reference_ber.csv"),
        delimiter=",",
        names=True,
        dtype=None,
        encoding="utf-8",
    )
    curves = (table[table["scheme"] == scheme] for scheme in ("conv", "conv+rs_i4"))
    assert [round(crossing_db(curve["ebn0_db"], curve["ber"], 1e-5), 2) for curve in curves] == [
        4.13,
        2.33,
    ]


def test_one_picture_through_every_code():
    wrong = wrong_pixels(compare_pictures(ebn0_db=6))
    assert (
        wrong["repeat x3"] > wrong["no code"] > wrong["Hamming (7,4)"] > wrong["Golay (24,12)"] > 0
    )
    assert wrong["convolutional + Reed-Solomon"] == wrong["convolutional + Golay"] == 0


def test_a_students_matrix_goes_through_the_same_picture_and_curve():
    mine = classic.LinearCode(classic.hamming().generator)
    wrong = wrong_pixels(compare_pictures(mine, classic.hamming(), ebn0_db=3))
    assert wrong["your code"] == wrong["Hamming (7,4)"] > 0
    _, ours, hammings = compare_curves(mine, classic.hamming(), ebn0_db=[2, 4], bits=4000).series
    assert ours.y == hammings.y and ours.y[0] > ours.y[1] > 0


def test_what_fits(tmp_path):
    (tmp_path / "poem.txt").write_bytes(b"x" * 1600)
    poem, exact, over = what_fits(tmp_path / "poem.txt", "68 KiB", 69_633).blocks[0].rows
    assert poem[2:] == ["yes (2.3%)", "1 min 20 s", "2 min 24 s", "3 min 12 s"]
    assert exact[2].startswith("yes") and over[2].startswith("no")


def test_an_option_that_a_lesson_ignores_is_pointed_out():
    with pytest.warns(VoyagerWarning, match="no use for --ebn0. These do: noise"):
        lesson("distance", ebn0_db=3)


@pytest.mark.parametrize(
    "text",
    [
        "10110,01011",
        "10110 01011",
        "10110; 01011",
        "1 0 1 1 0; 0 1 0 1 1",
        "[[1,0,1,1,0],[0,1,0,1,1]]",
    ],
)
def test_a_matrix_can_be_typed_in_any_usual_way(text):
    assert read_code(text).generator.tolist() == [[1, 0, 1, 1, 0], [0, 1, 0, 1, 1]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_matrix_can_come_from_a_spreadsheet(tmp_path, encoding):
    (tmp_path / "g.csv").write_bytes(
        '# mine\r\n"1";0;1;1;0;\r\n\r\n0;1;0;1;1;\r\n'.encode(encoding)
    )
    assert read_code(str(tmp_path / "g.csv")).parameters == "[5,2,3]"


def test_a_matrix_saved_by_numpy_is_read_and_a_spreadsheet_error_is_not_a_comment(tmp_path):
    np.savetxt(tmp_path / "g.txt", classic.hamming().generator, header="Hamming")
    assert read_code(tmp_path / "g.txt").parameters == "[7,4,3]"
    (tmp_path / "g.txt").write_text("1,0,1\n#DIV/0!,1,1\n")
    with pytest.raises(VoyagerError, match=r"row 2.*#DIV/0!"):
        read_code(tmp_path / "g.txt")


@given(st.text("0129 ,;-[]\n", max_size=16))
def test_any_typing_gives_a_result_or_our_error(text):
    for parse, is_sound in (
        (parse_positions, all),
        (read_code, lambda code: code.dimension <= code.length),
    ):
        try:
            assert is_sound(parse(text))
        except VoyagerError as error:
            assert str(error).endswith(".")


def test_the_answers_in_the_teachers_guide():
    guide = (Path(__file__).parents[3] / "docs" / "teaching.md").read_text("utf-8")
    code = classic.hamming()
    assert f"2. `{as_text(code.encode('1011'))}`" in guide
    syndrome, message = code.syndrome("0110111"), code.decode("0110111").message
    assert (
        f"`{as_text(syndrome)}`, so position {from_bits(syndrome)}. The message was `{as_text(message)}`"
        in guide
    )
