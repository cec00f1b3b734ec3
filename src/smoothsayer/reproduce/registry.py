"""The catalogue of claims: printed values from the package data, joined to their computations."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from ..core.validation import Floats
from ..storage import reference
from . import claims
from .evidence import Evidence, Verdict

Printed = Mapping[str, Any]
METHODS = {
    "l2wpma": "L2WPMA (Demetriou)",
    "deboor": "smooth (de Boor)",
    "wp": "Wp (Mächler)",
    "dscomp": "DSCOMP (Villalobos)",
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
    id: str
    title: str
    source: str
    expected_verdict: Verdict
    errata: Sequence[str]
    printed: Printed
    compute: Computation

    @property
    def method(self) -> str:
        return self.id.partition(".")[0]


def select(prefixes: Sequence[str] = (), *, full: bool = False) -> list[Claim]:
    """The claims whose ids start with any of ``prefixes``, or all of them."""
    for module in pkgutil.walk_packages(claims.__path__, f"{claims.__name__}."):
        import_module(module.name)
    entries = reference.published()
    for prefix in prefixes:
        if not any(claim_id.startswith(prefix) for claim_id in entries):
            starts = ", ".join(f"{method}." for method in METHODS)
            raise ValueError(f"no claim has an id that starts with {prefix!r}; try {starts}")
    verdict_key = "expected_verdict_full" if full else "expected_verdict"
    chosen = [
        Claim(
            claim_id,
            entry["title"],
            entry["source"],
            Verdict(entry.get(verdict_key, entry["expected_verdict"])),
            entry.get("errata", ()),
            entry.get("printed", {}),
            _computations[claim_id],
        )
        for claim_id, entry in entries.items()
        if claim_id.startswith(tuple(prefixes) or "")
    ]
    return sorted(chosen, key=lambda item: list(METHODS).index(item.method))
