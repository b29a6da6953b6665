"""Filter PSMs to a false discovery rate.

The hits of each spectrum compete (`competition`), the winners are split into classes, and each class gets its
`qvalues`. Input that was filtered before, or that has no decoys, keeps its program's `verdicts`.

A class is one engine and score, and one value of each column that the user names. A column that has a value
of its own for nearly every PSM gives a few ranges. After a search with a wide tolerance, correct matches
crowd into narrow windows of mass error, and wrong ones spread over the whole range. So each window is a class
(Madhira 2016, section 2.4).
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import InputError, listing, note, require_choice, warn
from protsift.fdr import verdicts
from protsift.fdr.competition import trials, winners
from protsift.fdr.qvalues import (
    Levels,
    histogram,
    out_of_reach,
    passing_targets,
    q_values_from_errors,
    require_rate,
)
from protsift.psms import columns
from protsift.psms.modifications import BY_NAME, ISOTOPE, PROTON, RESIDUE_MASS, WATER
from protsift.psms.scores import high_confidence_hits
from protsift.psms.table import drop_empty_columns
from protsift.psms.tags import Tags

LEVELS = {"psm": "q_value", "peptide": "peptide_q_value"}
_WHERE_FROM = {
    "tier": " tier-gain --psm-tiers adds the tier.",
    "tryptic_termini": " map-peptides adds the termini.",
}
_CONFIDENCE = ("q_value", "peptide_q_value", "pep", "probability")


class Class(NamedTuple):
    rows: Ints  # a decoy whose class is not known is among those of several
    label: str  # what sets it apart within its ranking, such as "charge 2"


class Filtered(NamedTuple):
    psms: pd.DataFrame  # those that pass
    # What `fates.without_a_psm` needs: the proteins of all PSMs, and per PSM whether it won, and its q-value.
    given: pd.DataFrame
    has_won: Bools | None
    q: Floats | None


def filter_psms(
    psms: pd.DataFrame,
    fdr: float = 0.01,
    *,
    level: str = "psm",
    by: Sequence[str] = (),
    formula: str = "tdc",
    ambiguous: str = "drop",
    prefiltered: bool = False,
    drop_decoys: bool = False,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> pd.DataFrame:
    """Those of the `psms` that win their spectrum and have a q-value of at most `fdr`, with their q-values.

    Each engine and score has a ranking of its own. One with decoys gets its q-values anew. One without is
    filtered on its own q-values. If it has none, it stays whole where it is known to be filtered, and is
    otherwise filtered on its probabilities. One with no score of any kind is taken as filtered. A
    `global_q_value` must be at most `fdr` in any case.

    level: "psm" or "peptide", whose q-value is filtered.
    by: columns, such as charge, that split each ranking into classes with an FDR of their own. A
        measurement, such as mass_error_ppm, gives a few windows.
    formula: as in `q_values`.
    ambiguous: as in `compete`.
    prefiltered: take all PSMs as they are.
    drop_decoys: leave out the decoys that pass. The protein FDR needs them.
    peptide_key: what makes two peptides different: "sequence", "modified" or "ion" (the charge too).
    tags: how decoys and contaminants are marked.
    """
    psm_filter = PsmFilter(fdr, level, by, formula, ambiguous, prefiltered, peptide_key, tags)
    return psm_filter.apply(psms, drop_decoys).psms


@dataclass(frozen=True)
class PsmFilter:
    """The settings of `filter_psms`."""

    fdr: float
    level: str
    by: Sequence[str]
    formula: str
    ambiguous: str
    prefiltered: bool
    peptide_key: str
    tags: Tags

    def apply(self, psms: pd.DataFrame, drop_decoys: bool = False) -> Filtered:
        fdr, level = self.fdr, self.level
        require_choice("level", level, tuple(LEVELS))
        require_rate(fdr)
        if len(psms) and (unknown := [name for name in self.by if name not in psms]):
            remedy = "".join(_WHERE_FROM.get(name, "") for name in unknown)
            has = listing(psms.columns, 40)
            raise InputError(f"--by: the PSMs have no column {listing(unknown)}. They have {has}.{remedy}")
        psms, keep, won, q = psms.copy(deep=False), np.ones(len(psms), dtype=bool), None, None
        if self.prefiltered:
            note("fdr-filter", f"Took all {len(psms):,} PSMs as they are, as asked.", skipped=True)
        elif len(psms):
            has_decoys, as_is = _sort_out_rankings(psms, level, self.tags)
            won = winners(psms, self.ambiguous, ~as_is)
            parts = _classes(psms, np.flatnonzero(won & ~as_is), self.by)
            worst_before = columns.numbers(psms, LEVELS[level]).max()
            fails = verdicts.rejected(psms, fdr, "fdr-filter", ~has_decoys, LEVELS[level])
            _rate(psms, parts, has_decoys, self.formula, self.peptide_key)
            q = columns.numbers(psms, LEVELS[level])
            keep = (as_is | (won & (q <= fdr))) & ~fails
            if "global_q_value" in psms:
                q = np.fmax(q, columns.numbers(psms, "global_q_value"))
            _describe_filtered(as_is, keep, fdr)
            if parts:
                _check_cut(worst_before, keep, fdr)
                _describe(psms, parts, q, keep, fdr, level)
        if drop_decoys:
            keep &= ~psms["is_decoy"].to_numpy(dtype=bool)
        given = psms[["proteins", "is_decoy"]]
        passing = drop_empty_columns(columns.in_order(arrays.moved(psms, np.flatnonzero(keep))))
        return Filtered(passing, given, won, q)


def _sort_out_rankings(psms: pd.DataFrame, level: str, tags: Tags) -> tuple[Bools, Bools]:
    """Per row: whether its ranking has decoys, and whether it is to stay as it is."""
    ranking = columns.ranking_ids(psms)

    def some(flags: Bools) -> Bools:
        has_one = np.zeros(ranking.max() + 1, dtype=bool)
        has_one[ranking[flags]] = True
        return has_one[ranking]

    def given(*names: str) -> Bools:
        return np.asarray(np.any([~np.isnan(columns.numbers(psms, name)) for name in names], axis=0))

    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    has_decoys = some(is_decoy & given("score"))  # one without a score could raise no q-value
    if not some(~is_decoy).all():
        raise InputError(
            f"every PSM{_of(psms, int(some(~is_decoy).argmin()))} is a decoy. Give the target results too, "
            "from the same engine and with the same score, and check --decoy-tag."
        )
    is_accepted = columns.flags(psms, "prefiltered") | ~some(given("score", "prefiltered", *_CONFIDENCE))
    can_be_rated = has_decoys | some(given(LEVELS[level], "pep", "probability"))
    all_are_accepted = ~some(~is_accepted) & ~has_decoys
    all_have_a_verdict = ~some(~given("prefiltered")) & some(is_accepted)
    as_is = all_are_accepted | (all_have_a_verdict & ~can_be_rated)
    cannot_be_rated = ~as_is & ~can_be_rated
    if cannot_be_rated.any():
        raise InputError(
            f"the PSMs{_of(psms, int(cannot_be_rated.argmax()))} have no decoys and no {LEVELS[level]} or "
            f"probability, so no FDR can be estimated. Tags tried: {', '.join(tags.decoy)}. Name yours with "
            "--decoy-tag, add the decoy results, or say --prefiltered if they are already filtered."
        )
    if (self_rated := ~as_is & ~has_decoys).any():
        if (unexpected := self_rated & ~columns.flags(psms, "spectra_unknown")).any():  # DIA seldom has any
            warn(
                f"{unexpected.sum():,} PSMs come without decoys, so they are filtered on their own q-values "
                "or probabilities."
            )
        message = "The q-values follow from the input's own q-values or probabilities."
        note("fdr-filter", message, without_decoys=int(self_rated.sum()))
    _check_runs(psms, is_decoy, has_decoys)
    return has_decoys, as_is


def _describe_filtered(as_is: Bools, passed: Bools, fdr: float) -> None:
    if as_is.any():
        message = f"{as_is.sum():,} PSMs are already filtered and have no scored decoys, so they are all kept"
        if failed := int((as_is & ~passed).sum()):
            message += f", but for {failed:,} that failed that filter, or whose own q-value is above {fdr:g}"
        note("fdr-filter", f"{message}.", skipped=bool(as_is.all()), already_filtered=int(as_is.sum()))


def _check_runs(psms: pd.DataFrame, is_decoy: Bools, has_decoys: Bools) -> None:
    """A forgotten decoy file would lower everyone's FDR."""
    runs, names = arrays.encode(psms["run"])
    hits, decoys = np.bincount(runs, has_decoys), np.bincount(runs, is_decoy)
    expected = hits * decoys.sum() / max(hits.sum(), 1)
    if (bare := (decoys == 0) & (expected > 30)).any():
        warn(
            f"These runs have no decoys, though the others do: {listing(names.filter(bare).to_pylist())}. "
            "If decoy results are missing, or stand under other run names, the FDR is wrong."
        )


