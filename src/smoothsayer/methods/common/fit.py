"""What the results of all methods have in common."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import Axis
from ...core.results import Frozen, SmoothingWarning
from ...core.validation import Floats
from .search import Search

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False, repr=False)
class Call:
    """The checked arguments of an everyday function, under its own names.

    ``data`` holds the arrays, with x as coordinates on ``axes``, and ``options`` the rest. What
    the caller left out is None.
    """

    axes: tuple[Axis, ...]
    data: dict[str, Any]
    options: dict[str, Any]


@dataclass(frozen=True)
class Known(Generic[Value]):
    """Stands where a fit takes a function, for a value that is costly and may never be read."""

    value: Value

    def __call__(self) -> Value:
        return self.value


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Frozen, ABC):
    """The base of every result. Call it with points to evaluate it there.

    Attributes
    ----------
    fitted
        The fit at each row, in the caller's order.
    searches
        A `Search` for each parameter that was chosen from the data, by its name.
    """

    method: ClassVar[str]
    _response: ClassVar[str] = "y"

    fitted: Floats
    searches: dict[str, Search]
    _call: Call
    _objective: Callable[[], float]

    @abstractmethod
    def __call__(self, points: ArrayLike, /) -> Floats:
        """The fit at ``points``."""

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the data and the fit, on ``ax`` or in a new figure."""

    @cached_property
    def objective(self) -> float:
        """The value of the criterion that the method minimises."""
        return self._objective()

    @property
    def residuals(self) -> Floats:
        """The data less ``fitted``, without weights."""
        return self._y - self.fitted

    @property
    def _x(self) -> Floats:
        return np.asarray(self._call.data["x"])

    @property
    def _y(self) -> Floats:
        return np.asarray(self._call.data[self._response])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the data, the options and the result as JSON, for `smoothsayer.load`.

        A file at ``path`` is replaced only when the new one is complete.
        """
        from ..saving import save

        save(self, path)


class CrossValidated:
    """Short names for the search of a fit whose lam is chosen by GCV unless the caller says how."""

    searches: dict[str, Search]

    def _gcv_search(self) -> Search | None:
        search = self.searches.get("lam")
        return search if search and search.criterion == "gcv" else None

    @property
    def gcv_lams(self) -> Floats:
        """``searches["lam"].values`` if GCV chose lam; else empty."""
        return search.values if (search := self._gcv_search()) else np.empty(0)

    @property
    def gcv_values(self) -> Floats:
        """``searches["lam"].scores`` if GCV chose lam; else empty."""
        return search.scores if (search := self._gcv_search()) else np.empty(0)

    def plot_gcv(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the cross-validation curve, with the chosen lam marked."""
        if (search := self._gcv_search()) is None:
            raise ValueError(
                "lam was given or chosen by another rule, so there is no cross-validation curve "
                "to plot"
            )
        return search.plot(ax)


def by_parameter(*searches: Search | None) -> dict[str, Search]:
    """The ``searches`` of a fit, from those that took place."""
    return {search.parameter: search for search in searches if search is not None}


def warn_of(remarks: Iterable[str]) -> None:
    """Warn at the line that called the public function which calls this."""
    for remark in remarks:
        warnings.warn(remark, SmoothingWarning, stacklevel=3)
