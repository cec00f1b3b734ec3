"""The record: what each comparison printed, and its verdict, when we last reviewed the claims.

It is kept apart from the printed values, and no verdict is taken from it. It only says whether a
run is the one that the manual describes.
"""

import json
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from ..storage import reference
from .evidence import Comparison, Verdict, gravest

ABSENT = "(absent)"
FILE = "record.json"
_FORMAT, _VERSION = "smoothsayer-record", 1
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Departure:
    """One way in which a run is not the one on record."""

    cell: str  # A comparison's label, or the place of a stored value, counted from 1.
    what: str  # "printed", "verdict" or "stored".
    recorded: str
    now: str

    def __str__(self) -> str:
        if self.what == "stored":
            return f"{self.cell}: {self.now} is not the stored value on record"
        return f"{self.cell}: {self.what} {self.now}; on record: {self.recorded}"


def by_label(labelled: Iterable[tuple[str, _Item]]) -> dict[str, _Item]:
    """The items by label. A label that comes again is numbered."""
    seen: Counter[str] = Counter()
    keyed = {}
    for label, item in labelled:
        seen[label] += 1
        keyed[label if seen[label] == 1 else f"{label} ({seen[label]})"] = item
    return keyed


def leaves(value: Any, place: str) -> Iterator[tuple[str, Any]]:
    """Each number or text within ``value``, with its place."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from leaves(item, f"{place}.{key}")
    elif isinstance(value, list | tuple):
        for number, item in enumerate(value, 1):
            yield from leaves(item, f"{place}[{number}]")
    else:
        yield place, value


def _checksum(place: str, value: Any) -> str:
    return f"{zlib.crc32(f'{place}={value}'.encode()) & 0xFFFFFF:06x}"


@dataclass(frozen=True)
class Record:
    """The record of one claim.

    ``stored`` has a checksum for each stored value, because some are inputs or parts of a formula
    and are in no comparison's printed text.
    """

    comparisons: Mapping[str, tuple[str, Verdict]]
    stored: Mapping[str, str]

    @classmethod
    def of(cls, printed: Mapping[str, Any], comparisons: Iterable[Comparison]) -> "Record":
        return cls(
            by_label((row.label, (row.printed, row.verdict)) for row in comparisons),
            {
                key: " ".join(_checksum(*leaf) for leaf in leaves(value, key))
                for key, value in printed.items()
            },
        )

    @property
    def verdict(self) -> Verdict | None:
        """None for a claim that has yet to be put on record."""
        verdicts = [verdict for _, verdict in self.comparisons.values()]
        return gravest(verdicts) if verdicts else None

    def departures(
        self, printed: Mapping[str, Any], comparisons: Iterable[Comparison]
    ) -> Iterator[Departure]:
        today = Record.of(printed, comparisons)
        for key in {**self.stored, **today.stored}:
            if self.stored.get(key) == today.stored.get(key):
                continue
            known = self.stored.get(key, "").split()
            found = leaves(printed.get(key, ()), key)
            changed = [leaf for leaf in found if _checksum(*leaf) not in known]
            for place, value in changed or [(key, "a shorter list" if key in printed else ABSENT)]:
                yield Departure(f"printed.{place}", "stored", "another value", str(value))
        for label in {**today.comparisons, **self.comparisons}:
            was, now = self.comparisons.get(label), today.comparisons.get(label)
            if was and now and was[0] != now[0]:
                yield Departure(label, "printed", was[0], now[0])
            before, after = (row[1].value if row else ABSENT for row in (was, now))
            if before != after:
                yield Departure(label, "verdict", before, after)


def read_records() -> dict[str, Record]:
    content = json.loads((reference.ROOT / FILE).read_bytes())
    return {
        claim_id: Record(
            {
                label: (printed, verdict)
                for verdict in Verdict
                for label, printed in entry.get(verdict, {}).items()
            },
            entry.get("stored", {}),
        )
        for claim_id, entry in content["claims"].items()
    }


def as_text(records: Mapping[str, Record]) -> str:
    """JSON with a line for each verdict of each claim, so that a diff shows which one moved."""
    claims = []
    for claim_id, record in sorted(records.items()):
        groups: dict[str, Mapping[str, str]] = {
            verdict: {key: row[0] for key, row in record.comparisons.items() if row[1] == verdict}
            for verdict in Verdict
        }
        lines = [
            f'  "{name}": {json.dumps(group, ensure_ascii=False)}'
            for name, group in (groups | {"stored": record.stored}).items()
            if group
        ]
        claims.append(f" {json.dumps(claim_id)}: {{\n" + ",\n".join(lines) + "}")
    head = f'{{"format": "{_FORMAT}", "version": {_VERSION}, "claims": {{\n'
    return head + ",\n".join(claims) + "\n}}\n"
