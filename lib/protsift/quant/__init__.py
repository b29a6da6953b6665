"""Spectral counts, and the differences between conditions."""

from protsift.quant.counting import count_psms, information_content
from protsift.quant.differentiation import Comparison, differentiate, differentiate_counts

__all__ = ["Comparison", "count_psms", "differentiate", "differentiate_counts", "information_content"]
