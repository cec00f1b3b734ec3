"""The searches that begin on condensed data end where those on all the data do."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter

import smoothsayer as ss
from smoothsayer.core.abscissae import Sites
from smoothsayer.methods.spline import sketch
from smoothsayer.methods.spline.cross_validation import lam_by_gcv
from smoothsayer.methods.spline.modern import LeastSquares
from smoothsayer.methods.spline.problem import Problem

N = 3000
RNG = np.random.default_rng(0)
ROWS, NOISE = np.arange(N), 0.1 * RNG.normal(size=N)
EVEN, RANDOM, ONES = ROWS / N, np.sort(RNG.random(N)), np.ones(N)
CLUSTERED = np.sort(RNG.random(5)[ROWS % 5] + 10.0 ** -(2 + ROWS % 3) * RNG.normal(size=N))
WAVE = np.sin(9 * EVEN)
KINDS = {
    "two valleys": (EVEN, WAVE + NOISE + 0.04 * np.sin(ROWS / 4), ONES),
    "clustered": (CLUSTERED, np.sin(9 * CLUSTERED) + NOISE, ONES),
    "uneven weights": (RANDOM, WAVE + NOISE, 10 ** RNG.uniform(-2, 2, N)),
    "ties": (RANDOM.round(4), WAVE + NOISE, ONES),
    "correlated": (EVEN, WAVE + lfilter([1], [1, -0.7], NOISE), ONES),
    "no noise": (RANDOM, np.sin(9 * RANDOM), ONES),
    "finer than a bin": (EVEN, WAVE + NOISE + 0.3 * np.sin(ROWS * np.pi / 3), ONES),
    "spikes": (RANDOM, WAVE + NOISE + 30 * (ROWS % 999 == 500), ONES),
    "a line": (RANDOM, RANDOM + NOISE, ONES),
}


def solver_of(kind):
    x, y, sigma = KINDS[kind]
    return LeastSquares(Problem(Sites.of(x), y, sigma))


@pytest.mark.fortran
@pytest.mark.parametrize("kind", KINDS)
def test_bins_do_not_move_gcv(kind, monkeypatch):
    solver = solver_of(kind)
    plain = lam_by_gcv(solver)
    monkeypatch.setattr(sketch, "LONG", 1000)
    monkeypatch.setattr(sketch, "_FEW", 100)
    quick = lam_by_gcv(solver)
    assert quick.scores != plain.scores
    assert quick.lam == pytest.approx(plain.lam, rel=1e-6, abs=0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_bounds_lie_below_the_scores(kind):
    solver, tried = solver_of(kind), {}
    rough = sketch.Sketch(solver, tried)
    lams = min(tried) * np.exp(np.linspace(-25, 10, 48))
    bounds, scores = rough._bounds(lams), solver.problem.gcv_and_df(solver.sums_at(lams))[0]
    assert (
        bounds <= scores * (1 + 1e-6)
    ).all()  # The sums of a noiseless curve are mostly rounding.
    assert (bounds > 0.9 * scores).any()


@pytest.mark.parametrize("kind", KINDS)
def test_s_and_df_lead_back_to_their_lam(kind, monkeypatch):
    monkeypatch.setattr(sketch, "LONG", 1000)
    x, y, sigma = KINDS[kind]
    for lam in (1e-10, 1e-4, 1e-1, 30):
        given = ss.smoothing_spline(x, y, sigma=sigma, lam=lam)
        by_s = ss.smoothing_spline(x, y, sigma=sigma, s=given.rss)
        by_df = ss.smoothing_spline(x, y, sigma=sigma, df=given.df)
        assert (by_s.rss, by_df.df) == pytest.approx((given.rss, given.df), rel=1e-9, abs=0)
        for fit in (by_s, by_df):
            assert np.abs(fit.fitted - given.fitted).max() <= 1e-6 * np.ptp(y)


def test_a_long_series_gets_the_least_gcv_and_meets_s_in_few_steps():
    rng = np.random.default_rng(1)
    x = np.sort(rng.random(sketch.LONG))
    y = np.sin(9 * x) + rng.normal(0, 0.1, x.size)
    fit = ss.smoothing_spline(x, y)
    found = minimize_scalar(
        lambda shift: ss.smoothing_spline(x, y, lam=fit.lam * np.exp(shift)).gcv, bounds=(-3, 4)
    )
    assert abs(found.x) < 1e-3  # Brent's method compares scores, which gives half their digits.
    assert ss.smoothing_spline(x, y, s=fit.rss).searches["lam"].values.size <= 10


@pytest.mark.parametrize(
    "options", [{}, {"s": 0.6}, {"df": 9}, {"lam": "auto"}, {"lam": "loo"}, {"lam": "reml"}]
)
@pytest.mark.parametrize("n", [60, N])
def test_every_search_reports(options, n, monkeypatch):
    monkeypatch.setattr(sketch, "LONG", 1000)
    stages, step = [], N // n
    with ss.progress(lambda stage, done, total: stages.append(stage)):
        ss.smoothing_spline(EVEN[::step], (WAVE + NOISE)[::step], **options)
    assert "choosing lam" in stages
