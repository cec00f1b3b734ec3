"""What moved between two reports."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .record import ABSENT, by_label
from .report import Report


@dataclass(frozen=True)
class Change:
    where: str  # A claim's id, or "environment".
    what: str
    old: str
    new: str
    relative: float | None = None


def flatten(nested: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in nested.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}: ")
        else:
            flat[prefix + key] = str(value)
    return flat


def _claim_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Change]:
    where = new["id"]
    if old["verdict"] != new["verdict"]:
        yield Change(where, "verdict", old["verdict"], new["verdict"])
    before, after = (by_label((r["label"], r) for r in run["comparisons"]) for run in (old, new))
    for label in before | after:
        was, now = before.get(label), after.get(label)
        if was is None or now is None:
            shown = [row["computed"] if row else ABSENT for row in (was, now)]
            yield Change(where, label, shown[0], shown[1])
            continue
        if was["printed"] != now["printed"]:
            yield Change(where, f"{label}, as printed", was["printed"], now["printed"])
        if was["verdict"] != now["verdict"]:
            yield Change(where, f"{label}, verdict", was["verdict"], now["verdict"])
        if was["value"] is None or now["value"] is None:
            if was["computed"] != now["computed"]:
                yield Change(where, label, was["computed"], now["computed"])
        elif was["value"] != now["value"]:
            relative = abs(now["value"] - was["value"]) / max(abs(now["value"]), abs(was["value"]))
            yield Change(where, label, repr(was["value"]), repr(now["value"]), relative)


def changes(old: Report, new: Report, prefixes: Sequence[str] = ()) -> list[Change]:
    """Verdicts and values that moved, among the claims asked for; then the environment."""
    found: list[Change] = []
    before = {c["id"]: c for c in old["claims"] if c["id"].startswith(tuple(prefixes) or "")}
    after = {c["id"]: c for c in new["claims"]}
    for claim_id in before | after:
        if claim_id in before and claim_id in after:
            found += _claim_changes(before[claim_id], after[claim_id])
        else:
            was, now = (run.get(claim_id, {}).get("verdict", ABSENT) for run in (before, after))
            found.append(Change(claim_id, "verdict", was, now))

    then, today = (flatten(run["environment"] | {"full": run.get("full")}) for run in (old, new))
    for key in then | today:
        # A run notes only the seeds of the claims that it ran.
        unused_seed = key.startswith("seeds: ") and not (key in then and key in today)
        if then.get(key) != today.get(key) and not unused_seed:
            found.append(Change("environment", key, then.get(key, ABSENT), today.get(key, ABSENT)))
    return found
