"""The cases of each method: published examples, recorded outputs and seeded hard families.

Each method's module has ``FAMILIES``, ``stored()`` and ``reference(arguments)``.
"""

from collections.abc import Sequence
from functools import lru_cache
from importlib import import_module
from types import ModuleType

from ...certificates._certify import METHODS
from ...core.validation import as_choice, as_integer
from ..case import Case

DEFAULT_SEED = 1


def home(method: str) -> ModuleType:
    return import_module("." + as_choice("method", method, METHODS).replace("-", "_"), __name__)


@lru_cache(maxsize=8)
def _stored(method: str) -> tuple[Case, ...]:
    return tuple(home(method).stored())


@lru_cache(maxsize=128)
def _drawn(method: str, index: int, seed: int) -> tuple[Case, ...]:
    module = home(method)
    return tuple(module.FAMILIES[index].cases(module.reference, module.TOLERANCES, seed))


def suite(method: str, seed: int = DEFAULT_SEED, families: Sequence[str] = ()) -> list[Case]:
    """The cases of the named families, or of all."""
    seed = as_integer("seed", seed, at_least=0, at_most=2**32 - 1)
    drawn = [family.name for family in home(method).FAMILIES]
    names = [*dict.fromkeys(case.family for case in _stored(method)), *drawn]
    chosen = {as_choice("family", name, names) for name in families} or set(names)
    cases = [case for case in _stored(method) if case.family in chosen]
    for index, name in enumerate(drawn):
        if name in chosen:
            cases += _drawn(method, index, seed)
    return cases
