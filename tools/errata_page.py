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
<!-- `make pages` writes this page from reference_outputs/errata. -->
# Errata

This page lists every place where we depart from a publication or its program. No author has
confirmed an erratum. Each entry has an identifier, such as L2W-14. Search the source for it to find
the code and the test that belong to the entry.

An entry is of one of five kinds.

| kind | meaning |
|---|---|
| erratum | a statement is legible, false on every fair reading, and able to mislead |
| remark | an omission, loose wording, a round figure, or what may be the scan's fault |
| quirk kept | the program is odd, and the faithful engine is odd in the same way |
| defect mended | the program crashes, loops or leaves a result undefined, and ours does not |
| OCR repair | our copy of the text is damaged, and this is how we read it |

It also says what evidence it rests on.

| rests on | meaning |
|---|---|
| OCR text | a model read the publication as machine-recognised text, without the page images |
| typeset page | a model read the page as it is printed |
| run of the program | the author's own program was run |
| run of the listing | the printed listing was repaired, compiled and run |
"""


def _plain(text: str) -> str:
    """Formulae are full of the characters that Markdown acts on."""
    return re.sub(r"([\\*_|<`])", r"\\\1", " ".join(text.split()))


def page() -> str:
    entries = reference.errata()
    parts = [INTRODUCTION]
    for prefix, heading in HEADINGS.items():
        parts.append(f"## {heading}\n\n| id | kind | where | rests on | what |\n{'|---' * 5}|")
        names = [name for name in entries if name.startswith(f"{prefix}-")]
        for name in sorted(names, key=lambda name: int(name.partition("-")[2])):
            entry = entries[name]
            basis = ", ".join(entry["rests_on"])
            cells = map(_plain, (entry["kind"], entry["where"], basis, entry["text"]))
            parts.append(f"| {name} | {' | '.join(cells)} |")
        parts.append("")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