def _check_cut(worst: float, passed: Bools, fdr: float) -> None:
    if passed.all() and fdr < 1 and 0 < worst < fdr / 1.5:
        warn(
            f"The input was already cut at a q-value of {worst:.2g}, so {fdr:g} adds nothing. Start from "
            "the unfiltered PSMs."
        )


def _rate(psms: pd.DataFrame, parts: list[Class], has_decoys: Bools, formula: str, key: str) -> None:
    """Give the rows of these classes their confidence. A decoy that is in several gets its best values.

    A class yields its columns one by one, so that only one is held twice.
    """
    score, is_decoy = _scores_with_matches(psms), psms["is_decoy"].to_numpy(dtype=bool)
    weight, peptide = columns.spectra(psms), columns.peptide_codes(psms, key)[0]
    trial = _trials_if_shared(psms, parts)
    values = {name: columns.numbers(psms, name) for name in _CONFIDENCE}

    def from_decoys(rows: Ints) -> Iterator[tuple[str, Floats]]:
        yield "peptide_q_value", Levels.of_best(peptide[rows], score[rows], is_decoy[rows]).q_values(formula)
        if trial is not None:  # a spectrum with tied peptides counts once
            levels = Levels.of_best(trial[rows], score[rows], is_decoy[rows], weight[rows])
        else:
            levels = Levels.of(score[rows], is_decoy[rows], weight[rows])
        yield "q_value", levels.q_values(formula)
        pep = levels.local_fdr()
        del levels
        yield "pep", pep
        yield "probability", 1 - pep

    def from_probabilities(rows: Ints) -> Iterator[tuple[str, Floats]]:
        lacking = {name for name in _CONFIDENCE if np.isnan(values[name][rows]).all()}
        if {"pep", "probability"} <= lacking:
            return
        pep = values["pep"][rows]
        pep = np.where(np.isnan(pep), 1 - values["probability"][rows], pep)
        if "q_value" in lacking:
            yield "q_value", q_values_from_errors(pep, weight[rows])
        if "peptide_q_value" in lacking:
            ids = arrays.group_ids(peptide[rows])
            yield "peptide_q_value", q_values_from_errors(arrays.group_min(ids, pep))[ids]
        for name in lacking & {"pep", "probability"}:
            yield name, pep if name == "pep" else 1 - pep

    is_rated, copied = np.zeros(len(psms), dtype=bool), set()
    for rows, _ in parts:
        again = np.flatnonzero(is_rated[rows])
        for name, column in from_decoys(rows) if has_decoys[rows[0]] else from_probabilities(rows):
            if name not in copied:
                values[name] = values[name].copy()
                psms[name] = pd.Series(values[name], psms.index, copy=False)  # which frees the old column
                copied.add(name)
            earlier, better = values[name][rows[again]], np.fmax if name == "probability" else np.fmin
            values[name][rows] = column
            values[name][rows[again]] = better(column[again], earlier)
        is_rated[rows] = True
    for name, column in values.items():
        psms[name] = pd.Series(column, psms.index, copy=False)


