import pytest

from smoothsayer.wrappers._kernels import kernel


@pytest.mark.fortran
@pytest.mark.parametrize(("precision", "maxima"), [("single", 1), ("double", 2)])
def test_each_precision_calls_its_own_routine(precision, maxima):
    # The dip vanishes when rounded to single precision.
    assert kernel("l2wpma", precision).xtrema([0, 1, 1 - 1e-12, 2], 1)[-1] == maxima
