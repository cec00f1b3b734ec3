"""Module RobC (B.5.3): Huber's constant, which the Pascal program keeps in a global variable."""

from typing import NamedTuple


class RobCDef(NamedTuple):
    RobC: float  # c of (1.4).
    ExpectRhoC: float  # ExpectRho(RobC).