def _trials_if_shared(psms: pd.DataFrame, parts: list[Class]) -> Ints | None:
    """Each row's trial, unless all that are rated have one of their own, as after dropping ties."""
    trial = arrays.group_ids(trials(psms))
    return trial if any(np.bincount(trial[rows]).max() > 1 for rows, _ in parts) else None


def _scores_with_matches(psms: pd.DataFrame) -> Floats:
    """A match between runs has no score. It stands or falls with the best hit of its peptidoform."""
    score = columns.numbers(psms, "score")
    is_match = (columns.spectra(psms) == 0) & np.isnan(score)
    if not is_match.any():
        return score
    form = arrays.group_ids(columns.ranking_ids(psms), columns.peptide_codes(psms, "modified")[0])
    return np.where(is_match, arrays.group_max(form, score)[form], score)


def _describe(
    psms: pd.DataFrame, parts: list[Class], q: Floats, passed: Bools, fdr: float, level: str
) -> None:
    is_decoy, weight = psms["is_decoy"].to_numpy(dtype=bool), columns.spectra(psms)
    score, facts, unreached = columns.numbers(psms, "score"), [], []
    for rows, label in parts:
        targets = rows[~is_decoy[rows]]
        least = float(np.nanmin(q[targets], initial=1.0))
        kept = rows[passed[rows]]
        scored, whose = score[kept][np.isfinite(score[kept])], _of(psms, rows[0], label)
        facts.append(
            {
                "class": _label(psms, rows[0], label),
                "score_name": psms["score_name"].iloc[rows[0]],
                "psms": len(rows),
                "targets": weight[kept] @ ~is_decoy[kept],
                "decoys": weight[kept] @ is_decoy[kept],
                "lowest_q_value": least,
                "lowest_passing_score": scored.min() if len(scored) else None,
                "histogram": histogram(score[rows], is_decoy[rows]),
            }
        )
        if least > fdr and OUTSIDE in label:  # as is to be expected
            note("fdr-filter", f"None of these {len(rows):,} PSMs passes{whose}.")
        elif least > fdr and not is_decoy.any():
            unreached.append(
                f"An FDR of {100 * fdr:g}% is out of reach for the PSMs{whose}, so none passes: the lowest "
                f"of their own q-values is {least:.3g}. The manual's page Formats says which of a program's "
                "q-values count. Check those columns, or give a higher --fdr."
            )
        elif least > fdr:
            _check_direction(_of(psms, rows[0]), score[rows], is_decoy[rows], fdr)
            decoys = len(rows) - len(targets)
            unreached.append(out_of_reach(f"the PSMs{whose}", "--fdr", fdr, len(targets), decoys, least))
    targets, decoys = weight @ (passed & ~is_decoy), weight @ (passed & is_decoy)
    peptides = np.count_nonzero(np.bincount(columns.peptide_codes(psms)[0][passed & ~is_decoy]))
    message = (
        f"At {100 * fdr:g}% {'PSM' if level == 'psm' else level} FDR: {targets:,} target PSMs "
        f"of {peptides:,} peptides, and {decoys:,} decoys."
    )
    note("fdr-filter", message, targets=targets, decoys=decoys, target_peptides=peptides, classes=facts)
    for message in unreached[:10]:
        warn(message)
    if len(unreached) > 10:
        warn(f"The FDR is out of reach in {len(unreached) - 10:,} more classes. Split by fewer columns.")


