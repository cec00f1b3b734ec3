"""Replay real calls of the Fortran on other processors and compilers, and compare the bits.

`everyday` lists the fits to make, and `recording` notes their calls into the extension modules.
`signatures` reads the f2py files, from which `driver` writes a C program that repeats such calls.
`platforms` builds and runs that program, and `verdict` compares its results with the package's.
"""
