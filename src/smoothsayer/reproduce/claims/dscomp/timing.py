"""Table 4.2.1: what DSCOMP cost on a VAX 11/750, and what it costs here."""

import itertools
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ....core.results import SmoothingWarning
from ....core.validation import Floats
from ....methods.classification.indicator import (
    MOST_CONSTRAINTS,
    candidate_grid,
    probability_bounds,
)
from ....methods.thin_plate import ThinPlateFit, thin_plate_spline
from ....wrappers import dscomp
from ...evidence import Comparison, Evidence, holds, lost, to_digits
from ...registry import Printed, Run, claim
from ...sampling import in_sampling_range
from . import long_rerun
from .populations import BIVARIATE
from .simulation import RUNS, SEED, Setting, generator
from .study_tables import means_of_small_studies

_SAMPLES, _FULL_SAMPLES = 20, 600
# DSCOMP estimates its own rounding on these samples at up to 3e-7, within a factor of ten.
_AGREEMENT = 1e-5


def _no_warnings() -> AbstractContextManager[None]:
    return warnings.catch_warnings(action="ignore", category=SmoothingWarning)


def _settings(printed: Printed) -> list[Setting]:
    return [(int(kind), int(n)) for kind, n in zip(printed["type"], printed["n"], strict=True)]


def _same_print(printed: Printed, columns: Mapping[str, str]) -> list[Comparison]:
    return [
        check
        for row, setting in enumerate(_settings(printed))
        for check in long_rerun.same_print(
            setting,
            {(name, "S", "printed_mean"): printed[key][row] for key, name in columns.items()},
        )
    ]


def _label(setting: Setting) -> str:
    return f"type {setting[0]}, n = {setting[1]}"


def _samples(setting: Setting, run: Run) -> Iterator[tuple[Floats, Floats, Floats, ThinPlateFit]]:
    """x, z, the constraint points and the free fit, for the study's samples that need DSCOMP."""
    run.seed("Villalobos' Monte Carlo study", SEED)
    for replicate in itertools.count():
        x, z = BIVARIATE[setting[0]].draw(generator(setting, replicate), setting[1])
        with _no_warnings():
            free = thin_plate_spline(x, z)  # The study keeps a lam at the edge of the search.
        grid = candidate_grid(x)
        at = probability_bounds(grid, free(grid), MOST_CONSTRAINTS).at
        if len(at):
            yield x, z, at, free


def _is_regular(x: Floats, at: Floats, free: ThinPlateFit) -> bool:
    """Whether the points are distinct, as section 3.5 assumes, and the start is a true minimum."""
    distinct = len(np.unique(np.r_[x, at], axis=0)) == len(x) + len(at)
    return distinct and bool(free.gcv_lams[0] < free.lam < free.gcv_lams[-1])


@claim("dscomp.table-4.2.1.times")
def _times(printed: Printed, run: Run) -> Evidence:
    rows, remarks, gaps = [], [], []
    for index, setting in enumerate(_settings(printed)):
        minutes, eigenproblem, program = (
            printed[key][index] for key in ("minutes", "eigenproblem_percent", "program_percent")
        )
        # The safeguard measures what a warning of ill-conditioning would only estimate.
        with threadpool_limits(1), _no_warnings():
            x, z, at, free = next(
                sample for sample in _samples(setting, run) if _is_regular(sample[0], *sample[2:])
            )
            start = time.thread_time()
            result = dscomp(x.T, at.T, z, 2, 0, 1, lamvec=free.lam, nvalle=15, nvalri=10)
            seconds = time.thread_time() - start
            modern = thin_plate_spline(x, z, at=at, lower=0, upper=1, lam=result.lam)
        gaps.append(np.abs(result.fitted - modern.fitted).max())
        then = f"{minutes} minutes ({eigenproblem}% eigenproblem, {program}% quadratic program)"
        rows.append(lost(_label(setting), then, "timed in the remarks"))
        # Times stay out of the rows, which a later run must be able to match.
        remarks.append(
            f"{_label(setting)}: {minutes} minutes then, {seconds:.2g} seconds now with {len(at)}"
            f" constraints, a ratio of {60 * float(minutes) / seconds:.0e}."
        )
    remarks.append(
        "The machine, the samples and the original QPFC are gone, so the times cannot be checked."
        " Ours are processor times of our DSCOMP, for one sample and the same 26 values of lambda."
    )
    worst = max(gaps)
    same = holds(
        "the timed fits", "equal the modern engine's", f"to {worst:.0e}", worst < _AGREEMENT
    )
    columns = {
        "minutes": "cpu_minutes",
        "eigenproblem_percent": "pct_time_gep",
        "program_percent": "pct_time_qp",
    }
    return Evidence(rows, remarks, safeguards=[same, *_same_print(printed, columns)])


@claim("dscomp.table-4.2.1.constraints")
def _constraints(printed: Printed, run: Run) -> Evidence:
    count = _FULL_SAMPLES if run.full else _SAMPLES
    rows = []
    for setting, nc in zip(_settings(printed), printed["nc"], strict=True):
        with threadpool_limits(1):
            sizes = [len(at) for _, _, at, _ in itertools.islice(_samples(setting, run), count)]
        means = means_of_small_studies(np.array(sizes, float), RUNS[setting[1]])
        rows.append(in_sampling_range(_label(setting), nc, means))
    remark = (
        f"Each range is that of a mean over as few runs as the report made, from {count} of our"
        " samples. The report does not say how it kept the number below 100; we stop at"
        f" {MOST_CONSTRAINTS}, and most samples reach that. Another way of stopping could explain"
        " the gaps for types 1, 2 and 4, but hardly those for type 3."
    )
    return Evidence(rows, [remark], safeguards=_same_print(printed, {"nc": "nc"}))


@claim("dscomp.table-4.2.1.shares")
def _shares(printed: Printed, run: Run) -> Evidence:
    sizes, rows = np.array(printed["n"]), []
    for name, key in (
        ("eigenproblem", "eigenproblem_percent"),
        ("quadratic program", "program_percent"),
    ):
        shares = np.array(printed[key], float)
        for n, text in printed["in_prose"][key].items():
            label, mean = f"{name}, per cent, n = {n}", float(shares[sizes == n].mean())
            # DSC-40: in a sentence, a last 0 before the point is not a significant digit.
            digits = f"{text[:-1]}e1" if text.isdigit() and text.endswith("0") else text
            rows.append(
                replace(to_digits(label, digits, mean), printed=text, computed=f"{mean:.2f}")
            )
    remark = (
        "The sentence is set against the means of the table's own rows. We read its 40% as a round "
        "figure, good to one digit."
    )
    return Evidence(rows, [remark])
