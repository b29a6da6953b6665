"""Sequence databases, and the peptides in them."""

from protsift.database.entry import Entry
from protsift.database.mapping import map_peptides

__all__ = ["Entry", "map_peptides"]
