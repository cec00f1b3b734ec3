"""The entry point."""

from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.progress import Listener, listening, report
from ..core.validation import as_vector
from ._advice import explained
from ._certificate import Certificate
from ._question import METHODS, Question, examiner, response_name, stated_arguments
from .rounding import Places
from .solvers.inquiry import inquiry

__all__ = ["METHODS", "certify", "examiner", "response_name"]


def certify(
    method: str,
    fitted: ArrayLike,
    *,
    digits: int | None = None,
    decimals: int | None = None,
    data_digits: Places = None,
    data_decimals: Places = None,
    tolerance: float | None = None,
    advise: bool = True,
    progress: Listener | None = None,
    **problem: Any,
) -> Certificate:
    """Check that ``fitted`` is a feasible and optimal fit, without using the engines.

    Parameters
    ----------
    method
        "monotonic", "spline", "thin-plate" or "wp". For Wp the certificate shows a stationary
        point only.
    fitted
        The values to check, one for each row of the data.
    digits, decimals
        If the values were printed, their significant digits or their decimal places.
    data_digits, data_decimals
        The same for the data and the stated parameters. A number covers each argument that shows
        no more places than that. A mapping such as ``{"y": 2, "weights": 4}`` covers those that it
        names.
    tolerance
        The error allowed for arithmetic, as a share of the data's range.
    advise
        After a failure, look for an option under which the values would pass. That takes several
        more checks.
    progress
        Called now and then with the stage, the steps done, and their total or None.
    **problem
        The keyword arguments of the method's function. Parameters left out (k, lam, Wp's
        inflections, sign and scale) are read off the fitted values.

    Returns
    -------
    Certificate
        It is true if every condition holds.

    Examples
    --------
    >>> from smoothsayer import certify
    >>> certify("monotonic", [1.0, 2.5, 2.5], y=[1, 3, 2], k=1)
    <Certificate monotonic: global optimum>
    >>> table = {"fitted": [1.04, 2.53, 2.53], "y": [1.0, 3.0, 2.0], "k": 1, "decimals": 2}
    >>> round(certify("monotonic", **table).distance, 4)
    0.04
    >>> certify("monotonic", **table, data_decimals=1)
    <Certificate monotonic: global optimum>
    """
    arguments, response = stated_arguments(method, problem), response_name(method)
    y = arguments[response] = as_vector(response, arguments[response])
    options = {
        "digits": digits,
        "decimals": decimals,
        "data_digits": data_digits,
        "data_decimals": data_decimals,
        "tolerance": tolerance,
    }
    question = Question(method, as_vector("fitted", fitted, (response, y.size)), arguments, options)
    try:
        heard = listening(progress) if progress else nullcontext()
        with inquiry(), heard, np.errstate(over="raise", invalid="raise"):
            report("checking the column")
            return explained(question, question.answer(), advise)
    except ArithmeticError as error:
        raise ValueError(
            "the data, weights or fitted values are too large or small to certify: rescale them"
        ) from error
