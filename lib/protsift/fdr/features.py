"""The numbers that a score can be learned from."""

import numpy as np
import pandas as pd

from protsift.arrays import Bools, Floats
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.psms.columns import FEATURE, numbers
from protsift.psms.scores import known_direction, oriented
from protsift.psms.sure import gives_decoys_away

MOST_MISSING = 0.02


def feature_matrix(psms: pd.DataFrame, has_won: Bools) -> tuple[list[str], Floats]:
    """The score, the engine's other scores, and the mass error and tryptic termini where they are known.

    A feature that many targets or many decoys lack is left out, since its absence could give the label away.
    So is one that does give it away among the hits that have won their spectrum.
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
        elif leaks(psms, values, has_won):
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


def leaks(psms: pd.DataFrame, values: Floats, has_won: Bools) -> bool:
    """Whether the values tell the decoy search from the target search, and not right hits from wrong ones.

    The poorer half of the decoys, and the targets that score as poorly, show it best: few of those are right.
    """
    score, is_decoy = numbers(psms, "score"), psms["is_decoy"].to_numpy(dtype=bool)
    decoy_scores = score[has_won & is_decoy & ~np.isnan(score)]
    is_poor = has_won & (score <= (np.median(decoy_scores) if len(decoy_scores) else -np.inf))
    return any(gives_decoys_away(values[rows], is_decoy[rows]) for rows in (is_poor, has_won))
