"""Independent checks that a fit is feasible and optimal. docs/certificates.md explains them."""

from ._certificate import Certificate, Condition
from ._certify import certify

__all__ = ["Certificate", "Condition", "certify"]
