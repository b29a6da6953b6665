from .decoys import Decoys, ScrambleMap, make_decoys
from .digest import DIGEST_PRESETS, Digest, Statistics, database_statistics
from .entries import Entry, Variant, variant_entries
from .mapping import map_peptides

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
