"""Filter protein groups or clusters to a false discovery rate (FDR).

Correct PSMs pile up on few proteins, while wrong ones each fall on another. So 1% of wrong PSMs makes many
percent of wrong groups. Decoy groups show how many. `picking`, or ProteinInferencer's method (Zhang 2015),
gives each group a q-value from them. No group gets one without decoys that could have raised it, unless the
program that wrote the results has estimated one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, occurrence
from protsift.core.messages import InputError, listing, note, require_choice, warn
from protsift.fates import failing_protein_fdr, failing_rows, nothing_failed
from protsift.fdr.qvalues import USUAL, out_of_reach, q_values, require_rate, within_reach
from protsift.inference import picking
from protsift.inference.groups import (
    LEAD_LISTS,
    annotate,
    counted,
    of_protein_table,
    possible_leads,
    standing_in,
    with_names_in_psms,
    with_possible_leads,
    without_missing_text,
)
from protsift.inference.parsimony import Candidates, exact_cover
from protsift.psms import columns
from protsift.study import Evidence, Study

METHODS = ("picked", "inferencer")
NO_SCORE = "have no score, so they are taken as filtered"


@dataclass(frozen=True)
class Method:
    """How the groups get their q-values."""

    name: str = "picked"
    plain: bool = False  # pick among the groups as they are
    item_fdr: float = 0.05  # for the inferencer: of the peptide ions that count
    window: int = 200  # for the inferencer: the neighbours that give a local confidence

    def __post_init__(self) -> None:
        require_choice("method", self.name, METHODS)

    @property
    def regroups(self) -> bool:
        return self.name == "picked" and not self.plain


class Filtered(NamedTuple):
    """The `groups` that pass, and the table of target proteins that `failed`."""

    groups: pd.DataFrame
    failed: pd.DataFrame


def annotate_for_picking(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """The groups with what the FASTA says of their leads, and of those that may take their place."""
    groups = annotate(study, groups)
    can_be_rated = programs_of_q_values(study.psms) or not find_obstacle(study.psms)
    return with_possible_leads(study, groups) if can_be_rated and "q_value" not in groups else groups


def keep_passing(
    study: Study,
    groups: pd.DataFrame,
    fdr: float | None,
    method: Method,
    *,
    drop_decoys: bool = False,
    needs_decoys: bool = True,
) -> Filtered:
    """The groups with a q-value of at most `fdr`, with `score` and `q_value`, and their counts anew.

    An `fdr` of None is 1%, or what a short list can reach. Where the PSMs bring their program's protein
    q-values, those count. Otherwise, if the PSMs have no score, all groups stay. So they do if the PSMs have
    no decoys, unless the caller `needs_decoys`.
    """
    require_rate(USUAL if fdr is None else fdr)
    evidence = study.evidence
    evidence.group_peptides(groups)  # checks that the two tables belong together
    groups = evidence.flagged(groups.drop(columns=["local_fdr", "experiments"], errors="ignore"))
    programs = programs_of_q_values(study.psms)
    obstacle = "" if programs else find_obstacle(study.psms)
    if obstacle not in ("", NO_SCORE) and needs_decoys:
        raise InputError(
            f"the PSMs {obstacle}, so no protein FDR can be estimated. "
            f"Tags tried: {', '.join(study.tags.decoy)}. "
            "Run fdr-filter without --drop-decoys, or name your tag with --decoy-tag."
        )
    if obstacle:
        warn(f"The PSMs {obstacle}, and the protein FDR is skipped. The share of false groups is not known.")
        note("protein-fdr", "All groups stay, without a q-value.", skipped=True)
        passing, failed = groups.drop(columns=["score", "q_value"], errors="ignore"), nothing_failed()
    elif programs:
        fdr = _threshold(_by_program(study, groups, USUAL, Method(plain=True))) if fdr is None else fdr
        rated = _by_program(study, groups, fdr, method)
        passing = passing_by_program(rated, fdr, programs)
        failed = failing_protein_fdr(evidence, rated.assign(score=np.nan), fdr)
    else:
        groups = with_decoy_groups(evidence, groups)
        rated = rate(study, groups, method)
        fdr = _threshold(rated) if fdr is None else fdr
        _describe(rated, fdr, method.name)
        passing, failed = rated[rated["q_value"] <= fdr], failing_protein_fdr(evidence, rated, fdr)
        if method.regroups:
            _describe_regrouping(groups, passing)
    passing = passing[~passing["is_decoy"]] if drop_decoys else passing
    passing = with_names_in_psms(study, passing.drop(columns=list(LEAD_LISTS), errors="ignore"))
    return Filtered(counted(passing, evidence.peptides_of(passing["proteins"]), evidence), failed)


def programs_of_q_values(psms: pd.DataFrame) -> str:
    """Those that wrote the PSMs, if each has given protein q-values. They saw the decoys that it left out."""
    if "protein_q_value" not in psms:
        return ""
    engine, names = arrays.encode(psms["engine"])
    is_rated = np.bincount(engine, ~np.isnan(columns.numbers(psms, "protein_q_value"))) > 0
    return (
        listing(name or "the program" for name in names.to_pylist()) if len(psms) and is_rated.all() else ""
    )


def _by_program(study: Study, groups: pd.DataFrame, fdr: float, method: Method) -> pd.DataFrame:
    """The program's groups are not ours. So a row has the best q-value that it gave to a peptide of its own.

    Only the peptides that pass decide the rows, as the high-confidence ones do in picking.
    """
    evidence = study.evidence
    q = -evidence.best_per_peptide(-columns.numbers(study.psms, "protein_q_value"))
    held = evidence.peptides_of(groups["proteins"])
    if not method.plain:
        groups, held = picking.regroup(evidence, groups, q <= fdr)
    best = -picking.best_of_each(picking.only_unique(held), -q)
    return groups.drop(columns="score", errors="ignore").assign(q_value=best + 0.0)


def passing_by_program(rated: pd.DataFrame, fdr: float, programs: str) -> pd.DataFrame:
    """The groups whose q-value, which stands in the results of these `programs`, is at most `fdr`."""
    is_target, passes = ~rated["is_decoy"], rated["q_value"] <= fdr
    facts = {"targets": int((passes & is_target).sum()), "above_threshold": int((~passes & is_target).sum())}
    message = f"At {100 * fdr:.3g}% protein FDR, as estimated in the results of {programs}: "
    message += f"{facts['targets']:,} target groups."
    message += f" Dropped {facts['above_threshold']:,} above the threshold." * (facts["above_threshold"] > 0)
    note("protein-fdr", message, fdr=fdr, estimated_by=programs, **facts)
    if facts["above_threshold"] and not facts["targets"]:
        warn(
            f"A protein FDR of {100 * fdr:g}% is out of reach, so no group passes. The lowest q-value is "
            f"{rated['q_value'][is_target].min():.3g}. Give a higher --fdr (in run, --protein-fdr)."
        )
    return rated[passes]


def keep_passing_proteins(table: pd.DataFrame, fdr: float | None) -> Filtered:
    """The groups of intensities from a table of proteins. Only their program can have estimated an FDR."""
    groups, programs = of_protein_table(table), listing(filter(None, table["engine"].unique()))
    if "q_value" not in groups:
        message = "The table has no q-values, so its list has the FDR to which it was filtered before."
        note("protein-fdr", message, skipped=True)
        return Filtered(groups, nothing_failed())
    require_rate(fdr := _threshold(groups) if fdr is None else fdr)
    passing = passing_by_program(groups, fdr, programs).reset_index(drop=True)
    return Filtered(passing, failing_rows(groups[~(groups["q_value"] <= fdr)], fdr))


def rate(study: Study, groups: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The groups, or the rows that take their place, with `score` and `q_value`.

    The `groups` must have their flags and their decoys.
    """
    evidence, psm_scores = study.evidence, picking.comparable_scores(study.psms)
    if psm_scores is None:
        raise InputError(
            "the PSMs have scores of several kinds, which cannot be compared. Run fdr-filter first."
        )
    if method.name == "inferencer":
        return _by_inferencer(study, groups, psm_scores, method.item_fdr, method.window)
    pick = picking.pick if method.regroups else picking.pick_plainly
    return pick(evidence, groups, picking.rate_peptides(evidence, psm_scores))


