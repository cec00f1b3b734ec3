"""How an exact fit moves, to first order, when its data do."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...core.validation import Floats

Matrix = Any  # Dense, or one of SciPy's sparse arrays.
MOST_DENSE_ROWS = 3000
_QUICKER_DENSE = 300  # Rows up to which sparse equations cost more than they save.


@dataclass(frozen=True)
class Loss:
    """Each row pulls on the fit with its weight times its residual, clipped at the corner."""

    weights: Floats
    residuals: Floats
    corner: Floats | float = math.inf
    corner_power: float = 0.0  # The corner goes as this power of the weight.

    @property
    def inside(self) -> Floats:
        return (np.abs(self.residuals) < self.corner).astype(float)

    @property
    def pull(self) -> Floats:
        return np.asarray(self.weights * np.clip(self.residuals, -self.corner, self.corner))

    def rates(self, arguments: Mapping[str, Any]) -> dict[str, Floats]:
        """The derivative of each pull by each argument that acts on the fit through them alone.

        A larger lam acts as weaker pulls do.
        """
        clipped = self.pull * (1 - self.inside)
        by_weight = self.pull + self.corner_power * clipped
        by_logarithm = {"weights": by_weight, "sigma": -2 * by_weight, "lam": -self.pull}
        by_logarithm |= {"huber": clipped, "scale": clipped}
        rates = {
            name: rate / np.asarray(arguments[name], dtype=float)
            for name, rate in by_logarithm.items()
            if np.all(arguments.get(name, 0))
        }
        return rates | dict.fromkeys(("y", "z"), self.weights * self.inside)


@dataclass(frozen=True)
class Response:
    """``sum(by[name] @ change[name]) + hidden @ something`` is zeros, then the change in the fit.

    ``by`` has "pull", and the arguments that act otherwise, with a column for each of their values.
    In the dense form nothing is hidden, and there are no zeros.
    """

    loss: Loss
    by: Mapping[str, Matrix]
    hidden: Matrix | None = None


def refuse_if_too_dense(rows: int) -> None:
    if rows > MOST_DENSE_ROWS:
        raise ValueError(
            f"x has {rows} rows: the rounding of the data can be carried through this method for "
            f"at most {MOST_DENSE_ROWS}"
        )


def spline_response(x: Floats, fitted: Floats, loss: Loss, lam: float, m: int) -> Response:
    """For a penalty on f^(m). Hidden are f and 2m - 1 derivatives, the last m of them times lam.

    Taylor's formula carries them from row to row, and each pull is a jump in the last. Nothing is
    divided by a gap, so the equations pass smoothly through ties and swaps of x.
    """
    n, size, span = x.size, 2 * m, float(np.ptp(x))
    order, total = np.argsort(x, kind="stable"), float(loss.weights.sum())
    stiffness = lam / span ** (size - 1) / total
    # In units of the length over which the fit smooths, all entries are of order one.
    length = min(max(stiffness ** (1 / size), 1 / n), 1.0)
    step = np.eye(size, k=1)  # Differentiates the hidden values.
    step[m - 1, m] = 1 / max(stiffness / length**size, 1e-12)
    gaps = np.diff(x[order]) / span / length
    shifts = sum(
        gaps[:, None, None] ** j / math.factorial(j) * np.linalg.matrix_power(step, j)
        for j in range(size)
    )
    # Block i of the equations leads into row i; the first and the last keep the upper half.
    carried = sparse.bsr_array(
        (shifts, np.arange(n - 1), np.r_[0, :n, n - 1]), shape=((n + 1) * size, n * size)
    )
    ends = np.r_[m : n * size, n * size + m : (n + 1) * size]
    last = sparse.csr_array(
        (-np.ones(size), (n * size + np.arange(size), (n - 1) * size + np.arange(size))),
        shape=carried.shape,
    )
    place = np.argsort(order) * size

    def at_rows(values: Floats, offset: int, height: int) -> Matrix:
        return sparse.csr_array((values, (place + offset, np.arange(n))), shape=(height, n))

    by_pull = at_rows(np.full(n, (-1) ** m / (total * length)), size - 1, (n + 1) * size)[ends]
    value = at_rows(np.ones(n), 0, n * size).T
    curvature = loss.weights * np.maximum(loss.inside, 1e-9)
    system = (carried + last - sparse.eye(*carried.shape)).tocsr()[ends]
    system = (system - by_pull @ sparse.diags(curvature) @ value).tocsc()
    forces = loss.pull + curvature * (fitted - fitted.mean())
    factors = splu(system)
    now = factors.solve(-(by_pull @ forces)).reshape(n, size)
    growth = np.einsum("ijk,ik->ij", shifts, now[:-1]) @ step.T / span / length
    by_gap = sparse.csr_array(
        (growth.ravel(), (np.arange(size, n * size), np.repeat(np.arange(n - 1), size))),
        shape=((n + 1) * size, n - 1),
    )[ends]
    sorting = sparse.identity(n, format="csr")[order]
    by = {"pull": by_pull} | ({"x": by_gap @ (sorting[1:] - sorting[:-1])} if lam else {})
    if n <= _QUICKER_DENSE:
        moves = {name: -factors.solve(each.toarray())[place] for name, each in by.items()}
        return Response(loss, moves)
    return Response(
        loss,
        {
            name: sparse.vstack([each, sparse.csr_array((n, n))]).tocsr()
            for name, each in by.items()
        },
        sparse.vstack([system, value]).tocsr(),
    )
