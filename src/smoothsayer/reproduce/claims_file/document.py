"""Opening a claims file, and turning its tables into claims."""

import codecs
import hashlib
import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...storage import reference
from ..evidence import Evidence
from ..registry import Claim, Printed, Run
from .data_files import Folder, with_reading_hint
from .entry import BadClaimError, Entry, Written, brief
from .judge import judge
from .printed import MOST_CELLS
from .statement import Statement, read_keys, read_statement

FORMAT = "smoothsayer-claims"
VERSION = 1
_MOST_BYTES = 4_000_000
_MOST_CLAIMS = 1000
_MOST_DEPTH = 12
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}""")


@dataclass(frozen=True)
class ClaimsFile:
    name: str
    source: str
    claims: Sequence[Claim]
    digests: dict[str, str]  # The SHA-256 of the file, and of each data file that it names.


def _is_shallow(value: Any, depth: int = _MOST_DEPTH) -> bool:
    if not isinstance(value, dict | list):
        return True
    items = value.values() if isinstance(value, dict) else value
    return depth > 0 and all(_is_shallow(item, depth - 1) for item in items)


def _parse(content: bytes, file: Entry) -> dict[str, Any]:
    if len(content) > _MOST_BYTES:
        raise file.error(f"too large: the limit is {_MOST_BYTES // 10**6} MB; put data in a file")
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    too_deep = file.error("its keys or arrays are nested too deeply")
    try:
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
        # The parser's time and memory are quadratic in the parts of a dotted key.
        document = None if _LONG_KEY.search(text) else tomllib.loads(text, parse_float=Written)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise file.error(f"line {line} is not UTF-8: save the file in that encoding") from None
    except ValueError as error:
        raise file.error(f"it is not TOML: {error}") from None
    except RecursionError:
        raise too_deep from None
    if document is None or not _is_shallow(document):
        raise too_deep
    return document


def _top_level(file: Entry) -> dict[str, Entry]:
    """The format and the version come first, since a newer file has keys that we do not know."""
    if file.value.get("format") != FORMAT:
        raise file.child("format").error(f'a claims file starts with format = "{FORMAT}"')
    version = file.value.get("version")
    if type(version) is int and version > VERSION:
        cause = f"it is {brief(version)}, and this release reads {VERSION}: upgrade smoothsayer"
        raise file.child("version").error(cause)
    names = "format", "version", "source", "claims"
    keys = file.table([*names, "reference"], names)
    if type(version) is not int or version < 1:
        raise keys["version"].unfit(f"the number {VERSION}")
    if not isinstance(keys["claims"].value, list) or not keys["claims"].value:
        raise keys["claims"].unfit("one or more tables, each headed [[claims]]")
    if len(keys["claims"].value) > _MOST_CLAIMS:
        raise keys["claims"].error(f"there are too many: the limit is {_MOST_CLAIMS}")
    return keys


@contextmanager
def _statement(table: Printed, owner: str, folder: Folder) -> Iterator[Statement]:
    entry = Entry(table, owner)
    try:
        with entry.blamed():
            yield read_statement(entry, folder)
    except BadClaimError as error:
        raise with_reading_hint(error) from None


def _compute(owner: str, folder: Folder, table: Printed, run: Run) -> Evidence:
    with _statement(table, owner, folder) as statement:
        return judge(statement, run.progress)


def _read(path: Path, *, check: bool) -> ClaimsFile:
    with path.open("rb") as stream:
        content = stream.read(_MOST_BYTES + 1)
    file = Entry(None, str(path))
    top = _top_level(replace(file, value=_parse(content, file)))
    source = top["source"].text()
    bibliography = {source: top.get("reference", top["source"]).text()}
    folder = Folder(path.parent, {path.name: hashlib.sha256(content).hexdigest()})
    claims: dict[str, Claim] = {}
    cells = 0
    for number, table in enumerate(top["claims"].value, 1):
        has_id = isinstance(table, dict) and isinstance(table.get("id"), str)
        owner = f"{path}, claim {brief(table['id'], 110) if has_id else number}"
        keys = read_keys(Entry(table, owner))
        claim_id = keys["id"].text(100)
        if claim_id in claims:
            raise keys["id"].error("it is a duplicate: an earlier claim has the same id")
        if check:
            with _statement(table, owner, folder) as statement:
                cells += sum(series.texts.size for series in statement.printed)
            if cells > MOST_CELLS:
                raise keys["printed"].error(f"too many: a file may print {MOST_CELLS:,} values")
        where = [keys["where"].text()] if "where" in keys else []
        claims[claim_id] = Claim(
            claim_id,
            keys.get("title", keys.get("where", keys["id"])).text(),
            ", ".join([source, *where]),
            partial(_compute, owner, folder),
            table,
            bibliography=bibliography,
            group=source,
        )
    return ClaimsFile(path.name, source, list(claims.values()), folder.digests)


def read_claims_files(paths: Sequence[Path]) -> list[ClaimsFile]:
    """Users' files, checked as far as is possible without a fit.

    Two papers may each have a "table-2", so an id that files share gains the name of its file.
    """
    files = [_read(path, check=True) for path in {path.resolve(): path for path in paths}.values()]
    counts = Counter(claim.id for file in files for claim in file.claims)
    stems = [Path(file.name).stem for file in files]
    for number, (file, stem) in enumerate(zip(files, stems, strict=True)):
        prefix = stem if stems.count(stem) == 1 else f"{stem}-{number + 1}"
        claims = [replace(c, id=f"{prefix}:{c.id}") if counts[c.id] > 1 else c for c in file.claims]
        files[number] = replace(file, claims=claims)
    return files


def literature() -> list[Claim]:
    """The claims of other publications that come with the package."""
    paths = sorted((reference.ROOT / "literature").glob("*.toml"))
    return [claim for path in paths for claim in _read(path, check=False).claims]
