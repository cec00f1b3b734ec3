"""The published routines, a module for each author."""
