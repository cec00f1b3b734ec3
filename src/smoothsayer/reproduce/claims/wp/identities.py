"""The binomial and chain-rule identities behind the differential equation, in exact arithmetic."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from ...evidence import Evidence, Verdict
from ...formulas import Names, evaluate, identity
from ...registry import Printed, Run, claim

_LARGEST_N, _HIGHEST_DERIVATIVE = 7, 5
# The derivative of F of orders (a, b) in (x, g), times the derivatives of g of the given orders.
Term = tuple[int, int, tuple[int, ...]]


@cache
def binomial(a: Fraction | int, k: int) -> Fraction:
    """Definition (3.19) of the thesis, for any upper argument."""
    return Fraction(math.prod(a - i for i in range(k)), math.factorial(k)) if k >= 0 else Fraction()


def _pairs(largest: int) -> list[tuple[int, int]]:
    return [(n, m) for n in range(largest + 1) for m in range(n + 1)]


@claim("wp.lemma3.9")
def binomial_identities(printed: Printed, run: Run) -> Evidence:
    pairs = _pairs(_LARGEST_N)
    # Both sides of (i) are polynomials of degree m in a, so m + 1 values prove it for all real a.
    reals = [{"n": n, "m": m, "a": Fraction(2 * i - 7, 3)} for n, m in pairs for i in range(m + 1)]
    orders = [{"n": n, "m": m, "k": k} for n, m in pairs for k in range(_LARGEST_N + 3)]
    shifts = [{"n": n, "m": m, "J": shift} for n, m in pairs for shift in range(n - m + 1)]
    sums = [case | {"c": evaluate(printed["c"], C=binomial, **case)} for case in shifts]
    parts: dict[str, Iterable[Names]] = {
        "(i)": reals,
        "(ii)": orders,
        "(iii) 1": sums,
        "(iii) 2": sums,
    }
    return Evidence(
        [identity(part, printed["parts"][part], parts[part], C=binomial) for part in parts],
        [
            f"In rational arithmetic, for all n up to {_LARGEST_N} and k up to {_LARGEST_N + 2}. C "
            "is the binomial coefficient, and an equation used as a number is 1 if it is true and "
            f"0 if not. In (iii), c is {printed['c']}.",
            "Where the scan of the thesis is illegible, we follow the paper's Lemma 10.",
        ],
    )


@dataclass(frozen=True)
class Derivative:
    """A sum of terms in the derivatives of any F(x, g) and g(x), which stay symbols."""

    terms: frozenset[tuple[Term, Fraction | int]]

    @classmethod
    def of(cls, terms: Iterable[tuple[Term, Fraction | int]]) -> "Derivative":
        total: dict[Term, Fraction | int] = {}
        for term, factor in terms:
            total[term] = total.get(term, 0) + factor
        return cls(frozenset(item for item in total.items() if item[1]))

    def __add__(self, other: "Derivative | int") -> "Derivative":
        """``other`` may be the 0 from which a sum starts."""
        return Derivative.of([*self.terms, *(other.terms if isinstance(other, Derivative) else ())])

    def __mul__(self, number: Fraction | int) -> "Derivative":
        return Derivative.of((term, number * factor) for term, factor in self.terms)

    __radd__, __rmul__ = __add__, __mul__


def _without(orders: tuple[int, ...], order: int) -> tuple[int, ...]:
    place = orders.index(order)
    return orders[:place] + orders[place + 1 :]


@cache
def partial_derivative(of: Derivative, j: int) -> Derivative:
    """With respect to the j-th derivative of g."""
    if j == 0:
        return Derivative.of(((a, b + 1, gs), factor) for (a, b, gs), factor in of.terms)
    return Derivative.of(
        ((a, b, _without(gs, j)), gs.count(j) * factor)
        for (a, b, gs), factor in of.terms
        if j in gs
    )


@cache
def total_derivative(of: Derivative, times: int) -> Derivative:
    """With respect to x, by the chain and product rules."""
    if times < 0:
        raise ValueError("a derivative of negative order")
    if times == 0:
        return of
    terms = []
    for (a, b, gs), factor in total_derivative(of, times - 1).terms:
        terms += [((a + 1, b, gs), factor), ((a, b + 1, (1, *gs)), factor)]
        for order, power in Counter(gs).items():
            terms.append(((a, b, tuple(sorted((*_without(gs, order), order + 1)))), power * factor))
    return Derivative.of(terms)


def of_composite(n: int) -> Derivative:
    return total_derivative(Derivative.of([((0, 0, ()), 1)]), n)


_SYMBOLS = {"C": binomial, "F": of_composite, "d": partial_derivative, "D": total_derivative}
_HOW = (
    "F(n) is the n-th derivative of F(x, g(x)), d(G, j) the partial derivative of G by the j-th "
    "derivative of g, and C the binomial coefficient. The derivatives of F and g stay symbols, so "
    f"each case, for n up to {_HIGHEST_DERIVATIVE}, covers all functions."
)


@claim("wp.paper.lemma9")
def first_chain_rule(printed: Printed, run: Run) -> Evidence:
    cases = [{"n": n, "j": j} for n, j in _pairs(_HIGHEST_DERIVATIVE)]
    return Evidence([identity("equation (29)", printed["equation"], cases, **_SYMBOLS)], [_HOW])


@claim("wp.paper.lemma11")
def second_chain_rule(printed: Printed, run: Run) -> Evidence:
    """WP-52."""
    cases = []
    for n, m in _pairs(_HIGHEST_DERIVATIVE):
        for least in range(m, n + 1):
            case = {"n": n, "m": m, "M": least}
            c = evaluate(printed["c"], C=binomial, J=least - m, **case)
            cases.append(case | {"c": c, "left": evaluate(printed["left"], **case, **_SYMBOLS)})
    below, equal = ([x for x in cases if (x["m"] == x["n"]) == same] for same in (False, True))
    rows = [
        identity("second line, for m < n", printed["second"], below, **_SYMBOLS),
        identity("second line, for m = n", printed["second"], equal, **_SYMBOLS),
        identity("third line", printed["third"], cases, **_SYMBOLS),
    ]
    mended = printed["second"].replace("(m == n) + ", "")
    notes = [
        "Without its term for m = n, the second line is "
        f"{identity('', mended, cases, **_SYMBOLS).computed}. We have only the OCR text of this "
        "display, so the scan may be at fault. The paper goes on to use the third line alone."
    ]
    symbols = (
        f"M stands for the paper's m', c is that of Lemma 10, D(G, j) is the j-th derivative by x, "
        f"and the left side is {printed['left']}."
    )
    missed = any(row.verdict == Verdict.DIFFERS for row in rows)
    return Evidence(rows, [_HOW, symbols], notes=notes if missed else [])
