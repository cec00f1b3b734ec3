"""The record of a search for a smoothing parameter."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...core.results import Frozen
from ...core.validation import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Search(Frozen):
    """The curve on which a parameter was chosen. A fit holds these in ``searches``.

    Attributes
    ----------
    parameter
        What was chosen: ``"lam"``, ``"k"`` or ``"n_inflections"``.
    criterion
        The name of the score, such as ``"gcv"``.
    values, scores
        The values that were tried, in rising order, and the score of each.
    chosen
        The value that the fit uses.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> search = ss.piecewise_monotonic([0, 1, 2, 3, 2, 1, 0], "auto").searches["k"]
    >>> search.chosen, search.values[:3]
    (2, array([1., 2., 3.]))
    """

    parameter: str
    criterion: str
    values: Floats
    scores: Floats
    chosen: float

    def __repr__(self) -> str:
        chosen = f"{self.parameter}={self.chosen:.6g}"
        return f"Search({chosen}, by {self.criterion}, of {self.values.size} tried)"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the scores with the chosen value marked, on ``ax`` or in a new figure."""
        from ...plots.search import draw_search

        return draw_search(
            ax, self.parameter, self.criterion, self.values, self.scores, self.chosen
        )
