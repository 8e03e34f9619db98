"""The manual's commands and examples run, and its links lead somewhere.

Each page runs in an empty folder, from top to bottom: `sh` blocks as commands, `pycon` blocks as doctests. A block
whose first line is a comment with a file's name is first saved as that file. A `text` block that directly follows a
`sh` block holds lines that its commands must print.
"""

import doctest
import io
import re
import shlex
from pathlib import Path

import pytest

from scenarios.schema.actions import ACTIONS, Commanded
from scenarios.schema.scenario import Link, Protection, Scenario

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_the_examples_run(page, voyager, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    names, printed = {}, None
    blocks = r"^```(\w+)\n(.*?)^```(\n\n(?=```text))?"
    for language, text, output_follows in re.findall(blocks, page.read_text("utf-8"), re.M | re.S):
        if language == "text" and printed is not None:
            assert [line for line in text.splitlines() if line not in (*printed, "...")] == []
        printed = None
        if file := re.match(r"[#;] ([\w-]+\.\w+)\n", text):
            Path(file[1]).write_text(text, "utf-8")
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            doctest.DebugRunner(verbose=False).run(example, clear_globs=False)
            names = example.globs
        elif language == "sh":
            lines = []
            for program, *arguments in filter(
                None, (shlex.split(line, comments=True) for line in text.splitlines())
            ):
                if program == "make":  # It is what runs these tests.
                    assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text()
                else:
                    assert program == "voyager"
                    result = voyager(*arguments)
                    assert result.returncode == 0, f"{shlex.join(arguments)}: {result.stderr}"
                    lines += result.stdout.splitlines()
            printed = lines if output_follows and lines else None


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_scenario_reference_has_every_action_and_key():
    reference = (ROOT / "docs/scenarios.md").read_text("utf-8")
    tables = (Scenario, Link, Protection, Commanded, *ACTIONS.values())
    words = {*ACTIONS, *(key for table in tables for key in table.model_fields)}
    assert [word for word in words if not re.search(rf"`\[*{word}\b", reference)] == []
