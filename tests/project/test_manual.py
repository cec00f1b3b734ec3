"""Every example in the README and in docs/ runs, and every link leads somewhere."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import smoothsayer
from smoothsayer import crosscheck, estimators, wrappers

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:python|sh)")], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def run(*words):
        options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "timeout": 300}
        done = subprocess.run(words, capture_output=True, text=True, check=False, **options)
        assert done.returncode == 0, f"{words[-1]}\n{done.stdout}{done.stderr}"

    if program := "\n".join(blocks(page, "python")):
        run(sys.executable, "-c", program)
    for script in blocks(page, "sh"):
        expecting = re.sub(r"\s+# exit (\d)$", r" && exit 9 || test $? = \1", script, flags=re.M)
        run("bash", "-e", "-c", expecting)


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
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name}" not in readme] == []


def test_the_docstring_examples_print_what_they_show():
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for module in (smoothsayer, wrappers, estimators, crosscheck):
        for name in module.__all__:
            # An empty namespace, so that an example runs as a reader would paste it.
            for example in doctest.DocTestFinder().find(getattr(module, name), name, globs={}):
                runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0
