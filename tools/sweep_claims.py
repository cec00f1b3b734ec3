"""Alter each printed value in turn, and see that the claim notices: all claims, or id prefixes.

Two things must happen. The run must depart from the record, naming the stored value. And without
the record, the result of a comparison must change: of the one that shows the value, if one does.
"""

import copy
import re
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from smoothsayer.reproduce.evidence import Verdict
from smoothsayer.reproduce.record import leaves
from smoothsayer.reproduce.registry import Claim, Run, select
from smoothsayer.reproduce.runner import Outcome, run_claim
from smoothsayer.storage import reference

# Nothing can be computed from these, so the record alone guards them.
LOST = ("wp.housing-starts", "dscomp.section-4.3")
# Alterations that leave a formula as true as it was: the same sign, any real a, the same order.
SAME_VALUE = ("(-1)**(n + j)", "(-1)**(m - J)", "C(j - a, m)", "2*n*U")
_ENTRIES = reference.published()
_NUMBER = r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


def alterations(value: Any) -> Iterator[list[Any]]:
    """Series of other values: for a number, from slight to gross; for a formula, one a part."""
    if not isinstance(value, str):
        yield [value + 1, value - 1, 3 * value + 7]
    elif re.fullmatch(_NUMBER, value):
        number = Decimal(value)
        unit = Decimal(1).scaleb(int(number.as_tuple().exponent))
        others = (number + unit, number - unit, 3 * number + 7, number / 10**7)
        yield [str(other) for other in others]
    else:
        swaps, texts = {"+": "-", "-": "+", "*": "/", "/": "*"}, [f"2*{value}"]
        for part in re.finditer(r"\b\d+\b|[-+]|(?<!\*)[*/](?!\*)", value):
            other = swaps.get(part[0]) or str(int(part[0]) + 1)
            texts.append(value[: part.start()] + other + value[part.end() :])
        yield from ([text] for text in texts if not any(same in text for same in SAME_VALUE))


def _with(printed: Any, path: tuple[Any, ...], value: Any) -> Any:
    if not path:
        return value
    changed = copy.copy(printed)
    changed[path[0]] = _with(printed[path[0]], path[1:], value)
    return changed


def _paths(value: Any) -> Iterator[tuple[Any, ...]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from ((key, *path) for path in _paths(item))
    else:
        yield ()


def _is_noticed(before: Outcome, after: Outcome) -> bool:
    old, new = ([*run.evidence.comparisons, *run.evidence.safeguards] for run in (before, after))
    pairs = list(zip(old, new, strict=False))
    showing = [
        (was, now)
        for was, now in pairs
        if was.label == now.label and was.printed != now.printed and was.verdict != Verdict.NO_DATA
    ]
    if showing:  # One that differed already may also differ by another amount.
        return any(
            now.verdict != was.verdict
            or (now.verdict == Verdict.DIFFERS and now.computed != was.computed)
            for was, now in showing
        )
    return any(
        (was.verdict, was.computed, was.value) != (now.verdict, now.computed, now.value)
        for was, now in pairs
    )


def own_values(claim: Claim) -> Any:
    """What is stored for this claim, and not borrowed from another or set as an option."""
    if claim.method == "literature":
        return {"printed": claim.printed["printed"]}
    return _ENTRIES[claim.id].get("printed", {})


def sweep(claim: Claim, run: Run) -> Iterator[tuple[str, str | None]]:
    """Each alteration's place, and what is wrong if it went unnoticed."""
    before = run_claim(claim, run)
    for key, stored in own_values(claim).items():
        for path, (place, value) in zip(_paths(stored), leaves(stored, key), strict=True):
            for series in alterations(value):
                fault = None if claim.id in LOST else f"no result changes for {series}"
                for other in series:
                    printed = _with(claim.printed, (key, *path), other)
                    with warnings.catch_warnings(action="ignore"):  # Nonsense may divide by zero.
                        after = run_claim(replace(claim, printed=printed), run)
                    if after.as_recorded or after.departures[0].cell != f"printed.{place}":
                        fault = f"the record does not name {other}"
                        break
                    if not fault or _is_noticed(before, after):
                        fault = None
                        break
                yield place, fault


def main(prefixes: list[str]) -> int:
    run, count, faults = Run(), 0, 0
    for claim in filter(own_values, select(prefixes)):
        for place, fault in sweep(claim, run):
            count, faults = count + 1, faults + bool(fault)
            if fault:
                print(f"{claim.id}: {place}: {fault}", flush=True)
    print(f"{count} alterations, {faults} unnoticed")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
