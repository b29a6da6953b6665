"""What became of each target protein.

Later tables hold only what passed a filter. So each filter can write a table of the proteins that it has
lost, each with its q-value and the reason in a sentence. Parsimony gives every other protein a fate, but that
is not final: the protein FDR drops some leads and takes other proteins back, and clustering merges rows. So
`final_fates` reads a fate from the final table, and the earlier tables add what that cannot show.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from protsift import arrays
from protsift.arrays import Bools, Floats, Matrix, Strings, occurrence
from protsift.psms.columns import numbers
from protsift.study import Evidence, Study

FAILED_PSM_FDR, FAILED_PROTEIN_FDR = FAILURES = ("failed-psm-fdr", "failed-protein-fdr")
NOT_REPORTED = "not-reported"  # where the tables do not say why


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
        of_lists = arrays.group_min(cells[is_rated], q[is_rated], len(lists))
        holder, protein = members.nonzero()
        least, was_rated = arrays.group_min(protein, of_lists[holder], len(accessions)), named_by(is_rated)

    def reason(q: float, was_rated: bool) -> str:
        if q > fdr:
            return f"None of its PSMs passed the FDR filter. The best one has {above_threshold(q, fdr)}."
        if was_rated:
            return "None of its PSMs was accepted by the program that wrote the results."
        return (
            "It has no accepted PSM: each spectrum that matched it matched another peptide as well or better."
        )

    reasons = list(map(reason, least[lost].tolist(), was_rated[lost].tolist()))
    return _failed_table(accessions.take(lost), FAILED_PSM_FDR, least[lost], reasons)


def failing_protein_fdr(evidence: Evidence, rated: pd.DataFrame, fdr: float) -> pd.DataFrame:
    """The targets that the protein FDR loses. `rated` are all rows, with their `score` and `q_value`.

    A protein fails with its own row. One that is in no row fails with the best row that explains a peptide
    of it which no passing row has.
    """
    rated = rated.sort_values(["q_value", "group"], ignore_index=True)
    q, passes = rated["q_value"].to_numpy(), (rated["q_value"] <= fdr).to_numpy()
    is_in = _named_in(rated["proteins"], evidence.accessions)
    held = evidence.peptides_of(rated["proteins"])
    is_unexplained: Bools = occurrence(held[np.flatnonzero(passes)]) == 0
    own_row = arrays.first_items(is_in)
    explaining_row = arrays.first_items(arrays.only_columns(evidence.matrix, is_unexplained) @ held.T)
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
    return _failed_table(evidence.accessions.take(lost), FAILED_PROTEIN_FDR, q[deciding[lost]], reasons)


def failing_rows(rows: pd.DataFrame, fdr: float) -> pd.DataFrame:
    """The members of these rows of a table of proteins, whose `q_value` is too high."""
    members, accessions = arrays.split_lists(arrays.strings(rows["proteins"]))
    q = rows["q_value"].to_numpy()[arrays.first_items(members.T)]
    why = ("no q-value" if np.isnan(own) else above_threshold(own, fdr) for own in q.tolist())
    return _failed_table(
        accessions, FAILED_PROTEIN_FDR, q, [f"It did not pass the protein FDR. It has {one}." for one in why]
    )


def nothing_failed() -> pd.DataFrame:
    return _failed_table(arrays.strings([]), "", np.zeros(0), [])


def _failed_table(accessions: Strings, fate: str, q: Floats, explanations: Sequence[str]) -> pd.DataFrame:
    protein, fates, explanation = map(arrays.text, (accessions, [fate] * len(q), explanations))
    return pd.DataFrame({"protein": protein, "fate": fates, "q_value": q, "explanation": explanation})


def above_threshold(q: float, fdr: float) -> str:
    """In words, with enough digits to tell the two apart."""
    digits = next((n for n in range(2, 9) if float(f"{q:.{n}g}") > float(f"{fdr:.{n}g}")), 9)
    return f"a q-value of {q:.{digits}g}, and the threshold is {fdr:.{digits}g}"


def final_fates(
    study: Study, targets: pd.DataFrame, fates: pd.DataFrame | None, failed: Sequence[pd.DataFrame]
) -> pd.DataFrame:
    """A row per target accession that was hit. `targets` are the final rows, by falling PSMs."""
    evidence, all_failed = study.evidence, pd.concat([nothing_failed(), *failed], ignore_index=True)
    accessions = _target_accessions(study, targets, all_failed)
    peptides, held = evidence.peptides_of(accessions), evidence.peptides_of(targets["proteins"])
    in_rows = _named_in(targets["proteins"], accessions)
    is_reported, has_psms = arrays.row_sizes(in_rows) > 0, arrays.row_sizes(peptides) > 0
    is_explained = has_psms & arrays.all_in_row(peptides, occurrence(held) > 0)
    supersets = _holding_all(peptides, held)
    in_parsimony = _by_protein(fates, accessions, "fate")["fate"]
    is_subset = (arrays.row_sizes(supersets) > 0) & (in_parsimony != "subsumable").to_numpy()
    by_psms, by_groups = (
        _by_protein(all_failed[all_failed["fate"] == fate], accessions, "fate", "q_value", "explanation")
        for fate in FAILURES
    )
    is_large = arrays.row_sizes(peptides) >= arrays.row_sizes(held).min(initial=held.shape[1])
    was_rated = ("q_value" in targets) & (is_large | in_parsimony.notna().to_numpy())

    is_lead = _is_named(targets["group"], accessions)
    merged = targets["merged" if "merged" in targets else "group"]
    leads_a_group = is_lead | _is_named(merged, accessions)
    is_in_a_cluster = in_rows @ merged.str.contains(";").to_numpy(dtype=bool) > 0
    has_company = in_rows @ targets["proteins"].str.contains(";").to_numpy(dtype=bool) > 0
    peptide_set = arrays.same_rows(peptides)[0]
    is_like_a_lead = np.isin(peptide_set, peptide_set[leads_a_group])
    was_regrouped, has_too_few = is_reported & ("rescued" in targets), in_parsimony == "too-few-peptides"

    together = "It is reported together with another protein"
    lacks_its_own = "It is not reported, since it has no peptide of its own"
    cases = [  # the first that holds for a protein gives its fate and its explanation
        (is_lead & is_in_a_cluster, "lead", "It is reported, and names a cluster of related proteins."),
        (is_lead & has_company, "lead", "It is reported, together with others that cannot be told from it."),
        (is_lead, "lead", "It is reported."),
        (
            is_reported & leads_a_group,
            "lead",
            "It is reported within a cluster, since it shares most of its evidence with another protein.",
        ),
        (is_reported & is_like_a_lead & has_psms, "same-set", f"{together}, which has the same peptides."),
        (was_regrouped, "same-set", f"{together}, since only low-confidence peptides tell them apart."),
        (is_reported, "same-set", f"{together}."),
        (
            ~has_psms & (not study.is_of_proteins),
            FAILED_PSM_FDR,
            by_psms["explanation"].fillna("It has no accepted PSM."),
        ),
        (has_too_few, "too-few-peptides", "It is not reported: it has fewer peptides than were asked for."),
        (by_groups["fate"].notna(), FAILED_PROTEIN_FDR, by_groups["explanation"]),
        (is_explained & is_subset, "subset", f"{lacks_its_own}: a reported protein has them all."),
        (is_explained, "subsumable", f"{lacks_its_own}: several reported ones have them."),
        (
            was_rated,
            FAILED_PROTEIN_FDR,
            "It has accepted PSMs, but is not among the groups that passed the protein FDR.",
        ),
    ]
    holds, its_fate, its_explanation = zip(*cases, strict=True)
    fate = np.select(holds, its_fate, NOT_REPORTED)
    otherwise = "It has accepted PSMs, but is not in the table of groups."
    explanation = np.select(holds, [np.asarray(words, dtype=object) for words in its_explanation], otherwise)

    def only(matrix: Matrix, wanted: str) -> Matrix:
        return arrays.binary(arrays.only_columns(matrix.T, fate == wanted).T)

    rows = in_rows + only(supersets, "subset") + only(peptides, "subsumable") @ arrays.only_first(held.T)
    protein, row = in_rows.nonzero()
    q = arrays.group_min(protein, numbers(targets, "q_value")[row], len(accessions))
    for failure, table in zip(FAILURES, (by_psms, by_groups), strict=True):
        q = np.where(fate == failure, numbers(table, "q_value"), q)
    return pd.DataFrame(
        {
            "protein": arrays.text(accessions),
            "fate": arrays.text(fate),
            "reported_in": arrays.text(arrays.join_lists(rows, arrays.strings(targets["group"]))),
            "psms": np.full(len(q), np.nan) if study.is_of_proteins else peptides @ evidence.psm_counts,
            "q_value": q,
            **_names(study, targets, accessions),
            "explanation": arrays.text(explanation),
        }
    )


def _target_accessions(study: Study, targets: pd.DataFrame, failed: pd.DataFrame) -> Strings:
    evidence, members = study.evidence, arrays.split_lists(arrays.strings(targets["proteins"]))[1]
    unhit = members.filter(
        (arrays.positions(members, evidence.accessions) < 0) & ~study.tags.is_decoy(members)
    )
    without_psms = arrays.strings(
        failed["protein"][(failed["fate"] == FAILED_PSM_FDR) | study.is_of_proteins]
    )
    hit = evidence.accessions.filter(~evidence.is_decoy)
    return arrays.factorize(pa.concat_arrays([hit, unhit, without_psms]))[1]


def _named_in(lists: pd.Series, accessions: Strings) -> Matrix:
    """Accession by list."""
    members, names = arrays.split_lists(arrays.strings(lists))
    row, name = members.nonzero()
    place = arrays.positions(names, accessions)[name]
    return arrays.incidence(place[place >= 0], row[place >= 0], (len(accessions), len(lists)))


def _is_named(lists: pd.Series, accessions: Strings) -> Bools:
    return arrays.row_sizes(_named_in(lists, accessions)) > 0


def _holding_all(peptides: Matrix, held: Matrix) -> Matrix:
    """Protein by row: those that hold all its peptides."""
    common = (peptides @ held.T).tocoo()
    is_whole = common.data == arrays.row_sizes(peptides)[common.row]
    return arrays.incidence(common.row[is_whole], common.col[is_whole], common.shape)


def _by_protein(table: pd.DataFrame | None, accessions: Strings, *columns: str) -> pd.DataFrame:
    """These columns of a table of proteins, in the order of the accessions."""
    rows = pd.DataFrame(columns=["protein", *columns]) if table is None else table.drop_duplicates("protein")
    return rows.set_index("protein").reindex(index=accessions.to_pylist(), columns=list(columns))


def _names(study: Study, targets: pd.DataFrame, accessions: Strings) -> dict[str, pd.Series]:
    """Gene and description: from the FASTA, or else from the row that the protein leads."""
    entries = study.catalogue.entries_for(accessions, study.tags)
    of_leads = _by_protein(targets.assign(protein=targets["group"]), accessions, "gene", "description")
    found = {}
    for name in ("gene", "description"):
        from_fasta = pd.Series(arrays.text([getattr(entry, name) for entry in entries]))
        found[name] = from_fasta.mask(from_fasta == "", of_leads[name].astype("str").fillna("").to_numpy())
    return found
