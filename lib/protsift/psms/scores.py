"""What engines' scores mean: which to rank by, which way each points, and how it becomes higher-is-better.

Names are compared by `fold`. One that is not listed goes by its part after a colon (`Comet:xcorr`).
"""

import re

import numpy as np

from protsift.arrays import Floats
from protsift.core.names import fold

DIRECTIONS = ("higher", "lower")


def _folded(names: str) -> tuple[str, ...]:
    return tuple(fold(name) for name in names.split(","))


# For the formats that any engine may write. A rescorer's verdict comes first, then what is comparable
# between spectra, then raw scores. MyriMatch writes an xcorr too, but ranks by mvh.
PREFERRED = _folded(
    """iProphet probability, PeptideProphet probability, probability, Percolator:score, Scaffold:Peptide
    Probability, PeptideShaker PSM score, PSM-level probability, sage_discriminant_score, mvh, SpecEValue,
    Mascot:score, expect, expectation value, EValue, spectral E-Value, combined p-value, exact p-value,
    PSM-level e-value, PValue, tailor score, xcorr, xcorr score, hyperscore, ionscore, AmandaScore,
    peptideScore, -10lgP, Morpheus score, Paragon:confidence, Pepzscore, fval, RawScore, score, search engine
    specific score, search engine specific score for PSMs, PEP, posterior error probability, PSM-level
    q-value, q-value"""
)

# The engine's word on a hit, by our column; the first that a file has fills it.
CONFIDENCES = {
    "probability": _folded(
        """iProphet probability, PeptideProphet probability, probability, Peptide Probability, PSM-level
        probability, Posterior Probability"""
    ),
    "pep": _folded(
        "PEP, percolator PEP, posterior error probability, posterior_error_prob, PSM-level local FDR"
    ),
    "q_value": _folded(
        "PSM-level q-value, q-value, percolator q-value, tdc q-value, spectrum_q, spectrum_fdr"
    ),
}

# A chance is lower-is-better and spans many orders of magnitude.
_CHANCE = re.compile(
    r"(?!ln|log|neg|10l)(.*(qvalue|pvalue|fdr)|(|.*(spec|spectral|level|db))evalue|expect(ation)?(value|score)?"
    r"|(mokapot|percolator)?pep|posteriorerror(prob|probability)?|spectrumq)"
)
_LOWER = _folded("SpRank, lnExpect, lnrSp, log10_evalue, poisson")
_HIGHER = _folded(
    """mokapot score, NewDisc, deltacn, delta_lcn, deltCn, deltLCn, Sp, spscore, mzFidelity, lnSpecEValue,
    lnEValue, NegLog10CombinePValue, NegLog10PValue, ln(hyperscore), AndromedaScore, IonFrac, Prob Score,
    refactored xcorr, res-ev score, discriminant_score, Delta score, DeNovoScore, Mascot score, dot"""
)


def spellings(name: str) -> tuple[str, str]:
    """A name folded whole, and without the engine in front."""
    return fold(name), fold(name.rpartition(":")[2])


def is_chance(name: str) -> bool:
    return any(_CHANCE.fullmatch(spelling) for spelling in spellings(name))


def counts_decoys(name: str) -> bool:
    """Whether a score was worked out from the decoys, so that no model may learn from it."""
    return bool(re.search(r"qvalue|fdr|^(spectrum|peptide|protein)q$|decoy", fold(name)))


def known_direction(name: str) -> str | None:
    if is_chance(name) or set(spellings(name)) & set(_LOWER):
        return "lower"
    return "higher" if set(spellings(name)) & {*_HIGHER, *PREFERRED, *CONFIDENCES["probability"]} else None


def oriented(name: str, values: Floats, direction: str) -> tuple[str, Floats]:
    """The name and values of a score as the PSM table holds it."""
    if direction == "higher":
        return name, values
    if is_chance(name) and not (values < 0).any():
        return f"-log10({name})", -np.log10(np.maximum(values, np.finfo(float).tiny)) + 0.0
    return f"-{name}", -values + 0.0
