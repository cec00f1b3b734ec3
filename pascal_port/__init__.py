"""Mächler's (1989) Pascal program for the Wp smoother, statement by statement."""
