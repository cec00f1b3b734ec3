"""Recompute published numbers and figures, and say which hold."""
