"""Module Rho (B.5.1): Huber's loss (1.4), its two derivatives and its mean at the normal law."""

import math

Pi = 3.14159265358979


def Rho(x: float, RobC: float) -> float:
    x = abs(x)
    if x < RobC:  # WP-24: the scan has a comment in the middle of this condition.
        return x * x / 2
    return RobC * (x - RobC / 2)


def PhiN01(x: float) -> float:
    """The normal distribution function for x >= 0, by Abramowitz and Stegun's 26.2.16."""
    t = 1 / (1 + 0.33267 * x)
    t = t * (0.4361836 + t * (-0.1201676 + t * 0.937298))
    return 1 - t * math.exp(-0.5 * x * x) / math.sqrt(2 * Pi)


def ExpectRho(c: float) -> float:
    """The mean of ``Rho(X, c)`` for a standard normal X.

    The Pascal function replaces its argument by the global ``RobC``; here the caller passes that.
    """
    P = PhiN01(c)  # WP-8: good to five decimals only.
    # WP-33: this statement is right, and the formula in the listing's comment is not.
    return P - 0.5 - c * c * (1 - P) + c * math.exp(-0.5 * c * c) / math.sqrt(2 * Pi)


def Psi(x: float, RobC: float) -> float:
    Ps = min(RobC, abs(x))
    return Ps if x >= 0 else -Ps


def DPsi(x: float, RobC: float) -> float:
    return 1.0 if abs(x) < RobC else 0.0