def _check_direction(whose: str, score: Floats, is_decoy: Bools, fdr: float) -> None:
    if is_decoy.any() and (passing := passing_targets(-score, is_decoy, fdr).sum()):
        warn(
            f"The score seems to point the other way{whose}: {passing:,} targets would then pass. Import the "
            "search results again with --score-direction."
        )


def _label(psms: pd.DataFrame, row: int, of_class: str = "") -> str:
    names = [str(psms[name].iloc[row]) for name in ("engine", "score_name")]
    return ", ".join(filter(None, [*names, of_class]))


def _of(psms: pd.DataFrame, row: int, of_class: str = "") -> str:
    label = _label(psms, row, of_class)
    return label and f" ({label})"


# Classes that each have an FDR of their own

DEAMIDATION = BY_NAME["deamidated"]
# Where correct matches lie besides 0. Most readers have taken whole isotope steps off the error.
_SHIFTS = (DEAMIDATION - ISOTOPE, DEAMIDATION, ISOTOPE)
OUTSIDE = "outside the windows"
HALF_WIDTH = 4  # standard deviations of the high-confidence hits' errors
LEAST_HALF_WIDTH = 1  # ppm, for errors that were rounded
FEWEST_CONFIDENT = 100  # hits that a window needs to reach 1%, and a run to have a centre of its own
MOST_VALUES = 20  # a column with more fractional numbers than this is a measurement
_DEVIATIONS = 4  # of chance


