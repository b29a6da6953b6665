"""The PSM table in memory: its columns, decoy and contaminant tags, and modified peptides."""

from protsift.psms.table import tidy_psms
from protsift.psms.tags import Tags

__all__ = ["Tags", "tidy_psms"]
