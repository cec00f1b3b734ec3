"""Write docs/errata.md from reference_outputs/errata, which the HTML report quotes too."""

import re
from pathlib import Path

from smoothsayer.storage import reference

PAGE = Path(__file__).parents[1] / "docs" / "errata.md"
HEADINGS = {
    "L2W": "L2WPMA (Demetriou)",
    "SMO": "smooth, setupq and chol1d (de Boor)",
    "DSC": "DSCOMP and DSEVAL (Villalobos)",
    "WP": "Wp (Mächler)",
}
INTRODUCTION = """\
<!-- `make docs` writes this page from reference_outputs/errata. -->
# Errata

Every place where we depart from a publication or its program. The sources were read as OCR text,
without page images, and no author has confirmed an erratum. Search the tree for an identifier to
find the code and the test that belong to it.

| kind | meaning |
|---|---|
| erratum | the text is wrong |
| quirk kept | the program is odd, and the faithful engine is odd in the same way |
| defect mended | the program crashes, loops or leaves a result undefined, and ours does not |
| OCR repair | our copy of the text is damaged, and this is how we read it |
"""


def _plain(text: str) -> str:
    """Formulae are full of the characters that Markdown acts on."""
    return re.sub(r"([\\*_|<`])", r"\\\1", " ".join(text.split()))


def page() -> str:
    entries = reference.errata()
    parts = [INTRODUCTION]
    for prefix, heading in HEADINGS.items():
        parts.append(f"## {heading}\n\n| id | kind | where | what |\n|---|---|---|---|")
        names = [name for name in entries if name.startswith(f"{prefix}-")]
        for name in sorted(names, key=lambda name: int(name.partition("-")[2])):
            cells = (_plain(entries[name][key]) for key in ("kind", "where", "text"))
            parts.append(f"| {name} | {' | '.join(cells)} |")
        parts.append("")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
