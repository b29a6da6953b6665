"""The columns of the PSM table, and the keys that say which rows are one peptide or one spectrum."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from protsift import arrays
from protsift.arrays import (
    Bools,
    Floats,
    Ints,
    Strings,
    compact,
    concatenate,
    encode,
    group_ids,
    one_of_each,
    strings,
)
from protsift.core.errors import require_choice
from protsift.core.names import run_name

# --- The columns of the PSM table, and the keys that say which rows are one peptide or one spectrum.

# In the order of the table. A whole number or a flag that may be unknown has a nullable type.
COLUMNS = {
    "run": "text",
    "spectrum": "text",
    "scan": "integer",
    "charge": "integer",
    "peptide": "text",
    "peptidoform": "text",
    "proteins": "text",
    "is_decoy": "flag",
    "is_contaminant": "flag",
    "engine": "text",
    "score_name": "text",
    "score": "number",
    "q_value": "number",
    "peptide_q_value": "number",
    "pep": "number",
    "probability": "number",
    "tryptic_termini": "integer",
    "modified": "flag",
    "mass_error_ppm": "number",
    "observed_mz": "number",
    "retention_time_sec": "number",
    "spectra": "integer",
    "spectra_unknown": "flag",
    "prefiltered": "flag",
    "chimeric": "flag",
    "intensity": "number",
}
ALWAYS = tuple(COLUMNS)[:12]  # the others appear only where some row has a value
FEATURE = "feature_"  # prefix of the engine's own scores
CHANNEL = "intensity_"  # prefix of the intensity of each label
PEPTIDE_KEYS = ("sequence", "modified", "ion")


def kind_of(column: str) -> str:
    return COLUMNS.get(column, "number" if column.startswith((FEATURE, CHANNEL)) else "text")


def ordered(names: Collection[Any]) -> list[str]:
    """The known columns first, then the others by name."""
    return [*(name for name in COLUMNS if name in names), *sorted(set(names) - set(COLUMNS))]


def in_order(psms: pd.DataFrame) -> pd.DataFrame:
    return psms[ordered(psms.columns)]


def only_written(psms: pd.DataFrame) -> list[str]:
    """Those of its columns that nothing reads after the FDR filter."""
    unread = ("observed_mz", "retention_time_sec")
    return [name for name in psms.columns if name.startswith(FEATURE) or name in unread]


def integers(psms: pd.DataFrame, column: str, missing: int) -> Ints:
    if column not in psms:
        return np.full(len(psms), missing, dtype=np.int32)
    return psms[column].to_numpy(dtype=np.int64, na_value=missing)


def numbers(psms: pd.DataFrame, column: str) -> Floats:
    """NaN where the table does not say. They cannot be written to."""
    if column not in psms:
        return np.broadcast_to(np.nan, len(psms))
    return psms[column].to_numpy(dtype=float, na_value=np.nan)


def flags(psms: pd.DataFrame, column: str) -> Bools:
    """False where the table does not say."""
    if column not in psms:
        return np.zeros(len(psms), dtype=bool)
    return psms[column].to_numpy(dtype=bool, na_value=False)


def spectra(psms: pd.DataFrame) -> Ints:
    """How many spectra each row stands for."""
    return integers(psms, "spectra", 1)


def same_mass(sequences: Strings) -> Strings:
    """I, and J for either, written as L."""
    return arrays.translate(sequences, "IJ", "LL")


def peptide_codes(psms: pd.DataFrame, key: str = "sequence") -> tuple[Ints, Strings]:
    """Each row's peptide, with I equal to L: its sequence, its modified form, or that form and charge."""
    require_choice("peptide_key", key, PEPTIDE_KEYS)
    codes, labels = encode(psms["peptide" if key == "sequence" else "peptidoform"])
    codes, labels = compact(codes, same_mass(labels))
    if key != "ion":
        return codes, labels
    charge = integers(psms, "charge", 0)
    ions = group_ids(codes, charge)
    first = one_of_each(ions)
    return compact(ions, concatenate(labels.take(codes[first]), strings(charge[first]), between="/"))


def spectrum_ids(psms: pd.DataFrame) -> Ints:
    """One number per engine, run and spectrum. A row that names no spectrum is one of its own."""
    native, labels = encode(psms["spectrum"])
    unnamed = (native == 0) & (labels[:1].to_pylist() == [""])
    scan = np.where(unnamed, integers(psms, "scan", -1), -1)
    alone = np.flatnonzero(unnamed & (scan < 0))
    scan[alone] = -2 - alone
    return group_ids(encode(psms["run"])[0], scan, native, encode(psms["engine"])[0])