def _by_inferencer(
    study: Study, groups: pd.DataFrame, psm_scores: Floats, item_fdr: float, window: int
) -> pd.DataFrame:
    """The groups with `score`, `q_value`, `local_fdr`, and the number of `experiments` that each is in.

    The paper's items are peptide ions, and those that pass `item_fdr` are kept. Groups are ranked by the
    sum and by the mean of their kept ions' confidence. The score adds the local confidence on both
    rankings. A group without a kept ion has no score.
    """
    ions = study.evidence_by("ion")
    ion_scores, matrix = ions.best_per_peptide(psm_scores), ions.peptides_of(groups["proteins"])
    is_kept = q_values(ion_scores, ions.is_decoy_peptide, "idpicker") <= item_fdr
    confidence = local_confidence(ion_scores, ions.is_decoy_peptide, window) * is_kept

    kept_ions = matrix @ is_kept
    rated = kept_ions > 0
    sums, is_decoy = (matrix @ confidence)[rated], groups["is_decoy"].to_numpy()[rated]
    # Rounded, so that the order of additions cannot split a tie.
    by_sum = local_confidence(sums.round(9), is_decoy, window)
    by_mean = local_confidence((sums / kept_ions[rated]).round(9), is_decoy, window)
    total = (by_sum + by_mean).round(9)

    score, q, local_fdr = np.full((3, len(groups)), np.nan)
    score[rated], q[rated] = total, q_values(total, is_decoy)
    local_fdr[rated] = (1 - local_confidence(total, is_decoy, window)).round(9)
    in_sample = arrays.binary(study.evidence.peptides_of(groups["proteins"]) @ study.counts)
    return groups.assign(score=score, q_value=q, local_fdr=local_fdr, experiments=arrays.row_sizes(in_sample))


