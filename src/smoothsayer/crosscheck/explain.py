"""Finding the cause of each failure, so that those with one cause can be shown together."""

import math
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from .case import HUGE, Arguments
from .families import home
from .judge import WRONG_VALUES, Outcome, certificate_of, distance
from .slips import USUAL, Slip, inferred, rescalings

_SECONDS = 8.0
_CLOSE = 1e-3  # A smaller share of the range is taken for a lack of accuracy.
_EXPLAINED = 0.02  # A slip must account for all but this share of a larger error.
_FEWEST_ROWS = 10
_MOST_SEARCHES = 12
_UNSOLVABLE = (KeyError, TypeError, ValueError, RuntimeError, ArithmeticError)
INACCURATE = "is close, but not within the tolerance"
_UNEXPLAINED = "is not optimal"
_OTHER_LAM = "is optimal for a lam that does not minimise the GCV score"
_SOME_LAM = "is optimal for another lam than was asked for"


def _slack(failure: Outcome) -> float:
    """How near another problem's answer must be to count as the one that was given."""
    far = failure.share > _CLOSE
    return max(failure.case.tolerance, far * _EXPLAINED * (failure.error or 0))


@dataclass
class Explainer:
    """Remembers the slips that it has found, and tries those first."""

    method: str
    known: list[Slip] = field(default_factory=list)
    searches: int = 0
    deadline: float = field(default_factory=lambda: time.monotonic() + _SECONDS)

    def _accounts_for(self, slip: Slip, failure: Outcome) -> bool:
        assert failure.actual is not None
        with suppress(*_UNSOLVABLE):
            other = home(self.method).reference(slip.solved(failure.case.arguments))
            return distance(other.fitted, failure.actual) <= _slack(failure) + float(other.leeway)
        return False

    def _first(self, slips: Sequence[Slip], failure: Outcome) -> Outcome | None:
        slip = next((each for each in slips if self._accounts_for(each, failure)), None)
        if slip is None:
            return None
        if slip not in self.known:
            self.known.append(slip)
        return replace(failure, detail=slip.text, cause=slip.text)

    def _by_lam(self, failure: Outcome, arguments: Arguments) -> Outcome | None:
        found = {}
        with suppress(*_UNSOLVABLE):
            found = inferred(self.method, failure, _slack(failure))
        if "lam" not in found:
            return None
        name = next((name for name in ("lam", "s", "df") if name in arguments), None)
        if name in found and 0 < arguments[name] < math.inf and 0 < found[name] < math.inf:
            slips = list(rescalings(name, arguments, found[name]))
            if explained := self._first(slips, failure):
                return explained
        cause = _SOME_LAM if name else _OTHER_LAM
        return replace(failure, detail=f"{cause}: lam = {found['lam']:.5g}", cause=cause)

    def _search(self, failure: Outcome) -> Outcome | None:
        found, arguments = self._first(self.known, failure), failure.case.arguments
        # Few values, or a miss near the tolerance, would fit some slip by chance.
        marginal = failure.share <= _CLOSE and _slack(failure) > _EXPLAINED * (failure.error or 0)
        if found or marginal or failure.case.expected.size < _FEWEST_ROWS:
            return found
        # What GCV chose differs from case to case, so it is always worth a search.
        if arguments.keys() & {"lam", "s", "df", "k"}:
            self.searches += 1
            if self.searches > _MOST_SEARCHES:
                return None
        found = self._first([each for each in USUAL if each not in self.known], failure)
        return found if found or "k" in arguments else self._by_lam(failure, arguments)

    def explained(self, failure: Outcome) -> Outcome:
        if failure.status != "failed" or failure.cause is not None:
            return failure
        if failure.fault != WRONG_VALUES:  # Messages that differ only in numbers have one cause.
            return replace(failure, cause=re.sub(r"(?<![\w.])-?\d[\d.e+-]*", "N", failure.detail))
        if failure.case.family != HUGE and time.monotonic() < self.deadline:
            with np.errstate(all="ignore"):
                if found := self._search(failure):
                    return found
        if failure.share > _CLOSE:
            return replace(failure, cause=_UNEXPLAINED)
        detail = f"agrees to {failure.digits:.1f} digits, which is not within the tolerance"
        return replace(failure, detail=detail, cause=INACCURATE)

    def in_full(self, failure: Outcome) -> Outcome:
        """For a failure that is shown: also the conditions that it violates, where that helps."""
        self.deadline = math.inf
        failure = self.explained(failure)
        # A spline that is slightly off, or has another lam, violates everything at once.
        telling = self.method == "monotonic" and failure.cause != INACCURATE
        if failure.fault != WRONG_VALUES or not (telling or failure.cause == _UNEXPLAINED):
            return failure
        assert failure.actual is not None
        certificate = certificate_of(self.method, failure.case, failure.actual)
        broken = () if certificate is None else certificate.violated[:2]
        said = "; ".join(f"{each.name}: {each.statement}" for each in broken)
        said = said or "distance: the values are not those of the optimum"
        return replace(failure, detail=f"{failure.detail}, and violates {said}")

    def all_explained(self, outcomes: Sequence[Outcome]) -> list[Outcome]:
        """Short cases go first, as they are quick, but the shortest last, as they say least."""
        sizes = [each.case.expected.size for each in outcomes]
        order = sorted(range(len(sizes)), key=lambda i: (sizes[i] < _FEWEST_ROWS, sizes[i]))
        done = {i: self.explained(outcomes[i]) for i in order}
        return [done[i] for i in range(len(sizes))]
