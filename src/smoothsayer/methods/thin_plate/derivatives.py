"""Partial derivatives of the kernel, by arithmetic that gives the same bits on any machine."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ...core.validation import Floats, as_integer
from ...wrappers.modern.thin_plate import derivative_sums

Orders = tuple[int, ...]


def as_orders(nu: int | Sequence[int], m: int, d: int) -> Orders:
    """The order in each coordinate, of a derivative that exists everywhere."""
    if np.ndim(nu) == 0 and as_integer("nu", nu, at_least=0) == 0:
        return (0,) * d
    given = np.atleast_1d(np.array(nu, dtype=object))
    if given.shape != (d,):
        raise ValueError(f"nu is {nu!r}: it must give an order for each of the {d} coordinates")
    orders = tuple(as_integer(f"nu[{axis}]", n, at_least=0) for axis, n in enumerate(given))
    if (total := sum(orders)) >= 2 * m - d:
        raise ValueError(
            f"nu is {nu!r}, but with m = {m} and d = {d} derivatives of order {total} do not exist "
            f"at the data's points: fit with m >= {(total + d) // 2 + 1}"
        )
    return orders


def kernel_derivative(m: int, nu: Orders, points: Floats, knots: Floats, radial: Floats) -> Floats:
    """The derivative ``nu`` of `radial_sums`.

    The kernel is g(r^2), where g(s) is +-s^q, times log s for even d. Its j-th derivative is
    s^(q - j) (a log s + b), and the chain rule for a square gives the terms of the sum.
    """
    d, total = len(nu), sum(nu)
    q, sign = m - d / 2, 1.0 if (m - (d + 1) // 2) % 2 else -1.0
    factors = [(0.0, sign) if d % 2 else (sign, 0.0)]
    for j in range(total):
        a, b = factors[-1]
        factors.append(((q - j) * a, (q - j) * b + a))
    exponents, coefficients = [], []
    for pairs in itertools.product(*(range(n // 2 + 1) for n in nu)):
        exponents.append([n - 2 * k for n, k in zip(nu, pairs, strict=True)])
        ways = math.prod(
            math.perm(n, 2 * k) // math.factorial(k) * 2 ** (n - 2 * k)
            for n, k in zip(nu, pairs, strict=True)
        )
        coefficients.append([ways * factor for factor in factors[total - sum(pairs)]])
    terms = np.array(exponents, np.intc), np.array(coefficients)
    return derivative_sums(2 * m - d - total, *terms, points, knots, radial)


def per_unit(values: Floats, nu: Orders, units: Floats) -> Floats:
    """A derivative in coordinates that were divided by ``units``, in the coordinates before."""
    for unit in np.repeat(units, nu):
        values = values / unit
    return values
