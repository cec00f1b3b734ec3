"""Against solutions of the boundary value problem by another method, good to about 1e-13."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from wp.oracles import h_of

from smoothsayer import wp_smooth
from smoothsayer.storage.reference import recorded

pytestmark = pytest.mark.fortran
CASES = pytest.mark.parametrize("case", recorded("wp")["cases"], ids=lambda case: case["name"])


def fit_case(case, **shape):
    options = {"lam": case["lam"], "huber": case["huber_c"], "scale": case["scale"]}
    return wp_smooth(case["x"], case["y"], **options, **shape)


@CASES
def test_fixed_inflection_points_give_the_recorded_curve(case):
    fit, expected = fit_case(case, inflections=case["w"], sign=case["sign"]), case["expected"]
    assert fit.converged
    assert fit.inflections.tolist() == case["w"]
    # The mesh is refined until the first term left out of h is below 1e-6; errors go as its square.
    assert_allclose(fit.fitted, expected["f"], rtol=0, atol=1e-9)
    assert_allclose(fit.objective, expected["objective"], rtol=1e-9)
    assert_allclose(fit(case["x"], 1), expected["df"], rtol=0, atol=1e-8)
    assert_allclose(h_of(fit, np.array(case["x"])), expected["h"], rtol=0, atol=1e-8)


@CASES
def test_free_inflection_points_and_sign_are_never_worse(case):
    fit = fit_case(case, n_inflections=len(case["w"]))
    assert fit.converged
    assert fit.objective <= case["expected"]["objective"] * (1 + 1e-10)
    assert np.all((fit.inflections >= min(case["x"])) & (fit.inflections <= max(case["x"])))
