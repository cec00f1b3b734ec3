"""Figs. 1.1 to 1.3 of the thesis, whose one random draw is lost, against draws of our own."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....core.validation import Floats
from ....methods.wp import WpFit, wp_smooth
from ...evidence import Comparison, Drawing, Evidence, holds, in_sampling_range
from ...registry import Printed, Run, claim
from . import rivals
from .rivals import Smooth

if TYPE_CHECKING:
    from matplotlib.figure import Figure

X = np.arange(1, 33) / 32
LAM = 2e-4  # The figure's is not given; this is the one number that the thesis calls typical.
_DRAWS, _DRAWS_IN_FULL = 60, 400


def damped_sine(x: Floats) -> Floats:
    """The function (1.1), as scanned."""
    return np.exp(-1.1 * x) * np.sin(3.75 * np.pi * (1.1 * x - 1 / 8) ** 2)


def noisy_draws(seed: int, count: int) -> Floats:
    return damped_sine(X) + np.random.default_rng(seed).normal(0, 0.06, (count, X.size))


class Rerun(NamedTuple):
    y: Floats
    wp: WpFit
    smooths: dict[str, Smooth]


def _rerun(y: Floats) -> Rerun:
    wp = wp_smooth(X, y, 3, lam=LAM)
    variance = float(np.mean((y - wp.fitted) ** 2))
    lowess_equal, lowess_three = rivals.tuned_lowess(X, y, variance, 3)
    smooths = {
        "Wp": Smooth(wp.fitted, variance, wp.n_inflections),
        "spline, cross-validated": rivals.cross_validated_spline(X, y),
        "spline, equal variance": rivals.spline_with_variance(X, y, variance),
        "spline, 3 inflections": rivals.spline_with_inflections(X, y, 3),
        "LOWESS, equal variance": lowess_equal,
        "LOWESS, 3 inflections": lowess_three,
    }
    return Rerun(y, wp, smooths)


def _reruns(run: Run) -> list[Rerun]:
    seed = run.seed("wp: noise of Figs. 1.1 to 1.3", 1989)
    if __name__ not in run.shared:
        draws = noisy_draws(seed, _DRAWS_IN_FULL if run.full else _DRAWS)
        done = []
        for y in draws:
            done.append(_rerun(y))
            run.progress(len(done), len(draws))
        run.shared[__name__] = done
    reruns: list[Rerun] = run.shared[__name__]
    return reruns


def _erosion(reruns: Sequence[Rerun], name: str) -> Floats:
    """For each draw, how far the fit falls short of the true curve's last two extrema."""
    truth = damped_sine(X)
    extrema = 1 + np.flatnonzero(np.diff(np.sign(np.diff(truth))))[-2:]
    fits = np.array([rerun.smooths[name].fitted for rerun in reruns])
    return np.asarray(((truth - fits) * np.sign(truth))[:, extrema].mean(axis=1))


def _erodes_more(reruns: Sequence[Rerun], name: str, other: str) -> Comparison:
    ours, theirs = _erosion(reruns, name), _erosion(reruns, other)
    share = float(np.mean(ours > theirs))
    found = f"in {share:.0%} of draws; medians {np.median(ours):.3f} and {np.median(theirs):.3f}"
    return holds(name, f"erodes more than: {other}", found, share > 0.5, value=share, sampled=True)


def _counts(printed: Printed, reruns: Sequence[Rerun]) -> list[Comparison]:
    return [
        in_sampling_range(
            f"inflection points of: {name}",
            count,
            [rerun.smooths[name].n_inflections for rerun in reruns],
        )
        for name, count in printed["inflections"].items()
    ]


def _drawing(rerun: Rerun, family: str) -> Drawing:
    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax, grid = figure.subplots(), np.linspace(X[0], 1, 400)
        if family == "Wp":
            rerun.wp.plot(ax)
        else:
            style.draw_data(ax, X, rerun.y)
            colours = iter((style.FIT, style.MARK, style.SECOND))
            for name, smooth in rerun.smooths.items():
                if name.startswith(family):
                    label = f"{name.partition(', ')[2]} ({smooth.n_inflections})"
                    ax.plot(X, smooth.fitted, color=next(colours), linewidth=1.2, label=label)
        ax.plot(grid, damped_sine(grid), ":", color=style.DATA, label="true curve")
        style.draw_legend(ax)

    brackets = "" if family == "Wp" else " In brackets: the number of inflection points."
    return Drawing(f"The {family} fit to the first of our own draws.{brackets}", draw, (9, 4.6))


def _method(reruns: Sequence[Rerun]) -> str:
    return (
        f"{len(reruns)} draws of (1.1), fitted by the modern engines. The thesis does not give "
        f"its lambda; we use {LAM} in the data's units, so agreement is weak evidence. Variance is "
        "the mean squared residual, and erosion the shortfall at the last two extrema."
    )


def _port_agrees(rerun: Rerun, full: bool) -> list[Comparison]:
    wp = rerun.wp
    held = wp_smooth(X, rerun.y, inflections=wp.inflections, lam=LAM, engine="faithful")
    distance = float(np.abs(held.fitted - wp.fitted).max())
    # Each engine solves its equations to about 1e-9.
    checks = [holds("the port, same points", "agrees", f"to {distance:.0e}", distance < 1e-7)]
    if full:
        free = wp_smooth(X, rerun.y, 3, lam=LAM, engine="faithful")
        excess = free.objective / wp.objective - 1
        # WP-1 halves the weight of the loss in the port's search, so it can at worst double (3.6).
        found = f"its criterion is {excess:.2%} higher"
        checks.append(holds("the port, own search", "is near", found, -1e-7 < excess < 1))
    return checks


@claim("wp.fig1.1")
def wp_fit(printed: Printed, run: Run) -> Evidence:
    reruns = _reruns(run)
    variances = [rerun.smooths["Wp"].variance for rerun in reruns]
    bends = rivals.sign_changes(np.diff(damped_sine(np.linspace(X[0], 1, 2000)), 2))
    return Evidence(
        [in_sampling_range("variance", printed["variance"], variances), *_counts(printed, reruns)],
        [
            _method(reruns),
            f"As scanned, the true curve has {bends} inflection points, where the figure's fit "
            "has 3. Without the inner factor 1.1 it would have 3. We keep to the scan.",
        ],
        [_drawing(reruns[0], "Wp")],
        _port_agrees(reruns[0], run.full),
    )


@claim("wp.fig1.2")
def splines(printed: Printed, run: Run) -> Evidence:
    reruns = _reruns(run)
    return Evidence(
        [
            *_counts(printed, reruns),
            _erodes_more(reruns, "spline, equal variance", "Wp"),  # WP-29
            _erodes_more(reruns, "spline, 3 inflections", "Wp"),
        ],
        [_method(reruns)],
        [_drawing(reruns[0], "spline")],
    )


@claim("wp.fig1.3")
def local_lines(printed: Printed, run: Run) -> Evidence:
    reruns = _reruns(run)
    return Evidence(
        [
            *_counts(printed, reruns),
            _erodes_more(reruns, "LOWESS, 3 inflections", "spline, 3 inflections"),
        ],
        [
            _method(reruns),
            "LOWESS has whole windows only, so we take the nearest variance. Its inflection points "
            "are the sign changes of its second differences.",
        ],
        [_drawing(reruns[0], "LOWESS")],
    )
