"""Ours, not Mächler's: the routines that the thesis calls or describes but does not list."""
