"""The modern engine against solutions proved in 400-bit ball arithmetic."""

import numpy as np
import pytest

import smoothsayer as ss
from smoothsayer.storage.reference import recorded

pytestmark = pytest.mark.fortran


@pytest.mark.parametrize("case", recorded("thin_plate")["cases"], ids=lambda case: case["name"])
def test_recorded_case(case):
    options = {name: case[name] for name in ("m", "sigma", "lower", "upper", "lam")}
    fit = ss.thin_plate_spline(case["x"], case["z"], at=case["s"], **options)
    expected = case["expected"]
    close = {"rtol": 0, "atol": 1e-9}  # A tenth of the accuracy that the docs promise.
    np.testing.assert_allclose(fit.fitted, expected["fitted"], **close)
    np.testing.assert_allclose(fit(case["eval_points"]), expected["at_eval_points"], **close)
    np.testing.assert_allclose(fit(case["s"]), expected["at_constraints"], **close)
    assert fit.active.tolist() == expected["active"]
    assert fit.gcv == pytest.approx(expected["gcvc"], rel=1e-9)
    assert len(case["z"]) - fit.df == pytest.approx(expected["trace_I_minus_A"], rel=1e-9)
