"""The fits whose calls are replayed. A new kernel needs one more line in `everyday_fits`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from unittest import mock
from warnings import catch_warnings

import numpy as np

import smoothsayer as ss
from smoothsayer import wrappers
from smoothsayer.reproduce.originals import replay_originals
from smoothsayer.wrappers.extensions import kernel
from smoothsayer.wrappers.modern.text import plain_numbers

from .recording import Call, recording
from .signatures import PRECISIONS, ROOT, Routine

CALLS_KEPT = 8  # Of one routine in one fit: a search makes hundreds that are much alike.


def everyday_fits() -> list[Callable[[], object]]:
    table = (ROOT / "examples/data/sunspots_yearly.csv").read_text().partition("\n")[2].strip()
    year, spots = np.loadtxt(table.splitlines(), delimiter=",", unpack=True)
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(0, 5, 200))
    y = np.sin(2 * x) + rng.normal(0, 0.3, x.size)
    weights = rng.uniform(0.5, 2, x.size)
    long, many = np.linspace(0, 9, 25_000), y[:, None] + rng.normal(0, 0.3, (x.size, 9))
    sites, new = rng.uniform(size=(150, 2)), rng.uniform(size=(30, 2))
    cloud = rng.uniform(size=(25_000, 2))
    z = (sites.sum(axis=1) + rng.normal(0, 0.2, len(sites)) > 1).astype(float)

    def published_parts(precision: str) -> None:
        routines, data = kernel("smooth", precision), (x, y, weights)
        routines.smooth(*data, 20)
        v, u, qu = routines.chol1d(0.9, *routines.setupq(x, weights, y), 1)
        routines.smocub(y, weights, 0.9, 0.6, v, np.column_stack([qu, qu, u, u]))
        wrappers.trivia(y, 150, precision=precision)
        wrappers.xtrema(y, 3, precision=precision)
        wrappers.l2wmon(y, weights, precision=precision)

    def as_if_large() -> None:
        with mock.patch("smoothsayer.methods.thin_plate.factors._MOST_ROWS_IN_ONE_STAGE", 0):
            ss.thin_plate_spline(sites, z)

    return [
        lambda: [published_parts(precision) for precision in PRECISIONS],
        lambda: plain_numbers(f"{table}\n0.12345678901234567891,-1e-310", ",", 2),
        lambda: ss.piecewise_monotonic(spots, 28),
        lambda: ss.piecewise_monotonic(y, "auto", weights=weights),
        lambda: ss.piecewise_monotonic(np.cumsum(rng.normal(size=5000)), 300),
        lambda: ss.piecewise_monotonic(many, 3, first="auto"),
        lambda: [
            ss.piecewise_monotonic(rng.normal(np.linspace(-3, 3, 6200) ** 2), k) for k in (1, 3)
        ],
        lambda: [ss.piecewise_monotonic(rng.normal(size=(2000, *m)), 1) for m in ((), (3,))],
        lambda: ss.smoothing_spline(year, spots),
        lambda: ss.smoothing_spline(x, y, lam="loo", weights=weights),
        lambda: ss.smoothing_spline(x, y, lam="reml"),
        lambda: ss.smoothing_spline(long, np.sin(long) + rng.normal(0, 0.3, long.size)),
        lambda: ss.smoothing_spline(year, spots, lam=3, weights=1 + spots),
        lambda: ss.smoothing_spline(x, many),
        lambda: ss.smoothing_spline(x, many, lam=0.1),
        lambda: ss.smoothing_spline(x, many, weights=rng.uniform(0.5, 2, many.shape)),
        lambda: [ss.smoothing_spline(x, y, m=m, lam="reml") for m in (1, 3, 4)],
        lambda: ss.smoothing_spline(np.r_[x[:20] * 1e-6, 1, 2], y[:22], m=4, lam=1),
        lambda: ss.smoothing_spline(x, x + y, lam=0.1, shape="increasing").leverages,
        lambda: ss.smoothing_spline(x, x**2 + y, lam=0.1, shape=["increasing", "convex"]),
        lambda: ss.thin_plate_spline(sites, z)(new, nu=(1, 0)),
        lambda: ss.thin_plate_spline(sites, z, at=new, lower=0, upper=1)(new),
        lambda: ss.thin_plate_spline(sites, z).standard_errors(at=new),
        lambda: ss.thin_plate_spline(sites, z, sigma=np.geomspace(1e-6, 1, len(z))),
        as_if_large,
        lambda: ss.thin_plate_spline(cloud, np.sin(5 * cloud).sum(axis=1), knots=40),
        lambda: ss.wp_smooth(x, y, 3, lam=0.1)(x[:-1] + 0.001),
    ]


def recorded_runs(routines: Sequence[Routine]) -> list[Call]:
    """Every run on record of L2WPMA and `smooth`, once the package has matched the originals."""
    with recording(routines) as calls:
        replays = replay_originals(True, ["l2wpma", "deboor"])
    for replay in replays:
        print("{program}: the package matches {matched} of {recorded} runs.".format_map(replay))
        if replay["matched"] != replay["recorded"]:
            raise SystemExit("\n".join(replay["missed"]))
    return calls


def everyday_calls(routines: Sequence[Routine]) -> list[Call]:
    kept: list[Call] = []
    for fit in everyday_fits():
        # Some fits are extreme on purpose, and advice on them is of no use here.
        with recording(routines) as calls, catch_warnings(action="ignore"):
            fit()
        by_routine = defaultdict(list)
        for call in calls:
            by_routine[call.routine].append(call)
        for alike in by_routine.values():
            spread = np.linspace(0, len(alike) - 1, min(len(alike), CALLS_KEPT))
            kept += [alike[round(place)] for place in spread]
    return kept
