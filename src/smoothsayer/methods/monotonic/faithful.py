"""The faithful engine: Demetriou's L2WPMA."""

import numpy as np

from ...core.progress import report
from ...wrappers.published.demetriou import l2wpma
from ..common.fit import Known
from ..common.scaling import times_power_of_two
from .problem import Problem, Solution


def solve(problem: Problem, k: int) -> Solution:
    # Powers of two leave every rounding of the published arithmetic as it is; centring would not.
    y = times_power_of_two(problem.y, -problem.y_exponent)
    weights = np.broadcast_to(problem.weights, y.shape)
    report("running L2WPMA")
    output = l2wpma(y, k, wf=weights, iorder=0 if problem.rising else -1)
    exponent = problem.y_exponent + problem.weight_exponent
    return Solution(
        times_power_of_two(output.y.astype(np.float64), problem.y_exponent),
        Known(times_power_of_two(output.par.astype(np.float64), exponent)),
        float(output.ss),
        output.itheta[1:-1].astype(np.intp) - 1,
        Known(None),
    )
