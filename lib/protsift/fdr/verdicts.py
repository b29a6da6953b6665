"""Obey the verdicts of the program that wrote the results.

A format declares them (io/search/table_format.py), and they stand in the PSM table. `q_value` holds for one
run, so over many runs wrong matches pile up. `global_q_value` holds over the study. `prefiltered` is false
for a row that the program rejected. `protein_q_value` is applied to the groups, in inference/protein_fdr.py.
"""

import numpy as np
import pandas as pd

from protsift.arrays import Bools
from protsift.core.messages import note
from protsift.psms.columns import numbers


def rejected(
    psms: pd.DataFrame, fdr: float, step: str, is_judged: Bools | bool = True, level: str = "q_value"
) -> Bools:
    """The rows that fail their program's verdicts at this `fdr`. It says how many fail which.

    Where a row is not `is_judged`, decoys give it a q-value anew. Only that over the study then still holds.
    So does a rejection where no row is accepted, since that is a person's and not a threshold's. `level` is
    the column of the q-value.
    """
    verdict = numbers(psms, "prefiltered")
    reasons = {
        "that the program rejected": (verdict == 0) & (is_judged | ~(verdict == 1).any()),
        f"with a q-value above {fdr:g}": (numbers(psms, level) > fdr) & is_judged,
        f"with a q-value above {fdr:g} over the whole study": numbers(psms, "global_q_value") > fdr,
    }
    fails, counts = np.zeros(len(psms), dtype=bool), {}
    for reason, holds in reasons.items():
        counts[reason] = int(np.count_nonzero(holds & ~fails))
        fails |= holds
    if fails.any():
        listed = "; ".join(f"{count:,} {reason}" for reason, count in counts.items() if count)
        facts = dict(
            zip(("rejected", "failed_q_value", "failed_global_q_value"), counts.values(), strict=True)
        )
        note(step, f"Rows left out by the verdicts of their program: {listed}.", **facts)
    return fails
