"""Parameters, which is how both PSI formats state a fact: a term of a vocabulary, and perhaps a value."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift.arrays import Floats
from protsift.psms import columns, vocabulary

NO_NUMBER = "NaN"  # for a number that has to be stated and is not known. Readers refuse a word in its place
_UNWRITABLE = re.compile(r"[\x00-\x1f\ufffe\uffff]")
_ANALYSIS_SOFTWARE, _ENGINE_SCORE = "MS:1001456", "MS:1001143"


class Parameter(NamedTuple):
    accession: str  # empty where no vocabulary has a term
    name: str
    value: str | float | None = None


def clean(value: object) -> str:
    """Text without what XML and tab-separated lines cannot hold."""
    return _UNWRITABLE.sub(" ", str(value))


def software(name: str) -> Parameter:
    """A program's term. One that has none, as protsift itself, is the value of the general term."""
    term = vocabulary.term_below(_ANALYSIS_SOFTWARE, name)
    return Parameter(*term) if term else Parameter(_ANALYSIS_SOFTWARE, "analysis software", name or "unknown")


def engine_score(engine: str, score_name: str, score: float) -> Parameter | None:
    """A score of our table as the engine gave it, if PSI-MS has a term for that."""
    term, turned = _score_term(engine, score_name)
    if term is None or not math.isfinite(score):
        return None
    if turned == "-log10":  # twelve digits are more than an engine writes, and fewer than rounding spoils
        return Parameter(*term, float(f"{10.0 ** -max(score, -300):.12g}"))
    return Parameter(*term, -score if turned else score)


@lru_cache(maxsize=100)
def _score_term(engine: str, score_name: str) -> tuple[vocabulary.Term | None, str]:
    """The term, and what was done to the score so that higher is better."""
    if logged := re.fullmatch(r"-log10\((.*)\)", score_name):
        name, turned = logged[1], "-log10"
    else:
        name, turned = score_name.removeprefix("-"), "-" * score_name.startswith("-")
    prefix = engine.rstrip("+") + ":"  # the scores of MS-GF+ are filed under MS-GF
    spellings = (name, prefix + name, prefix + re.sub("(?i)^(expect|e-value)$", "expectation value", name))
    found = (vocabulary.term_below(_ENGINE_SCORE, spelling) for spelling in spellings)
    return next(filter(None, found), None), turned


def psm_threshold(psms: pd.DataFrame) -> Parameter:
    """The FDR that all these PSMs pass. A table does not record its threshold, but its q-values show it.

    Of the two levels, it is the one with the lower bound, since the filter leaves the other free.
    """
    bounds = [
        Parameter(accession, name, bound)
        for column, accession, name in (
            ("q_value", "MS:1002260", "PSM:FDR threshold"),
            ("peptide_q_value", "MS:1001448", "pep:FDR threshold"),
        )
        if (bound := _bound(columns.numbers(psms, column)[~columns.flags(psms, "is_decoy")])) is not None
    ]
    unknown = Parameter("MS:1002483", "PSM-level statistical threshold", NO_NUMBER)
    return min(bounds, key=lambda one: float(one.value or 0), default=unknown)


def group_threshold(groups: pd.DataFrame) -> Parameter:
    """The same for protein groups."""
    bound = _bound(columns.numbers(groups, "q_value")[~columns.flags(groups, "is_decoy")])
    if bound is None:
        return Parameter("MS:1002486", "protein group-level statistical threshold", NO_NUMBER)
    return Parameter("MS:1002369", "protein group-level global FDR", bound)


def _bound(q_values: Floats) -> float | None:
    """The largest q-value, if every row has one."""
    return float(q_values.max()) if len(q_values) and not np.isnan(q_values).any() else None
