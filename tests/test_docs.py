"""The manual's examples run, its links lead somewhere, and its generated pages are up to date."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from solidsheet.cli import main
from solidsheet.unit_models import UNIT_TYPES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def steps(page):
    """The files to save, the commands and the Python of a page, in order."""
    for file, language, text in BLOCK.findall(page.read_text("utf-8")):
        if file or language == "python":
            yield file, text
        elif language == "sh":
            lines = [shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines()]
            yield from ((None, words[1:]) for words in lines if words[:1] == ["solidsheet"])


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for file, step in steps(page):
        if file:
            Path(file).write_text(step, "utf-8")
        elif file is None:
            arguments, target = (step[:-2], step[-1]) if ">" in step else (step, None)
            capsys.readouterr()
            assert main(arguments) == 0, (step, capsys.readouterr())
            if target:
                Path(target).write_text(capsys.readouterr().out, "utf-8")
        else:
            exec(compile(step, page.name, "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_unit():
    assert set(re.findall(r"docs/units/(\w+)\.md", PAGES[0].read_text("utf-8"))) == set(UNIT_TYPES)


def test_the_reference_is_up_to_date():
    pages = runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]()
    stale = [path for path, text in pages.items() if (ROOT / "docs" / path).read_text("utf-8") != text]
    assert not stale, "run make docs"
