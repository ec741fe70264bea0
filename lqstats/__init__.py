"""Rare floods, rainfall and winds from short records."""

__version__ = "0.1.0"
