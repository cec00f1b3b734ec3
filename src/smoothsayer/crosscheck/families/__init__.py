"""The cases of each method: published examples, recorded outputs and seeded hard families.

Each method's module has ``FAMILIES``, ``stored()`` and ``reference(arguments)``. Its namesakes in
``edges`` and ``pairs`` have more ``FAMILIES``. The last also has ``LATER``: a family for each key
that is sent only on request.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from importlib import import_module
from types import ModuleType

from ...certificates._certify import METHODS
from ...core.validation import as_choice, as_integer
from ..case import Case
from .family import Family

DEFAULT_SEED = 1
FOLDERS = "", ".edges", ".pairs"


def home(method: str, folder: str = "") -> ModuleType:
    name = as_choice("method", method, METHODS).replace("-", "_")
    return import_module(f"{folder}.{name}", __name__)


@cache
def _stored(method: str) -> tuple[Case, ...]:
    return tuple(home(method).stored())


@cache
def _families(method: str) -> dict[str, Family]:
    """The huge cases come last, since they may wear a candidate out."""
    from .huge import FAMILY

    families = [each for folder in FOLDERS for each in home(method, folder).FAMILIES]
    families += [*home(method, ".pairs").LATER.values(), FAMILY[method]]
    return {family.name: family for family in families}


@lru_cache(maxsize=128)
def _drawn(method: str, name: str, seed: int) -> tuple[Case, ...]:
    module = home(method)
    return tuple(_families(method)[name].cases(module.reference, module.TOLERANCES, seed))


def suite(
    method: str,
    seed: int = DEFAULT_SEED,
    families: Sequence[str] = (),
    new_keys: Sequence[str] = (),
) -> list[Case]:
    """The cases of the named families or of all the usual ones, and those with ``new_keys``."""
    seed = as_integer("seed", seed, at_least=0, at_most=2**32 - 1)
    later = {key: family.name for key, family in home(method, ".pairs").LATER.items()}
    names = [*dict.fromkeys(case.family for case in _stored(method)), *_families(method)]
    chosen = {as_choice("family", name, names) for name in families}
    chosen = chosen or set(names) - set(later.values())
    for key in new_keys:
        key = as_choice("new key", key, ["all", *later])
        chosen.update(later.values() if key == "all" else [later[key]])
    cases = [case for case in _stored(method) if case.family in chosen]
    for name in _families(method):
        if name in chosen:
            cases += _drawn(method, name, seed)
    return cases
