"""False discovery rates by target-decoy competition."""

from protsift.fdr.competition import compete
from protsift.fdr.filtering import filter_psms
from protsift.fdr.learning import learn_scores
from protsift.fdr.qvalues import local_fdr, q_values

__all__ = ["compete", "filter_psms", "learn_scores", "local_fdr", "q_values"]
