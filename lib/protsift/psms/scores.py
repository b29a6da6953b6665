"""What engines' scores mean: which to rank by, which way each points, and which hits have high confidence.

Names are compared by `fold`. One that is not listed goes by its part after a colon (`Comet:xcorr`). Where
a file has no score of these short lists, the PSI-MS vocabulary is asked. A format with a score of its own
declares the direction itself, so the lists serve the formats that any engine may write.
"""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.core.names import fold
from protsift.psms import vocabulary
from protsift.psms.columns import flags, numbers, ranking_ids

HIGH_CONFIDENCE = 0.01  # the largest q-value or PEP of such a hit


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
    specific score, search engine specific score for PSMs, PSM-level search engine specific statistic, PEP,
    posterior error probability, PSM-level q-value, q-value"""
)

# The engine's word on a hit, by our column; the first that a file has fills it.
CONFIDENCES = {
    "probability": _folded(
        """iProphet probability, PeptideProphet probability, probability, Peptide Probability, PSM-level
        probability, Posterior Probability"""
    ),
    "pep": _folded(
        """PEP, percolator PEP, posterior error probability, posterior_error_prob, PSM-level local FDR,
        Posterior Error Probability_score, ConsensusID PEP, MaxQuant-DIA PEP, local FDR"""
    ),
    "q_value": _folded(
        """PSM-level q-value, q-value, percolator q-value, tdc q-value, spectrum_q, spectrum_fdr, Target-decoy
        PSM q-value, PSM q-value, spectral Q-value, spectral FDR, PSM-level combined FDRScore, PSM-level
        FDRScore, combined FDRScore, FDRScore"""
    ),
}

# A chance is lower-is-better and spans many orders of magnitude.
_CHANCE = re.compile(
    r"(?!ln|log|neg|10l)(.*(qvalue|pvalue|fdr|fdrscore)|(|.*(spec|spectral|level|db))evalue|expect(ation)?(value|score)?"
    r"|(mokapot|percolator|qvality|consensusid|.*(andromeda|maxquantdia)(peptide)?)?pep|spectrumq"
    r"|posteriorerror(prob|probability(score|fromidentif.*)?)?)"
)
_LOWER = _folded("SpRank, lnExpect, lnrSp, log10_evalue, poisson")
_HIGHER = _folded(
    """mokapot score, NewDisc, deltacn, delta_lcn, deltCn, deltLCn, Sp, spscore, mzFidelity, lnSpecEValue,
    lnEValue, NegLog10CombinePValue, NegLog10PValue, ln(hyperscore), AndromedaScore, IonFrac, Prob Score,
    MSGFScore, svm_score, Ions Score, IonScore, Amanda Score, pep_score, Confidence [%], CScore, andromeda,
    TotalMatchingFragmentCount, X.10lgP, spectral_angle, Byonic Score,
    refactored xcorr, res-ev score, discriminant_score, Delta score, DeNovoScore, Mascot score, dot"""
)

# Terms that PSI-MS files among the statistics, though they rate no match; and those that rate only a part.
_NO_SCORE = re.compile(
    r"Id$|number|threshold|total ions|type$|Phenyx:(Auto|User|Modif)|Energy|validation|weight", re.I
)
_SIDE_SCORE = re.compile(r"delta|rank|matched|bias|coverage|xlink|common|intsum|TIC|Cluster$", re.I)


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


def named(wanted: Iterable[str], names: Iterable[str]) -> list[str]:
    """The names that are wanted, in that order: as written, folded, or without the engine in front."""
    spelt = {name: spellings(name) for name in names}
    found = []
    for want in wanted:
        folded = fold(want)
        found += [want] * (want in spelt)
        found += [name for part in (0, 1) for name, own in spelt.items() if folded and own[part] == folded]
    return list(dict.fromkeys(found))


def is_about_the_site(name: str) -> bool:
    """Whether a score says where a modification sits, and not whether the peptide is right."""
    return bool(re.search("luciphor|^ascore|^phosphoscore|phosphors|ptmrs|flr$|locali[sz]ation", fold(name)))


def from_vocabulary(names: Iterable[str]) -> dict[str, str]:
    """Those of the names or accessions that PSI-MS knows as a score of a match, each with its direction.

    The most useful come first: chances of error, then scores, then differences between scores.
    """
    found = {}
    for name in names:
        term = vocabulary.statistic(name)
        if term and not _NO_SCORE.search(term.name):
            # The name overrules the stated direction, which is wrong for Andromeda:PEP.
            is_lower = is_chance(term.name) or "rank" in term.name.lower()
            direction = "lower" if is_lower else term.direction or known_direction(term.name) or "higher"
            is_side_score = bool(_SIDE_SCORE.search(term.name))
            found[name] = (is_side_score, counts_decoys(term.name), not is_chance(term.name), name, direction)
    return {name: found[name][-1] for name in sorted(found, key=found.__getitem__)}


def oriented(name: str, values: Floats, direction: str) -> tuple[str, Floats]:
    """The name and values of a score as the PSM table holds it."""
    if direction == "higher":
        return name, values
    if is_chance(name) and not (values < 0).any():
        return f"-log10({name})", -np.log10(np.maximum(values, np.finfo(float).tiny)) + 0.0
    return f"-{name}", -values + 0.0


def high_confidence_hits(psms: pd.DataFrame, is_decoy: Bools, first_ranked: Bools | None = None) -> Bools:
    """The hits, decoys included, that score as well as the first-ranked ones at an FDR of about 1%.

    This serves before the FDR is worked out. Without decoys, the hits' own q-value or PEP decides. What a
    filter has accepted always counts.
    """
    score, is_confident = numbers(psms, "score"), np.zeros(len(psms), dtype=bool)
    error = np.fmin(numbers(psms, "q_value"), numbers(psms, "pep"))
    for rows in arrays.split_by(ranking_ids(psms)):
        judges = rows[~np.isnan(score[rows]) & (True if first_ranked is None else first_ranked[rows])]
        if is_decoy[judges].any():
            is_confident[rows] = score[rows] >= lowest_confident_score(score[judges], is_decoy[judges])
        else:
            is_confident[rows] = error[rows] <= HIGH_CONFIDENCE
    return is_confident | flags(psms, "prefiltered")


def relative_ranks(psms: pd.DataFrame) -> Floats:
    """For each hit, about the share of its ranking that scores higher. Ties are alike; no score gives NaN."""
    return (
        pd.Series(numbers(psms, "score"))
        .groupby(ranking_ids(psms))
        .rank(ascending=False, pct=True)
        .to_numpy()
    )


def lowest_confident_score(score: Floats, is_decoy: Bools) -> float:
    """The lowest score from which on there is at most one decoy per 100 targets, or infinity."""
    known = ~np.isnan(score)
    ranked, decoys = np.sort(score[known]), np.sort(score[known & is_decoy])
    first = np.flatnonzero(arrays.run_starts(ranked))
    decoys_from = len(decoys) - np.searchsorted(decoys, ranked[first])
    targets_from = len(ranked) - first - decoys_from
    return float(ranked[first][decoys_from <= HIGH_CONFIDENCE * targets_from].min(initial=np.inf))