def local_confidence(scores: Floats, is_decoy: Bools, window: int) -> Floats:
    """1 − 2 × the share of decoys, at least 0, among each entry and half the window on either side.

    Entries of equal score have no order, so they share their decoys evenly, and get one value.
    """
    _, level, sizes = np.unique(-scores, return_inverse=True, return_counts=True)
    decoys = np.concatenate([[0], np.cumsum(np.repeat(np.bincount(level, is_decoy) / sizes, sizes))])
    place = np.arange(len(scores))
    start, end = np.maximum(place - window // 2, 0), np.minimum(place + window // 2 + 1, len(scores))
    confidence = np.maximum(1 - 2 * (decoys[end] - decoys[start]) / (end - start), 0)
    return np.asarray((np.bincount(np.repeat(np.arange(len(sizes)), sizes), confidence) / sizes)[level])


def find_obstacle(psms: pd.DataFrame) -> str:
    """Why no protein FDR can be estimated, in words that follow "The PSMs". Empty if it can."""
    has_score = ~np.isnan(columns.numbers(psms, "score"))
    rankings = list(arrays.split_by(columns.ranking_ids(psms)))
    if not all(has_score[rows].any() for rows in rankings):
        return NO_SCORE
    is_decoy = psms["is_decoy"].to_numpy(dtype=bool) & has_score
    for rows in rankings:  # one engine's decoys cannot speak for another's targets
        if not is_decoy[rows].any() and not _all_decoys_failed(psms, rows):
            whose = f"of {psms['engine'].iloc[rows[0]] or 'one file'} " if len(rankings) > 1 else ""
            return f"{whose}have no decoys"
    return ""


def _all_decoys_failed(psms: pd.DataFrame, rows: Ints) -> bool:
    """Where no decoy came near passing, fdr-filter gives each of a class's n targets the q-value 1 / n."""
    q = columns.numbers(psms, "q_value")[rows]
    level = arrays.falling_ranks(q)
    classes = np.bincount(level, columns.spectra(psms)[rows]) * arrays.group_max(level, q)
    is_ours = np.allclose(columns.numbers(psms, "pep")[rows], q) or np.allclose(classes, 1)
    return bool(is_ours and np.allclose(classes, np.maximum(classes.round(), 1)))


def with_decoy_groups(evidence: Evidence, groups: pd.DataFrame) -> pd.DataFrame:
    """The flagged `groups`, and the decoy groups that the PSMs have and the table wrongly lacks."""
    is_missing = _missing_decoys(evidence, groups)
    if stand_ins := int(evidence.is_stand_in.sum()):
        message = f"{stand_ins:,} decoy peptides name no protein of their own, so each counts as one."
        note("protein-fdr", message, nameless_decoys=stand_ins)
    if not is_missing.any():
        return groups
    candidates = Candidates.of(evidence.matrix, evidence.psm_counts, standing_in(evidence), is_missing)
    chosen = exact_cover(candidates.peptide_groups, candidates.psm_counts)
    note("protein-fdr", f"{len(chosen):,} decoy groups that the table lacks are taken from the PSMs.")
    added = {
        "group": arrays.text(evidence.accessions.take(candidates.leads[chosen])),
        "proteins": arrays.text(arrays.join_lists(candidates.members[chosen], evidence.accessions)),
        "is_decoy": True,
        "is_contaminant": False,
    }
    return without_missing_text(pd.concat([groups, pd.DataFrame(added)], ignore_index=True))


def _missing_decoys(evidence: Evidence, groups: pd.DataFrame) -> Bools:
    """A decoy may rightly be missing for too few peptides. A stand-in may not: its number is not known."""
    held = evidence.peptides_of(groups["proteins"])
    is_unexplained = evidence.matrix @ (occurrence(held) == 0) > 0
    sizes = arrays.row_sizes(held)
    were_removed = sizes.any() and not groups["is_decoy"].any()
    is_large = arrays.row_sizes(evidence.matrix) >= sizes[sizes > 0].min(initial=held.shape[1])
    return np.asarray(is_unexplained & evidence.is_decoy & (evidence.is_stand_in | (were_removed & is_large)))


def _threshold(rated: pd.DataFrame) -> float:
    fdr = within_reach(rated["q_value"].to_numpy(), rated["is_decoy"].to_numpy())
    if fdr > USUAL:
        warn(
            "The list is too short to show a protein FDR of 1%: about 100 target groups must score above "
            f"all decoys. The lowest FDR within reach is used instead: {100 * fdr:.3g}%."
        )
    return fdr


def _describe(rated: pd.DataFrame, fdr: float, method: str) -> None:
    q, is_decoy = rated["q_value"].to_numpy(), rated["is_decoy"].to_numpy()
    passed, unscored = q <= fdr, np.isnan(q) & np.isnan(rated["score"].to_numpy())
    facts = {
        "targets": int((passed & ~is_decoy).sum()),
        "decoys": int((passed & is_decoy).sum()),
        "above_threshold": int((q > fdr).sum()),
        "lost_to_twin": int((np.isnan(q) & ~unscored).sum()),
        "unscored": int(unscored.sum()),
    }
    reasons = {
        "above_threshold": "above the threshold",
        "lost_to_twin": "that lost to their own target or decoy",
        "unscored": "without a unique peptide" if method == "picked" else "without a passing peptide",
    }
    dropped = ", ".join(f"{facts[name]:,} {why}" for name, why in reasons.items() if facts[name])
    message = (
        f"At {100 * fdr:.3g}% protein FDR ({method}): {facts['targets']:,} target groups and "
        f"{facts['decoys']:,} decoys."
    )
    note("protein-fdr", message + (dropped and f" Dropped {dropped}."), fdr=fdr, **facts)
    if (~is_decoy).any() and not facts["targets"]:
        least = float(np.nanmin(q[~is_decoy], initial=1.0))
        targets, decoys = int((~is_decoy).sum()), int(is_decoy.sum())
        warn(out_of_reach("the protein groups", "--fdr (in run, --protein-fdr)", fdr, targets, decoys, least))


def _describe_regrouping(given: pd.DataFrame, passing: pd.DataFrame) -> None:
    rescued = len(arrays.split_lists(arrays.strings(passing["rescued"]))[1])
    new = passing[~passing["group"].isin(given["group"])]
    if rescued:
        message = (
            f"{rescued:,} accessions that parsimony had dropped are in a group again, because no "
            f"high-confidence peptide speaks against them; {len(new):,} lead theirs. See the column "
            "'rescued'."
        )
        note("protein-fdr", message, rescued=rescued, new_leads=len(new))
    bare = new["group"][~new["group"].isin(possible_leads(given).index) & ~new["is_decoy"]]
    if "length" in given and len(bare):
        warn(
            f"{len(bare):,} groups have a new lead, without a description or gene: {listing(bare)}. To "
            "get those, give the table as parsimony --fasta writes it from these PSMs."
        )
