"""Opening the versioned JSON files that users keep."""

import json
import os
from typing import Any

_MOST_BYTES = 100_000_000


def read_stored(
    path: str | os.PathLike[str],
    format_name: str,
    version: int,
    described_as: str,
    most_bytes: int = _MOST_BYTES,
) -> dict[str, Any]:
    """The content of a file of the given ``format``, in any version from 1 to ``version``."""
    with open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe.
        text = b"" if size > most_bytes else file.read((size or most_bytes) + 1)
    if max(size, len(text)) > most_bytes:
        raise ValueError(f"{path} is larger than {most_bytes // 10**6} MB")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not JSON: {error}") from None
    if not isinstance(content, dict) or content.get("format") != format_name:
        raise ValueError(f"{path} is not {described_as}")
    found = content.get("version")
    if type(found) is not int or found < 1:
        raise ValueError(f"{path} is damaged: its format version is {found!r}")
    if found > version:
        raise ValueError(
            f"{path} has format version {found}, which is newer than the {version} that this "
            "release reads: upgrade smoothsayer"
        )
    return content
