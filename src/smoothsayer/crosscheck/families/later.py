"""Cases with keys that the first protocol lacked. Each recasts a draw that has the old keys.

A new key needs a function here, an entry in ``LATER`` of the method's pairs, and a ``reference``
that knows it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from numpy.random import RandomState

from ..case import Arguments, without
from .family import Family, Solved
from .pairs.covering import Design, Setting
from .pairs.traits import ROWS
from .spectrum import Spectrum

Draw = Callable[[RandomState, Setting], Arguments | Solved]


def _with_weights(draw: Draw, random: RandomState, setting: Setting) -> Arguments | Solved:
    def recast(arguments: Arguments) -> Arguments:
        return without(arguments, "sigma") | {"weights": arguments["sigma"] ** -2}

    drawn = draw(random, setting)
    if isinstance(drawn, Solved):
        return replace(drawn, arguments=recast(drawn.arguments))
    return recast(drawn)


def weights_family(draw: Draw, design: Design) -> Family:
    """The cases of ``design`` that have a sigma, which they state as weights."""
    settings = design.only(weights=ROWS["weights"][1:]).settings()
    return Family("key-weights", partial(_with_weights, draw), settings, needs_double=True)


def with_df(
    draw: Draw, spectrum: Callable[[Arguments], Spectrum], random: RandomState, setting: Setting
) -> Arguments:
    drawn = draw(random, setting)
    assert not isinstance(drawn, Solved)
    return without(drawn, "lam") | {"df": round(spectrum(drawn).df(drawn["lam"]), 2)}


def in_first_terms(arguments: Arguments) -> Arguments:
    """A spline's or surface's data with sigma for weights, and lam left open for df."""
    sigma = {"sigma": arguments["weights"] ** -0.5} if "weights" in arguments else {}
    return without(arguments, "weights", "df") | sigma
