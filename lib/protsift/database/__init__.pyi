from .decoys import Decoys, make_decoys
from .digest import DIGEST_PRESETS, Digest
from .entry import Entry
from .mapping import map_peptides
from .scramble import ScrambleMap
from .stats import Statistics, database_statistics
from .variants import Variant, variant_entries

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
