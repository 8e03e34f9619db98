import contextlib
import gzip
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.files.text import decode_text, read_text, resolve_path
from telemetry.errors import VoyagerError, VoyagerWarning

TEXT = 'title = "Io – café"\nseed = 1\n'
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "cp1252"), *((mark, name) for name in ["utf-8", *WIDE] for mark in ("", "\ufeff"))],
)
def test_every_way_of_saving_gives_the_same_text(mark, encoding, line_end):
    data = (mark + TEXT.replace("\n", line_end)).encode(encoding)
    assert decode_text(data, "file") == decode_text(gzip.compress(data), "file") == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "binary"),
        (b"PK\x03\x04rest", "workbook"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "cut short"),
        (TEXT.encode("utf-16")[:-1], "breaks off"),
        (gzip.compress(b" " * 100_000, mtime=0), "limit"),
        (b" " * 1001, "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_content_is_named(tmp_path, data, cause):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(VoyagerError, match=cause):
        read_text(tmp_path / "file", limit_bytes=1000)


def test_what_is_not_a_file_is_named(tmp_path):
    causes = {
        tmp_path / "none": "no scenario at",
        tmp_path: "is a folder",
        tmp_path / ("x" * 5000): "scenario",
    }
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "endless")
        causes[tmp_path / "endless"] = "pipe or a device"
    for path, cause in causes.items():
        with pytest.raises(VoyagerError, match=cause):
            read_text(path, "scenario")


@pytest.mark.parametrize(
    "typed",
    [
        "My Pictures/café.png",
        "My Pictures\\café.png",
        ' ".\\my pictures\\CAFÉ.PNG" ',
        "~/My Pictures/cafe\u0301.png",
    ],
)
def test_path_typed_on_another_system(tmp_path, monkeypatch, typed):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "My Pictures").mkdir()
    (tmp_path / "My Pictures/café.png").touch()
    assert resolve_path(typed, tmp_path).samefile(tmp_path / "My Pictures/café.png")


def test_path_is_not_guessed_between_two_files(tmp_path):
    (tmp_path / "io.png").touch()
    (tmp_path / "IO.png").touch()
    assert resolve_path("Io.png", tmp_path) == tmp_path / "Io.png"


@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"\x1f\x8b\x08"]), st.binary())
@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
def test_any_bytes_give_text_or_our_error(start, rest):
    with contextlib.suppress(VoyagerError):
        assert not set(decode_text(start + rest, "file")) & {"\r", "\x00"}


def test_a_stray_byte_does_not_spoil_the_rest_of_utf_8():
    assert decode_text("São Tomé, ".encode() + "café".encode("cp1252"), "a.txt") == "São Tomé, café"


def test_another_alphabets_code_page_is_not_misread_in_silence():
    with pytest.warns(VoyagerWarning, match=r"a\.txt is not UTF-8.*save it as UTF-8"):
        decode_text("title = Юпитер".encode("cp1251"), "a.txt")


def test_a_markdown_fence_around_the_text_is_blanked_and_the_lines_keep_their_numbers():
    assert decode_text(b"\r\n```toml\r\nseed = 1\r\n```\r\n", "file") == "\n\nseed = 1\n"
    assert decode_text(b"a\n```\nb\n```", "file") == "a\n```\nb\n```"
