"""`wp_smooth`: check, choose, solve, wrap."""

from numpy.typing import ArrayLike

from ...core.progress import interruptibly
from ..common.fit import Call, warn_of
from . import modern
from .arguments import check
from .choice import choose, remarks_on
from .result import WpFit, wrap
from .units import Task

_FEW_ROWS = 2000  # With no more, no single step keeps Ctrl-C waiting.


def wp_smooth(
    x: ArrayLike,
    y: ArrayLike,
    n_inflections: int | None = None,
    *,
    inflections: ArrayLike | None = None,
    sign: int | None = None,
    lam: float | None = None,
    huber: float | None = None,
    scale: float | None = None,
    weights: ArrayLike | None = None,
    derivative: int = 2,
    penalty_order: int = 1,
    engine: str = "modern",
) -> WpFit:
    """A smooth curve with at most ``n_inflections`` inflection points (Mächler 1989, 1995).

    Among the curves with ``f^(derivative) = sign * prod(x - w_j) * exp(h)``, it minimises::

        sum weights * scale^2 * rho((y - f(x)) / scale) + lam * int (h^(penalty_order))^2

    where ``rho(r) = r^2 / 2``, or Huber's function. The cost grows linearly with the rows.

    Parameters
    ----------
    x, y
        Vectors of one length. x may be unsorted or tied, and may hold dates.
    n_inflections
        The most zeros w_j that the curve may have. None chooses the number by Schwarz's criterion.
    inflections
        The w_j themselves, to hold them fixed. They must lie within the range of x.
    sign
        1 or -1: the sign of f^(derivative) to the right of the last w_j. None takes the better.
    lam
        The weight of the penalty, in the units of the data. None lowers it until the residuals
        are no longer autocorrelated.
    huber
        Residuals beyond ``huber * scale`` count only linearly; 1.345 is customary.
    scale
        The standard deviation of the errors. None estimates it from neighbouring rows.
    weights
        A positive weight for each row. A weight of 2 acts as a repeated row.
    derivative
        1, 2 or 3. With 1, the w_j are the peaks and troughs of the curve, so that
        ``n_inflections=0, derivative=1, sign=1`` gives an increasing curve.
    penalty_order
        1 or 2.
    engine
        ``"modern"``, or ``"faithful"`` for the program of the thesis.

    Returns
    -------
    WpFit
        If its ``converged`` is false, a `SmoothingWarning` has been given as well.

    References
    ----------
    Mächler, M. B. (1995). Variational solution of penalized likelihood problems and smooth curve
    estimation.

    Examples
    --------
    >>> import numpy as np, smoothsayer as ss
    >>> x = np.linspace(0, 1, 50)
    >>> ss.wp_smooth(x, np.tanh(8 * (x - 0.4)), 1, lam=1e-4).inflections.round(2)
    array([0.4])
    """
    call = check(
        x, y, n_inflections, inflections=inflections, sign=sign, lam=lam, huber=huber, scale=scale,
        weights=weights, derivative=derivative, penalty_order=penalty_order, engine=engine,
    )  # fmt: skip
    fit, remarks = interruptibly(_fit, call, long=call.data["x"].size > _FEW_ROWS)
    warn_of(remarks)
    return fit


def _fit(call: Call) -> tuple[WpFit, list[str]]:
    task, solver = Task.of(call), modern.Solver()
    choice = choose(task, solver)
    if call.options["engine"] == "faithful":
        from .faithful import solve_as_published

        answer = solve_as_published(task, choice.lam)
    else:
        answer = modern.solve(task, solver, choice.problem, choice.standard_lam)
    fit = wrap(task, answer, choice.lam, choice.searches)
    faults = [f"Wp did not converge: {answer.fault}"] if answer.fault else []
    return fit, faults + remarks_on(task, choice, fit.fitted)
