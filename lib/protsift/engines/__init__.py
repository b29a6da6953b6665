"""Several search engines made one: their PSMs, or their differences between conditions."""

from protsift.engines.psms import combine_psms
from protsift.engines.rankings import Voting, combine_engines, combine_results

__all__ = ["Voting", "combine_engines", "combine_psms", "combine_results"]
