"""Villalobos (1983): constrained thin-plate splines and posterior probabilities."""
