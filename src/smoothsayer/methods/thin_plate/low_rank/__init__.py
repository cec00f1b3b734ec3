"""Thin-plate splines for many points: the same criterion, with kernels at a few knots only.

`cells` groups the sites and `knots` places knots among the groups. `regression` factorises the
problem for given knots, and `stage` settles lam on them. `choice` adds knots while `detail` finds
some that is missed, `bounded` adds constraints, and `engine` puts these together.
"""
