"""Spectral counts and intensities, and the differences between conditions."""

from protsift.quant.api import count_psms, differentiate, information_content
from protsift.quant.comparison import Comparison
from protsift.quant.count_table import differentiate_counts
from protsift.quant.intensities.api import differentiate_intensities, quantify

__all__ = [
    "Comparison",
    "count_psms",
    "differentiate",
    "differentiate_counts",
    "differentiate_intensities",
    "information_content",
    "quantify",
]
