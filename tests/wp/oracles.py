"""Equations (23) to (26) of Mächler (1995), evaluated from nothing but a fit's public face."""

from math import factorial

import numpy as np
from numpy.polynomial.legendre import leggauss


def quadrature(x, pieces=6):
    """Gauss points and weights on [min x, max x] that respect the kinks at the data."""
    sites = np.unique(x)
    edges = np.interp(np.arange((sites.size - 1) * pieces + 1) / pieces, range(sites.size), sites)
    points, weights = leggauss(8)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (points + 1)).ravel(), (halves * weights).ravel()


def h_of(fit, t):
    product = fit.sign * np.prod(t[:, None] - fit.inflections, axis=1)
    return np.log(fit(t, fit.derivative) / product)


def psi_of(fit, y, weights=1.0):
    clip = np.inf if fit.huber is None else fit.huber * fit.scale
    return weights * np.clip(y - fit.fitted, -clip, clip)


def right_side(fit, x, psi, t):
    """h^(2k) at t, as (24) gives it."""
    nu, arms = fit.derivative, t[:, None] - x
    sums = np.where(arms > 0, arms ** (nu - 1), 0) @ psi
    return (-1) ** (nu + fit.penalty_order) / (2 * fit.lam * factorial(nu - 1)) * sums * fit(t, nu)


def violations(fit, x, y, weights=1.0):
    """The relative errors in (24), (25) and (26), for x in about [0, 1].

    (24) is integrated 2k times from the left end, where (26) supplies k of the constants. What
    is left of h must then be a polynomial of degree k - 1, and (26) at the right end becomes
    k vanishing moments.
    """
    k, psi = fit.penalty_order, psi_of(fit, y, weights)
    t, w = quadrature(x, 6 + 3000 // x.size)  # A small lam can make spikes in wide gaps.
    forcing = right_side(fit, x, psi, t) * w
    sites = np.unique(x)
    sites = sites[np.abs(sites[:, None] - fit.inflections).min(axis=1, initial=1) > 1e-4]
    integrated = np.maximum(sites[:, None] - t, 0) ** (2 * k - 1) @ forcing / factorial(2 * k - 1)
    rest = h_of(fit, sites) - integrated
    rest -= np.polyval(np.polyfit(sites, rest, k - 1), sites)
    return (
        np.abs(rest).max() / np.abs(integrated).max(),
        max(abs(psi @ x**m) for m in range(fit.derivative)) / np.abs(psi).sum(),
        max(abs(forcing @ t**m) for m in range(k)) / np.abs(forcing).sum(),
    )


def objective(fit, x, y):
    """(23), with h^(k) from the derivatives of f by (20)."""
    t, w = quadrature(x)
    nu, poles = fit.derivative, 1 / (t[:, None] - fit.inflections)
    ratio = fit(t, nu + 1) / fit(t, nu)
    rough = ratio - poles.sum(axis=1)
    if fit.penalty_order == 2:
        rough = fit(t, nu + 2) / fit(t, nu) - ratio**2 + (poles**2).sum(axis=1)
    psi = psi_of(fit, y)
    return psi @ (y - fit.fitted - psi / 2) + fit.lam * w @ rough**2
