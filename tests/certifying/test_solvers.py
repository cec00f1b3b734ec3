"""The certificates' own solvers, against recorded outputs, brute force and mpmath."""

import ast
import math
from itertools import product
from pathlib import Path

import mpmath
import numpy as np
import pytest

from smoothsayer import certificates, crosscheck
from smoothsayer.certificates.solvers import monotonic, spline, thin_plate
from smoothsayer.crosscheck.families import home, suite
from smoothsayer.crosscheck.families.spline import book_example


@pytest.mark.parametrize("package", [certificates, crosscheck])
def test_no_code_is_shared_with_the_engines(package):
    imported = set()
    for path in Path(package.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None) or ""
                imported |= {f"{module}.{alias.name}" for alias in node.names}
    engines = ("methods", "wrappers", "pascal_port", "smoothsayer", "_smooth", "_spline")
    shared = {name for name in imported if any(word in name for word in engines)}
    assert "core.validation.as_vector" in imported
    assert not shared


@pytest.mark.parametrize("method", ["monotonic", "spline", "thin-plate", "wp"])
def test_solvers_are_well_inside_the_tolerance_on_recorded_cases(method):
    for case in suite(method, families=["recorded"]):
        answer = home(method).reference(case.arguments)
        if method == "monotonic":
            assert answer.unique == case.unique, case.id
        if case.unique is not False:
            assert np.abs(answer.fitted - case.expected).max() <= case.tolerance / 20, case.id
        if case.objective is not None:
            assert answer.objective == pytest.approx(case.objective, rel=1e-9, abs=1e-25), case.id


@pytest.mark.parametrize("m", [1, 2, 3, 4])
@pytest.mark.parametrize("spare", [1, 2, 9])
def test_reinschs_equations_agree_with_the_kernel_form_of_the_spline(m, spare):
    random, n, lam = np.random.default_rng(m), m + spare, 0.01
    x, y, w = (
        np.linspace(0, 3, n) + random.random(n) / 10,
        random.normal(size=n),
        1 + random.random(n),
    )
    kernel = (-1) ** m * np.abs(x[:, None] - x) ** (2 * m - 1) / (2 * math.factorial(2 * m - 1))
    trend = np.vander(x, m)
    system = np.block([[kernel + np.diag(lam / w), trend], [trend.T, np.zeros((m, m))]])
    hat = np.eye(n) - (lam / w)[:, None] * np.linalg.inv(system)[:n, :n]
    problem = spline.pose(x, y, weights=w, m=m)
    # The dense solve loses up to five digits.
    assert spline.at_lam(problem, lam).fitted == pytest.approx(hat @ y, abs=1e-11)
    assert spline.trace(problem, lam) == pytest.approx(np.trace(hat), abs=1e-11)


def brute_force(y, w, k, direction):
    """Every way to pool neighbours whose means have at most k sections: all the best fits."""
    fits = []
    for joined in product((0, 1), repeat=y.size - 1):
        block = np.cumsum([0, *joined])
        fit = (np.bincount(block, w * y) / np.bincount(block, w))[block]
        moves = np.diff(fit)
        signs = [direction, *np.sign(moves[np.abs(moves) > 1e-12])]
        if np.count_nonzero(np.diff(signs)) < k:
            fits.append(fit)
    least = min(w @ (y - fit) ** 2 for fit in fits)
    return {tuple(fit.round(9)) for fit in fits if w @ (y - fit) ** 2 < least + 1e-9}


COSTS = monotonic._pooled_costs, monotonic._swept_costs


@pytest.mark.parametrize("pooling", [True, False])
def test_monotonic_optima_and_their_uniqueness_against_brute_force(pooling, monkeypatch):
    monkeypatch.setattr(monotonic, "_is_quicker_to_pool", lambda n, cuts: pooling)
    random, several = np.random.default_rng(7), 0
    for _ in range(250):
        n, k, direction = random.integers(1, 8), random.integers(1, 5), random.choice([1, -1])
        y, w = random.integers(0, 3, n).astype(float), random.choice([1.0, 1, 1, 2], n)
        first = "increasing" if direction > 0 else "decreasing"
        problem = monotonic.pose(y, k, weights=w, first=first)
        found = {tuple(fit.round(9)) for fit in monotonic.optima(problem, every=True)}
        best = brute_force(y, w, k, direction)
        assert found <= best
        assert (len(found) > 1) == (len(best) > 1)
        assert tuple(monotonic.optima(problem)[0].round(9)) in best
        several += len(best) > 1
    assert several > 10


@pytest.mark.parametrize("decades", [0, 1, 30])
def test_sweeping_and_pooling_give_the_same_costs(decades):
    random = np.random.default_rng(decades)
    for trial in range(40):
        y = random.normal(size=50) + (trial % 5 - 2) * np.arange(50) / 9
        y, w = y.round(trial % 2 * 9), 10 ** random.uniform(-decades, decades, 50)
        starts, ends = (np.flatnonzero(random.random(50) < 0.4) + shift for shift in (0, 1))
        both = (costs(y, w, starts, ends) for costs in COSTS)
        for pooled, swept in zip(*both, strict=True):
            np.testing.assert_allclose(swept, pooled, rtol=monotonic.SAME_OBJECTIVE)


def test_the_book_example_has_its_published_values():
    # Burkardt's PPPACK test output (2014), TEST15: the sum reached, and f(3), to 6 and 7 digits.
    problem = spline.pose(**book_example())
    for reached, middle in (60594.2, 0.3600840), (600.601, 0.6189989), (0.602252, 0.6500599):
        assert spline.at_bound(problem, reached).fitted[30] == pytest.approx(middle, abs=3e-7)


@pytest.mark.parametrize("lam", [1e-9, 1e-2, 1e9])
def test_both_splines_against_the_kernel_form_in_high_precision(lam):
    x, y = [0, 0.3, 0.3 + 1e-9, 0.5, 0.9, 1], [0.1, 1, 0.7, -0.4, 0.3, 2]
    sigma = np.array([1, 2, 0.5, 1, 4, 1])
    with mpmath.workdps(80):
        system = mpmath.zeros(8)
        for i, j in product(range(6), repeat=2):
            system[i, j] = abs(mpmath.mpf(x[i]) - x[j]) ** 3 / 12 + (i == j) * lam * sigma[i] ** 2
            system[i, 6] = system[6, i] = 1
            system[i, 7] = system[7, i] = x[i]
        leftover = np.array((system**-1).tolist())[:6, :6] * (lam * sigma[:, None] ** 2)
        residuals = leftover @ y
        fitted = (y - residuals).astype(float)
        score = float(6 * np.sum((residuals / sigma) ** 2) / np.trace(leftover) ** 2)
    cubic, plate = spline.pose(x, y, sigma=sigma), thin_plate.pose(x, y, sigma=sigma)
    np.testing.assert_allclose(spline.at_lam(cubic, lam).fitted, fitted, rtol=0, atol=1e-14)
    assert spline.gcv_score(cubic, lam) == pytest.approx(score, rel=1e-13)
    # The dense system's condition is about 1 / lam, up to 1e9 here.
    np.testing.assert_allclose(thin_plate.at_lam(plate, lam / 6).fitted, fitted, rtol=0, atol=1e-7)
    assert thin_plate.gcv_score(plate, lam / 6) == pytest.approx(score, rel=1e-6)
    assert thin_plate.at_lam(plate, lam / 6).objective == pytest.approx(
        spline.at_lam(cubic, lam).objective / 6, rel=1e-6
    )
