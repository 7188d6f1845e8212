"""Compress text whose language is not known in advance."""

__version__ = "1.0.0"
