"""Opening the versioned JSON files that users keep."""

import json
import os
from typing import Any

_MOST_BYTES = 100_000_000


def read_stored(
    path: str | os.PathLike[str], format_name: str, version: int, described_as: str
) -> dict[str, Any]:
    """The content of a file whose ``format`` and ``version`` are the given ones."""
    with open(path, "rb") as file:
        text = file.read(_MOST_BYTES + 1)
    if len(text) > _MOST_BYTES:
        raise ValueError(f"{path} is larger than {_MOST_BYTES // 10**6} MB")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not JSON: {error}") from None
    if not isinstance(content, dict) or content.get("format") != format_name:
        raise ValueError(f"{path} is not {described_as}")
    if content.get("version") != version:
        raise ValueError(
            f"{path} has format version {content.get('version')!r}, and this release reads "
            f"{version}: upgrade smoothsayer"
        )
    return content
