"""Filter PSMs to a false discovery rate.

The hits of each spectrum compete (`competition`), the winners are split into `classes`, and each class gets
its `qvalues`. Input that was filtered before, or that has no decoys, keeps its own verdicts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.errors import InputError, listing, require_choice
from protsift.core.messages import note, warn
from protsift.fdr import classes, qvalues
from protsift.fdr.classes import OUTSIDE, Class
from protsift.fdr.competition import trials, winners
from protsift.fdr.qvalues import histogram, out_of_reach, q_values, require_rate
from protsift.psms import columns
from protsift.psms.table import drop_empty_columns
from protsift.psms.tags import Tags

LEVELS = {"psm": "q_value", "peptide": "peptide_q_value"}
_WHERE_FROM = {
    "tier": " tier-gain --psm-tiers adds the tier.",
    "tryptic_termini": " map-peptides adds the termini.",
}
_CONFIDENCE = ("q_value", "peptide_q_value", "pep", "probability")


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
    otherwise filtered on its probabilities. One with no score of any kind is taken as filtered.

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
    return (
        PsmFilter(fdr, level, by, formula, ambiguous, prefiltered, peptide_key, tags)
        .apply(psms, drop_decoys)
        .psms
    )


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
            parts = classes.split(psms, np.flatnonzero(won & ~as_is), self.by)
            worst_before = columns.numbers(psms, LEVELS[level]).max()
            _rate(psms, parts, has_decoys, self.formula, self.peptide_key)
            q = columns.numbers(psms, LEVELS[level])
            keep = np.where(as_is, (columns.numbers(psms, "prefiltered") != 0) & ~(q > fdr), won & (q <= fdr))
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
    cannot_be_rated = ~as_is & ~has_decoys & ~can_be_rated
    if cannot_be_rated.any():
        raise InputError(
            f"the PSMs{_of(psms, int(cannot_be_rated.argmax()))} have no decoys and no {LEVELS[level]} or "
            f"probability, so no FDR can be estimated. Tags tried: {', '.join(tags.decoy)}. Name yours with "
            "--decoy-tag, add the decoy results, or say --prefiltered if they are already filtered."
        )
    if (self_rated := ~as_is & ~has_decoys).any():
        warn(
            f"{self_rated.sum():,} PSMs come without decoys, so they are filtered on their own q-values or "
            "probabilities."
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
    """Give the rows of these classes their confidence. A decoy that is in several gets its best values."""
    hits = qvalues.Ranking(
        _with_matches(psms, columns.numbers(psms, "score")),
        psms["is_decoy"].to_numpy(dtype=bool),
        columns.spectra(psms),
        _trials_if_shared(psms, parts),
        columns.peptide_codes(psms, key)[0],
    )
    values = {name: columns.numbers(psms, name) for name in _CONFIDENCE}
    is_rated, copied = np.zeros(len(psms), dtype=bool), set()
    for part, _ in parts:
        if has_decoys[part[0]]:
            found = qvalues.from_decoys(hits.take(part), formula)
        else:
            found = qvalues.from_input(hits.take(part), values, part)
        again = np.flatnonzero(is_rated[part])
        for name, column in found:
            if name not in copied:  # only now, so that few columns are held twice
                values[name] = values[name].copy()
                psms[name] = pd.Series(values[name], psms.index, copy=False)
                copied.add(name)
            earlier, better = values[name][part[again]], np.fmax if name == "probability" else np.fmin
            values[name][part] = column
            values[name][part[again]] = better(column[again], earlier)
        is_rated[part] = True
    for name, column in values.items():
        psms[name] = pd.Series(column, psms.index, copy=False)


def _trials_if_shared(psms: pd.DataFrame, parts: list[Class]) -> Ints | None:
    """Each row's trial, unless all that are rated have one of their own, as after dropping ties."""
    trial = arrays.group_ids(trials(psms))
    rated = np.concatenate([np.zeros(0, dtype=int), *(part.rows for part in parts)])
    return trial if np.bincount(trial[rated]).max(initial=0) > 1 else None


def _with_matches(psms: pd.DataFrame, score: Floats) -> Floats:
    """A match between runs has no score. It stands or falls with the best hit of its peptidoform."""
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
        counts = {"targets": weight[kept] @ ~is_decoy[kept], "decoys": weight[kept] @ is_decoy[kept]}
        about = {
            "class": _label(psms, rows[0], label),
            "score_name": psms["score_name"].iloc[rows[0]],
            "psms": len(rows),
        }
        scored = score[kept][np.isfinite(score[kept])]
        lowest = {"lowest_q_value": least, "lowest_passing_score": scored.min() if len(scored) else None}
        facts.append(about | counts | lowest | {"histogram": histogram(score[rows], is_decoy[rows])})
        if least > fdr and OUTSIDE in label:  # as is to be expected
            note("fdr-filter", f"None of these {len(rows):,} PSMs passes{_of(psms, rows[0], label)}.")
        elif least > fdr:
            _check_direction(psms, rows, is_decoy[rows], score[rows], fdr)
            unreached.append((_of(psms, rows[0], label), (len(targets), len(rows) - len(targets), least)))
    targets, decoys = weight @ (passed & ~is_decoy), weight @ (passed & is_decoy)
    peptides = np.count_nonzero(np.bincount(columns.peptide_codes(psms)[0][passed & ~is_decoy]))
    message = (
        f"At {100 * fdr:g}% {'PSM' if level == 'psm' else level} FDR: {targets:,} target PSMs "
        f"of {peptides:,} peptides, and {decoys:,} decoys."
    )
    note("fdr-filter", message, targets=targets, decoys=decoys, target_peptides=peptides, classes=facts)
    for whose, tally in unreached[:10]:
        warn(out_of_reach(f"the PSMs{whose}", "--fdr", fdr, *tally))
    if len(unreached) > 10:
        warn(f"The FDR is out of reach in {len(unreached) - 10:,} more classes. Split by fewer columns.")


def _check_direction(psms: pd.DataFrame, rows: Ints, is_decoy: Bools, score: Floats, fdr: float) -> None:
    if is_decoy.any() and (passing := int(((q_values(-score, is_decoy) <= fdr) & ~is_decoy).sum())):
        warn(
            f"The score seems to point the other way{_of(psms, rows[0])}: {passing:,} targets would then "
            "pass. Import the search results again with --score-direction."
        )


def _label(psms: pd.DataFrame, row: int, of_class: str = "") -> str:
    names = [str(psms[name].iloc[row]) for name in ("engine", "score_name")]
    return ", ".join(filter(None, [*names, of_class]))


def _of(psms: pd.DataFrame, row: int, of_class: str = "") -> str:
    label = _label(psms, row, of_class)
    return label and f" ({label})"
