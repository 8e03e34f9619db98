"""A column of symbols keeps its signs, however a spreadsheet has spelled them."""

import numpy as np
import pytest

import voyager_emulator

FULL_WIDTH = str.maketrans("0123456789.-", "０１２３４５６７８９．－")


@pytest.fixture(scope="module")
def symbols(tmp_path_factory):
    path = tmp_path_factory.mktemp("sent") / "symbols.f32"
    voyager_emulator.send_text("Hello", ebn0_db=6, save_symbols=path)
    return np.fromfile(path, "<f4").tolist()


@pytest.mark.filterwarnings("error::telemetry.errors.VoyagerWarning")
@pytest.mark.parametrize(
    "spell",
    [
        lambda place, x: f"({-x:.2f})" if x < 0 else f"{x:.2f}",
        lambda place, x: f"{-x:.2f}-" if x < 0 else f"{x:.2f}",
        lambda place, x: f"{x:.2f}" if place % 9 else f"{x:.2f}".translate(FULL_WIDTH),
        lambda place, x: f"({x:.2f})",
    ],
    ids=["negatives in brackets", "trailing minus", "full-width", "all in brackets"],
)
def test_spellings(symbols, spell, tmp_path):
    (tmp_path / "column.csv").write_text("\n".join(map(spell, range(10**9), symbols)), "utf-8")
    result = voyager_emulator.decode(tmp_path / "column.csv", tmp_path / "out")
    assert (result.texts, result.symbols) == (("Hello",), len(symbols))
