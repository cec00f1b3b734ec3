"""Every example in the README and in docs/ runs, and every link leads somewhere."""

import doctest
import os
import re
import runpy
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import front_page
import pytest
from matplotlib import pyplot

import smoothsayer
from smoothsayer import crosscheck, estimators, wrappers

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = (smoothsayer, wrappers, estimators, crosscheck)
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def steps(text):
    """The file name, language and text of each block. Python blocks in a row are one program."""
    found = []
    for file, language, body in BLOCK.findall(text):
        if not file and language == "python" and found and found[-1][:2] == ["", "python"]:
            found[-1][2] += body
        elif file or language in ("python", "sh", "output"):
            found.append([file, language, body])
    return found


def shows(printed, shown):
    """Whether the lines shown were printed, in a row but for blanks. ``...`` is any text."""

    def squeezed(text):
        return "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())

    pattern = ".*?".join(re.escape(part.strip()) for part in squeezed(shown).split("..."))
    return bool(re.search(f"^{pattern}$", squeezed(printed), flags=re.MULTILINE | re.DOTALL))


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [p for p in PAGES if steps(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_examples_run_and_print_what_they_show(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("COLUMNS", "100")
    names, printed = {"__name__": "__main__"}, ""
    for file, language, body in steps(page.read_text("utf-8")):
        if file:
            Path(file).write_text(body, "utf-8")
        elif language == "python":
            with warnings.catch_warnings():
                warnings.simplefilter("default")
                exec(body, names)
            printed = capsys.readouterr().out
        elif language == "sh":
            script = re.sub(r"\s+# exit (\d)$", r" && exit 9 || test $? = \1", body, flags=re.M)
            words = ["bash", "-e", "-c", script]
            done = subprocess.run(words, capture_output=True, text=True, check=False, timeout=300)
            assert done.returncode == 0, f"{body}\n{done.stdout}{done.stderr}"
            printed = done.stdout
        else:
            assert shows(printed, body), f"The page shows\n{body}\nbut the output is\n{printed}"
    pyplot.close("all")


@pytest.mark.parametrize("shown", ["a 1", "a 12\nc", "c\n...\nb", "12", "a ... 4"])
def test_output_that_was_not_printed_is_noticed(shown):
    printed = "a   12\n\nb\nc\n"
    assert shows(printed, "a 12\n...\nc")
    assert not shows(printed, shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(
        r"\]\((?!https?:)([\w./-]*\.\w+|[\w./-]+/|)(?:#([^)]+))?\)", prose
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    table = README.read_text("utf-8").partition("\n## Manual\n")[2]
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in table] == []


def test_the_readme_is_up_to_date():
    assert README.read_text("utf-8") == front_page.renewed(), "run `make pages`"


def test_the_readme_takes_the_ratios_that_a_benchmark_marks():
    headline = runpy.run_path(str(ROOT / "benchmarks" / "harness.py"))["headline"]
    page = f"## Many fits\n| 7 | {headline(1234.5, 'a / b', '`c`')} | {headline(0.5, 'd', 'e')} |"
    assert front_page.speeds(page).splitlines()[2:] == [
        "| [a / b](docs/benchmarks.md#many-fits) | `c` | 1230 |",
        "| [d](docs/benchmarks.md#many-fits) | e | 0.5 |",
    ]


def test_every_picture_has_a_script_and_a_place():
    shown = {
        (page.parent / file).resolve()
        for page in PAGES
        for file in re.findall(r"!\[[^]]+\]\((.+?)\)", page.read_text("utf-8"))
    }
    scripts = (ROOT / "docs" / "pictures").resolve().glob("*.py")
    assert shown == {script.with_suffix(".png") for script in scripts}


def test_the_api_reference_lists_every_public_name():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), flags=re.M)
    assert sorted(listed) == sorted(name for module in PUBLIC for name in module.__all__)


def test_the_docstring_examples_print_what_they_show():
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for module in PUBLIC:
        for name in module.__all__:
            # An empty namespace, so that an example runs as a reader would paste it.
            for example in doctest.DocTestFinder().find(getattr(module, name), name, globs={}):
                runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0
