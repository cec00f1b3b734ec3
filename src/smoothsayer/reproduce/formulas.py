"""Printed formulae, evaluated from the text that is stored.

They are stored in Python's notation, with ``@`` for a matrix product and ``.T`` for a transpose.
"""

import ast
import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from .evidence import Comparison, Slip, Verdict, unless_failed

Names = Mapping[str, Any]
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.MatMult: operator.matmul,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_FUNCTIONS = {"sum": sum, "span": lambda first, last: range(first, last + 1)}
# What a wrong formula raises: shapes that do not match, an index out of range, a division by zero.
_MEANINGLESS = (ArithmeticError, LookupError, SyntaxError, TypeError, ValueError)


@cache
def _parsed(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _value(node: ast.expr, names: Names) -> Any:
    match node:
        case ast.Name(name):
            return names[name]
        case ast.Constant(int(number)):
            return number
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return _OPERATORS[type(op)](_value(left, names), _value(right, names))
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand, names)
        case ast.Call(function, arguments, []):
            return _value(function, names)(*(_value(item, names) for item in arguments))
        case ast.Subscript(array, index):
            return _value(array, names)[_value(index, names)]
        case ast.Attribute(matrix, "T"):
            return _value(matrix, names).T
        case ast.GeneratorExp(term, [ast.comprehension(ast.Name(index), values, [])]):
            return [_value(term, {**names, index: value}) for value in _value(values, names)]
    raise ValueError(f"{ast.unparse(node)} is not a formula")


def evaluate(text: str, /, **names: Any) -> Any:
    """The value of a formula. In ``sum(... for j in span(a, b))``, j takes both a and b."""
    return _value(_parsed(text), _FUNCTIONS | names)


def typeset(text: str) -> str:
    for stored, shown in (("**", "^"), ("*", "·"), (" @ ", " "), (".T", "'"), ("==", "=")):
        text = text.replace(stored, shown)
    return text.replace("!=", "≠")


def formula(
    label: str,
    printed: str,
    misfits: Callable[[str], Sequence[float]],
    tolerance: float,
    erratum: Slip | None = None,
) -> Comparison:
    """A formula, where ``misfits`` says how far a text is from each independent route's result.

    If it fails, it is an erratum only as the known one, whose correction all routes confirm.
    """

    def worst(text: str) -> float:
        try:
            return max(math.inf if math.isnan(gap) else float(gap) for gap in misfits(text))
        except _MEANINGLESS:
            return math.inf

    gap = worst(printed)
    if gap <= tolerance:
        found = f"holds to {gap:.0e}" if gap else "holds exactly"
        return Comparison(label, typeset(printed), found, Verdict.REPRODUCED)
    found = f"as printed it is off by {gap:.3g}" if gap < math.inf else "as printed it has no value"
    if erratum and printed == erratum.printed and worst(erratum.corrected) <= tolerance:
        found = f"{typeset(erratum.corrected)}; {found}"
        return Comparison(label, typeset(printed), found, Verdict.ERRATUM)
    return Comparison(label, typeset(printed), found, Verdict.DIFFERS)


def identity(label: str, printed: str, cases: Iterable[Names], **names: Any) -> Comparison:
    """An equation that must be exactly true in every case."""

    def is_true(case: Names) -> bool:
        try:
            return evaluate(printed, **names, **case) is True
        except _MEANINGLESS:
            return False

    results = [is_true(case) for case in cases]
    found = f"exact in {sum(results)} of {len(results)} cases"
    return Comparison(label, typeset(printed), found, unless_failed(all(results) and bool(results)))
