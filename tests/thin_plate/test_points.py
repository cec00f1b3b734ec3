import numpy as np
import pytest

from smoothsayer.methods.thin_plate.points import distinct_rows

pytestmark = pytest.mark.fortran


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("n", [1, 2, 3, 16, 17, 500, 501, 1025])
@pytest.mark.parametrize("levels", [1, 4, 10**6])
def test_distinct_rows_are_those_of_numpy(n, d, levels):
    rng = np.random.default_rng(n)
    points = rng.integers(levels, size=(n, d)) * rng.choice([-1.0, 1.0], (n, d))  # Zeros too.
    _, first, of_row = np.unique(points + 0.0, axis=0, return_index=True, return_inverse=True)
    found = distinct_rows(points)
    np.testing.assert_array_equal(found[0], first)
    np.testing.assert_array_equal(found[1], of_row.ravel())
