"""Spectral counts, and the differences between conditions."""

from protsift.quant.api import count_psms, differentiate, information_content
from protsift.quant.comparison import Comparison
from protsift.quant.count_table import differentiate_counts

__all__ = ["Comparison", "count_psms", "differentiate", "differentiate_counts", "information_content"]
