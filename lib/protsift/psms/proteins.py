"""Give every PSM of a peptide the same proteins, and flag decoys and contaminants by them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix, Strings
from protsift.psms.columns import peptide_codes
from protsift.psms.tags import Tags, common_prefix


@dataclass(frozen=True)
class Holders:
    """The proteins that hold each peptide."""

    matrix: Matrix  # peptide by protein
    accessions: Strings
    is_decoy: Bools  # per protein
    is_contaminant: Bools


def peptide_proteins(psms: pd.DataFrame, peptides: Ints, count: int, tags: Tags) -> Holders:
    """The union of the proteins of each peptide's rows, in a tidy table."""
    cells, labels = arrays.encode(psms["proteins"])
    members, accessions = arrays.split_lists(labels)

    def flagged(column: str) -> Bools:
        return _named_in(members, cells[psms[column].to_numpy(dtype=bool)])

    return Holders(
        arrays.binary(arrays.incidence(peptides, cells, (count, len(labels))) @ members),
        accessions,
        flagged("is_decoy"),
        flagged("is_contaminant") | tags.is_contaminant(accessions),
    )


def assign_proteins(psms: pd.DataFrame, peptides: Ints, holders: Holders) -> pd.DataFrame:
    """Write each peptide's proteins and flags into its rows.

    A peptide in both a target and a decoy is a target, and loses its decoy accessions. A peptide
    without proteins keeps its flags, and is a decoy only if all its rows say so.
    """
    entries = sparse.coo_array(holders.matrix)
    in_target = holders.matrix @ ~holders.is_decoy > 0
    keep = ~(in_target[entries.row] & holders.is_decoy[entries.col])
    matrix = arrays.incidence(entries.row[keep], entries.col[keep], holders.matrix.shape)
    has_proteins = arrays.row_sizes(matrix) > 0

    def flag(column: str, proteins: Bools) -> Bools:
        denied = np.zeros(len(has_proteins), dtype=bool)
        denied[peptides[~psms[column].to_numpy(dtype=bool)]] = True
        return np.where(has_proteins, matrix @ ~proteins == 0, ~denied)[peptides]

    lists, first = arrays.same_rows(matrix)
    return psms.assign(
        proteins=arrays.categorical(lists[peptides], arrays.join_lists(matrix[first], holders.accessions)),
        is_decoy=flag("is_decoy", holders.is_decoy),
        is_contaminant=flag("is_contaminant", holders.is_contaminant),
    )


def unify_proteins(psms: pd.DataFrame, tags: Tags) -> pd.DataFrame:
    """Settle `proteins`, `is_decoy` and `is_contaminant`, where the two flags may be missing.

    A row flagged true passes that on to its accessions; a row flagged false is believed against a tag.
    """
    cells, labels = arrays.encode(psms["proteins"])
    members, accessions = arrays.split_lists(labels)
    said = {name: psms[name].to_numpy(dtype=np.int8, na_value=-1) for name in ("is_decoy", "is_contaminant")}
    said_decoy, said_target = cells[said["is_decoy"] == 1], cells[said["is_decoy"] == 0]

    # A row flagged decoy with no tagged accession makes decoys of them all. One with some tagged and
    # some not is a decoy hit on a peptide that a target holds too.
    tagged = tags.is_decoy(accessions)
    has_tag = members @ tagged > 0
    by_flag = _named_in(members, said_decoy[~has_tag[said_decoy]])
    alone = _named_in(members, cells[(said["is_decoy"] != 1) & (members @ ~by_flag == 0)[cells]])
    is_decoy = _believe_flags(members, tagged, said_target) | by_flag

    if (by_flag & alone).any():  # decoys were searched apart, under their targets' names
        moved = (said["is_decoy"] == 1) & ~has_tag[cells]
        renamed = pc.replace_substring_regex(
            arrays.join_lists(members, accessions), r"([^;]+)", tags.front.replace("\\", "\\\\") + r"\1"
        )
        proteins = arrays.categorical(cells + moved * len(labels), pa.concat_arrays([labels, renamed]))
        return unify_proteins(psms.assign(proteins=proteins), replace(tags, decoy=(*tags.decoy, tags.front)))
    if tag := common_prefix(accessions.filter(by_flag)):
        # It is a decoy tag, unless a row that is no decoy has nothing but such names.
        marked = Tags((tag,)).is_decoy(accessions) | is_decoy
        others = cells[(said["is_decoy"] != 1) & (members @ ~is_decoy > 0)[cells]]
        if len(others) and (members @ ~marked > 0)[others].all():
            is_decoy = marked

    is_contaminant = _named_in(members, cells[said["is_contaminant"] == 1]) | _believe_flags(
        members, tags.is_contaminant(accessions), cells[said["is_contaminant"] == 0]
    )
    # Where all rows say the same, as in a bare list of peptides, it does not matter which are one peptide.
    alike = len(labels) == 1 and not any(np.ptp(values) for values in said.values())
    peptides, sequences = (cells, labels) if alike else peptide_codes(psms)
    matrix = arrays.binary(arrays.incidence(peptides, cells, (len(sequences), len(labels))) @ members)
    psms = psms.assign(**{name: values == 1 for name, values in said.items()})
    return assign_proteins(psms, peptides, Holders(matrix, accessions, is_decoy, is_contaminant))


def _named_in(members: Matrix, cells: Ints) -> Bools:
    chosen = np.zeros(members.shape[0], dtype=bool)
    chosen[cells] = True
    return np.asarray(chosen @ members > 0)


def _believe_flags(members: Matrix, tagged: Bools, denied: Ints) -> Bools:
    """The tagged accessions, less those of a row that has no others and is still flagged false."""
    return tagged & ~_named_in(members, denied[(members @ ~tagged == 0)[denied]])
