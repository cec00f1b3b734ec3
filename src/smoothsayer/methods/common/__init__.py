"""What the methods share: the base of their results, its saved form, and a few numerical tools."""
