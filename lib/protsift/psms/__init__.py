"""The PSM table in memory: its columns, decoy and contaminant tags, and modified peptides."""

from protsift.core import public_names

# The names are in __init__.pyi. Each is imported on first use, so that a tool starts without pandas.
__getattr__, __dir__, __all__ = public_names(__name__, __file__)
