"""Reading unstated parameters off a column: the exact solution that comes closest to it."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache

import numpy as np
from scipy.optimize import linprog, minimize_scalar

from ..core.progress import report
from ..core.validation import Floats
from ._column import Column

Misfit = Callable[[Floats], Floats]  # Parameters to errors, in units of the column's slack.
_STRIDE = math.log(30)


def _attempt(misfit: Misfit, parameters: Floats) -> Floats:
    try:
        return misfit(parameters)
    except RuntimeError:
        return np.array([np.inf])


def walk_downhill(misfit: Misfit, start: Floats) -> Floats:
    """Change the first parameter, a logarithm, in long strides while the misfit falls."""
    best, least = start, np.linalg.norm(_attempt(misfit, start))
    for stride in (-_STRIDE, _STRIDE):
        for _ in range(25):
            trial = best + stride * np.eye(start.size)[0]
            size = np.linalg.norm(_attempt(misfit, trial))
            if not size < least:
                break
            best, least = trial, size
        if best is not start:
            break
    return best


def _minimax_step(jacobian: Floats, errors: Floats) -> Floats:
    worst = np.argsort(-np.abs(errors))[:2000]
    norms = np.abs(jacobian).max(axis=0) + 1e-300
    slopes, ones = jacobian[worst] / norms, np.ones((worst.size, 1))
    answer = linprog(
        np.append(np.zeros(norms.size), 1),
        np.block([[slopes, -ones], [-slopes, -ones]]),
        np.concatenate([-errors[worst], errors[worst]]),
        bounds=(-100, 100),
    )
    return np.asarray(answer.x[:-1] / norms if answer.success else np.zeros(norms.size))


def closest(misfit: Misfit, start: Floats) -> Floats:
    """Gauss-Newton steps of at most 2, then minimax steps if some error still exceeds 1.

    Rounding bounds each error, so the minimax parameters fit a rounded optimum whenever any do.
    """
    best, errors = start, misfit(start)
    for norm in (2, np.inf):
        for _ in range(40):
            if norm != 2 and not 1 < np.abs(errors).max() < 20:
                break
            nudged = [_attempt(misfit, best + 1e-5 * unit) for unit in np.eye(best.size)]
            jacobian = np.column_stack([(errors_there - errors) / 1e-5 for errors_there in nudged])
            if not np.isfinite(jacobian).all():
                break
            if norm == 2:
                step = -np.linalg.lstsq(jacobian, errors, rcond=None)[0]
            else:
                step = _minimax_step(jacobian, errors)
            before = np.linalg.norm(errors, norm)
            for length in 2 / max(np.abs(step).max(), 2) * 0.3 ** np.arange(5):
                trial = _attempt(misfit, best + length * step)
                if np.linalg.norm(trial, norm) < before:
                    best, errors = best + length * step, trial
                    break
            # Far from a fit, slow progress means that there is none to be found this way.
            hopeless = np.abs(errors).max() > 20 and np.abs(step).max() <= 2
            slowest = 0.95 if hopeless else 0.995 if norm == 2 else 1 - 1e-6
            if not 0.01 < np.linalg.norm(errors, norm) < slowest * before:
                break
    return best


def likely_lams(
    solve: Callable[[float], Floats], typical: float, column: Column, weights: Floats
) -> Iterator[float]:
    """Infinity and 0 if their fits are the column, and then the nearest lam between."""
    fit = cache(solve)

    def misfit(log_lam: Floats) -> Floats:
        report("reading lam off the column")
        return column.misfit(fit(math.exp(log_lam[0])))

    def weighted(log_lam: Floats) -> Floats:
        """In the problem's own norm, the distance between two fits grows with that of their lam."""
        return np.asarray(misfit(log_lam) * column.slack * np.sqrt(weights))

    for limit in (math.inf, -math.inf):
        with suppress(ValueError):  # If no polynomial meets the bounds, lam is finite.
            if np.abs(_attempt(misfit, np.array([limit]))).max() <= 1:
                yield math.exp(limit)
    (rough,) = walk_downhill(weighted, np.array([math.log(typical)]))
    near = minimize_scalar(
        lambda log_lam: np.sum(weighted(np.array([log_lam])) ** 2),
        bounds=(rough - _STRIDE, rough + _STRIDE),
        options={"xatol": 0.01},
    )
    yield math.exp(closest(misfit, np.array([near.x]))[0])
