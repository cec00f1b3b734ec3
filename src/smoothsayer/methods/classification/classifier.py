"""Villalobos' classifier: a spline through 0/1 labels, held between 0 and 1."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.validation import Floats, as_integer, as_positive_vector
from ..common.arguments import as_lam_or_rule
from ..common.fit import Call, warn_of
from ..thin_plate.modern import Engine
from ..thin_plate.points import read_sites
from ..thin_plate.problem import Bounds, Design, Observations
from ..thin_plate.result import ThinPlateFit, wrap
from ..thin_plate.review import review
from ..thin_plate.scores import RULES, Rule
from ..thin_plate.space import lowest_smooth_order
from .labels import read_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CONSTRAINTS = 99  # The report kept k below 100.
_GRID_POINTS = 225  # Its 15 by 15 grid.
_DOUBT = 0.4  # It bounds the points where the unconstrained fit is over 0.9 or under 0.1.
_LATTICE_SIDES = {1: MOST_CONSTRAINTS, 2: 15, 3: 6, 4: 4, 5: 3}


def candidate_grid(x: Floats) -> Floats:
    """Points spread evenly over the box that the data spans."""
    low, high, d = x.min(axis=0), x.max(axis=0), x.shape[1]
    if d in _LATTICE_SIDES:
        sides = np.linspace(low, high, _LATTICE_SIDES[d]).T
        return np.stack(np.meshgrid(*sides, indexing="ij"), axis=-1).reshape(-1, d)
    # A lattice of this size would be nothing but corners.
    from scipy.stats.qmc import Halton

    return np.asarray(low + (high - low) * Halton(d, scramble=False).random(_GRID_POINTS + 1)[1:])


def probability_bounds(grid: Floats, values: Floats, most: int | None) -> Bounds:
    """The rule of section 4.1, given the unconstrained spline's ``values`` on the ``grid``."""
    distance = np.abs(values - 0.5)
    if distance.max() <= 0.5:
        return Bounds.none(grid.shape[1])
    # DSC-50: the report does not say which points it kept when there were too many.
    farthest = np.argsort(-distance, kind="stable")[:most]
    kept = np.sort(farthest[distance[farthest] > _DOUBT])
    return Bounds(grid[kept], np.zeros(len(kept)), np.ones(len(kept)))


