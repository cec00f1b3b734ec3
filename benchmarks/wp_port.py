"""How often the port of Mächler's program converges, and how long a whole fit takes."""

import time
import warnings

import numpy as np
from harness import best_times, duration, met, print_table

from smoothsayer import SmoothingWarning, wp_smooth
from smoothsayer.pascal_port.constyp import Big
from smoothsayer.pascal_port.presm_ini import PreSmooth
from smoothsayer.pascal_port.rho import ExpectRho
from smoothsayer.pascal_port.robc import RobCDef
from smoothsayer.pascal_port.supplied.main import Main
from smoothsayer.pascal_port.supplied.problem import Problem, Scaling, Settings
from smoothsayer.reproduce.claims.wp.damped_sine import X, noisy_draws

LAMS = (1e-2, 1e-3, 2e-4, 2e-5)
DRAWS = noisy_draws(seed=4, count=40)
CONTINUED = 4


def converges_from_own_start(y: np.ndarray) -> list[bool]:
    units = Scaling.of(X, y)
    unit_x, unit_y = units.unit_x(X), units.unit_y(y)
    start = PreSmooth(unit_x, unit_y, 3).start
    least_squares = RobCDef(Big, ExpectRho(Big))
    problems = (
        Problem(
            unit_x, unit_y, start.SignLwp, units.Lambda(lam), 1.0, least_squares, Settings(), None
        )
        for lam in LAMS
    )
    return [problem.shoot(start.Wp, start.Ux).Converged for problem in problems]


def distance_from_modern(y: np.ndarray, lam: float) -> float | None:
    """At the pre-smoother's inflection points. None if the port reports a failure."""
    try:
        found = Main(X, y, lam, 3, DoMinimize=False)
    except RuntimeError:
        return None
    units, curve = found.units, found.curve
    points = units.x1 + units.xRange * curve.Wp
    modern = wp_smooth(X, y, inflections=points, sign=curve.SignLwp, lam=lam)
    fitted = units.y1 + units.yRange * curve.derivative(units.unit_x(X), 0)
    return None if found.fault else float(np.abs(fitted - modern.fitted).max())


def convergence_row(lam: float, own: np.ndarray) -> list[str]:
    distances = [distance_from_modern(y, lam) for y in DRAWS[~own][:CONTINUED]]
    reached = [distance for distance in distances if distance is not None]
    return [
        f"{lam:g}",
        f"{own.sum()} of {own.size}",
        f"{len(reached)} of {len(distances)}" if distances else "not needed",
        f"{max(reached):.0e}" if reached else "",
    ]


def whole_fit_row(y: np.ndarray, lam: float) -> list[str]:
    start = time.perf_counter()
    port = wp_smooth(X, y, 3, lam=lam, engine="faithful")
    seconds = time.perf_counter() - start
    modern = wp_smooth(X, y, 3, lam=lam)
    (modern_seconds,) = best_times(lambda: wp_smooth(X, y, 3, lam=lam))
    return [
        f"{lam:g}",
        "yes" if port.converged else "no",
        duration(seconds),
        f"{seconds / modern_seconds:.0f}",
        f"{np.abs(port.inflections - modern.inflections).max():.4f}",
        f"{port.objective / modern.objective - 1:.2%}",
        met(seconds < 60 and port.converged),
    ]


def main() -> None:
    warnings.simplefilter("ignore", SmoothingWarning)
    print("## Wp, the Pascal port\n")
    print(
        f"{len(DRAWS)} seeded draws of the thesis's damped sine (1.1): 32 points, least squares,\n"
        "three inflection points. The first count is of the draws in which the published Newton\n"
        "iteration converges from the pre-smoother's start. Our continuation is tried on the\n"
        f"first {CONTINUED} that fail, and compared with the modern engine at the same points.\n"
    )
    own = np.array([converges_from_own_start(y) for y in DRAWS]).T
    print_table(
        ["lam", "from its own start", "then by continuation", "largest difference in f"],
        map(convergence_row, LAMS, own),
    )
    print(
        "Whole fits, with the search over the inflection points, on one draw for each lam. The\n"
        "last two figures show the effect of WP-1 and WP-4, against the modern engine.\n"
    )
    print_table(
        [
            "lam",
            "converged",
            "time",
            "times the modern engine's",
            "largest shift of a point",
            "excess in the criterion",
            "under a minute",
        ],
        map(whole_fit_row, DRAWS, LAMS),
    )


if __name__ == "__main__":
    main()
