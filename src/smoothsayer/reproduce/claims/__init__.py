"""One package for each method, whose modules register computations with `claim`."""
