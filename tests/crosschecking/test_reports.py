"""What a report says: coverage, the causes of failures, and the judging of curves."""

import json
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
from crosschecking.wrong import ENGINES, changed, result, without
from scipy.interpolate import PchipInterpolator, make_smoothing_spline

import smoothsayer as ss
from smoothsayer.cli import main
from smoothsayer.crosscheck import assert_conforms, crosscheck
from smoothsayer.crosscheck.candidate import CandidateError, open_candidate
from smoothsayer.crosscheck.families import suite
from smoothsayer.crosscheck.judge import attempt


def engine(method, change=lambda case: case):
    return lambda **case: getattr(ss, ENGINES[method])(**change(case))


def test_a_candidate_that_declines_nearly_everything_does_not_conform():
    def short_only(y, k, **rest):
        return ss.piecewise_monotonic(y, k, **rest) if y.size <= 5 else "unsupported"

    report = crosscheck("monotonic", short_only)
    assert not report.passed
    assert report.counts["failed"] == 0 < report.counts["passed"]
    assert f"coverage {report.coverage:.1%} (at least 12.5% is needed); too few" in report.summary
    assert crosscheck("monotonic", short_only, min_coverage=0.05)
    assert not crosscheck("monotonic", short_only, families=["tiny", "noise"], min_coverage=1)


def test_an_isotonic_regression_conforms():
    def isotonic(y, k, weights=None):
        return ss.piecewise_monotonic(y, 1, weights=weights) if k == 1 else "unsupported"

    assert assert_conforms("monotonic", isotonic).coverage < 0.25


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (CandidateError("timeout", "timed out"), "skipped"),
        (CandidateError("error", "reported an error: MemoryError"), "skipped"),
        (CandidateError("error", "reported an error: IndexError"), "failed"),
        (CandidateError("crash", "was killed by SIGSEGV"), "failed"),
    ],
)
def test_only_a_lack_of_time_or_memory_is_excused_and_only_in_a_huge_case(error, status):
    def broken(arguments, probes):
        raise error

    candidate = open_candidate(print, 1)
    candidate.fit_with_curve = broken
    assert attempt("wp", candidate, suite("wp", families=["huge"])[0]).status == status
    assert attempt("wp", candidate, suite("wp", families=["lines"])[0]).status == "failed"


def times(name, factor):
    return lambda case: changed(case, name, lambda value: value * factor(case))


@pytest.mark.parametrize(
    ("method", "families", "change", "cause"),
    [
        ("thin-plate", ["plane", "tiny"], times("lam", lambda c: 1 / c["z"].size), "for lam/n"),
        ("spline", ["uneven", "tiny"], times("lam", lambda c: c["y"].size), "for lam*n"),
        ("spline", ["uneven"], times("lam", lambda c: 1.25), "for lam*1.25"),
        ("spline", ["uneven"], times("lam", lambda c: 1.0001), "for lam*1.0001"),
        ("spline", ["huber"], lambda case: without(case, "huber"), "ignores huber"),
        ("spline", ["weights"], lambda case: changed(case, "sigma", np.sqrt), "by 1/sigma, not"),
        ("spline", ["gcv"], lambda case: case | {"df": 12}, "not minimise the GCV score"),
        ("thin-plate", ["one-sided"], lambda c: without(c, "at", "lower", "upper"), "the bounds"),
        ("monotonic", ["waves"], lambda case: case | {"k": case["k"] + 1}, "k + 1 sections"),
        ("wp", ["unsorted-x"], times("lam", lambda c: 2), "for lam*2"),
    ],
)
def test_failures_with_one_cause_are_grouped_under_it(method, families, change, cause):
    report = crosscheck(method, engine(method, change), families=families, shrink=False)
    (found,) = report.causes
    assert cause in found["cause"]
    assert len(found["cases"]) == report.counts["failed"] > 1
    assert f"{report.counts['failed']} failed: the candidate {found['cause']}" in str(report)


def test_a_cause_names_what_its_cases_share():
    def slip(case):
        return without(case, "huber") if "s" in case else case

    report = crosscheck("spline", engine("spline", slip), families=["option-pairs"], shrink=False)
    assert set(report.causes[0]["traits"]) == {"huber", "s"}


def test_four_digits_are_called_close_and_pass_under_a_tolerance(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rough.py").write_text(
        "import smoothsayer as ss\n"
        "def fit(x, y, lam): return ss.smoothing_spline(x, y, lam=lam).fitted.round(4)\n"
    )
    words = ["crosscheck", "spline", "--python", "rough:fit", "--family", "uneven", "--no-shrink"]
    assert main(words) == 1
    said = capsys.readouterr().out
    assert "9 failed: the candidate is close, but not within the tolerance" in said
    assert "--tolerance 0.0001 would pass" in said
    assert "violates" not in said
    assert main([*words, "--tolerance", "0.0001"]) == 0
    assert "tolerance 0.0001" in capsys.readouterr().out


