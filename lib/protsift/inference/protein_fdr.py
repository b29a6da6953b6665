"""Filter protein groups or clusters to a false discovery rate (FDR).

Correct PSMs pile up on few proteins, while wrong ones each fall on another. So 1% of wrong PSMs makes many
percent of wrong groups. Decoy groups show how many: `picking` or `inferencer` gives each group a q-value
from them, and this module keeps the groups that pass.
"""

import json
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, occurrence
from protsift.core.errors import InputError, listing, require_choice, shorten
from protsift.core.messages import note, silenced, warn
from protsift.fdr.filtering import FAILED_PROTEIN_FDR, above_threshold, failed_table, nothing_failed
from protsift.fdr.qvalues import USUAL, out_of_reach, q_values, require_rate, within_reach
from protsift.inference import picking
from protsift.inference.groups import (
    ANNOTATIONS,
    annotate,
    counted,
    in_order,
    standing_in,
    without_missing_text,
)
from protsift.inference.parsimony import Candidates, exact_cover
from protsift.inference.picking import regroup
from protsift.psms import columns
from protsift.study import Evidence, Study

# --- ProteinInferencer's confidence of protein groups (Zhang 2015).


def rate_groups(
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


# --- No group gets a q-value without decoys that could have raised it.

NO_SCORE = "have no score, so they are taken as filtered"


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


def completed(evidence: Evidence, groups: pd.DataFrame) -> pd.DataFrame:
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


# --- The target proteins that the protein FDR has lost.


def lost_to_protein_fdr(evidence: Evidence, rated: pd.DataFrame, fdr: float) -> pd.DataFrame:
    """`rated` are all rows with their `score` and `q_value`.

    A protein fails with its own row. One that is in no row fails with the best row that explains a peptide
    of it which no passing row has.
    """
    rated = rated.sort_values(["q_value", "group"], ignore_index=True)
    q, passes = rated["q_value"].to_numpy(), (rated["q_value"] <= fdr).to_numpy()
    lists, names = arrays.split_lists(arrays.strings(rated["proteins"]))
    row, place = lists.nonzero()
    protein = arrays.positions(names, evidence.accessions)[place]
    shape = (len(evidence.accessions), len(rated))
    is_in = arrays.incidence(protein[protein >= 0], row[protein >= 0], shape)

    held = evidence.peptides_of(rated["proteins"])
    is_unexplained: Bools = occurrence(held[np.flatnonzero(passes)]) == 0
    own_row = _first(is_in)
    explaining_row = _first(arrays.only_columns(evidence.matrix, is_unexplained) @ held.T)
    deciding = np.where(own_row >= 0, own_row, explaining_row)
    lost = np.flatnonzero((deciding >= 0) & (is_in @ passes == 0) & ~evidence.is_decoy)
    leads, has_score = rated["group"].tolist(), rated["score"].notna().tolist()

    def reason(row: int, is_member: bool) -> str:
        whose = "It" if is_member else f"It shares its evidence with {leads[row]}, which"
        if not np.isnan(q[row]):
            return f"{whose} did not pass the protein FDR. It has {above_threshold(q[row], fdr)}."
        if has_score[row]:
            return f"{whose} did not pass the protein FDR: its own decoy sequence scored as well or better."
        return f"{whose} did not pass the protein FDR: it has no good peptide of its own to be judged by."

    reasons = list(map(reason, deciding[lost].tolist(), (own_row[lost] >= 0).tolist()))
    return failed_table(evidence.accessions.take(lost), FAILED_PROTEIN_FDR, q[deciding[lost]], reasons)


def _first(matrix: Matrix) -> Ints:
    """Each row's first column, or -1."""
    matrix = arrays.binary(matrix)
    return np.where(arrays.row_sizes(matrix) > 0, np.append(matrix.indices, -1)[matrix.indptr[:-1]], -1)


# --- Carry what the FASTA says from parsimony to the protein FDR.
#
# The protein FDR groups the proteins again, and a protein that parsimony has dropped may then lead a row. But
# it is parsimony that reads the FASTA. So parsimony looks ahead, and writes the leads of the rows that will
# change into the column `sure_leads`, with their annotation. The protein FDR uses that column up. Its cells
# are
# JSON, because one group can give way to several rows.

COLUMN = "sure_leads"
Successors = dict[str, dict[str, Any]]  # the annotation of each, by accession


def with_successors(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """The annotated `groups`, with `sure_leads` for those that other proteins will join or replace."""
    if "q_value" in groups or find_obstacle(study.psms):
        return groups
    evidence, scores = study.evidence, picking.comparable_scores(study.psms)
    if scores is None:
        return groups
    is_sure, standing = (
        picking.rate_peptides(evidence, scores).is_sure,
        standing_in(evidence, study.catalogue),
    )
    with silenced():  # the protein FDR will say all this
        rows, claims, given = regroup(evidence, evidence.flagged(groups), is_sure, standing)
        changed = np.flatnonzero((arrays.row_sizes(given) != 1) | (rows["rescued"] != ""))
        if not len(changed):
            return groups
        leads = annotate(study, rows.take(changed))

    # Each goes with the group that has most of its peptides.
    carriers = (claims[changed] @ evidence.peptides_of(groups["proteins"]).T).argmax(axis=1)
    cells: list[Successors] = [{} for _ in range(len(groups))]
    for carrier, lead in zip(carriers.tolist(), leads.to_dict("records"), strict=True):
        cells[carrier][lead["group"]] = {name: lead[name] for name in ANNOTATIONS if pd.notna(lead[name])}
    written = [json.dumps(cell, ensure_ascii=False) if cell else "" for cell in cells]
    return in_order(groups.assign(**{COLUMN: arrays.text(written)}))


def named_in(groups: pd.DataFrame) -> Successors:
    """Those that the table carries."""
    successors: Successors = {}
    for cell in filter(None, groups[COLUMN].dropna() if COLUMN in groups else ()):
        try:
            for lead, values in json.loads(cell).items():
                successors[lead] = {
                    "description": str(values["description"]),
                    "gene": str(values["gene"]),
                    "length": int(np.int32(values["length"])) if "length" in values else None,
                    "coverage": float(values.get("coverage", np.nan)),
                }
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise InputError(
                f"the groups have {shorten(cell, 40)!r} in the column {COLUMN}, which parsimony did not "
                "write. Remove that column, or run parsimony again."
            ) from None
    return successors


def standing_with(evidence: Evidence, successors: Successors) -> Ints:
    """The standing of each protein by its accession, but those that parsimony has chosen go first."""
    standing = standing_in(evidence)
    is_chosen = arrays.positions(evidence.accessions, arrays.strings(list(successors))) >= 0
    return np.asarray(standing + 2 * len(standing) * ~is_chosen)


def taking_over(rows: pd.DataFrame, successors: Successors) -> pd.DataFrame:
    """The regrouped `rows`, with the annotation of their new leads."""
    is_kept = ~rows["group"].isin(list(successors))
    new = pd.DataFrame([successors.get(lead, {}) for lead in rows["group"]], rows.index, list(ANNOTATIONS))
    names = [name for name in ANNOTATIONS if name in rows]
    return rows.assign(
        **{name: rows[name].where(is_kept, new[name].astype(rows[name].dtype)) for name in names}
    )


def check_annotated(rows: pd.DataFrame, groups: pd.DataFrame) -> None:
    """Warn of new leads for which an annotated table has carried nothing."""
    if "description" in groups:
        bare = rows["group"][~rows["group"].isin([*groups["group"], *named_in(groups)]) & ~rows["is_decoy"]]
        if len(bare):
            warn(
                f"{len(bare):,} groups have a new lead, without a description or gene: {listing(bare)}. To "
                "get those, give the table as parsimony --fasta writes it from these PSMs."
            )


# --- Filter protein groups or clusters to a false discovery rate (FDR).

METHODS = ("picked", "inferencer")


class Judged(NamedTuple):
    """The `groups` that pass, and the table of target proteins that `failed`."""

    groups: pd.DataFrame
    failed: pd.DataFrame


def keep_passing(
    study: Study,
    groups: pd.DataFrame,
    fdr: float | None,
    *,
    method: str = "picked",
    plain: bool = False,
    item_fdr: float = 0.05,
    window: int = 200,
    drop_decoys: bool = False,
) -> Judged:
    """The groups with a q-value of at most `fdr`, with `score` and `q_value`, and their counts anew.

    An `fdr` of None is 1%, or what a short list can reach. `plain` picks among the groups as they are.
    `item_fdr` and `window` are for the inferencer. If the PSMs have no score, all groups stay.
    """
    require_choice("method", method, METHODS)
    require_rate(USUAL if fdr is None else fdr)
    evidence = study.evidence
    evidence.group_peptides(groups)  # checks that the two tables belong together
    groups = evidence.flagged(groups.drop(columns=["local_fdr", "experiments"], errors="ignore"))
    obstacle = find_obstacle(study.psms)
    if obstacle == NO_SCORE:
        skip(obstacle)
        passing, failed = groups.drop(columns=["score", "q_value"], errors="ignore"), nothing_failed()
    elif obstacle:
        raise InputError(
            f"the PSMs {obstacle}, so no protein FDR can be estimated. "
            f"Tags tried: {', '.join(study.tags.decoy)}. "
            "Run fdr-filter without --drop-decoys, or name your tag with --decoy-tag."
        )
    else:
        groups = completed(evidence, groups)
        rated = rate(study, groups, method, plain, item_fdr, window)
        fdr = _threshold(rated) if fdr is None else fdr
        _describe(rated, fdr, method)
        passing, failed = rated[rated["q_value"] <= fdr], lost_to_protein_fdr(evidence, rated, fdr)
        if method == "picked" and not plain:
            _describe_regrouping(groups, passing)
            check_annotated(passing, groups)
    if drop_decoys:
        passing = passing[~passing["is_decoy"]]
    passing = passing.drop(columns=COLUMN, errors="ignore")
    return Judged(counted(passing, evidence.peptides_of(passing["proteins"]), evidence), failed)


def rate(
    study: Study, groups: pd.DataFrame, method: str, plain: bool, item_fdr: float, window: int
) -> pd.DataFrame:
    """The groups, or the rows that take their place, with `score` and `q_value`.

    The `groups` must have their flags and their decoys.
    """
    evidence, psm_scores = study.evidence, picking.comparable_scores(study.psms)
    if psm_scores is None:
        raise InputError(
            "the PSMs have scores of several kinds, which cannot be compared. Run fdr-filter first."
        )
    if method == "inferencer":
        return rate_groups(study, groups, psm_scores, item_fdr, window)
    peptides = picking.rate_peptides(evidence, psm_scores)
    if plain:
        return picking.pick_plainly(evidence, groups, peptides)
    leads = named_in(groups)
    regrouped = regroup(evidence, groups, peptides.is_sure, standing_with(evidence, leads))
    return taking_over(picking.pick(evidence, regrouped, peptides), leads)


def skip(reason: str) -> None:
    """Tell the user that no protein FDR is estimated, because of what the PSMs have or lack."""
    warn(f"The PSMs {reason}, and the protein FDR is skipped. The share of false groups is not known.")
    note("protein-fdr", "All groups stay, without a q-value.", skipped=True)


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
    new_leads = int((~passing["group"].isin(given["group"])).sum())
    if rescued:
        message = (
            f"{rescued:,} accessions that parsimony had dropped are in a group again, because no sure "
            f"peptide speaks against them; {new_leads:,} lead theirs. See the column 'rescued'."
        )
        note("protein-fdr", message, rescued=rescued, new_leads=new_leads)
