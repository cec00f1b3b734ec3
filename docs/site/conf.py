"""Sphinx's settings for `make docs`.

The source folder is the root of the repository, so that a link to a file outside docs/ means the
same on the site as in a checkout. The README is the home page.
"""

import gc
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import smoothsayer

gc.set_threshold(100_000)  # Sphinx keeps most of what it makes, so frequent collections only cost.

project = "smoothsayer"
author = "The smoothsayer developers"
release = smoothsayer.__version__

extensions = ["myst_parser", "sphinx.ext.autosummary", "numpydoc", "sphinx-mathjax-offline"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/api/*.rst", "examples/data/README.md"]
exclude_patterns = [".*", "build", "dist"]
templates_path = [str(Path(__file__).with_name("templates"))]  # autosummary needs the whole path.
highlight_language = "text"
smartquotes = False  # They would turn the two hyphens of an option into a dash.

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

default_role = "py:obj"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = "smoothsayer"
html_static_path = ["style.css"]
html_css_files = ["style.css"]
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # A page that was opened as a file may not fetch the others.
html_sidebars = {"**": ["contents"]}
html_theme_options = {
    "navbar_center": [],
    "navbar_end": ["theme-switcher"],
    "secondary_sidebar_items": ["page-toc"],
    "footer_start": [],
    "footer_end": [],
}


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Make the site's navigation from the README's table of pages, the only list of them."""
    if page != root_doc:
        return
    table = source[0].partition("\n## Manual\n")[2]
    for topic, links in re.findall(r"^\| (.+?) \| (\[.+) \|$", table, flags=re.MULTILINE):
        entries = [
            f"{title[0].upper()}{title[1:]} <{path}>" if title != "scikit-learn" else path
            for title, path in re.findall(r"\[(.+?)\]\((.+?)\.md\)", links)
        ]
        head = ["", "```{toctree}", ":hidden:", f":caption: {topic}", ""]
        source[0] += "\n".join([*head, *entries, "```", ""])


def add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