def _classes(psms: pd.DataFrame, rows: Ints, by: Sequence[str]) -> list[Class]:
    """These `rows` by engine, by score and by the values of the columns `by`."""
    is_decoy, ranking = psms["is_decoy"].to_numpy(dtype=bool), columns.ranking_ids(psms)
    classes = [Class(rows[part], "") for part in arrays.split_by(ranking[rows])]
    for column in by:
        value, names = _values(psms, column)
        is_stray = _strays(value, names, is_decoy, rows, ranking, column)
        classes = [
            Class(part, ", ".join(filter(None, [label, f"{column} {names[code]}"])))
            for whole, label in classes
            for code, part in _parts(whole, value, is_stray)
        ]
    return classes


def _parts(rows: Ints, value: Ints, is_stray: Bools) -> list[tuple[int, Ints]]:
    strays, others = rows[is_stray[rows]], rows[~is_stray[rows]]
    if not len(others):
        return [(value[rows[0]], rows)]
    parts = (others[part] for part in arrays.split_by(value[others]))
    return [(value[part[0]], np.concatenate([part, strays])) for part in parts]


def _values(psms: pd.DataFrame, column: str) -> tuple[Ints, list[str]]:
    """Each PSM's class by one column, as a place among the classes' names."""
    if column == "mass_error_ppm":
        return _mass_windows(psms)
    _, first, value = np.unique(columns.column_codes(psms, column), return_index=True, return_inverse=True)
    cells = psms[column].iloc[first].astype("str").fillna("")
    numbers: Floats = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float)
    is_numeric = (np.isfinite(numbers) | (cells == "")).all()
    if is_numeric and column != "run" and np.count_nonzero(numbers % 1 > 0) > MOST_VALUES:
        return _quarters(numbers[value])
    return value, [cell or "unknown" for cell in cells]


def _strays(value: Ints, names: list[str], is_decoy: Bools, rows: Ints, ranking: Ints, column: str) -> Bools:
    """The decoys whose class is not known. They count in every class, so that none lacks its decoys.

    A wrong match is a target as often as a decoy. So a class of mostly decoys is none: its targets stand
    elsewhere, as when only they were found in a FASTA.
    """
    cell = arrays.group_ids(ranking, value)
    decoys, hits = (np.bincount(cell[rows], side, cell.max() + 1) for side in (is_decoy[rows], None))
    excess = 2 * decoys - hits
    is_unknown = (np.array(names) == "unknown")[value]
    is_clear = (excess > _DEVIATIONS * np.sqrt(hits)) & (decoys > 2 * (hits - decoys))
    is_stray: Bools = is_decoy & (is_clear[cell] | (is_unknown & (excess > np.sqrt(hits))[cell]))
    if count := int(is_stray[rows].sum()):
        values = listing(names[code] for code in np.unique(value[is_stray]))
        warn(
            f"{count:,} decoys have a {column} that few targets have: {values}. They count in every class of "
            f"it, so fewer PSMs pass. If the {column} comes from a FASTA, give one with the search's decoys."
        )
    return is_stray


