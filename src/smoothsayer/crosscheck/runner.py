"""Running a candidate over the cases."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import groupby
from typing import Any

from ..certificates._column import spread
from ..core.progress import Listener
from ..core.validation import as_choice, as_number
from .candidate import Candidate, Subject, open_candidate
from .case import HUGE, Case, response
from .causes import causes
from .explain import Explainer
from .families import DEFAULT_SEED, home, suite
from .judge import WRONG_VALUES, Outcome, attempt
from .report import LEAST_COVERAGE, NEEDS_DOUBLE, Report
from .vectors import read_vectors

DEFAULT_TIMEOUT = 10.0
_MOST_SHOWN = 3
# Wp's certificate takes seconds and rarely finds a rival, so it stops once the verdict is sure.
_MOST_RIVALS = 3
# A breakdown costs a new process, and a timeout its whole limit, so neither may go on for ever.
_STRIKES = {"timeout": 3, "crash": 1, "flood": 1, "rubbish": 1}
_STRIKES_PER_FAMILY, _STRIKES_PER_RUN = 3, 9


def _as_share(name: str, value: float) -> float:
    share = as_number(name, value, at_least=0)
    if share > 1:
        raise ValueError(f"{name} is {share}: it is a share, from 0 to 1")
    return share


def _in_single_precision(case: Case) -> Case:
    if case.single_tolerance is None or case.single_tolerance <= case.tolerance:
        return case
    return replace(case, tolerance=case.single_tolerance, tolerance_reason="single precision")


def _with_share(case: Case, share: float, usual: float) -> Case:
    """``share`` of the range takes the place of the ``usual`` one. What a case adds to it stays."""
    size = spread(response(case.arguments))
    tolerance = max(share * size, case.tolerance - max(usual - share, 0) * size)
    reason = f"{share:g} of the data's range was asked for"
    return replace(case, tolerance=tolerance, tolerance_reason=reason)


def _outcomes(
    method: str, candidate: Candidate, cases: Sequence[Case], single: bool, progress: Listener
) -> Iterator[Outcome]:
    in_run = wrong = 0
    for family, members in groupby(enumerate(cases), lambda pair: pair[1].family):
        in_family = 0
        for done, case in members:
            progress(family, done, len(cases))
            if single and case.single_tolerance is None:
                yield Outcome(case, "skipped", NEEDS_DOUBLE)
            elif in_family >= _STRIKES_PER_FAMILY or in_run >= _STRIKES_PER_RUN:
                yield Outcome(case, "skipped", "the candidate kept breaking down")
            else:
                outcome = attempt(method, candidate, case, method != "wp" or wrong < _MOST_RIVALS)
                wrong += outcome.fault == WRONG_VALUES
                strikes = _STRIKES.get(outcome.fault or "", 0)
                in_family, in_run = in_family + strikes, in_run + strikes
                yield outcome


def _worth_showing(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The smallest failure of each of the commonest causes."""
    return [
        min(cause.failures, key=lambda failure: failure.case.expected.size)
        for cause in causes(outcomes)[:_MOST_SHOWN]
    ]


def crosscheck(
    method: str,
    candidate: Subject,
    *,
    precision: str = "double",
    tolerance: float | None = None,
    min_coverage: float = LEAST_COVERAGE,
    curves: bool | None = None,
    new_keys: Sequence[str] = (),
    families: Sequence[str] = (),
    seed: int = DEFAULT_SEED,
    timeout: float = DEFAULT_TIMEOUT,
    shrink: bool = True,
    replay: str | os.PathLike[str] | None = None,
    progress: Listener = lambda description, done, total: None,
) -> Report:
    """Run an implementation over the cases of a method, and judge its answers.

    Parameters
    ----------
    method
        "monotonic", "spline", "thin-plate" or "wp".
    candidate
        A function, which runs in this process. Or the text "MODULE:FUNCTION", or a command as a
        list of words, which run in their own.
    precision
        "single" widens the tolerances, and skips the cases that need double precision.
    tolerance
        The error allowed, as a share of the data's range, in place of the method's own.
    min_coverage
        The share of the cases that the candidate must answer, from 0 to 1.
    curves
        None judges the curve of a function whose result is callable. True asks a command for its
        curve too, and fails a candidate that gives none. False judges the fitted values alone.
    new_keys
        Adds the cases with these keys, which the first protocol lacked, or with "all" of them.
    families, seed
        Only the cases of these families; the seed of the drawn ones.
    timeout
        Seconds for each case, if the candidate has its own process.
    shrink
        Whether to reduce the failures that are shown to small ones.
    replay
        A file of vectors or saved failures to take the cases from.
    progress
        Called with a description, the number of cases done and their total.

    Returns
    -------
    Report
        It is true if the candidate conforms.

    Examples
    --------
    >>> from smoothsayer.crosscheck import crosscheck
    >>> crosscheck("monotonic", lambda y, k: y, families=["noise"], shrink=False).passed
    False
    """
    single = as_choice("precision", precision, ("double", "single")) == "single"
    tolerance = None if tolerance is None else _as_share("tolerance", tolerance)
    min_coverage = _as_share("min_coverage", min_coverage)
    families, new_keys = (
        [each] if isinstance(each, str) else each for each in (families, new_keys)
    )
    timeout = as_number("timeout", timeout, above=0)
    with closing(open_candidate(candidate, timeout, curves)) as running:
        progress("solving the cases", 0, None)
        if replay is None:
            cases = suite(method, seed, families, new_keys)
        else:
            cases = read_vectors(replay, method, families)
        if tolerance is not None:
            cases = [_with_share(case, tolerance, home(method).TOLERANCES.double) for case in cases]
        elif single:
            cases = [_in_single_precision(case) for case in cases]
        outcomes = list(_outcomes(method, running, cases, single, progress))
        progress("explaining failures", 0, None)
        explainer = Explainer(method)
        outcomes = explainer.all_explained(outcomes)
        examples = _worth_showing(outcomes)
        if shrink and replay is None:
            from .shrink import shrink as shrunk

            examples = [
                each
                if each.fault == "timeout" or each.case.family == HUGE
                else shrunk(method, running, each)
                for each in examples
            ]
    return Report(
        *(method, running.name, precision, seed if replay is None else None),
        *(tuple(outcomes), tuple(map(explainer.in_full, examples))),
        tolerance=tolerance,
        min_coverage=min_coverage,
        needs_curves=bool(curves),
    )


def assert_conforms(
    method: str,
    candidate: Subject,
    *,
    precision: str = "double",
    families: Sequence[str] = (),
    seed: int = DEFAULT_SEED,
    timeout: float = DEFAULT_TIMEOUT,
    **options: Any,
) -> Report:
    """`crosscheck` for a test suite.

    Parameters
    ----------
    method, candidate, precision, families, seed, timeout, **options
        As for `crosscheck`.

    Returns
    -------
    Report
        If the candidate conforms. Otherwise ``AssertionError`` is raised, with the report's text.

    Examples
    --------
    >>> from smoothsayer import piecewise_monotonic
    >>> from smoothsayer.crosscheck import assert_conforms
    >>> assert_conforms("monotonic", piecewise_monotonic, families=["tiny"]).coverage
    1.0
    """
    __tracebackhide__ = True  # For pytest: the report says it all.
    options |= {"precision": precision, "families": families, "seed": seed, "timeout": timeout}
    report = crosscheck(method, candidate, **options)
    if not report.passed:
        raise AssertionError(f"{report.summary}\n\n{report}")
    return report
