"""Two estimates of class probability that Villalobos (1983) builds on thin-plate splines."""

from .classifier import PosteriorClassifier
from .log_odds import LogOddsFit, log_odds_spline

__all__ = ["LogOddsFit", "PosteriorClassifier", "log_odds_spline"]
