"""Section 3.5: replicates may be averaged."""

import numpy as np
from scipy.interpolate import RBFInterpolator

from ....methods.thin_plate import thin_plate_spline
from ....wrappers import dscomp
from ...evidence import Evidence
from ...formulas import evaluate, formula
from ...registry import Printed, Run, claim

_SITES, _N_LAM = 20, 0.01
_TOLERANCE = 1e-8  # Rounding leaves gaps below 1e-10, and a wrong weight one above 1e-3.


@claim("dscomp.replicates")
def _replicates(printed: Printed, run: Run) -> Evidence:
    rng = np.random.default_rng(run.seed("dscomp replicates", 1153))
    x, s, bounds = rng.random((_SITES, 2)), rng.random((3, 2)), np.array([0.0, 0.5, 1.0])
    counts = rng.integers(1, 5, _SITES)
    site = np.repeat(np.arange(_SITES), counts)
    z = np.sin(4 * x[site, 0]) + rng.normal(0, 0.3, site.size)
    smoothing = np.repeat([8 * np.pi * _N_LAM, 0], [site.size, len(s)])
    from_all = RBFInterpolator(np.r_[x[site], s], np.r_[z, bounds], smoothing=smoothing)(x)
    means, lam = np.bincount(site, z) / counts, _N_LAM / _SITES

    def misfits(text: str) -> list[float]:
        sigma = np.sqrt(evaluate(text, n_i=counts))
        fits = (
            dscomp(x.T, s.T, means, 2, bounds, bounds, lamvec=lam, sigma=sigma, ioptv=0),
            thin_plate_spline(x, means, sigma=sigma, at=s, lower=bounds, upper=bounds, lam=lam),
        )
        return [np.abs(fit.fitted - from_all).max() for fit in fits]

    remark = (
        f"Both engines fit the means at {_SITES} points, under three constraints, and must give "
        f"the spline that SciPy's RBFInterpolator fits to all {site.size} values. That holds for "
        "the same n lambda, where n counts the rows given. Cross-validation would choose another "
        "lambda from the means, of which the report says nothing."
    )
    return Evidence(
        [formula("sigma² of a mean", printed["variance"], misfits, _TOLERANCE)], [remark]
    )