def test_a_tolerance_may_be_tighter_too():
    def nine_digits(**case):
        return ss.smoothing_spline(**case).fitted.round(9)

    assert crosscheck("spline", nine_digits, families=["uneven"])
    assert not crosscheck("spline", nine_digits, families=["uneven"], tolerance=1e-12, shrink=False)


def test_a_bare_callable_is_judged_and_scipy_goes_on_as_a_cubic():
    def bare(x, y, lam):
        return make_smoothing_spline(x, y, lam=lam)

    report = crosscheck("spline", bare, families=["even"])
    assert [each["cause"] for each in report.causes] == [
        "has the right fitted values, but is wrong in the curve beyond the data"
    ]
    assert crosscheck("spline", bare, families=["even"], curves=False)

    def inside_only(x, y, lam):
        return lambda at, nu=0: bare(x, y, lam)(at, nu, extrapolate=False)

    assert assert_conforms("spline", inside_only, families=["even"]).curves == 6


@pytest.mark.parametrize(
    ("method", "nu"), [*(("spline", nu) for nu in range(4)), *(("wp", nu) for nu in range(3))]
)
def test_a_derivative_that_is_off_by_one_percent_is_caught(method, nu):
    def slipped(**case):
        fit = engine(method)(**case)
        return result(fit.fitted, lambda at, order=0: fit(at, order) * (1 + 0.01 * (order == nu)))

    report = crosscheck(method, slipped, families=["unsorted-x"], shrink=False)
    assert report.counts["passed"] == 0
    assert ("curve", "first", "second", "third")[nu] in report.causes[0]["cause"]


def test_the_partial_derivatives_of_a_surface_are_those_of_its_values():
    def differenced(**case):
        fit = ss.thin_plate_spline(**case)

        def curve(at, nu=()):
            if not any(nu):
                return fit(at)
            unit = np.eye(len(nu), dtype=int)[np.flatnonzero(nu)[0]]
            lower, step = tuple(nu - unit), 1e-4 * unit
            return (curve(at + step, lower) - curve(at - step, lower)) / 2e-4

        return result(fit.fitted, curve)

    for case in suite("thin-plate", families=["weights", "one-sided"]):
        fit = differenced(**case.arguments)
        assert {sum(probe.nu) for probe in case.curve} == {0, 1, 2}
        for probe in case.curve[::2]:
            size = np.abs(probe.expected).max()
            assert np.abs(fit(probe.points, probe.nu) - probe.expected).max() < 1e-3 * size


@pytest.mark.parametrize("kind", ["lines", "steps", "cubic"])
def test_any_monotonic_curve_between_the_points_is_right(kind):
    def candidate(x, **case):
        fit, order = ss.piecewise_monotonic(x=x, **case), np.argsort(x)
        curves = {
            "lines": fit,
            "steps": lambda at: fit(at, steps=True),
            "cubic": PchipInterpolator(x[order], fit.fitted[order]),
        }
        return result(fit.fitted, curves[kind])

    assert assert_conforms("monotonic", candidate, families=["unsorted-x"]).curves == 12


SERVER = """
import json, sys, smoothsayer as ss
for line in sys.stdin:
    case = json.loads(line)
    asked = case.pop("evaluate", None)
    fit = ss.smoothing_spline(**case)
    curve = asked and [(fit(q["points"], q["nu"]) * float(sys.argv[1])).tolist() for q in asked]
    print(json.dumps({"fitted": fit.fitted.tolist(), "curve": curve}), flush=True)
"""


def test_a_command_is_asked_for_its_curve_only_on_request(tmp_path, capsys):
    def run(factor, *options):
        command = shlex.join([sys.executable, "-c", SERVER, factor])
        words = ["--command", command, "--family", "even", "--json", "--save", str(tmp_path)]
        status = main(["crosscheck", "spline", *words, "--no-shrink", "--timeout=60", *options])
        report = json.loads(capsys.readouterr().out)
        return status, report["curves"], report["replay"]

    assert run("1.01") == (0, 0, None)
    assert run("1", "--curves") == (0, 6, None)
    status, _, saved = run("1.01", "--curves")
    assert status == 1
    assert crosscheck("spline", ss.smoothing_spline, replay=saved).curves == 6


def test_curves_that_were_demanded_must_be_given():
    def values_only(**case):
        return ss.smoothing_spline(**case).fitted

    report = crosscheck("spline", values_only, families=["even"], curves=True)
    assert not report.passed
    assert "no curve was given" in report.summary


def test_the_sample_lines_of_the_manual_are_right():
    page = (Path(__file__).parents[2] / "docs" / "cross-checking.md").read_text(encoding="utf-8")
    request, answer = map(json.loads, page.split("```json\n")[2].splitlines()[:2])
    question, _ = request.pop("evaluate")
    fit = ss.smoothing_spline(**request)
    assert fit.fitted == pytest.approx(answer["fitted"])
    assert fit(question["points"]) == pytest.approx(answer["curve"][0])
