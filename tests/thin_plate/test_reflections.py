import numpy as np
import pytest
from thin_plate.oracles import sample

import smoothsayer as ss
from smoothsayer.methods.thin_plate import factors
from smoothsayer.methods.thin_plate.reflections import OneStage, TwoStages

pytestmark = pytest.mark.fortran


@pytest.mark.parametrize("stages", [OneStage, TwoStages])
@pytest.mark.parametrize("n", [2, 3, 48, 49, 50, 97, 144, 145, 199])
def test_the_reduction_is_an_orthogonal_similarity(stages, n):
    lower = np.tril(np.random.default_rng(n).standard_normal((n, n)))
    matrix = lower + np.tril(lower, -1).T
    form = stages(lower.copy(order="F"))
    tridiagonal = np.diag(form.diagonal) + np.diag(form.below, 1) + np.diag(form.below, -1)
    basis = form.rotate(np.eye(n), back=True)
    rounding = 30 * n * np.finfo(float).eps
    np.testing.assert_allclose(basis @ tridiagonal @ basis.T, matrix, atol=rounding)
    np.testing.assert_allclose(form.rotate(basis, back=False), np.eye(n), atol=rounding)


def test_a_search_is_the_same_in_two_stages(monkeypatch):
    rng, x, z = sample(0, n=150)
    bounds = {"at": np.vstack([x[:9], rng.random((9, 2))]), "upper": 0.7}
    direct = ss.thin_plate_spline(x, z, **bounds)
    monkeypatch.setattr(factors, "_MOST_ROWS_IN_ONE_STAGE", 0)
    staged = ss.thin_plate_spline(x, z, **bounds)
    np.testing.assert_allclose(staged(x + 0.01), direct(x + 0.01), atol=1e-10)
    np.testing.assert_allclose(staged.gcv_values, direct.gcv_values, rtol=1e-9)
