"""Running a candidate over the cases."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import groupby

from ..core.validation import as_choice, as_number
from .candidate import Candidate, Subject, open_candidate
from .case import Case
from .families import DEFAULT_SEED, suite
from .judge import WRONG_VALUES, Outcome, attempt
from .report import Report
from .vectors import read_vectors

Progress = Callable[[str, int, int | None], None]
DEFAULT_TIMEOUT = 10.0
_MOST_SHRUNK = 3
# A breakdown costs a new process, and a timeout its whole limit, so neither may go on for ever.
_STRIKES = {"timeout": 3, "crash": 1, "flood": 1, "rubbish": 1}
_STRIKES_PER_FAMILY, _STRIKES_PER_RUN = 3, 9


def _in_single_precision(case: Case) -> Case:
    if case.single_tolerance is None or case.single_tolerance <= case.tolerance:
        return case
    return replace(case, tolerance=case.single_tolerance, tolerance_reason="single precision")


def _outcomes(
    method: str, candidate: Candidate, cases: Sequence[Case], single: bool, progress: Progress
) -> Iterator[Outcome]:
    in_run = 0
    for family, members in groupby(enumerate(cases), lambda pair: pair[1].family):
        in_family = 0
        for done, case in members:
            progress(family, done, len(cases))
            if single and case.single_tolerance is None:
                yield Outcome(case, "skipped", "the case needs double precision")
            elif in_family >= _STRIKES_PER_FAMILY or in_run >= _STRIKES_PER_RUN:
                yield Outcome(case, "skipped", "the candidate kept breaking down")
            else:
                outcome = attempt(method, candidate, case)
                strikes = _STRIKES.get(outcome.fault or "", 0)
                in_family, in_run = in_family + strikes, in_run + strikes
                yield outcome


def _worth_showing(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The smallest failure of each kind, then of each family."""
    failed = [outcome for outcome in outcomes if outcome.status == "failed"]
    failed.sort(key=lambda outcome: -outcome.case.expected.size)
    by_kind = {outcome.fault: outcome for outcome in failed}
    by_family = {
        outcome.case.family: outcome for outcome in failed if outcome.fault == WRONG_VALUES
    }
    rest = sorted(by_family.values(), key=lambda outcome: outcome.case.expected.size)
    return list(dict.fromkeys([*by_kind.values(), *rest]))[:_MOST_SHRUNK]


def crosscheck(
    method: str,
    candidate: Subject,
    *,
    precision: str = "double",
    families: Sequence[str] = (),
    seed: int = DEFAULT_SEED,
    timeout: float = DEFAULT_TIMEOUT,
    shrink: bool = True,
    replay: str | os.PathLike[str] | None = None,
    progress: Progress = lambda description, done, total: None,
) -> Report:
    """Run ``candidate`` over the cases of "monotonic", "spline", "thin-plate" or "wp".

    The candidate is a function, which runs in this process, or else the text "MODULE:FUNCTION" or
    a command as a list of words, which run in their own with ``timeout`` seconds for each case.
    ``precision="single"`` widens the tolerances. ``replay`` takes the cases from a vector file.
    """
    single = as_choice("precision", precision, ("double", "single")) == "single"
    families = [families] if isinstance(families, str) else families
    with closing(open_candidate(candidate, as_number("timeout", timeout, above=0))) as running:
        progress("solving the cases", 0, None)
        if replay is None:
            cases = suite(method, seed, families)
        else:
            cases = read_vectors(replay, method, families)
        cases = [_in_single_precision(case) if single else case for case in cases]
        outcomes = tuple(_outcomes(method, running, cases, single, progress))
        examples = _worth_showing(outcomes)
        if shrink and replay is None:
            from .shrink import shrink as shrunk

            progress("shrinking failures", 0, None)
            examples = [
                each if each.fault == "timeout" else shrunk(method, running, each)
                for each in examples
            ]
    drawn_with = seed if replay is None else None
    return Report(method, running.name, precision, drawn_with, outcomes, tuple(examples))


def assert_conforms(
    method: str,
    candidate: Subject,
    *,
    precision: str = "double",
    families: Sequence[str] = (),
    seed: int = DEFAULT_SEED,
    timeout: float = DEFAULT_TIMEOUT,
) -> Report:
    """`crosscheck` for a test suite: raises ``AssertionError`` with the report unless it passes."""
    __tracebackhide__ = True  # For pytest: the report says it all.
    report = crosscheck(
        method, candidate, precision=precision, families=families, seed=seed, timeout=timeout
    )
    if not report.passed:
        raise AssertionError(f"{report.summary}\n\n{report}")
    return report
