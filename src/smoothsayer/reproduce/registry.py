"""The catalogue of claims: printed values from the package data, joined to their computations."""

import pkgutil
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from ..core.validation import Floats
from ..storage import reference
from . import claims
from .evidence import Evidence
from .record import Record, read_records

Printed = Mapping[str, Any]
METHODS = {
    "l2wpma": "L2WPMA (Demetriou)",
    "deboor": "smooth (de Boor)",
    "wp": "Wp (Mächler)",
    "dscomp": "DSCOMP (Villalobos)",
    "literature": "Other publications",
}


@dataclass(frozen=True)
class Run:
    """The settings of one run, as a claim's computation sees them."""

    full: bool = False
    workers: int | None = None  # None: all cores.
    housing_starts: Floats | None = None  # The raw series, if the user has it.
    progress: Callable[[int, int], None] = lambda done, total: None
    seeds: dict[str, int] = field(default_factory=dict)
    shared: dict[str, Any] = field(default_factory=dict)  # For work that several claims use.

    def seed(self, purpose: str, value: int) -> int:
        """Note a seed for the report, and return it."""
        self.seeds[purpose] = value
        return value


Computation = Callable[[Printed, Run], Evidence]
_computations: dict[str, Computation] = {}


def claim(claim_id: str) -> Callable[[Computation], Computation]:
    """Register the computation for an entry of ``reference_outputs/published``."""

    def register(computation: Computation) -> Computation:
        _computations[claim_id] = computation
        return computation

    return register


@dataclass(frozen=True)
class Claim:
    """A published statement and the way to compute it.

    ``printed`` is all that was transcribed for it, and ``bibliography`` has the full reference of
    each work that it cites, by key. Without a ``record`` it passes if it agrees with the print.
    """

    id: str
    title: str
    source: str
    compute: Computation
    printed: Printed = field(default_factory=dict)
    errata: Sequence[str] = ()
    bibliography: Mapping[str, str] = field(default_factory=dict)
    record: Record | None = None
    group: str = ""  # The heading under which a report shows it.

    @property
    def method(self) -> str:
        return self.id.partition(".")[0]


def _of_the_four_methods() -> Iterator[Claim]:
    for module in pkgutil.walk_packages(claims.__path__, f"{claims.__name__}."):
        import_module(module.name)
    entries = reference.published()
    works = tomllib.loads((reference.ROOT / "bibliography.toml").read_text(encoding="utf-8"))
    for claim_id, entry in entries.items():
        # A value that several claims need is stored once, and the others name its owner.
        borrows = entry.get("borrows", {})
        borrowed = {key: entries[owner]["printed"][key] for key, owner in borrows.items()}
        yield Claim(
            claim_id,
            entry["title"],
            entry["source"],
            _computations[claim_id],
            entry.get("printed", {}) | borrowed,
            entry.get("errata", ()),
            {key: work for key, work in works.items() if key in entry["source"]},
        )


def select(prefixes: Sequence[str] = ()) -> list[Claim]:
    """The package's claims whose ids start with any of ``prefixes``, or all of them."""
    from .claims_file import literature  # It builds on this module.

    shipped = [*_of_the_four_methods(), *literature()]
    for prefix in prefixes:
        if not any(item.id.startswith(prefix) for item in shipped):
            starts = ", ".join(f"{method}." for method in METHODS)
            raise ValueError(f"no claim has an id that starts with {prefix!r}; try {starts}")
    records = read_records()
    chosen = [
        replace(item, record=records.get(item.id, Record({}, {})), group=METHODS[item.method])
        for item in shipped
        if item.id.startswith(tuple(prefixes) or "")
    ]
    return sorted(chosen, key=lambda item: list(METHODS).index(item.method))
