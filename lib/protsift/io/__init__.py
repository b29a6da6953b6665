"""Files in and out. Every reader knows a format by its content, and raises InputError on bad input."""

from protsift.core import public_names

# The names are in __init__.pyi. Each is imported on first use, since only some of them need pandas.
__getattr__, __dir__, __all__ = public_names(__name__, __file__)
