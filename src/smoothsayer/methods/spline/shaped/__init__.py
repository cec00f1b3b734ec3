"""Smoothing splines that rise, fall or bend one way everywhere."""
