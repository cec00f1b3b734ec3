"""Bindings of the modern kernels, a module for each method. They trust their arguments."""
