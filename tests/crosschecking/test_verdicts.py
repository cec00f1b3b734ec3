"""Right implementations pass, and wrong ones do not."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from crosschecking.slips import monotonic, spline, thin_plate, wp  # noqa: F401 (they fill WRONG)
from crosschecking.wrong import ENGINES, WRONG, single

import smoothsayer as ss
from smoothsayer.crosscheck import assert_conforms, crosscheck
from smoothsayer.crosscheck.candidate import open_candidate
from smoothsayer.crosscheck.families import home, suite
from smoothsayer.crosscheck.judge import WRONG_CURVE, WRONG_VALUES, attempt, compare


@pytest.mark.parametrize("method", ENGINES)
def test_our_modern_engines_pass_every_case(method):
    counts = assert_conforms(method, getattr(ss, ENGINES[method])).counts
    assert counts["passed"] == sum(counts.values()) > 50


@pytest.mark.parametrize(
    ("method", "family", "function"),
    [pytest.param(method, *rest, id=f"{method}-{name}") for method, name, *rest in WRONG],
)
def test_a_subtle_slip_is_caught_by_its_values(method, family, function):
    candidate = open_candidate(function, 1)
    families = [family] if family else ["recorded", *home(method).FAMILIES]
    cases = (case for each in families for case in only(method, each))
    faults = (attempt(method, candidate, case).fault for case in cases)
    assert any(fault in (WRONG_VALUES, WRONG_CURVE) for fault in faults)


def only(method, family):
    return suite(method, families=[getattr(family, "name", family)])


def test_each_method_has_at_least_five_slips():
    counts = Counter(method for method, *_ in WRONG)
    assert all(counts[method] >= 5 for method in ENGINES)


def test_another_optimum_passes():
    def from_the_right(y, k):
        return ss.piecewise_monotonic(y[::-1], k, first=("increasing", "decreasing")[k % 2]).fitted[
            ::-1
        ]

    report = assert_conforms("monotonic", from_the_right, families=["tied-y", "plateaus"])
    others = [case for case in report.as_json()["cases"] if case["detail"] == "another optimum"]
    unique = {case.id: case.unique for case in suite("monotonic", families=["tied-y", "plateaus"])}
    assert others
    assert not any(unique[case["id"]] for case in others)
    assert min(family["least_digits"] for family in report.families) > 14


def test_a_stationary_point_of_wp_passes_only_if_it_is_no_worse():
    case = only("wp", "fixed")[2]
    elsewhere = replace(case, expected=case.expected + 0.1)
    assert compare("wp", elsewhere, case.expected).detail == "another optimum"
    better = compare("wp", replace(elsewhere, objective=0.999 * case.objective), case.expected)
    assert "least objective" in better.detail


def test_single_precision_needs_its_option():
    def rounded(**case):
        return single(ss.smoothing_spline(**case).fitted)

    families = ["uneven", "offset"]
    assert not crosscheck("spline", rounded, families=families, shrink=False)
    report = assert_conforms("spline", rounded, families=families, precision="single")
    uneven, offset = report.families
    assert 7 < uneven["least_digits"] < 8.5
    assert (offset["skipped"], offset["passed"]) == (offset["cases"], 0)


def test_single_precision_still_catches_a_wrong_lam():
    def slipped(lam, **case):
        return ss.smoothing_spline(lam=1.1 * lam, **case)

    assert not crosscheck("spline", slipped, families=["uneven"], precision="single", shrink=False)


def test_unsupported_is_counted_and_is_never_a_pass():
    def one_section(y, k):
        if k > 1:
            raise NotImplementedError("one section only")
        return ss.piecewise_monotonic(y, 1)

    report = assert_conforms("monotonic", one_section, families=["tiny", "weights"])
    assert report.counts == {"passed": 5, "failed": 0, "unsupported": 30, "skipped": 0}
    assert "15 unsupported: one section only" in str(report)
    assert "15 unsupported: the function has no argument weights" in str(report)
    with pytest.raises(AssertionError, match="nothing was checked"):
        assert_conforms("monotonic", lambda **case: "unsupported", families=["tiny"])


def test_a_failure_is_shrunk_and_explained():
    def unweighted(y, k, weights=None):
        return ss.piecewise_monotonic(y, k)

    report = crosscheck("monotonic", unweighted, families=["weights"])
    (failure,) = report.as_json()["failures"]
    y, weights = failure["arguments"]["y"], failure["arguments"]["weights"]
    assert len(y) == 2
    assert failure["expected"] == pytest.approx([np.average(y, weights=weights)] * 2)
    assert failure["actual"] == pytest.approx([np.mean(y)] * 2)
    assert "violates block means" in str(report)


@pytest.mark.parametrize(
    ("method", "family", "most"), [("thin-plate", "two-sided", 5), ("wp", "tiny", 5)]
)
def test_shrinking_keeps_the_problem_well_posed(method, family, most):
    def slipped(lam, **case):
        return getattr(ss, ENGINES[method])(lam=2 * lam, **case)

    (failure,) = crosscheck(method, slipped, families=[family]).as_json()["failures"]
    assert len(failure["expected"]) <= most
    right = getattr(ss, ENGINES[method])(**failure["arguments"]).fitted
    assert np.abs(right - failure["expected"]).max() <= failure["tolerance"] < failure["error"]


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (lambda y: y[1:], "fitted values for"),
        (lambda y: y * np.nan, "gave nan as fitted[0]"),
        (lambda y: np.ma.masked_all(y.size), "gave nan as fitted[0]"),
        (lambda y: y[:, None], "and not {"),
        (lambda y: None, "None"),
        (lambda y: y.astype(str), "and not {"),
        (lambda y: y + 1j, "and not {"),
        (lambda y: 1 / 0, "ZeroDivisionError"),
        (lambda y: np.full(y.size, 1.7e308), "violates"),
    ],
)
def test_a_malformed_answer_fails(answer, said):
    report = crosscheck("monotonic", lambda y, k: answer(y), families=["tiny"], shrink=False)
    assert report.counts["failed"] == 20
    assert said in str(report)


def test_a_candidate_cannot_spoil_the_cases():
    def destructive(y, k):
        fitted = ss.piecewise_monotonic(y, k).fitted
        y[:] = 0
        return fitted

    for _ in range(2):
        assert crosscheck("monotonic", destructive, families=["tiny"])
