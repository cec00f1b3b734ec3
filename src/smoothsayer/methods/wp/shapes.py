"""Guesses at the zeros of f^(nu) and its sign: first from pilot fits, then near the best so far."""

from collections.abc import Iterator
from itertools import pairwise
from math import factorial
from typing import Literal

import numpy as np

from ...core.progress import listening
from ...core.validation import Floats
from ..monotonic import piecewise_monotonic
from .curve import Curve
from .problem import Sample
from .starts import LinearModel, Shape


def _areas(model: LinearModel, top: Floats, zeros: Floats) -> list[tuple[float, float]]:
    """The ends and the zeros, each with the area under abs(f^(nu)) up to it."""
    edges = [0.0, *zeros.tolist(), 1.0]
    areas = np.concatenate([[0], (np.abs(top) * model.widths).cumsum()])
    return list(zip(edges, np.interp(edges, model.nodes, areas).tolist(), strict=True))


def _lobe_sizes(model: LinearModel, areas: list[tuple[float, float]]) -> list[float]:
    """Roughly how far f would move without each stretch in which f^(nu) keeps its sign."""
    power = model.problem.derivative - 0.5
    return [(b[1] - a[1]) * max(b[0] - a[0], 0) ** power for a, b in pairwise(areas)]


def _without_lobe(shape: Shape, lobe: int) -> Shape:
    sign = -shape.sign if lobe == shape.zeros.size else shape.sign
    return Shape(sign, np.concatenate([shape.zeros[: max(lobe - 1, 0)], shape.zeros[lobe + 1 :]]))


def _shape_of(model: LinearModel, top: Floats) -> Shape:
    positive = top > 0
    left = np.flatnonzero(positive[1:] != positive[:-1])
    share = top[left] / (top[left] - top[left + 1])
    zeros = model.middles[left] + share * (model.middles[left + 1] - model.middles[left])
    return Shape(1 if positive[-1] else -1, zeros)


def _pruned(model: LinearModel, top: Floats, sign: int) -> Shape:
    """The shape of a pilot, made to end in ``sign`` and rid of its smallest lobes."""
    shape, allowed = _shape_of(model, top), model.problem.max_zeros
    if shape.sign != sign:
        room = shape.zeros.size < allowed
        last = shape.zeros[-1] if shape.zeros.size else 0.0
        shape = Shape(sign, np.append(shape.zeros, 0.9 + last / 10) if room else shape.zeros[:-1])
    areas = _areas(model, top, shape.zeros)
    sizes = _lobe_sizes(model, areas)
    while len(sizes) - 1 > allowed:
        if len(sizes) - 1 == allowed + 1 > 1:
            sizes[0] /= 2  # Losing an inner lobe would leave one zero unused.
        lobe = sizes.index(min(sizes[:-1]))
        first = max(lobe - 1, 0)
        del areas[first + 1 : lobe + 2]
        sizes[first : lobe + 2] = _lobe_sizes(model, areas[first : first + 2])
    return Shape(shape.sign, np.array([zero for zero, _ in areas[1:-1]]))


def monotonic_fit(sample: Sample, sections: int, *, rising: bool) -> Floats:
    weights = np.maximum(sample.weights * sample.trust, 1e-12)
    first: Literal["increasing", "decreasing"] = "increasing" if rising else "decreasing"
    with listening(None):
        fit = piecewise_monotonic(sample.y, sections, x=sample.x, weights=weights, first=first)
    return fit.fitted


def _monotonic_shape(model: LinearModel, sign: int) -> Shape:
    """The peaks and troughs of the best piecewise monotonic fit: the limit of small lam."""
    sample, count = model.problem.sample, model.problem.max_zeros
    fitted = monotonic_fit(sample, count + 1, rising=sign * (-1) ** count > 0)
    sites = sample.x[sample.site_starts]
    steps = np.diff(fitted[sample.site_starts])
    moving = np.flatnonzero(steps)
    turns = np.flatnonzero(np.diff(np.sign(steps[moving])))
    zeros = (sites[moving[turns] + 1] + sites[moving[turns + 1]]) / 2
    return Shape(int(np.sign(steps[moving[-1]])) if moving.size else sign, zeros)


def first_shapes(model: LinearModel, signs: tuple[int, ...]) -> Iterator[Shape]:
    problem = model.problem
    if problem.zeros is not None:
        yield from (Shape(sign, problem.zeros) for sign in signs)
        return
    if problem.derivative == 1:
        yield from (_monotonic_shape(model, sign) for sign in signs)
    shapes = [_pruned(model, top, sign) for top in model.pilots for sign in signs]
    yield from sorted(shapes, key=lambda shape: -shape.zeros.size)
    even = (np.arange(problem.max_zeros) + 1) / (problem.max_zeros + 1)
    yield from (Shape(sign, even) for sign in signs)


def _pull(model: LinearModel, curve: Curve) -> Floats:
    """How hard the residuals pull on f^(nu) in each cell."""
    sample, nu = model.problem.sample, model.problem.derivative
    forces = sample.weights * sample.psi(sample.y - curve.evaluate(sample.x, 0))
    forces = np.add.reduceat(forces, sample.site_starts)
    arms = np.maximum(sample.x[sample.site_starts, None] - model.middles, 0)
    return np.asarray(forces @ (np.sign(arms) * arms ** (nu - 1)) / factorial(nu - 1))


def _best_new_lobe(model: LinearModel, shape: Shape, pull: Floats) -> Shape:
    """Add two zeros where the residuals pull hardest against the sign of f^(nu)."""
    against = -pull * shape.sign * np.sign(model.middles[:, None] - shape.zeros).prod(axis=1)
    centre = model.middles[against.argmax()]
    edges = np.concatenate([[0], shape.zeros, [1]])
    half = min(np.abs(edges - centre).min() / 3, 0.25 / edges.size)
    return Shape(shape.sign, np.sort(np.append(shape.zeros, [centre - half, centre + half])))


def _extended(model: LinearModel, shape: Shape, pull: Floats) -> Iterator[Shape]:
    spare = model.problem.max_zeros - shape.zeros.size
    edges = [0.0, *shape.zeros.tolist(), 1.0]
    if spare >= 1:
        yield Shape(shape.sign, np.array([edges[1] / 6, *edges[1:-1]]))
        yield Shape(-shape.sign, np.array([*edges[1:-1], 1 - (1 - edges[-2]) / 6]))
    if spare >= 2:
        yield _best_new_lobe(model, shape, pull)


def extensions(model: LinearModel, curve: Curve) -> Iterator[Shape]:
    """Shapes that have the lobes of the curve, and one more."""
    return _extended(model, Shape(curve.sign, curve.crossings()), _pull(model, curve))


def neighbours(model: LinearModel, curve: Curve) -> Iterator[Shape]:
    """Shapes that lack an end lobe or the weakest inner one, or have a lobe elsewhere instead."""
    shape = Shape(curve.sign, curve.crossings())
    count = shape.zeros.size
    smaller = [shape]
    if count:
        smaller += [_without_lobe(shape, 0), _without_lobe(shape, count)]
    if count > 1:
        top = curve.evaluate(model.middles, model.problem.derivative)
        weakest = 1 + int(np.argmin(_lobe_sizes(model, _areas(model, top, shape.zeros))[1:-1]))
        smaller += [_without_lobe(shape, weakest), _without_lobe(smaller[2], 0)]
    pull = _pull(model, curve)
    for base in smaller:
        yield from (base, *_extended(model, base, pull))
