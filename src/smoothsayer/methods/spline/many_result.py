"""The smoothing splines of many series."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...core.validation import Floats, as_integer, as_number
from ..common.fits import Fits, alike, gathered
from .result import SplineFit

if TYPE_CHECKING:
    from .many import Curves


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SplineFits(Fits[SplineFit]):
    """The result of `smoothing_spline` for many series. Index or iterate it for each `SplineFit`.

    Attributes
    ----------
    fitted, residuals, objective, remarks, series_shape, axis
        As for all `Fits`.
    lam, p, df, rss, loss, gcv, huber, scale
        Those of `SplineFit`, in arrays of the shape ``series_shape``.
    leverages
        In the shape of y.
    m, shape, engine, origin
        Those of `SplineFit`, which all series share.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> fits = ss.smoothing_spline([0, 1, 2], [[0, 1], [3, 2], [0, 3]], df=2.5)
    >>> fits.rss.round(12), fits[0].fitted.round(12)
    (array([1.5, 0. ]), array([0.5, 2. , 0.5]))
    """

    method = "spline"

    _curves: "Curves | None" = None

    lam, p, df = gathered("lam"), property(lambda fits: 1 / (1 + fits.lam)), gathered("df")
    rss, loss, gcv = gathered("rss"), gathered("loss"), gathered("gcv")
    leverages = gathered("leverages")
    m, shape, engine, origin = alike("m"), alike("shape"), alike("engine"), alike("origin")

    @property
    def huber(self) -> Floats | None:
        """The threshold of each series; None for least squares."""
        return None if self._curve(0).huber is None else self._gathered("huber")

    @property
    def scale(self) -> Floats | None:
        """The unit of each threshold; None if that is sigma itself."""
        return None if self._curve(0).scale is None else self._gathered("scale")

    def _curve(self, index: int) -> SplineFit:
        return self._curves.single(index) if self._curves else self._single(index)

    def __call__(self, x: ArrayLike, nu: int = 0) -> Floats:
        """The splines, or their derivatives of order ``nu``, at ``x`` of any shape.

        The axes of ``x`` take the place that ``axis`` has in y, as in SciPy.
        """
        points, nu = self._call.axes[0].coordinates("x", x), as_integer("nu", nu, at_least=0)
        if self._curves and np.isfinite(values := self._curves.at(points, nu)).all():
            return self._layout.restored(values)
        return self._along(lambda fit: fit._at(points, nu))

    def standard_errors(self, scale: float | None = None, *, at: ArrayLike | None = None) -> Floats:
        """The Bayesian standard error of each spline, as in `SplineFit.standard_errors`.

        Parameters
        ----------
        scale
            The standard deviation of y in units of sigma. By default each series estimates its own.
        at
            Any x, in place of the rows.

        Returns
        -------
        ndarray
            In the shape of y, or with the axes of ``at`` in the place of ``axis``.
        """
        scale = None if scale is None else as_number("scale", scale, above=0)
        points = None if at is None else self._call.axes[0].coordinates("at", at)
        return self._along(lambda fit: fit._errors(scale, points))
