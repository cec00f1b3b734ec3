"""The modern engine against runs of the original L2WPMA. tests/originals has the faithful one."""

import numpy as np
import pytest

import smoothsayer as ss
from smoothsayer.storage.reference import recorded

pytestmark = pytest.mark.fortran
CASES = recorded("l2wpma")["cases"]
TIES = [case for case in recorded("l2wpma_ties")["cases"] if case["routine"] == "L2WPMA"]
FITTED = [case for case in CASES if case["k"] >= 1]


@pytest.mark.parametrize(
    "case", [case for case in TIES if "ss" in case["expected"]], ids=lambda case: str(case["f"])
)
def test_modern_finds_as_good_a_fit_where_ties_decide(case):
    first = "decreasing" if case["iorder"] == -1 else "increasing"
    fit = ss.piecewise_monotonic(case["f"], case["ksectn"], weights=case["wf"], first=first)
    assert fit.objective == pytest.approx(case["expected"]["ss"], rel=1e-6)  # Single precision.


@pytest.mark.parametrize("case", FITTED, ids=lambda case: case["name"])
def test_modern_agrees_with_the_original(case):
    expected, f = case["expected"], np.array(case["f"])
    first = "decreasing" if case["iorder"] == -1 else "increasing"
    fit = ss.piecewise_monotonic(f, case["k"], weights=expected["wf"], first=first)
    # The original's means carry up to n roundings at the size of the data.
    error = f.size * np.finfo("f4" if case["precision"] == "single" else "f8").eps * abs(f).max()
    total = sum(expected["wf"])
    assert abs(fit.objective - expected["ss"]) <= 2 * error * np.sqrt(total * expected["ss"])
    if case["unique"]:
        np.testing.assert_allclose(fit.fitted, expected["y"], rtol=0, atol=error)
    if case["indices_stable"]:
        assert (fit.turning_points + 1).tolist() == expected["itheta"][1:-1]
        np.testing.assert_allclose(fit.multipliers, expected["par"], rtol=0, atol=error * total)
