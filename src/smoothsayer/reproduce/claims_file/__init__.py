"""Claims files: the claims of any paper, as data. docs/claims-files.md states the format."""

from .document import ClaimsFile, literature, read_claims_files

__all__ = ["ClaimsFile", "literature", "read_claims_files"]