def _mass_windows(psms: pd.DataFrame) -> tuple[Ints, list[str]]:
    """Each PSM's window of `mass_error_ppm`, as a place among the windows' names."""
    error, is_decoy = columns.numbers(psms, "mass_error_ppm"), psms["is_decoy"].to_numpy(dtype=bool)
    is_known = np.isfinite(error)
    is_confident = is_known & ~is_decoy & high_confidence_hits(psms, is_decoy)
    run = arrays.encode(psms["run"])[0]
    deviation, half_width = np.full((2, len(psms)), np.nan)
    for rows in arrays.split_by(np.where(is_known, columns.ranking_ids(psms), -1)):
        if is_known[rows[0]]:
            typical = is_confident[rows] if is_confident[rows].any() else np.ones(len(rows), dtype=bool)
            deviation[rows] = _centred(error[rows], typical, run[rows])
            spread = np.median(np.abs(deviation[rows][typical])) / 0.6745  # as a standard deviation
            half_width[rows] = max(HALF_WIDTH * spread, LEAST_HALF_WIDTH)

    near_0 = np.abs(deviation) <= half_width
    near_1, mass = np.zeros(len(psms), dtype=bool), _masses(psms)
    for shift in _SHIFTS:
        near_1 |= ~near_0 & (np.abs(deviation - 1e6 * shift / mass) <= half_width)
    if np.count_nonzero(near_1 & is_confident) < FEWEST_CONFIDENT:
        near_1[:] = False
    names = ["near 0 Da", "near 1 Da", OUTSIDE, "unknown"]
    return np.select([near_0, near_1, is_known], [0, 1, 2], 3), names


def _centred(error: Floats, typical: Bools, run: Ints) -> Floats:
    """The errors less that of the instrument, which may drift from run to run."""
    centre = np.full(len(error), np.median(error[typical]))
    overall = error - centre
    is_main = typical & (np.abs(overall) < 100)  # ppm; a run's share of deamidation must not move its centre
    for rows in arrays.split_by(run):
        if np.count_nonzero(is_main[rows]) >= FEWEST_CONFIDENT:
            centre[rows] = np.median(error[rows][is_main[rows]])
    return np.asarray(error - centre)


def _masses(psms: pd.DataFrame) -> Floats:
    """Each precursor's neutral mass, as observed or else from the peptidoform."""
    mass = (columns.numbers(psms, "observed_mz") - PROTON) * columns.numbers(psms, "charge")
    if (unknown := ~(mass > 0)).any():
        forms, labels = arrays.encode(psms["peptidoform"][unknown])
        mass[unknown] = np.array([_mass(form) for form in labels.to_pylist()])[forms]
    return np.asarray(mass)


def _mass(peptidoform: str) -> float:
    shifts = re.findall(r"\[([+-][\d.]+)\]", peptidoform)
    residues = re.sub(r"\[[^\]]*\]", "", peptidoform)
    return WATER + sum(map(float, shifts)) + sum(RESIDUE_MASS.get(residue, 0) for residue in residues)


def _quarters(values: Floats) -> tuple[Ints, list[str]]:
    """Four ranges with equally many of the values, and a class for the missing ones."""
    limits = np.nanquantile(values, [0, 0.25, 0.5, 0.75, 1], method="lower")
    names = [f"{low:.4g} to {high:.4g}" for low, high in itertools.pairwise(limits)]
    return np.where(np.isnan(values), 4, np.searchsorted(limits[1:-1], values)), [*names, "unknown"]