def ranking_ids(psms: pd.DataFrame) -> Ints:
    """One number per engine and score name: only scores with the same number can be compared."""
    return group_ids(encode(psms["engine"])[0], encode(psms["score_name"])[0])


def column_codes(psms: pd.DataFrame, column: str) -> Ints:
    """Codes that order like a column of any type."""
    if kind_of(column) == "text":
        return encode(psms[column])[0]
    if kind_of(column) == "integer":
        return integers(psms, column, -(2**31))
    return pd.factorize(psms[column], sort=True)[0]


# --- Spectra that hold several peptides.

MOST_PER_SPECTRUM = 20  # a hit is compared with so many better ones
_END = 32  # residues that are compared at either end
_FEWEST_SHARED = 4
_PAIRS_AT_ONCE = 200_000
FEWEST_LOST = 20
_LOST_SHARE = 0.05


def echoes(psms: pd.DataFrame, among: Bools) -> Bools:
    """Those of these rows that only echo a better hit of their spectrum.

    A relative of the right peptide explains the same peaks. It is wrong, but it is a target far more often
    than a decoy, so the decoys would not count it.
    """
    found, rows = np.zeros(len(psms), dtype=bool), np.flatnonzero(among)
    spectrum = arrays.group_ids(spectrum_ids(psms), ranking_ids(psms))[rows]
    score = np.nan_to_num(numbers(psms, "score")[rows], nan=-np.inf)
    peptide, sequences = peptide_codes(psms)
    order = np.lexsort((peptide[rows], -score, spectrum))
    rows, spectrum, score = rows[order], spectrum[order], score[order]
    for gap in range(1, MOST_PER_SPECTRUM + 1):
        worse = gap + np.flatnonzero((spectrum[gap:] == spectrum[:-gap]) & (score[gap:] < score[:-gap]))
        for start in range(0, len(worse), _PAIRS_AT_ONCE):
            some = worse[start : start + _PAIRS_AT_ONCE]
            found[rows[some]] |= are_alike(*(sequences.take(peptide[rows[at]]) for at in (some, some - gap)))
    return found


def are_alike(first: Strings, second: Strings) -> Bools:
    """Per pair, whether the residues that they share at their two ends are half of the shorter peptide.

    A common start gives the same b ions, and a common end the same y ions.
    """
    shortest = np.minimum(arrays.lengths(first), arrays.lengths(second))
    shared = _common_start(first, second) + _common_start(pc.utf8_reverse(first), pc.utf8_reverse(second))
    return np.asarray(shared >= np.maximum(shortest / 2, _FEWEST_SHARED))


def _common_start(first: Strings, second: Strings) -> Ints:
    def letters(peptides: Strings, filler: str) -> NDArray[np.uint8]:
        padded = pc.ascii_rpad(pc.utf8_slice_codeunits(peptides, 0, _END), _END + 1, filler)
        return np.frombuffer(arrays.laid_out(padded)[1], dtype=np.uint8).reshape(-1, _END + 1)

    return np.asarray((letters(first, "1") != letters(second, "2")).argmax(axis=1))


def lost_second_peptides(psms: pd.DataFrame, is_sure: Bools, is_decoy: Bools, is_lost: Bools) -> int:
    """How many sure targets are lost beside another peptide of their spectrum. 0 unless they are many.

    A sure decoy that is lost stands for one such target that is there by chance.
    """
    if np.count_nonzero(is_sure & is_lost) < FEWEST_LOST:
        return 0
    spectrum = spectrum_ids(psms)
    had_a_rival = (np.bincount(spectrum, is_lost) > 0)[spectrum]
    least = max(FEWEST_LOST, _LOST_SHARE * np.count_nonzero(is_sure & ~is_lost & had_a_rival))
    if np.count_nonzero(is_sure & is_lost & ~is_decoy) < least:
        return 0
    rows = is_sure & (np.bincount(spectrum, is_sure & is_lost) > 0)[spectrum]
    sure, is_decoy, is_lost = psms[rows], is_decoy[rows], is_lost[rows]
    hit = arrays.group_ids(spectrum_ids(sure), peptide_codes(sure)[0])
    is_lost = (np.bincount(hit, ~is_lost) == 0)[hit] & ~echoes(sure, np.ones(len(sure), dtype=bool))
    lost = len(np.unique(hit[is_lost & ~is_decoy])) - len(np.unique(hit[is_lost & is_decoy]))
    return lost if lost >= least else 0


