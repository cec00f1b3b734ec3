"""The short way for clean data gives the fit of the general way, and declines all else."""

import numpy as np
import pytest

import smoothsayer as ss
from smoothsayer.methods.spline.api import _alone
from smoothsayer.methods.spline.direct import direct_fit

pytestmark = pytest.mark.fortran
X, Y = np.arange(5.0), np.array([1.0, 3, 2, 5, 4])
UNSAID = dict.fromkeys(("sigma", "weights", "s", "df", "huber", "scale")) | {"engine": "modern"}


def clean_arguments(seed):
    rng = np.random.default_rng(seed)
    n, unit = rng.integers(3, 30), 10 ** rng.uniform(-9, 9)
    x = unit * (rng.choice([0, -1e3]) + np.cumsum(10 ** rng.uniform(-4, 0, n)))
    y = 10 ** rng.uniform(-9, 9) * (rng.choice([0, 50, -50]) + rng.normal(size=n))
    sizes = 10 ** rng.uniform(-3, 3, n)
    kinds = (
        {},
        {"sigma": sizes},
        {"weights": sizes.astype(np.float32)},
        {"sigma": 0.3, "y": y.tolist()},
        {"weights": 7, "x": np.arange(2 * n)[::2], "y": np.full(n, seed % 3)},
    )
    lam = (0, np.inf, 3, unit**3 * 10 ** rng.uniform(-9, 5))[min(seed % 7, 3)]
    return {"x": x, "y": y, "lam": lam} | kinds[seed % 5]


def test_the_short_way_gives_the_same_saved_file(tmp_path):
    for seed in range(35):
        given = UNSAID | clean_arguments(seed)
        short = direct_fit(*(given[name] for name in ("x", "y", "sigma", "weights", "lam")))
        short.save(tmp_path / "short.json")
        _alone(**given)[0].save(tmp_path / "general.json")
        assert (tmp_path / "short.json").read_text() == (tmp_path / "general.json").read_text()


def test_the_fit_owns_its_data_and_is_read_only():
    x, y = X.copy(), Y.copy()
    fit = ss.smoothing_spline(x, y, lam=1)
    before = fit(2.5), fit.residuals.tolist()
    x[:], y[:] = 0, 0
    assert (fit(2.5), fit.residuals.tolist()) == before
    assert not fit.fitted.flags.writeable
    assert not fit.leverages.flags.writeable


@pytest.mark.parametrize(
    "odd",
    [
        {"x": X[::-1]},
        {"x": [0, 1, 1, 2, 3]},
        {"x": [0, 1, np.nan, 2, 3]},
        {"x": 2**53 + np.arange(0, 10, 2)},
        {"x": X.astype("M8[D]")},
        {"x": X * 1e-200},
        {"y": np.ma.masked_less(Y, 2)},
        {"y": [1, 2, np.inf, 4, 5]},
        {"y": [1, 2, "3", 4, 5]},
        {"y": [1, 2, [3], 4, 5]},
        {"y": Y[:4]},
        {"y": Y * 1e-310},
        {"y": np.ones((5, 5))},
        {"sigma": 0},
        {"sigma": [1.0]},
        {"weights": [1, 1, np.nan, 1, 1]},
        {"sigma": 1, "weights": 1},
        {"lam": -1},
        {"lam": np.nan},
        {"lam": 10**400},
    ],
)
def test_whatever_is_odd_is_left_to_the_general_way(odd):
    assert direct_fit(**{"x": X, "y": Y, "sigma": None, "weights": None, "lam": 1.0} | odd) is None
