from collections.abc import Iterable
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from ground.files.arguments import checks_arguments
from ground.files.text import StrPath
from telemetry.errors import VoyagerError
from telemetry.progress import Progress


@checks_arguments
def example(
    file: StrPath = "default",
    count: int = 1,
    level: float | str | None = None,
    when: str | datetime | None = None,
    name: str = "rs",
    full: bool = False,
    ids: Iterable[str] = (),
    progress: Progress | None = None,
):
    return locals()


@pytest.mark.parametrize(
    ("name", "given", "taken"),
    [
        ("count", np.int64(3), 3),
        ("count", np.array(3), 3),
        ("count", 3.0, 3),
        ("count", "3", 3),
        ("count", None, 1),
        ("level", np.float32(2.4), 2.4),
        ("level", "2,4", "2,4"),
        ("when", np.datetime64("1979-03-05"), datetime(1979, 3, 5)),
        (
            "when",
            np.datetime64("1979-03-05T12:05:26.5", "ns"),
            datetime(1979, 3, 5, 12, 5, 26, 500_000),
        ),
        ("when", np.timedelta64(-2, "h"), timedelta(hours=-2)),
        ("name", np.str_("golay"), "golay"),
        ("name", 43, "43"),
        ("full", np.True_, True),
        ("full", "no", False),
        ("full", 1, True),
        ("file", "~/io.png", Path.home() / "io.png"),
        ("file", Path("~"), Path.home()),
        ("file", "", ""),
        ("ids", 1648109, [1648109]),
        ("progress", False, None),
    ],
)
def test_a_value_is_taken_wherever_its_like_is(name, given, taken):
    value = example(**{name: given})[name]
    assert (value, type(value)) == (taken, type(taken))


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("file", 3, "argument file of example is of type int. Give a path."),
        ("file", b"io.png", "Give a path"),
        ("count", 2.5, "argument count of example '2.5' has a fraction"),
        ("level", [1, 2], "Give a number or text"),
        ("name", b"rs", "of type bytes. Give text"),
        ("full", "perhaps", "Unknown argument full"),
        ("ids", {"C1648109": 1}, "Give a list"),
        ("progress", "bar", "Give a function"),
    ],
)
def test_any_other_type_is_refused(name, given, message):
    with pytest.raises(VoyagerError, match=message):
        example(**{name: given})
