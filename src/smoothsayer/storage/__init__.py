"""Files that outlive a run: atomic writing, versioned JSON, and the package data."""
