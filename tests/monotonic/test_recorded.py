"""Both engines against the recorded outputs of the original L2WPMA."""

import numpy as np
import pytest

import smoothsayer as ss
from smoothsayer.storage.reference import recorded
from smoothsayer.wrappers import l2wpma

pytestmark = pytest.mark.fortran
CASES = recorded("l2wpma")["cases"]
FITTED = [case for case in CASES if case["k"] >= 1]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_faithful_gives_every_recorded_output_bit_for_bit(case):
    options = {name: case[name] for name in ("x", "modewf", "iorder", "precision")}
    output = l2wpma(case["f"], case["k"], wf=case["w"], **options)
    for name, expected in case["expected"].items():
        actual = getattr(output, "ksectn" if name == "k_out" else name)
        assert np.asarray(actual).tolist() == expected, name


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
