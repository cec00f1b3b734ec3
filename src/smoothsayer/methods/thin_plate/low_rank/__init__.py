"""Thin-plate splines for many points: the same criterion, with kernels at a few knots only.

`cells` groups the sites and `knots` places knots among the groups. `regression` factorises the
problem for given knots, `choice` settles their number and lam, `bounded` adds constraints, and
`engine` puts these together.
"""
