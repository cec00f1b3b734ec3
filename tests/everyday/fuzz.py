"""Seeded hard input for the wrappers, the methods and the reader.

    python tests/everyday/fuzz.py TARGET FIRST_SEED COUNT

A call may refuse its input. It may not crash, hang, raise anything else or return NaN. This is a
program of its own because a failed run-time check in Fortran ends the process.
"""

import contextlib
import faulthandler
import io
import math
import signal
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import smoothsayer as ss
from smoothsayer import wrappers

SECONDS_PER_CASE = 60  # Of processor time, for hangs only: most cases take milliseconds.
SPECIAL = [0.0, -0.0, -1.0, 5e-324, 1e-300, 1e-38, 3e38, 1e300, -1.7e308, np.inf, np.nan]


class Draw:
    """Mostly legal arguments, so that most calls get past the checks and into the kernels."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.n = self.pick(0, 1, 2, 3, 4, 5, 6, 7, 9, 12, 17, 25, 33, 70)

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def rarely(self, usual, *odd):
        return self.pick(*odd) if self.rng.random() < 0.06 else usual

    def magnitude(self):
        return 10.0 ** self.pick(0, 0, 0, self.rng.uniform(-8, 8), self.rng.uniform(-300, 300))

    def spoilt(self, values):
        if values.size and self.rng.random() < 0.06:
            values.flat[self.rng.integers(values.size)] = self.pick(*SPECIAL)
        return values[..., 1:] if self.rng.random() < 0.01 else values

    def values(self, *shape):
        noise = self.rng.standard_normal(shape or self.n)
        ramp = np.arange(noise.size, dtype=float).reshape(noise.shape)
        shapes = noise, noise.round(), noise.cumsum(-1), np.sin(ramp / 3) + noise / 9
        shapes += 0 * noise, ramp, -(ramp // 3), (-1) ** ramp, noise**9, 1 + 1e-15 * noise
        return self.spoilt(self.pick(*shapes) * self.magnitude() + self.rarely(0, 1e9))

    def positive(self):
        decades = self.pick(0, 0, 1, 6, self.rarely(12, 150))
        return self.spoilt(10 ** self.rng.uniform(-decades, decades, self.n))

    def increasing(self):
        return self.spoilt(self.positive().cumsum() * self.magnitude())

    def points(self, count, d):
        even = self.rng.random((count, d))
        points = self.pick(even, even, even, (4 * even).round(), even**20, even + 1e8)
        return self.spoilt(points * self.magnitude())

    def parameter(self):
        return self.rarely(10 ** self.rng.uniform(-6, 3) * self.magnitude(), *SPECIAL)

    def count(self, low, high):
        return self.rarely(int(self.rng.integers(low, high + 1)), -1, 0, 8, 2**31, -(2**40))

    def precision(self):
        return self.pick("double", "single")

    def engine(self):
        return self.pick("modern", "modern", "faithful")

    def bounds(self, count):
        lower = self.pick(self.values(count), np.zeros(count), np.full(count, -np.inf))
        return lower, self.pick(lower, lower + 0.5, lower + 0.5, np.inf, 1.0)


def l2wpma(draw):
    f, k, precision = draw.values(), draw.count(1, draw.pick(4, 40)), draw.precision()
    yield lambda: wrappers.xtrema(f, k, precision=precision)
    yield lambda: wrappers.trivia(f, k, precision=precision)
    wf, reverse = draw.pick(None, draw.positive()), draw.pick(False, True)
    yield lambda: wrappers.l2wmon(f, wf, reverse=reverse, precision=precision).y
    options = {"x": draw.increasing(), "modewf": draw.count(0, 5), "iorder": draw.count(-1, 0)}
    yield lambda: wrappers.l2wpma(f, k, wf=wf, precision=precision, **options).y


def smooth(draw):
    x, y, dy, precision = draw.increasing(), draw.values(), draw.positive(), draw.precision()
    s, p = draw.parameter(), draw.rarely(draw.pick(0, 1, draw.rng.random()), *SPECIAL)
    yield lambda: wrappers.smooth(x, y, dy, s, precision=precision).a

    def in_steps():
        parts = wrappers.setupq(x, dy, y, precision=precision)
        return wrappers.chol1d(p, parts.v, parts.qty, precision=precision).u

    yield in_steps


def dscomp(draw):
    dim, m, ncons = (
        draw.rarely(draw.pick(1, 2, 2, 3), 0, 4, 7),
        draw.count(2, 3),
        draw.pick(0, 1, 9),
    )
    x, s, z = draw.points(draw.n, dim).T, draw.points(ncons, dim).T, draw.values()
    s = x[:, :ncons] if draw.rng.random() < 0.2 else s
    bounds, xtab = draw.bounds(s.shape[1]), draw.points(draw.pick(0, 1, 5), dim).T
    options = {
        "lamvec": draw.parameter(),
        "sigma": draw.pick(None, draw.positive()),
        "bigeig": draw.parameter(),
        "nvalle": draw.count(0, 3),
        "nvalri": draw.count(0, 3),
        "ioptv": draw.count(0, 1),
        "istate": draw.pick(None, draw.rng.integers(0, draw.rarely(3, 9), s.shape[1])),
        "itmax": draw.count(0, 0),
    }
    yield lambda: wrappers.dseval(
        x, m, s, xtab, wrappers.dscomp(x, s, z, m, *bounds, **options).coef
    )
    coef, curve = draw.values(draw.n + ncons + draw.pick(2, 3, 4, 6)), draw.values()
    powers = draw.pick(None, draw.rng.integers(-1, 4, (dim, draw.pick(2, 3))))
    yield lambda: wrappers.dseval(x, m, s, xtab, coef, powers)
    yield lambda: (wrappers.dsbigm(dim, m), wrappers.dsteta(dim, m), wrappers.dspoly(dim, m))
    yield lambda: wrappers.dslmin(curve)


def monotonic(draw):
    y, k = draw.values(), draw.pick("auto", draw.count(1, 6), draw.count(1, 80))
    options = {"x": draw.pick(None, draw.values()), "weights": draw.pick(None, draw.positive())}
    options |= {"first": draw.pick("increasing", "decreasing"), "engine": draw.engine()}
    yield lambda: ss.piecewise_monotonic(y, k, **options).fitted


def spline(draw):
    x, y = draw.pick(draw.increasing(), draw.values()), draw.values()
    options = draw.pick({}, {"s": draw.parameter()}, {"lam": draw.parameter()})
    options |= draw.pick({"engine": draw.engine()}, {"huber": draw.parameter()}, {})
    sigma = draw.pick(None, draw.positive())
    yield lambda: ss.smoothing_spline(x, y, sigma=sigma, **options)(x)


def thin_plate(draw):
    d, count = draw.pick(1, 2, 2, 3), draw.pick(1, 4, 20)
    x, z = draw.points(draw.n, d), draw.values()
    options = {"m": draw.count(2, 3), "sigma": draw.pick(None, draw.positive())}
    options |= {"lam": draw.pick(None, draw.parameter()), "engine": draw.engine()}
    if draw.pick(False, True):
        at = draw.pick(x[:count], draw.points(count, d))
        options |= dict(zip(("at", "lower", "upper"), (at, *draw.bounds(len(at))), strict=True))
    yield lambda: ss.thin_plate_spline(x, z, **options)(x)


def wp(draw):
    x, y, count = draw.pick(draw.increasing(), draw.values()), draw.values(), draw.count(0, 2)
    options = {"lam": draw.parameter(), "huber": draw.pick(None, None, draw.parameter())}
    options |= {"derivative": draw.count(1, 3), "penalty_order": draw.count(1, 2)}
    options |= draw.pick({}, {"weights": draw.positive()}, {"inflections": x[1:][:count]})
    yield lambda: ss.wp_smooth(x, y, count, **options)(x)


FILES = [
    b"x,y\n1,0.5\n2,-1.25\n3,30\n4,4.75\n",
    b'Title\n\n"date";"y";"note"\r\n31.01.2024;1,5;"a\r\nb"\r\n01.02.2024;;=1\r\n02.02.2024;2,5;\r\n',
    b"# x y\n 1.0D0  2.5-100\n 2.0D0  NaN\n 3.0D0  1 # c\n",
    b"t\ty\n2024-01-01T00:00:00.123456789Z\t1\n2024-01-02T00:00+01:00\t2\nTotal\t3\n",
    b"date y\n20240101 1\n20240102 2\n",
    b"2024-01-01 10:00 1\n2024-01-01 11:00 2\n",
    "y\n1,5\n2\n\N{MINUS SIGN}3,5\n".encode("utf-16"),
]
PIECES = [bytes([byte]) for byte in b',;\t|"\n\r #%.-+:/eD019\x00\x1b\xff\xa0']
PIECES += [b"\n\n", b"NA", b"inf", b"sep=;\n", b"9" * 30, b"---", "\u0663²\ufeff\u2028".encode()]
FLAGS = [["--x", "1"], ["--y", "2"], ["--x", "1+2"], ["--header", "yes"], ["--header", "no"]]
FLAGS += [["--skip", "2"], ["--decimal", ","], ["--separator", "blank"], ["--dates", "%d.%m.%Y"]]
FLAGS += [["--peaks"], ["--weights", "1"], ["--y", "1=2"], *[[]] * 12]


def reader(draw):
    from smoothsayer.cli import main

    content = bytearray(draw.pick(*FILES))
    for _ in range(draw.pick(0, 1, 1, 2, 3, 8)):
        start = draw.rng.integers(len(content) + 1)
        piece = draw.pick(b"", draw.pick(*PIECES), draw.pick(*PIECES), draw.pick(*FILES)[:start])
        content[start : start + draw.pick(0, 0, 1, 3, 20)] = piece
    flags = draw.pick(*FLAGS) + draw.pick(*FLAGS)

    def run():
        out, err = io.TextIOWrapper(io.BytesIO()), io.StringIO()
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "data.csv")).write_bytes(content)
            with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
                status = main(["fit", "monotonic", str(path), "-k", "2", *flags])
        said = err.getvalue()
        assert "\x1b" not in said + out.buffer.getvalue().decode(), (content, flags)
        assert "warning" not in said, (content, flags, said)
        if status:
            # A ValueError that slipped out of a library would not name the file.
            assert status == 2, (content, flags, said)
            assert "data.csv" in said.splitlines()[-1] or "too large" in said, (
                content,
                flags,
                said,
            )
            raise ValueError(said)

    yield run


TARGETS = {
    target.__name__: target
    for target in (l2wpma, smooth, dscomp, monotonic, spline, thin_plate, wp, reader)
}


def answers(target, seed):
    """For each call of one case, whether it was answered and not refused."""
    with np.errstate(all="ignore"):
        calls = list(TARGETS[target](Draw(seed)))
    for call in calls:
        try:
            result = call()
        except (ValueError, RuntimeError) as error:
            if isinstance(error, np.linalg.LinAlgError):
                raise
            yield False
        else:
            assert not isinstance(result, np.ndarray) or np.isfinite(result).all(), result
            yield True


if __name__ == "__main__":
    name, first, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", ss.SmoothingWarning)
    faulthandler.register(signal.SIGPROF, chain=True)  # It shows the place, and then ends the run.
    outcomes = []
    for seed in range(first, first + count):
        print(f"seed {seed}", flush=True)
        signal.setitimer(signal.ITIMER_PROF, SECONDS_PER_CASE)
        outcomes += answers(name, seed)
    print(f"answered {math.floor(100 * np.mean(outcomes))}%")
