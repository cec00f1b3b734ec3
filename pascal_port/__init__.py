"""Mächler's (1989) Pascal program for the Wp smoother, statement by statement.

Each module of appendices B and C is a file here, and each procedure is a function of the same name.
The subpackage `supplied` holds what the thesis calls but does not list. This is not the author's
code: docs/wp-concordance.md maps one to the other and lists the departures.

Throughout, arrays count from 0 and know their lengths, so ``Np`` and ``nWp`` are no arguments.
Output parameters are returned, and a function leaves its arguments alone unless it says otherwise.
"""
