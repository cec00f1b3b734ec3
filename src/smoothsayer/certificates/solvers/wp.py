"""Wp's problem, a start for Newton's method, and the search over inflection points."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline
from scipy.optimize import lsq_linear

from ...core.abscissae import Axis, as_abscissae
from ...core.validation import (
    Floats,
    as_array,
    as_choice,
    as_integer,
    as_number,
    as_positive_vector,
    as_vector,
    refuse_where,
)
from .rows import Rows
from .wp_mesh import Mesh, accumulate, apply, powers
from .wp_newton import MOST_STEPS, Criterion, Iterate, NoMinimumError, follow, minimise

MOST_SITES = 20_000
_LEAST_CELLS = 48
# At this lam, for data of unit range, the fit is within 1e-10 of its limit.
STIFFEST = 1e12


@dataclass(frozen=True)
class Problem:
    """The data mapped to unit range, with whatever parameters were stated, in the same units."""

    rows: Rows
    axis: Axis
    x_origin: float
    x_range: float
    y_origin: float
    y_range: float
    nu: int
    k: int
    n_inflections: int | None
    inflections: Floats | None
    sign: int | None
    lam: float | None
    huber: float | None
    scale: Floats | None

    @property
    def lam_unit(self) -> float:
        return float(self.x_range ** (2 * self.k - 1) * self.y_range**2)

    def criterion(self, lam: float, inflections: Floats, sign: int, scale: float = 1) -> Criterion:
        """``scale`` counts only if the problem states none."""
        scales = np.full(self.rows.y.size, scale) if self.scale is None else self.scale
        return Criterion(self.rows, (self.huber or np.inf) * scales, lam, inflections, sign)

    def in_units_of_y(self, fitted: Floats) -> Floats:
        return self.y_origin + self.y_range * fitted


def pose(
    x: ArrayLike,
    y: ArrayLike,
    n_inflections: int | None = None,
    *,
    inflections: ArrayLike | None = None,
    sign: int | None = None,
    lam: float | None = None,
    huber: float | None = None,
    scale: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    derivative: int = 2,
    penalty_order: int = 1,
) -> Problem:
    values = as_vector("y", y)
    like = ("y", values.size)
    axis, coordinates = as_abscissae("x", x, like)
    nu = as_integer("derivative", derivative, at_least=1, at_most=3)
    k = as_integer("penalty_order", penalty_order, at_least=1, at_most=2)
    if not nu + k <= (distinct := np.unique(coordinates).size) <= MOST_SITES:
        raise ValueError(
            f"x has {distinct} distinct values: from {nu + k} to {MOST_SITES} can be certified"
        )
    x_origin, x_range = float(coordinates.min()), float(np.ptp(coordinates))
    y_origin, y_range = float(values.min() / 2 + values.max() / 2), float(np.ptp(values)) or 1.0
    if n_inflections is not None:
        n_inflections = as_integer("n_inflections", n_inflections, at_least=0)
    roots = None
    if inflections is not None:
        given = np.ravel(inflections)
        places = axis.coordinates("inflections", given) if given.size else as_array("", [])
        roots = (places - x_origin) / x_range
        refuse_where("inflections", given, np.abs(roots - 0.5) > 0.5 + 1e-12, "it is outside x")
        if n_inflections not in (None, roots.size):
            raise ValueError(f"n_inflections is {n_inflections} but inflections has {roots.size}")
    problem = Problem(
        Rows.group(
            (coordinates - x_origin) / x_range,
            (values - y_origin) / y_range,
            as_positive_vector("weights", weights, like),
        ),
        *(axis, x_origin, x_range, y_origin, y_range, nu, k, n_inflections, roots),
        sign=None if sign is None else as_choice("sign", sign, (1, -1)),
        lam=None,
        huber=None if huber is None else as_number("huber", huber, above=0),
        scale=None if scale is None else as_positive_vector("scale", scale, like) / y_range,
    )
    if lam is None:
        return problem
    stated = as_number("lam", lam, above=0, infinite=True) / problem.lam_unit
    return replace(problem, lam=min(stated, STIFFEST * problem.rows.weights.sum()))


def first_mesh(problem: Problem) -> Mesh:
    sites = problem.rows.sites
    parts = np.ceil(np.diff(sites) * _LEAST_CELLS).astype(int)
    counted = np.append(0, np.cumsum(parts))
    between = np.interp(np.arange(counted[-1]), counted, sites)
    return Mesh(np.union1d(sites, between), problem.nu, problem.k)


def _start(criterion: Criterion, mesh: Mesh, target: Floats, knots: int) -> Floats:
    """A curve near ``target``: least squares with e^h piecewise linear and not negative."""
    rows, nu, factor = criterion.rows, mesh.nu, criterion.factor(mesh.points)
    places, nodes = np.linspace(0, 1, knots), np.searchsorted(mesh.nodes, rows.sites)[rows.site]
    hats = (np.interp(mesh.points, places, unit) for unit in np.eye(knots))
    rises = (apply(mesh.quadrature, factor * hat) for hat in hats)
    shapes = np.column_stack([accumulate(mesh.lengths, r, np.zeros(nu))[nodes, 0] for r in rises])
    trend = powers(mesh.nodes[nodes], nu)
    bends = shapes - trend @ np.linalg.lstsq(trend, shapes, rcond=None)[0]
    norms = np.linalg.norm(bends, axis=0) + 1e-12 * np.linalg.norm(bends)
    heights = lsq_linear(bends / norms, target, (0, np.inf), method="bvls").x / norms
    if not heights.max() > 0:
        raise NoMinimumError("no curve of this shape comes nearer than a polynomial")
    heights = np.convolve(np.pad(heights, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    h = CubicSpline(places, np.log(np.maximum(heights, 0.02 * heights.mean())), bc_type="natural")
    first = np.append(np.zeros(nu), [h(0, j) for j in range(mesh.k)])
    curve = mesh.integrate(mesh.represent(first, h.derivative(mesh.k)), factor)
    fit = np.linalg.lstsq(np.column_stack([trend, curve[nodes, 0]]), target, rcond=None)[0]
    stretch = max(fit[nu], 1e-3)
    curve[0, :nu] = np.linalg.lstsq(trend, target - stretch * curve[nodes, 0], rcond=None)[0]
    curve[0, nu] += np.log(stretch)
    return curve


def downhill_of(
    problem: Problem,
    criterion: Criterion,
    target: Floats,
    pull: float = 1,
    *,
    finer: bool = False,
    steps: int = MOST_STEPS,
) -> Iterate:
    """The local minimum reached from values ``target``.

    If ``target`` is stationary, it stays so when its residuals and lam are both divided by
    ``pull``. Solving that problem first draws the start into the target's own basin. A ``finer``
    start follows the target more closely.
    """
    mesh, rows = first_mesh(problem), criterion.rows
    knots = min(2 * criterion.inflections.size + (12 if finer or pull > 1 else 4), rows.sites.size)
    curve = _start(criterion, mesh, target, knots)
    if pull == 1:
        return minimise(criterion, mesh, curve, steps=steps)
    nearer = target + np.clip(rows.y - target, -criterion.corner, criterion.corner) / pull
    tighter = replace(
        criterion, rows=replace(rows, y=nearer), lam=criterion.lam / pull, corner=rows.y + np.inf
    )
    drawn = minimise(tighter, mesh, curve)
    return minimise(criterion, drawn.mesh, drawn.curve, drawn.load * pull)


def pinned(at: Iterate) -> NDArray[np.bool_]:
    """Which inflection points press against an end of the range."""
    w, slopes = at.criterion.inflections, at.slopes()
    return np.asarray((w <= 1e-3) & (slopes > 0) | (w >= 1 - 1e-3) & (slopes < 0))


def transplant(at: Iterate, problem: Problem, criterion: Criterion) -> Iterate:
    """The minimum near ``at`` of a problem whose x have moved a little."""
    mesh = first_mesh(problem)
    return minimise(criterion, mesh, at.mesh.carried_to(mesh, at.curve))


def move_inflections(at: Iterate) -> Iterate:
    """Newton's method on the least objective as a function of the inflection points, in [0, 1]."""

    def moved(to: Floats) -> Iterate:
        return follow(at, replace(at.criterion, inflections=to))

    for _ in range(40):
        w, slopes, held = at.criterion.inflections, at.slopes(), pinned(at)
        free, step = np.eye(w.size)[~held], np.where(held, w.round() - w, 0)
        if free.size:
            hessian = np.array(
                [free @ (moved(w + 1e-5 * e).slopes() - slopes) / 1e-5 for e in free]
            )
            curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
            step -= (axes @ (axes.T @ free @ slopes / (np.abs(curvatures) + 1e-300))) @ free
        size = float(np.abs(step).max(initial=0))
        for length in 0.05 / max(size, 0.05) * 0.5 ** np.arange(8):
            with suppress(NoMinimumError):
                trial = moved(np.clip(w + length * step, 0, 1))
                if size < 1e-5 or np.ptp([0, 1, *w]) > 1 or trial.objective < at.objective:
                    break
        else:
            break
        at = trial
        if size < 1e-7:
            return at
    raise NoMinimumError("the certificate's own solver found no stationary inflection points")
