"""Most robust stable matchings, after Genc, Siala, Simonin and O'Sullivan (IJCAI-17)."""

from .errors import InputError, Notice
from .instance import Instance

__version__ = "1.0.0"
__all__ = ["InputError", "Instance", "Notice"]
