"""The published routines under their published names, with work arrays hidden.

Indices are 1-based here, as in the publications.
"""

from .deboor import *
from .demetriou import *
from .villalobos import *