# --- The hits that are sure, as targets and decoys show it before the FDR is worked out.

SURE = 0.01


def sure_hits(psms: pd.DataFrame, is_decoy: Bools, first_ranked: Bools | None = None) -> Bools:
    """The hits, decoys included, that score as well as the first-ranked ones at an FDR of about 1%.

    Without decoys, their own confidence decides, or a filter's.
    """
    score, sure = numbers(psms, "score"), np.zeros(len(psms), dtype=bool)
    error = np.fmin(numbers(psms, "q_value"), numbers(psms, "pep"))
    accepted = flags(psms, "prefiltered")
    for rows in arrays.split_by(ranking_ids(psms)):
        judges = rows[~np.isnan(score[rows]) & (True if first_ranked is None else first_ranked[rows])]
        if is_decoy[judges].any():
            sure[rows] = score[rows] >= lowest_sure_score(score[judges], is_decoy[judges])
        elif not np.isnan(error[rows]).all():
            sure[rows] = error[rows] <= SURE
    return sure | accepted


def lowest_sure_score(score: Floats, is_decoy: Bools) -> float:
    """Infinity if none is. Hits without a score do not count."""
    known = ~np.isnan(score)
    ranked, decoys = np.sort(score[known]), np.sort(score[known & is_decoy])
    first = np.flatnonzero(arrays.run_starts(ranked))
    decoys_from = len(decoys) - np.searchsorted(decoys, ranked[first])
    targets_from = len(ranked) - first - decoys_from
    return float(ranked[first][decoys_from <= SURE * targets_from].min(initial=np.inf))


# --- The table of target proteins that a step has lost, each with its q-value and the reason in a sentence.
#
# Later tables hold only what passed. So this is all that can still say where such a protein went.

FAILED_PSM_FDR, FAILED_PROTEIN_FDR = FAILURES = ("failed-psm-fdr", "failed-protein-fdr")


def failed_table(accessions: Strings, fate: str, q: Floats, explanations: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "protein": arrays.text(accessions),
            "fate": arrays.text([fate] * len(accessions)),
            "q_value": q,
            "explanation": arrays.text(list(explanations)),
        }
    )


def nothing_failed() -> pd.DataFrame:
    return failed_table(arrays.strings([]), "", np.zeros(0), [])


def above_threshold(q: float, fdr: float) -> str:
    """In words, with enough digits to tell the two apart."""
    digits = next((n for n in range(2, 9) if float(f"{q:.{n}g}") > float(f"{fdr:.{n}g}")), 9)
    return f"a q-value of {q:.{digits}g}, and the threshold is {fdr:.{digits}g}"


def without_a_psm(
    given: pd.DataFrame,
    kept: pd.DataFrame,
    is_rated: Bools | None = None,
    q: Floats | None = None,
    fdr: float = 1,
) -> pd.DataFrame:
    """The targets of the `given` PSMs that no `kept` one names.

    Per given PSM, `is_rated` says that it was its spectrum's best match, and `q` is then its q-value.
    """
    cells, lists = arrays.encode(given["proteins"])
    members, accessions = arrays.split_lists(lists)

    def named_by(rows: Bools) -> Bools:
        return np.asarray((np.bincount(cells[rows], minlength=len(lists)) > 0) @ members > 0)

    survivors = arrays.split_lists(arrays.encode(kept["proteins"])[1])[1]
    is_target = named_by(~given["is_decoy"].to_numpy(dtype=bool))
    lost = np.flatnonzero(is_target & (arrays.positions(accessions, survivors) < 0))
    least, was_rated = np.full(len(accessions), np.nan), np.zeros(len(accessions), dtype=bool)
    if is_rated is not None and q is not None:
        of_lists = arrays.group_max(cells[is_rated], -q[is_rated], len(lists))
        holder, protein = members.nonzero()
        least, was_rated = -arrays.group_max(protein, of_lists[holder], len(accessions)), named_by(is_rated)

    def reason(q: float, was_rated: bool) -> str:
        if q > fdr:
            return f"None of its PSMs passed the FDR filter. The best one has {above_threshold(q, fdr)}."
        if was_rated:
            return "None of its PSMs was accepted by the program that wrote the results."
        return (
            "It has no accepted PSM: each spectrum that matched it matched another peptide as well or better."
        )

    reasons = list(map(reason, least[lost].tolist(), was_rated[lost].tolist()))
    return failed_table(accessions.take(lost), FAILED_PSM_FDR, least[lost], reasons)


def run_names(paths: Strings) -> Strings:
    return arrays.apply_distinct(paths, run_name)
