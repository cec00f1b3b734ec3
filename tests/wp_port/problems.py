"""Small problems for the tests of the Pascal port."""

import numpy as np

from smoothsayer.pascal_port.constyp import Big
from smoothsayer.pascal_port.rho import ExpectRho
from smoothsayer.pascal_port.robc import RobCDef
from smoothsayer.pascal_port.smooth import MShootSmooth
from smoothsayer.storage.reference import recorded

CASES = recorded("wp")["cases"]
NO_POINTS = np.zeros(0)


def huber(c=None):
    return RobCDef(c or Big, ExpectRho(c or Big))


def solution(case):
    return np.column_stack([case["expected"][name] for name in ("f", "df", "h", "dh")])


def shoot(case, Ux, **changes):
    arguments = {
        "Xp": np.array(case["x"]),
        "Yp": np.array(case["y"]),
        "Wp": np.array(case["w"]),
        "SignLwp": case["sign"],
        "Lambda": 1 / (2 * case["lam"]),
        "DVERKtol": 1e-5,
        "MShTol": 1e-5,
        "RelChgTol": 0,
        "PenaLikBnd": 1e12,
        "MaxnIter": 20,
        "ScaleY": case["scale"],
        "rob": huber(case["huber_c"]),
    }
    return MShootSmooth(Ux=Ux, **arguments | changes)


def sigmoid(n=12, seed=0):
    x = np.linspace(0, 1, n)
    return x, np.tanh(5 * (x - 0.4)) + np.random.default_rng(seed).normal(0, 0.05, n)


def sine(n=32, seed=0):
    """Its true inflection points are 0.25, 0.5 and 0.75."""
    x = np.linspace(0.05, 0.95, n)
    return x, np.sin(4 * np.pi * x) + np.random.default_rng(seed).normal(0, 0.1, n)
