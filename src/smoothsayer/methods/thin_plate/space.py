"""The function space of the splines: scaled coordinates, kernel, polynomials and surfaces."""

import itertools
import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from ...core.results import Frozen
from ...core.validation import Floats
from ...wrappers.modern.thin_plate import polynomials, radial_sums
from .derivatives import Orders, kernel_derivative, per_unit
from .pieces import spans

BLOCK_ENTRIES = 2**16  # Kernel values made at once: few enough to stay in the processor's cache.
EPSILON = float(np.finfo(float).eps)
_TERM = 200  # The cost of one radial term, in operations of BLAS.
_TINY = float(np.finfo(float).tiny)


def polynomial_count(m: int, d: int) -> int:
    """M, the dimension of the polynomials of degree below m, which J_m does not penalise."""
    return math.comb(m + d - 1, d)


def lowest_smooth_order(d: int) -> int:
    """The least m that is legal in d dimensions and leaves linear functions unpenalised."""
    return max(2, d // 2 + 1)


@cache
def degrees(m: int, d: int) -> NDArray[np.intc]:
    """The degree in each coordinate of each of the M polynomials."""
    factors = itertools.combinations_with_replacement(range(d + 1), m - 1)
    return np.array([[term.count(axis + 1) for axis in range(d)] for term in factors], np.intc)


@dataclass(frozen=True, eq=False, repr=False)
class Space(Frozen):
    """The kernel and polynomials of order m, in coordinates where the data has diameter <= 1.

    Centring first is what makes large offsets harmless. The kernel omits the size of theta_m,
    which under- or overflows for large m; `log_penalty_unit` accounts for it and for the scaling.
    """

    m: int
    centre: Floats
    units: Floats  # Of each coordinate in the penalty: 1, or its standard deviation.
    diameter: float
    reach: Floats  # Half the width of the data along each scaled coordinate.

    @classmethod
    def around(cls, x: Floats, m: int, standardize: bool) -> "Space":
        low, high = np.array([(axis.min(), axis.max()) for axis in x.T]).T  # Quicker than axis=0.
        centre, half = low / 2 + high / 2, high / 2 - low / 2
        half[half == 0] = half.max() or 1.0  # Such sites are refused later, with the cause.
        units = np.ones_like(half)
        if standardize:
            spread = np.sort((x - centre) / half, axis=0).std(axis=0)
            units = half * np.where(spread > 0, spread, 1.0)
        widest = float((half / units).max())
        radius = float(np.linalg.norm((x - centre) / units / widest, axis=1).max()) or 1.0
        diameter = 2 * radius * widest
        if math.isinf(diameter):
            raise ValueError("x spans more than double precision can hold: rescale it")
        return cls(m, centre, units, diameter, np.maximum(half / units / diameter, _TINY))

    @property
    def d(self) -> int:
        return len(self.centre)

    @property
    def log_penalty_unit(self) -> float:
        """The logarithm of J_m(f) / c'Ec, for the kernel matrix E and coefficients c of f."""
        m, d = self.m, self.d
        log_theta = -2 * m * math.log(2) - d / 2 * math.log(math.pi) - math.lgamma(m)
        log_theta += math.lgamma(d / 2 - m) if d % 2 else -math.lgamma(m - d / 2 + 1)
        return -log_theta - (2 * m - d) * math.log(self.diameter)

    def scaled(self, coordinates: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((coordinates - self.centre) / self.units / self.diameter)

    def coordinates(self, points: Floats) -> Floats:
        """The inverse of `scaled`."""
        return points * self.diameter * self.units + self.centre

    def kernel(self, rows: Floats, columns: Floats) -> Floats:
        """Signed r^(2m-d), times log r^2 for even d, between two sets of scaled points."""
        squares = cdist(rows, columns, "sqeuclidean")
        power = self.m - (self.d + 1) // 2
        if self.d % 2:
            values = np.sqrt(squares)
        else:
            values = squares + _TINY  # Keeps the logarithm finite at r = 0, where the kernel is 0.
            np.log(values, out=values)
        for _ in range(power):
            values *= squares
        return np.asarray(values if power % 2 else np.negative(values, out=values))

    def polynomials(self, points: Floats, nu: Orders = ()) -> Floats:
        """Products of Chebyshev polynomials, which are well conditioned on the data's box.

        With ``nu``, that derivative of them.
        """
        return polynomials(self.m, degrees(self.m, self.d), nu or (0,) * self.d, self.reach, points)


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Frozen):
    """``level + scale * (kernel(., knots) @ radial + polynomials(.) @ trend)``."""

    space: Space
    knots: Floats
    radial: Floats
    trend: Floats
    level: float
    scale: float

    def evaluate(self, points: Floats) -> Floats:
        """Values at (p, d) coordinates."""
        with np.errstate(over="ignore"):
            return self.level + self.scale * self.unscaled(self.space.scaled(points))

    def derivative(self, points: Floats, nu: Orders) -> Floats:
        """A partial derivative at (p, d) coordinates."""
        space = self.space
        with np.errstate(over="ignore"):
            values = self.scale * self.unscaled(space.scaled(points), nu)
            return per_unit(values, nu, space.units * space.diameter)

    def unscaled(self, points: Floats, nu: Orders = ()) -> Floats:
        """The sum in brackets or its derivative, at points in the space's own coordinates.

        Every sum has a fixed order, so a point gets the same bits on any machine and in any batch.
        """
        values = self._radial_part(points, nu)
        rows = max(1, BLOCK_ENTRIES // self.trend.size)
        with np.errstate(over="ignore", invalid="ignore"):
            for start in range(0, len(points), rows):
                terms = self.space.polynomials(points[start : start + rows], nu) * self.trend
                values[start : start + rows] += terms.cumsum(axis=1)[:, -1]
        return values

    def _radial_part(self, points: Floats, nu: Orders = ()) -> Floats:
        m, values = self.space.m, np.empty(len(points))
        cost = _TERM * len(self.knots) * (1 + sum(nu)) ** 2
        for span in spans(len(points), cost, "evaluating the surface"):
            sums = points[span], self.knots, self.radial
            values[span] = kernel_derivative(m, nu, *sums) if nu else radial_sums(m, *sums)
        return values

    def bending(self) -> float:
        """c'Ec for the radial coefficients c, of which J_m is a multiple."""
        return max(float(self.radial @ self._radial_part(self.knots)), 0.0)
