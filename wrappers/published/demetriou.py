"""Demetriou's L2WPMA and its subroutines. ``fortran/l2wpma`` describes every argument."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.progress import interruptibly
from ...core.results import Frozen
from ...core.validation import as_integer, as_positive_vector, as_vector, refuse_where
from ..extensions import Precision, Reals, in_precision, kernel

__all__ = ["l2wmon", "l2wpma", "trivia", "xtrema"]

Integers = NDArray[np.int32]
MAX_TABLE_SIZE = 250_000_000
_QUICK_WORK = 1e7  # Of k n^2, which bounds the steps of L2WPMA.
_INT32 = {"at_least": -(2**31), "at_most": 2**31 - 1}


def require_table_fits(name: str, k: int, n: int) -> None:
    """Both engines keep a table that grows as k times n."""
    if k * n > MAX_TABLE_SIZE:
        raise ValueError(
            f"{name} is {k}: with {n} points, {name} times n is past the memory limit of "
            f"{MAX_TABLE_SIZE:,}; use {name} <= {MAX_TABLE_SIZE // n}"
        )


@dataclass(frozen=True, eq=False)
class L2wpmaOutput(Frozen):
    """The outputs of L2WPMA. With ``mode == 0`` there is no fit, and its arrays are empty.

    Row m - 1 of ``itau`` and ``g`` belongs to m sections, and column j to ``iupper[j]`` for odd m
    or ``lower[j]`` for even m. Entries that the recurrence did not need are 0.
    """

    mode: int
    ksectn: int
    x: Reals
    wf: Reals
    y: Reals
    wy: Reals
    ss: float
    itheta: Integers
    iakn: Integers
    iact: Integers
    par: Reals
    itau: Integers
    g: Reals
    lower: Integers
    iupper: Integers

    @property
    def nk(self) -> int:
        return len(self.iakn)

    @property
    def nact(self) -> int:
        return len(self.iact)


def _weights(wf: ArrayLike | None, n: int, precision: Precision) -> Reals:
    given = as_positive_vector("wf", wf, ("f", n))
    rounded = in_precision("wf", given, precision)
    refuse_where("wf", given, rounded == 0, f"it underflows in {precision} precision")
    return rounded


def _overflow(precision: Precision) -> ValueError:
    return ValueError(f"f is too large: its sum of squares overflows in {precision} precision")


def l2wpma(
    f: ArrayLike,
    ksectn: int,
    *,
    x: ArrayLike | None = None,
    wf: ArrayLike | None = None,
    modewf: int = 0,
    iorder: int = 0,
    precision: Precision = "double",
) -> L2wpmaOutput:
    """The best fit to ``f`` with at most ``ksectn`` monotonic sections.

    Parameters
    ----------
    f : (n,)
        The data.
    ksectn
        The number of sections. As published, less than 1 returns ``mode == 0``.
    x, wf : (n,)
        Increasing abscissae, and weights, which default to ones.
    modewf
        2, 3 and 4 make the weights from ``x``; 1 and 5 set them to one; any other takes ``wf``.
    iorder
        -1 makes the first section fall.
    precision
        ``"double"``, or ``"single"`` as published.

    Returns
    -------
    L2wpmaOutput
        The published outputs, with indices from 1.

    Examples
    --------
    >>> from smoothsayer.wrappers import l2wpma
    >>> l2wpma([1, 3, 2, 5, 0], 2).y
    array([1. , 2.5, 2.5, 5. , 0. ])
    """
    data = in_precision("f", as_vector("f", f), precision)
    n = data.size
    ksectn = as_integer("ksectn", ksectn)
    require_table_fits("ksectn", ksectn, n)
    modewf = as_integer("modewf", modewf, **_INT32)
    iorder = as_integer("iorder", iorder, **_INT32)
    reads_x = modewf in (2, 3, 4)
    if x is None and reads_x:
        raise ValueError(f"x is missing: modewf={modewf} makes the weights from it")
    given_x = np.arange(1.0, n + 1) if x is None else as_vector("x", x, ("f", n))
    abscissae = in_precision("x", given_x, precision)
    if reads_x:
        stalls = np.r_[False, abscissae[1:] <= abscissae[:-1]]
        refuse_where("x", abscissae, stalls, f"modewf={modewf} needs x to increase strictly")
    overwritten = modewf in (1, 5) or (reads_x and n > 1)
    weights = _weights(None if overwritten else wf, n, precision)

    # More than n + 1 sections change nothing but the size of the tables.
    asked = min(max(ksectn, 0), n + 1)
    outputs = interruptibly(
        kernel("l2wpma", precision).l2wfit, abscissae, data, weights, modewf, asked, iorder,
        long=asked * n * n > _QUICK_WORK,
    )  # fmt: skip
    used, y, wy, nk, iakn, nact, iact, par, itau, itheta, mode, ss, g, lower, iupper = outputs
    if mode == -5:
        raise _overflow(precision)
    if mode < 0:
        raise ValueError(f"x has gaps that make a weight 0 or infinite in {precision} precision")
    lower, iupper = lower[lower > 0], iupper[iupper > 0]
    table = np.s_[1 : used + 1, : max(lower.size, iupper.size)]
    fit = np.s_[: n if mode else 0]
    return L2wpmaOutput(
        mode=mode,
        ksectn=used if mode else ksectn,
        x=abscissae,
        wf=weights,
        y=y[fit],
        wy=wy[fit],
        ss=float(ss[-1]),
        itheta=itheta[: used + 1 if mode else 0],
        iakn=iakn[1 : nk + 1],
        iact=iact[:nact],
        par=par,
        itau=itau[table],
        g=g[table],
        lower=lower,
        iupper=iupper,
    )


@dataclass(frozen=True, eq=False)
class L2wmonOutput(Frozen):
    """The outputs of L2WMON. ``ss[i]`` is the least sum of squares up to ``f[i]``.

    ``ss``, ``y`` and ``wy`` are 0 outside the range that was fitted.
    """

    ss: Reals
    y: Reals
    wy: Reals
    iakn: Integers
    iact: Integers
    par: Reals


def l2wmon(
    f: ArrayLike,
    wf: ArrayLike | None = None,
    *,
    l1: int = 1,
    ln: int | None = None,
    reverse: bool = False,
    precision: Precision = "double",
) -> L2wmonOutput:
    """The best rising fit to ``f``, or to a part of it.

    Parameters
    ----------
    f, wf : (n,)
        The data, and weights, which default to ones.
    l1, ln
        The first and the last point to fit, counted from 1. The default is all.
    reverse
        Declares that all of ``f`` is in reverse order, so that the section falls. ``iakn``,
        ``iact`` and ``par`` then refer to the order before the reversal.
    precision
        ``"double"``, or ``"single"`` as published.

    Returns
    -------
    L2wmonOutput
        The fit, its blocks and multipliers, and the running sums of squares.

    Examples
    --------
    >>> from smoothsayer.wrappers import l2wmon
    >>> l2wmon([3, 1, 5]).y
    array([2., 2., 5.])
    """
    data = in_precision("f", as_vector("f", f), precision)
    l1 = as_integer("l1", l1, at_least=1, at_most=data.size)
    ln = as_integer("ln", data.size if ln is None else ln, at_least=l1, at_most=data.size)
    iakn = np.zeros(data.size + 1, np.int32)
    iakn[0] = -1 if reverse else 1
    ss, y, wy, nk, nact, iact, par = kernel("l2wpma", precision).l2wmon(
        data, _weights(wf, data.size, precision), iakn, l1, ln
    )
    if not (np.isfinite(ss[ln - 1]) and np.isfinite(y).all()):
        raise _overflow(precision)
    return L2wmonOutput(ss, y, wy, iakn[1 : nk + 1], iact[:nact], par)


@dataclass(frozen=True, eq=False)
class XtremaOutput(Frozen):
    """``indx[i - 1]`` is the position of i in ``iupper``, else in ``lower``, else 0."""

    lower: Integers
    iupper: Integers
    indx: Integers


def xtrema(f: ArrayLike, ksectn: int, *, precision: Precision = "double") -> XtremaOutput:
    """The sets L and U of local minima and maxima at which a fit may turn.

    Parameters
    ----------
    f : (n,)
        The data.
    ksectn
        The number of sections. Its parity decides which set must hold the last point.
    precision
        ``"double"``, or ``"single"`` as published.

    Returns
    -------
    XtremaOutput
        L in ``lower`` and U in ``iupper``, with indices from 1.

    Examples
    --------
    >>> from smoothsayer.wrappers import xtrema
    >>> xtrema([1, 3, 2, 5, 0], 2).iupper.tolist()
    [2, 4]
    """
    data = in_precision("f", as_vector("f", f), precision)
    same_parity = 2 - as_integer("ksectn", ksectn, at_least=1) % 2
    lower, iupper, indx, nl, nu = kernel("l2wpma", precision).xtrema(data, same_parity)
    return XtremaOutput(lower[:nl], iupper[:nu], indx)


@dataclass(frozen=True, eq=False)
class TriviaOutput(Frozen):
    """``y`` is empty unless ``mode`` is 2, and ``itheta`` unless it is 2 or -1."""

    mode: int
    ksectn: int
    y: Reals
    itheta: Integers


def trivia(f: ArrayLike, ksectn: int, *, precision: Precision = "double") -> TriviaOutput:
    """Whether the problem needs no search for turning points.

    Parameters
    ----------
    f : (n,)
        The data.
    ksectn
        The number of sections.
    precision
        ``"double"``, or ``"single"`` as published.

    Returns
    -------
    TriviaOutput
        Its ``mode`` is 0 for ``ksectn < 1``, 2 if f is its own fit, -1 for one section, or else 3.

    Examples
    --------
    >>> from smoothsayer.wrappers import trivia
    >>> trivia([1, 2, 2], 3).mode
    2
    """
    data = in_precision("f", as_vector("f", f), precision)
    used, y, itheta, mode = kernel("l2wpma", precision).trivia(
        data, as_integer("ksectn", ksectn, **_INT32)
    )
    ends = used + 1 if mode in (2, -1) else 0
    return TriviaOutput(mode, used, y[: y.size if mode == 2 else 0], itheta[:ends])
