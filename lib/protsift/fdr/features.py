"""The numbers that a score can be learned from."""

import numpy as np
import pandas as pd

from protsift.arrays import Floats
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.fdr.leaks import LeakTest
from protsift.psms.columns import FEATURE, numbers
from protsift.psms.scores import known_direction, oriented

MOST_MISSING = 0.02


def feature_matrix(psms: pd.DataFrame, leak_test: LeakTest) -> tuple[list[str], Floats]:
    """The score, the engine's other scores, and the mass error and tryptic termini where they are known.

    A feature that many targets or many decoys lack is left out, since its absence could give the label away.
    So is one that fails the `leak_test`.
    """
    found = {str(psms["score_name"].iloc[0]) or "score": numbers(psms, "score")}
    for column in (name for name in psms.columns if name.startswith(FEATURE)):
        name, values = column.removeprefix(FEATURE), numbers(psms, column)
        name, values = oriented(name, values, known_direction(name) or "higher")
        found.setdefault(name, values)
    found.setdefault("abs(mass_error_ppm)", np.abs(numbers(psms, "mass_error_ppm")))
    found.setdefault("tryptic_termini", numbers(psms, "tryptic_termini"))

    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    usable, patchy, leaky = {}, [], []
    for name, values in found.items():
        known = np.isfinite(values)
        if any((side & ~known).sum() > MOST_MISSING * side.sum() for side in (is_decoy, ~is_decoy)):
            patchy += [name] * bool(known.any())
        elif leak_test.fails(values):
            leaky.append(name)
        elif np.ptp(values[known]) > 0:
            usable[name] = np.where(known, values, np.median(values[known]))
    if patchy:
        warn(f"These features are not used for learning, because too many PSMs lack them: {listing(patchy)}.")
    if leaky:
        warn(
            "These features are not used for learning, because they tell decoys even from wrong targets, so "
            f"the FDR would come out too low: {listing(leaky)}."
        )
    return list(usable), np.column_stack([*usable.values(), np.zeros((len(psms), 0))])
