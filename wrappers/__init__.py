"""The published routines under their published names, with work arrays hidden.

Indices are 1-based here, as in the publications.
"""

from .published import deboor, demetriou, villalobos
from .published.deboor import *
from .published.demetriou import *
from .published.villalobos import *

__all__ = []
__all__ += deboor.__all__
__all__ += demetriou.__all__
__all__ += villalobos.__all__
