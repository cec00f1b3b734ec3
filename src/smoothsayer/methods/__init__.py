"""The everyday interface: one package for each method."""
