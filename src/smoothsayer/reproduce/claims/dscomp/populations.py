"""The simulated populations of Villalobos (1983), chapter 4, and the two parametric rules."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logsumexp

from ....core.validation import Floats


@dataclass(frozen=True)
class Mixture:
    """Normal components, each as (share, mean, variance of every coordinate)."""

    components: tuple[tuple[float, tuple[float, ...], float], ...]

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        shares, means, variances = (np.array(part) for part in zip(*self.components, strict=True))
        which = np.searchsorted(np.cumsum(shares)[:-1], rng.random(count))
        noise = rng.standard_normal((count, means.shape[1]))
        return np.asarray(means[which] + np.sqrt(variances[which])[:, None] * noise)

    def log_density(self, points: Floats) -> Floats:
        terms = [
            np.log(share) + _log_normal(points, np.array(mean), variance * np.eye(len(mean)))
            for share, mean, variance in self.components
        ]
        return np.asarray(logsumexp(terms, axis=0))

    def density(self, points: Floats) -> Floats:
        return np.exp(self.log_density(points))


def _log_normal(points: Floats, mean: Floats, covariance: Floats) -> Floats:
    offsets = points - mean
    squares = np.einsum("ij,jk,ik->i", offsets, np.linalg.inv(covariance), offsets)
    return np.asarray(-(squares + np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2)


@dataclass(frozen=True)
class Populations:
    """A1 and A2, with equal priors."""

    first: Mixture
    second: Mixture

    def draw(self, rng: np.random.Generator, n: int) -> tuple[Floats, Floats]:
        """n / 2 points from each, and z, which is 1 for those from A1."""
        x = np.vstack([self.first.draw(rng, n // 2), self.second.draw(rng, n // 2)])
        return x, np.repeat([1.0, 0.0], n // 2)

    def posterior(self, points: Floats) -> Floats:
        return np.asarray(expit(self.first.log_density(points) - self.second.log_density(points)))


def _normal(*mean: float, variance: float = 1.0) -> Mixture:
    return Mixture(((1.0, mean, variance),))


def _twin_peaks(across: float, up: float) -> Mixture:
    return Mixture(((0.5, (across, -up), 1.0), (0.5, (across, up), 1.0)))


GUESSED_TYPE = 0  # Not in the report: type 3 with its two peaks at 1.0 instead of 1.5.
BIVARIATE = {  # Table 4.1, by type.
    1: Populations(_normal(0, 0), _normal(2, 0)),
    2: Populations(_normal(0, 0), _normal(5, 0, variance=16)),
    3: Populations(_normal(0, 0), _twin_peaks(1.5, 2.5)),
    4: Populations(_twin_peaks(0, 5), _normal(0, 0, variance=16)),
    GUESSED_TYPE: Populations(_normal(0, 0), _twin_peaks(1.0, 2.5)),
}
UNIVARIATE = (  # Section 4.2, with n.
    (Populations(_normal(0), _normal(1.5)), 80),
    (Populations(Mixture(((0.3, (0,), 0.25), (0.7, (0,), 16))), _normal(0, variance=0.25)), 90),
)


def normal_posterior(x: Floats, z: Floats, points: Floats, *, pooled: bool) -> Floats:
    """The linear (``pooled``) or quadratic discriminant's probability of A1, for equal samples."""
    samples = x[z == 1], x[z == 0]
    covariances = [np.atleast_2d(np.cov(sample.T)) for sample in samples]
    if pooled:
        covariances = [np.mean(covariances, axis=0)] * 2
    first, second = (
        _log_normal(points, sample.mean(axis=0), covariance)
        for sample, covariance in zip(samples, covariances, strict=True)
    )
    return np.asarray(expit(first - second))
