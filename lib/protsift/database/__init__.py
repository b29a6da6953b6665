"""Sequence databases, their decoys and variants, and the peptides in them."""

from protsift.database.decoys import Decoys, make_decoys
from protsift.database.digest import DIGEST_PRESETS, Digest
from protsift.database.entry import Entry
from protsift.database.mapping import map_peptides
from protsift.database.scramble import ScrambleMap
from protsift.database.stats import Statistics, database_statistics
from protsift.database.variants import Variant, variant_entries

__all__ = [
    "DIGEST_PRESETS",
    "Decoys",
    "Digest",
    "Entry",
    "ScrambleMap",
    "Statistics",
    "Variant",
    "database_statistics",
    "make_decoys",
    "map_peptides",
    "variant_entries",
]
