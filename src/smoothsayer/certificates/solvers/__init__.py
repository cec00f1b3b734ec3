"""Plain, slow solvers that serve as witnesses. They share only argument checks with the engines."""
