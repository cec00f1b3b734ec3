"""Print the commit that this source tree holds, for the record that every report carries."""

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def commit() -> str:
    # git fills this file in when it exports an archive, and so in every sdist.
    archived = (ROOT / "tools" / "archived-commit").read_text().strip()
    if not archived.startswith("$"):
        return archived
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return "unknown"
    describe = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    answer = subprocess.run(describe, cwd=ROOT, capture_output=True, text=True, check=False)
    return answer.stdout.strip() or "unknown"


if __name__ == "__main__":
    print(commit())
