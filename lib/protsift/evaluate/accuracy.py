"""A list or a ranking against an answer key."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Strings
from protsift.core.errors import InputError, listing


def accuracy(
    lists: Strings, listed: Bools, merit: Floats, truth: pd.DataFrame, column: str, top: int
) -> dict[str, float]:
    """A row is true if it holds a true protein, and entrapped if it holds nothing but entrapment proteins.

    Precision and the entrapment rate are shares of the listed rows; recall is the share of the true
    proteins that they hold. ROC area and the top N go by `merit` over all rows, and ties share their credit.
    """
    members, names = arrays.split_lists(lists)
    places = arrays.positions(names, arrays.strings(truth["protein"]))
    if len(names) and (places < 0).all():
        raise InputError(
            f"the answer key ({listing(truth['protein'][:3])}) has none of the proteins compared "
            f"({listing(names[:3].to_pylist())}). Give it their full accessions."
        )

    def marked(name: str) -> Bools:
        return np.asarray(np.append(truth[name].to_numpy(dtype=bool), False)[places])

    is_true = members @ marked(column) > 0
    precision = _share((is_true & listed).sum(), listed.sum())
    recall = _share((marked(column) & (listed @ members > 0)).sum(), truth[column].sum())
    found = {
        "true": (is_true & listed).sum(),
        "false": (~is_true & listed).sum(),
        "precision": precision,
        "recall": recall,
    }
    found["f1"] = _share(2 * precision * recall, precision + recall) if recall else 0.0
    if truth["entrapment"].any():
        found["entrapment_rate"] = _share(
            ((members @ ~marked("entrapment") == 0) & listed).sum(), listed.sum()
        )
    if not np.isnan(merit).all():
        ranks = pd.Series(np.nan_to_num(merit, nan=-np.inf))
        true, false = is_true.sum(), (~is_true).sum()
        found["roc_area"] = _share(ranks.rank()[is_true].sum() - true * (true + 1) / 2, true * false)
        first, last = (ranks.rank(method=end, ascending=False).to_numpy() for end in ("min", "max"))
        found[f"true_in_top_{top}"] = round(
            float(np.clip((top - first + 1) / (last - first + 1), 0, 1) @ is_true), 6
        )
    return found


def _share(part: float, whole: float) -> float:
    return round(float(part / whole), 6) if whole else np.nan
