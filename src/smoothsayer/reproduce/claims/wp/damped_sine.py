"""Figs. 1.1 to 1.3 of the thesis, whose one random draw is lost, against draws of our own."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ....core.validation import Floats
from ....methods.wp import WpFit, wp_smooth
from ...evidence import Comparison, Drawing, Evidence, Verdict, holds
from ...registry import Printed, Run, claim
from ...sampling import MOST_DRAWS, in_sampling_range, usually
from .rivals import Contest, Smooth, sign_changes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

X = np.arange(1, 33) / 32
LAM = 2e-4  # The figure's is not given; this is the one number that the thesis calls typical.
_SIGMA = 0.06
_DRAWS, _DRAWS_IN_FULL = 30, 400  # For a range.
_METHOD = (
    "Our own draws of (1.1), fitted by the modern engines. The thesis does not give its lambda; "
    f"we use {LAM} in the data's units, so agreement is weak evidence. Variance is the mean "
    "squared residual, and erosion the shortfall at the last two extrema."
)
_COUNTS = (
    "The number of inflection points varies so much from draw to draw that our reruns cannot "
    "confirm the printed one. They could only have contradicted it."
)


def damped_sine(x: Floats) -> Floats:
    """The function (1.1), as scanned."""
    return np.exp(-1.1 * x) * np.sin(3.75 * np.pi * (1.1 * x - 1 / 8) ** 2)


def noisy_draws(seed: int, count: int) -> Floats:
    return damped_sine(X) + np.random.default_rng(seed).normal(0, _SIGMA, (count, X.size))


def _contests(run: Run) -> Iterator[Contest]:
    draws = noisy_draws(run.seed("wp: noise of Figs. 1.1 to 1.3", 1989), MOST_DRAWS)
    done = run.shared.setdefault(__name__, [])
    for number, y in enumerate(draws):
        if number == len(done):
            done.append(Contest(X, y, wp_smooth(X, y, 3, lam=LAM)))
        yield done[number]


def _sample(run: Run, measure: Callable[[Contest], float]) -> list[float]:
    values, count = [], _DRAWS_IN_FULL if run.full else _DRAWS
    for contest in itertools.islice(_contests(run), count):
        values.append(measure(contest))
        run.progress(len(values), count)
    return values


def _erosion(fit: Smooth | WpFit) -> float:
    """How far the fit falls short of the true curve's last two extrema."""
    truth = damped_sine(X)
    extrema = 1 + np.flatnonzero(np.diff(np.sign(np.diff(truth))))[-2:]
    return float(((truth - fit.fitted) * np.sign(truth))[extrema].mean())


def _usually(run: Run, name: str, statement: str, test: Callable[[Contest], bool]) -> Comparison:
    return usually(name, statement, map(test, _contests(run)), full=run.full)


def _wiggles(
    printed: Printed, run: Run, name: str, rival: Callable[[Contest], Smooth]
) -> list[Comparison]:
    counts = _sample(run, lambda contest: rival(contest).n_inflections)
    return [
        in_sampling_range(
            f"inflection points of: {name}", printed["inflections"][name], counts, Verdict.NO_DATA
        ),
        _usually(
            run,
            f"{name}: wiggles",
            "it has more inflection points than Wp",
            lambda contest: rival(contest).n_inflections > contest.wp.n_inflections,
        ),
    ]


def _drawing(contest: Contest, family: str, rivals: Mapping[str, Smooth]) -> Drawing:
    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax, grid = figure.subplots(), np.linspace(X[0], 1, 400)
        if rivals:
            style.draw_data(ax, X, contest.y)
        else:
            contest.wp.plot(ax)
        colours = (style.FIT, style.MARK, style.SECOND)
        for (name, smooth), colour in zip(rivals.items(), colours, strict=False):
            smooth.plot(ax, colour, f"{name} ({smooth.n_inflections})")
        ax.plot(grid, damped_sine(grid), ":", color=style.DATA, label="true curve")
        style.draw_legend(ax)

    brackets = " In brackets: the number of inflection points." if rivals else ""
    return Drawing(f"The {family} fit to the first of our own draws.{brackets}", draw, (9, 4.6))


def _port_agrees(contest: Contest, full: bool) -> list[Comparison]:
    wp = contest.wp
    held = wp_smooth(X, contest.y, inflections=wp.inflections, lam=LAM, engine="faithful")
    distance = float(np.abs(held.fitted - wp.fitted).max())
    # Each engine solves its equations to about 1e-9.
    checks = [holds("the port, same points", "agrees", f"to {distance:.0e}", distance < 1e-7)]
    if full:
        free = wp_smooth(X, contest.y, 3, lam=LAM, engine="faithful")
        excess = free.objective / wp.objective - 1
        # WP-1 halves the weight of the loss in the port's search, so it can at worst double (3.6).
        found = f"its criterion is {excess:.2%} higher"
        checks.append(holds("the port, own search", "is near", found, -1e-7 < excess < 1))
    return checks


@claim("wp.fig1.1")
def wp_fit(printed: Printed, run: Run) -> Evidence:
    first = next(_contests(run))
    bends = sign_changes(np.diff(damped_sine(np.linspace(X[0], 1, 2000)), 2))
    return Evidence(
        [
            in_sampling_range("variance", printed["variance"], _sample(run, lambda c: c.variance)),
            _usually(
                run,
                "Wp: erosion",
                "there is none to speak of: less than the noise's standard deviation",
                lambda contest: _erosion(contest.wp) < _SIGMA,
            ),
        ],
        [
            _METHOD,
            f"As scanned, the true curve has {bends} inflection points, where the figure's fit "
            "was allowed 3. Without the inner factor 1.1 it would have 3. We keep to the scan.",
        ],
        [_drawing(first, "Wp", {})],
        _port_agrees(first, run.full),
    )


@claim("wp.fig1.2")
def splines(printed: Printed, run: Run) -> Evidence:
    first, more = next(_contests(run)), "it erodes more than Wp"
    drawn = {
        "cross-validated": first.cross_validated_spline,
        "equal variance": first.equal_spline,  # WP-29
        "3 inflections": first.stiff_spline,
    }
    return Evidence(
        [
            *_wiggles(printed, run, "spline, cross-validated", lambda c: c.cross_validated_spline),
            *_wiggles(printed, run, "spline, equal variance", lambda c: c.equal_spline),
            _usually(
                run,
                "spline, equal variance",
                more,
                lambda contest: _erosion(contest.equal_spline) > _erosion(contest.wp),
            ),
            _usually(
                run,
                "spline, 3 inflections",
                more,
                lambda contest: _erosion(contest.stiff_spline) > _erosion(contest.wp),
            ),
        ],
        [_METHOD, _COUNTS],
        [_drawing(first, "spline", drawn)],
    )


@claim("wp.fig1.3")
def local_lines(printed: Printed, run: Run) -> Evidence:
    first = next(_contests(run))
    drawn = {"equal variance": first.equal_lowess, "3 inflections": first.stiff_lowess}
    return Evidence(
        [
            *_wiggles(printed, run, "LOWESS, equal variance", lambda c: c.equal_lowess),
            _usually(
                run,
                "LOWESS, 3 inflections",
                "it erodes more than the spline with as many",
                lambda contest: _erosion(contest.stiff_lowess) > _erosion(contest.stiff_spline),
            ),
        ],
        [
            _METHOD,
            _COUNTS,
            "LOWESS has whole windows only, so we take the nearest variance. Its inflection points "
            "are the sign changes of its second differences, and we draw a spline through its "
            "values.",
        ],
        [_drawing(first, "LOWESS", drawn)],
    )
