"""Villalobos' classifier: a spline through the 0/1 indicator of a class, held between 0 and 1."""

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.progress import report
from ...core.validation import Floats, as_integer, as_positive_vector
from ..common.arguments import as_lam_or_rule
from ..common.fit import Call, warn_of
from ..thin_plate.low_rank.request import KnotsArgument, read_knots, with_knots
from ..thin_plate.points import distinct_rows, read_sites
from ..thin_plate.problem import Bounds, Design
from ..thin_plate.result import ThinPlateFit
from ..thin_plate.scores import RULES, Rule
from ..thin_plate.space import lowest_smooth_order
from .indicator import MOST_CONSTRAINTS, Indicators
from .labels import read_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CLASSES = 100  # Each costs a fit, and more are likely to be measurements given by mistake.


class PosteriorClassifier:
    """Posterior probabilities of two or more classes, with no model of their distributions.

    A thin-plate spline is fitted to the indicator of each class, and bounded by 0 and 1 at those
    points of a grid where it would come close to either (Villalobos 1983, 1.3, 2.1 and 4.1). The
    probabilities are the nearest to the values of the splines that add up to 1.

    Parameters
    ----------
    priors
        The probabilities of the classes in the population, in the order of ``classes_`` or as a
        mapping from label. None takes their shares of the sample.
    m
        The order of the penalty. None takes the least m >= 2 with 2m > d.
    lam
        The smoothing parameter. ``"gcv"`` chooses it for each class by constrained
        cross-validation, and ``"reml"`` by restricted likelihood. None is ``"gcv"`` for two
        classes; for more, it is cross-validation with each degree of freedom counted 1.4 times.
    standardize
        Divide each coordinate by its standard deviation first.
    max_constraints
        The most grid points to bound, or None for no limit.
    knots
        As for `thin_plate_spline`. None takes a low-rank fit only past 10000 distinct points.

    Attributes
    ----------
    classes_
        The labels, sorted.
    priors_
        Their prior probabilities.
    splines_
        For each class, the `ThinPlateFit` of its probability at the sample's shares. Two classes
        need only that of ``classes_[1]``, which is also ``spline_``.
    constraint_points_
        The (k, d) coordinates of the points at which a spline is bounded.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> model = ss.PosteriorClassifier(lam=0.01).fit(range(8), list("aaababbb"))
    >>> model.predict([1, 6]).tolist()
    ['a', 'b']
    """

    classes_: NDArray[Any]
    priors_: Floats
    splines_: tuple[ThinPlateFit, ...]
    constraint_points_: Floats

    def __init__(
        self,
        *,
        priors: ArrayLike | Mapping[Any, float] | None = None,
        m: int | None = None,
        lam: float | Rule | None = None,
        standardize: bool = True,
        max_constraints: int | None = MOST_CONSTRAINTS,
        knots: KnotsArgument = None,
    ) -> None:
        self.priors = priors
        self.m = m
        self.lam = lam
        self.standardize = standardize
        self.max_constraints = max_constraints
        self.knots = knots

    def __repr__(self) -> str:
        defaults = vars(PosteriorClassifier())
        given = {name: getattr(self, name) for name in defaults}
        shown = [f"{name}={item!r}" for name, item in given.items() if item is not defaults[name]]
        return f"PosteriorClassifier({', '.join(shown)})"

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases pickled two classes, with the one spline under another name."""
        vars(self).update({"knots": None} | state)
        if "spline_" in state:
            self.splines_ = (vars(self).pop("spline_"),)

    def fit(self, x: ArrayLike, y: ArrayLike) -> Self:
        """Learn the probabilities of the classes.

        Parameters
        ----------
        x
            (n, d) points, or a vector for d = 1.
        y
            Their (n,) labels, of any type, which take from 2 to 100 values.

        Returns
        -------
        PosteriorClassifier
            The classifier itself.

        Examples
        --------
        >>> import smoothsayer as ss
        >>> ss.PosteriorClassifier(lam=0.01).fit(range(9), list("aaabbbccc")).classes_.tolist()
        ['a', 'b', 'c']
        """
        axes, sites = read_sites("x", x)
        classes, codes = read_labels("y", y, len(sites), MOST_CLASSES)
        priors = None if self.priors is None else _read_priors(self.priors, classes)
        most = self.max_constraints
        most = None if most is None else as_integer("max_constraints", most, at_least=0)
        m = lowest_smooth_order(len(axes)) if self.m is None else self.m
        design = Design.of(sites, m, self.standardize)
        lam = as_lam_or_rule(self.lam, RULES)
        options = {"m": design.space.m, "lam": lam, "standardize": bool(self.standardize)}
        data = {"x": sites, "sigma": None, "weights": None} | vars(Bounds.none(len(axes)))
        call = Call(axes, data, options | {"engine": "modern"})
        call = with_knots(call, read_knots(self.knots, axes, "modern"))
        indicators = Indicators(call, design, most, cautious=len(classes) > 2)

        splines: list[ThinPlateFit] = []
        concerned = defaultdict(list)  # The labels of the classes for which each remark is made.
        for index in [1] if len(classes) == 2 else range(len(classes)):
            report("fitting the classes", len(splines), len(classes))
            spline, remarks = indicators.spline(np.asarray(codes == index, float))
            splines.append(spline)
            for remark in remarks:
                concerned[remark].append(repr(classes.tolist()[index]))
        warn_of(
            remark if len(splines) in (1, len(labels)) else f"for {', '.join(labels)}, {remark}"
            for remark, labels in concerned.items()
        )
        return self._adopt(classes, priors, splines)

    def _adopt(
        self, classes: NDArray[Any], priors: Floats | None, splines: Sequence[ThinPlateFit]
    ) -> Self:
        shares = _with_first(np.array([spline._y.mean() for spline in splines]))
        self.classes_, self.splines_ = classes, tuple(splines)
        self.priors_ = shares if priors is None else priors
        self._prior_over_share = self.priors_ / shares
        points = np.vstack([spline._call.data["at"] for spline in splines])
        self.constraint_points_ = points[np.sort(distinct_rows(points)[0])]
        return self

    @property
    def spline_(self) -> ThinPlateFit:
        """For two classes, the one member of ``splines_``."""
        if len(self.splines_) > 1:
            raise AttributeError("spline_ is for two classes: splines_ has one for each class")
        return self.splines_[0]

    def _require_fitted(self) -> tuple[ThinPlateFit, ...]:
        if not hasattr(self, "splines_"):
            raise ValueError("the classifier is not fitted yet: call fit(x, y) first")
        return self.splines_

    def _posteriors(self, values: Sequence[Floats]) -> Floats:
        """From the values of the splines, which are bounded at the grid points only."""
        stacked = np.stack(values, axis=-1)
        shares = _with_first(stacked.clip(0, 1)) if len(values) == 1 else onto_simplex(stacked)
        weighted = shares * self._prior_over_share
        return np.asarray(weighted / weighted.sum(axis=-1, keepdims=True))

    def predict_proba(self, x: ArrayLike) -> Floats:
        """The probabilities of the classes, which lie in [0, 1] and add up to 1 at every point.

        Parameters
        ----------
        x
            (p, d) points, or a vector for d = 1.

        Returns
        -------
        ndarray
            A row for each point, with a column for each of ``classes_``.

        Examples
        --------
        >>> import smoothsayer as ss
        >>> model = ss.PosteriorClassifier(lam=1e-4).fit(range(9), list("aaabbbccc"))
        >>> model.predict_proba([4]).round(1)
        array([[0., 1., 0.]])
        """
        return self._posteriors([spline(x) for spline in self._require_fitted()])

    def predict(self, x: ArrayLike) -> NDArray[Any]:
        """The most probable class.

        Parameters
        ----------
        x
            (p, d) points, or a vector for d = 1.

        Returns
        -------
        ndarray
            One of ``classes_`` for each point.

        Examples
        --------
        >>> import smoothsayer as ss
        >>> ss.PosteriorClassifier(lam=0.01).fit(range(9), list("aaabbbccc")).predict([7]).tolist()
        ['c']
        """
        likeliest = self.predict_proba(x).argmax(axis=-1)
        return np.asarray(self.classes_[likeliest])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The samples and the probabilities: as curves, or as a map for d = 2."""
        from ...plots.classes import draw_probabilities
        from ...plots.thin_plate import draw_probability

        splines = self._require_fitted()
        axes, x = splines[0]._call.axes, splines[0]._x

        def probabilities(coordinates: Floats) -> Floats:
            return self._posteriors([spline._surface.evaluate(coordinates) for spline in splines])

        if len(splines) == 1:
            z = splines[0]._y
            return draw_probability(
                ax, lambda at: probabilities(at)[:, 1], axes, x, z, self.classes_
            )
        codes = np.argmax([spline._y for spline in splines], axis=0)
        return draw_probabilities(ax, probabilities, axes, x, codes, self.classes_)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the classes, the priors and the splines as JSON, for `smoothsayer.load`.

        A file at ``path`` is replaced only when the new one is complete.
        """
        from ..saving import save_classifier
        from .saved import write_classifier

        save_classifier(*write_classifier(self), path)


def _with_first(shares: Floats) -> Floats:
    """The shares of all classes, of which two are given by that of the second."""
    return np.concatenate([1 - shares, shares], axis=-1) if shares.shape[-1] == 1 else shares


def onto_simplex(values: Floats) -> Floats:
    """The nearest probabilities to each row: the row less a constant, and cut off at 0.

    The true probabilities lie in that convex set, so this can only bring an estimate nearer.
    """
    values = values - values.max(axis=-1, keepdims=True)  # Far from the data they can be huge.
    largest = np.cumsum(-np.sort(-values, axis=-1), axis=-1)
    level = ((largest - 1) / np.arange(1, values.shape[-1] + 1)).max(axis=-1, keepdims=True)
    return np.asarray(np.maximum(values - level, 0.0))


def _read_priors(priors: ArrayLike | Mapping[Any, float], classes: NDArray[Any]) -> Floats:
    if isinstance(priors, Mapping):
        labels = classes.tolist()
        if set(priors) != set(labels):
            raise ValueError(f"priors has the labels {list(priors)}: it must have {labels}")
        priors = [priors[label] for label in labels]
    values = as_positive_vector("priors", priors, ("classes_", len(classes)))
    if abs(values.sum() - 1) > 1e-6:
        raise ValueError(f"priors add up to {values.sum():g}: they must add up to 1")
    return np.asarray(values / values.sum())
