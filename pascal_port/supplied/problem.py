"""Supplied: the main program's scaling, and the settings that it asks for.

The thesis says only that real data are mapped to [0, 1] (B.5.3), and prints no tolerance.
"""

import math
from dataclasses import dataclass

from ..constyp import DatArr, UMatrix, WArr
from ..out import Trace
from ..robc import RobCDef
from ..smooth import MShootResult, MShootSmooth


class NoFitError(RuntimeError):
    """Euler's equation was not solved. The main program adds the cause."""


@dataclass(frozen=True)
class Scaling:
    """The map from the data to the unit square."""

    x1: float
    xRange: float
    y1: float
    yRange: float

    @classmethod
    def of(cls, x: DatArr, y: DatArr) -> "Scaling":
        x1, y1 = float(x.min()), float(y.min())
        units = cls(x1, float(x.max()) - x1, y1, (float(y.max()) - y1) or 1.0)
        for name, span in (("x", units.xRange), ("y", units.yRange)):
            if not 0 < span < math.inf:
                raise ValueError(
                    f"{name} has a range of {span}: the published Wp program divides by it"
                )
        return units

    def unit_x(self, x: DatArr) -> DatArr:
        return (x - self.x1) / self.xRange

    def unit_y(self, y: DatArr) -> DatArr:
        return (y - self.y1) / self.yRange

    def Lambda(self, lam: float) -> float:
        """The program's 1 / (2 lambda) on the unit square, for ``lam`` in the data's units.

        The loss in (3.6) goes as yRange^2 and the penalty as 1 / xRange.
        """
        Lambda = self.yRange / lam * self.yRange * self.xRange / 2
        if not 1e-150 < Lambda < 1e150:
            raise ValueError(f"lam is {lam}: that is out of all proportion to the data's ranges")
        return Lambda

    def lam(self, Lambda: float) -> float:
        """The way back to the data's units."""
        return self.yRange / Lambda * self.yRange * self.xRange / 2


@dataclass(frozen=True)
class Settings:
    """Our choices. A Newton step squares the error, so a fit is far better than MShTol."""

    DVERKtol: float = 1e-4
    MShTol: float = 1e-4
    MiniFTol: float = 1e-6
    finalDVERKtol: float = 1e-9  # These two are for the fit that is returned.
    finalMShTol: float = 1e-6
    maxSmIter: int = 20
    MaxnIter: int = 10
    workForEachWp: float = 4000  # Ends a search that crawls; five points' worth is the least.
    RankWp_opt: int = 3
    continuation: bool = True  # Whether to go on when the pre-smoother's start has failed.


@dataclass(frozen=True, eq=False)
class Problem:
    """What all the fits of one run share, on the unit square."""

    Xp: DatArr
    Yp: DatArr
    SignLwp: int
    Lambda: float
    ScaleY: float
    rob: RobCDef
    settings: Settings
    trace: Trace | None

    @property
    def PenaLikBnd(self) -> float:
        """Far above the criterion of a constant, so that only an explosion exceeds it."""
        return 1e6 * (1 + self.Lambda * len(self.Xp))

    def shoot(self, Wp: WArr, Ux: UMatrix) -> MShootResult:
        """MShootSmooth, which a still criterion alone does not satisfy (WP-9)."""
        s = self.settings
        return MShootSmooth(
            Xp=self.Xp,
            Yp=self.Yp,
            Wp=Wp,
            SignLwp=self.SignLwp,
            Lambda=self.Lambda,
            DVERKtol=s.DVERKtol,
            MShTol=s.MShTol,
            RelChgTol=0.0,
            PenaLikBnd=self.PenaLikBnd,
            MaxnIter=s.maxSmIter,
            Ux=Ux,
            ScaleY=self.ScaleY,
            rob=self.rob,
            trace=self.trace,
        )
