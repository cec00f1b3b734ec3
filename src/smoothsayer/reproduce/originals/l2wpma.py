"""Runs of Demetriou's own L2WPMA, L2WMON and XTREMA."""

from collections.abc import Iterator

import numpy as np

from ...wrappers import l2wmon, l2wpma, xtrema
from .summary import Case, Gap, Original, difference


def _compare(outputs: Case, case: Case) -> Iterator[Gap]:
    for name, record in case["expected"].items():
        yield Gap(name, difference(outputs[name], record))


def _whole_fit(case: Case) -> Iterator[Gap]:
    options = {name: case[name] for name in ("x", "modewf", "iorder", "precision")}
    found = l2wpma(case["f"], case["k"], wf=case["w"], **options)
    return _compare(vars(found) | {"k_out": found.ksectn}, case)


def _direct_call(case: Case) -> Iterator[Gap]:
    f, precision = case["f"], case["precision"]
    if case["routine"] == "XTREMA":
        sets = xtrema(f, case["ksectn"], precision=precision)
        # The record has INDX at the members of L, and then at those of U.
        indx = sets.indx[np.r_[sets.lower, sets.iupper] - 1]
        return _compare(vars(sets) | {"indx": indx}, case)
    if case["routine"] == "L2WMON":
        section = {"l1": case["l1"], "ln": case["ln"], "reverse": case["iakn0"] == -1}
        return _compare(vars(l2wmon(f, case["wf"], precision=precision, **section)), case)
    found = l2wpma(f, case["ksectn"], wf=case["wf"], iorder=case["iorder"], precision=precision)
    return _compare(vars(found), case)


ORIGINAL = Original(
    engine="l2wpma",
    program="L2WPMA",
    kind="original program",
    recording=(
        "The author's Fortran (ACM Algorithm 863), compiled with gfortran 12.2 and run on generated"
        " inputs, among them exact ties and direct calls of L2WMON and XTREMA. Where it returned"
        " the wrong sign (L2W-1), the record has the right one."
    ),
    criterion="Every recorded output is equal, since the operations and their order are the same.",
    files={"l2wpma": _whole_fit, "l2wpma_ties": _direct_call},
)