class PosteriorClassifier:
    """Posterior probabilities of two classes, with no model of their distributions.

    A thin-plate spline is fitted to the indicator of ``classes_[1]``, and bounded by 0 and 1 at
    those points of a grid where it would come close to either (Villalobos 1983, 2.1 and 4.1).

    Parameters
    ----------
    priors
        The probabilities of the classes in the population, in the order of ``classes_`` or as a
        mapping from label. None takes their shares of the sample.
    m
        The order of the penalty. None takes the least m >= 2 with 2m > d.
    lam
        The smoothing parameter. None or ``"gcv"`` chooses it by constrained cross-validation, and
        ``"reml"`` by restricted likelihood.
    standardize
        Divide each coordinate by its standard deviation first.
    max_constraints
        The most grid points to bound, or None for no limit.

    Attributes
    ----------
    classes_
        The two labels, sorted.
    priors_
        Their prior probabilities.
    spline_
        The `ThinPlateFit` of the probability of ``classes_[1]`` at the sample's shares.
    constraint_points_
        The (k, d) coordinates of the points at which it is bounded.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> model = ss.PosteriorClassifier(lam=0.01).fit(range(8), list("aaababbb"))
    >>> model.predict([1, 6]).tolist()
    ['a', 'b']
    """

    classes_: NDArray[Any]
    priors_: Floats
    spline_: ThinPlateFit
    constraint_points_: Floats

    def __init__(
        self,
        *,
        priors: ArrayLike | Mapping[Any, float] | None = None,
        m: int | None = None,
        lam: float | Rule | None = None,
        standardize: bool = True,
        max_constraints: int | None = MOST_CONSTRAINTS,
    ) -> None:
        self.priors = priors
        self.m = m
        self.lam = lam
        self.standardize = standardize
        self.max_constraints = max_constraints

    def __repr__(self) -> str:
        defaults = vars(PosteriorClassifier())
        given = {name: getattr(self, name) for name in defaults}
        shown = [f"{name}={item!r}" for name, item in given.items() if item is not defaults[name]]
        return f"PosteriorClassifier({', '.join(shown)})"

    def fit(self, x: ArrayLike, y: ArrayLike) -> Self:
        """Learn from (n, d) points ``x`` and their (n,) labels ``y``, which take two values."""
        axes, sites = read_sites("x", x)
        classes, z = read_labels("y", y, len(sites))
        shares = np.array([1 - z.mean(), z.mean()])
        priors = shares if self.priors is None else _read_priors(self.priors, classes)
        most = self.max_constraints
        most = None if most is None else as_integer("max_constraints", most, at_least=0)
        m = lowest_smooth_order(len(axes)) if self.m is None else self.m
        design = Design.of(sites, m, self.standardize)

        lam = as_lam_or_rule(self.lam, RULES)
        observations = Observations.of(design, z, np.ones(len(z)))
        engine = Engine(observations, "gcv" if lam is None else lam)
        solution = engine.fit(Bounds.none(len(axes)))
        grid = candidate_grid(sites)
        bounds = probability_bounds(grid, solution.evaluate(grid), most)
        if len(bounds.at):
            solution = engine.fit(bounds)

        data = {"x": sites, "z": z, "sigma": None, "weights": None} | vars(bounds)
        options = {"m": design.space.m, "lam": lam, "standardize": bool(self.standardize)}
        call = Call(axes, data, options | {"engine": "modern"})
        looks = review(call, observations, bounds, solution) if solution.searches else []
        warn_of([*solution.remarks, *looks])
        self.spline_ = wrap(call, solution)
        self.classes_, self.priors_, self.constraint_points_ = classes, priors, bounds.at
        self._prior_over_share = priors / shares
        return self

    def _require_fitted(self) -> ThinPlateFit:
        if not hasattr(self, "spline_"):
            raise ValueError("the classifier is not fitted yet: call fit(x, y) first")
        return self.spline_

    def _posteriors(self, values: Floats) -> Floats:
        second = np.clip(values, 0.0, 1.0)  # The bounds hold at the grid points only.
        weighted = np.stack([1 - second, second], axis=-1) * self._prior_over_share
        return np.asarray(weighted / weighted.sum(axis=-1, keepdims=True))

    def predict_proba(self, x: ArrayLike) -> Floats:
        """For each point, the probabilities of ``classes_``: shape (p, 2), rows adding up to 1."""
        return self._posteriors(self._require_fitted()(x))

    def predict(self, x: ArrayLike) -> NDArray[Any]:
        """For each point, the more probable class."""
        likelier = self.predict_proba(x).argmax(axis=-1)
        return np.asarray(self.classes_[likelier])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The samples, with the probability of ``classes_[1]``: a curve, or contours for d = 2."""
        from ...plots.thin_plate import draw_probability

        spline = self._require_fitted()

        def probability(coordinates: Floats) -> Floats:
            return self._posteriors(spline._surface.evaluate(coordinates))[:, 1]

        return draw_probability(
            ax, probability, spline._call.axes, spline._x, spline._y, self.classes_
        )


def _read_priors(priors: ArrayLike | Mapping[Any, float], classes: NDArray[Any]) -> Floats:
    if isinstance(priors, Mapping):
        labels = classes.tolist()
        if set(priors) != set(labels):
            raise ValueError(f"priors has the labels {list(priors)}: it must have {labels}")
        priors = [priors[label] for label in labels]
    values = as_positive_vector("priors", priors, ("classes_", 2))
    if abs(values.sum() - 1) > 1e-6:
        raise ValueError(f"priors add up to {values.sum():g}: they must add up to 1")
    return np.asarray(values / values.sum())
