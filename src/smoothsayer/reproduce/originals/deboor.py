"""Runs of de Boor's own SMOOTH."""

from collections.abc import Iterator

import numpy as np

from ...wrappers import smooth
from .summary import Case, Gap, Original, difference


def _run(case: Case) -> Iterator[Gap]:
    found = smooth(case["x"], case["y"], case["dy"], case["s"], precision=case["precision"])
    for name in ("a", "sfp", "p", "solves"):
        # Single precision was recorded with only the digits that it needs.
        record = np.array(case["expected"][name], dtype=float).astype(found.a.dtype)
        yield Gap(name, difference(getattr(found, name), record))


ORIGINAL = Original(
    engine="deboor",
    program="smooth",
    kind="original program",
    recording=(
        "The author's own copy of SMOOTH, SETUPQ and CHOL1D, compiled with gfortran 12.2 and run on"
        " generated inputs, in single and in double precision."
    ),
    criterion=(
        "The coefficients, the sum of squares, p and the number of solves are equal, since the"
        " operations and their order are the same."
    ),
    files={"smooth": _run},
)
