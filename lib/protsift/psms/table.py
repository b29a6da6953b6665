"""Bring PSMs from any source into the one form that every algorithm expects.

In a tidy table each column has its type, all rows of a peptide have the same proteins and flags, the rows are
sorted, and a spectrum has each peptide once.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from threading import Lock
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings
from protsift.core.messages import InputError
from protsift.psms import columns
from protsift.psms.columns import peptide_codes, same_mass
from protsift.psms.tags import Tags, common_prefix

SPILLED_ROW = f"{columns.FEATURE}\0"  # a column of numbers, with a name that no file can have
_NO_NAME = r"(?i)^[\W_]*(decoy|rev|reverse|reversed|random|xxx|na|null|none|unknown)?[\W_]*$"
_MANY = 10  # so many decoy peptides do not fall on one protein by chance, among so many targets
_DTYPES = {"integer": "Int32", "number": "float64", "flag": "boolean"}
_SPECTRUM = ("run", "scan", "spectrum", "engine")


def tidy_psms(psms: pd.DataFrame, tags: Tags = Tags()) -> pd.DataFrame:
    """Any frame of `psms` as a PSM table: all fixed columns, one row per spectrum and peptide, sorted.

    Only `peptide` is required. `tags` tell the decoys and contaminants that are not yet flagged. Of the rows
    of one spectrum and peptide (I as L) the best stays, with the proteins of all. The result does not depend
    on the order of the rows, and tidying it again changes nothing.
    """
    if "peptide" not in psms:
        raise InputError("the PSMs have no column 'peptide'")
    return tidied(typed(psms.reset_index(drop=True)), tags)


def tidied(psms: pd.DataFrame, tags: Tags, spill: "Spill | None" = None) -> pd.DataFrame:
    """The same for a frame that is `typed`, and whose further scores may be spilled to disk."""
    psms = columns.in_order(unify_proteins(psms, tags))
    psms = arrays.moved(psms, _sorting(psms, spill))
    return drop_empty_columns(arrays.moved(psms, _best_of_repeats(psms)))


def _best_of_repeats(psms: pd.DataFrame) -> Ints | None:
    """Of the rows of each spectrum and peptide, the first with the best score. None if no row repeats."""
    pair = columns.spectrum_ids(psms)
    if pair.max(initial=-1) + 1 < len(psms):
        pair = arrays.group_ids(pair, columns.peptide_codes(psms)[0])
    if pair.max(initial=-1) + 1 == len(psms):
        return None
    keep = (np.bincount(pair) == 1)[pair]
    rows = np.flatnonzero(~keep)
    pair = arrays.group_ids(pair[rows])
    score = np.nan_to_num(columns.numbers(psms, "score")[rows], nan=-np.inf)
    is_best = score == arrays.group_max(pair, score)[pair]
    keep[rows[is_best][arrays.first_of_each(pair[is_best])]] = True
    return np.flatnonzero(keep)


def drop_empty_columns(psms: pd.DataFrame) -> pd.DataFrame:
    """The table without those optional columns of ours in which no row has a value."""
    optional = [
        name for name in psms.columns if columns.kind_of(name) != "text" and name not in columns.ALWAYS
    ]
    return psms.drop(columns=[name for name in optional if psms[name].isna().all()])


def sort_psms(psms: pd.DataFrame) -> pd.DataFrame:
    """By run, scan, spectrum and engine, then by falling score, then by every other column."""
    psms = columns.in_order(psms)
    return arrays.moved(psms, _sorting(psms))


def _sorting(psms: pd.DataFrame, spill: "Spill | None" = None) -> Ints:
    """The order of the rows. A further key is looked up only for rows that tie."""
    tie = arrays.group_ids(*(columns.column_codes(psms, name) for name in _SPECTRUM))
    order = arrays.ordering(tie)
    tie = tie[order]
    tied = np.flatnonzero(is_tied := _equals_a_neighbour(tie))
    for key in _further_keys(psms, spill):
        if not len(tied):
            break
        tie = arrays.group_ids(tie[is_tied], key(order[tied]))
        within = arrays.ordering(tie)
        order[tied], tie = order[tied][within], tie[within]
        tied = tied[is_tied := _equals_a_neighbour(tie)]
    return order


def _equals_a_neighbour(values: Ints) -> Bools:
    starts = arrays.run_starts(values)
    return ~(starts & np.roll(starts, -1))


def _further_keys(psms: pd.DataFrame, spill: "Spill | None") -> Iterator[Callable[[Ints], Ints]]:
    """Each gives the codes by which some rows are sorted."""

    def numbers(name: str, rows: Ints) -> Floats:
        if spill and name in spill.names:
            return spill.fetch(name, columns.numbers(psms, SPILLED_ROW)[rows])
        return columns.numbers(psms, name)[rows]

    def by_falling_score(rows: Ints) -> Ints:
        return arrays.falling_ranks(numbers("score", rows))

    def by_value(name: str, rows: Ints) -> Ints:
        if columns.kind_of(name) == "number":
            return pd.factorize(numbers(name, rows), sort=True)[0]
        return columns.column_codes(psms[[name] if name in psms else []].take(rows), name)

    def by_sign(name: str, rows: Ints) -> Ints:
        """0 and -0 are equal, but are written differently."""
        return np.signbit(numbers(name, rows)).astype(np.int8)

    # Nothing that a later step rewrites may decide before these do, or that step would unsort the rows.
    first = ["peptide", "peptidoform", "charge"]
    every = columns.ordered([*psms, *(spill.names if spill else ())])
    names = [name for name in dict.fromkeys([*first, *every]) if name not in (*_SPECTRUM, SPILLED_ROW)]
    yield by_falling_score
    yield from (partial(by_value, name) for name in names)
    yield from (partial(by_sign, name) for name in names if columns.kind_of(name) == "number")


def typed(psms: pd.DataFrame) -> pd.DataFrame:
    """The frame with all fixed columns, and each column in its own type."""
    converted = {}
    for name in dict.fromkeys([*columns.ALWAYS, *psms.columns]):
        kind = columns.kind_of(name)
        if name not in psms:
            empty = arrays.constant("", len(psms)) if kind == "text" else np.full(len(psms), np.nan)
            converted[name] = pd.Series(empty, dtype=_DTYPES.get(kind))
        elif kind == "text":
            converted[name] = _as_text(psms[name])
        else:
            converted[name] = psms[name].astype(pd.api.types.pandas_dtype(_DTYPES[kind]))
    frame = pd.DataFrame(converted, copy=False)
    codes, forms = arrays.encode(frame["peptidoform"])
    bare = arrays.lengths(forms)[codes] == 0
    if bare.any():
        filled = frame["peptidoform"].astype("str").where(~bare, frame["peptide"].astype("str"))
        frame["peptidoform"] = arrays.categorical(*arrays.encode(filled))
    return frame


def _as_text(column: arrays.Column) -> arrays.Column:
    """A column that is already in form stays: pandas takes long to check new labels."""
    codes, labels = arrays.encode(column)
    if (
        isinstance(column.dtype, pd.CategoricalDtype)
        and not column.cat.ordered
        and column.cat.categories.dtype == "str"
    ):
        same = len(labels) == len(column.cat.categories) and np.array_equal(codes, column.cat.codes)
        if same:
            return column
    return pd.Series(arrays.categorical(codes, labels))


# Proteins and flags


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


def with_stand_ins(psms: pd.DataFrame, tags: Tags) -> tuple[pd.DataFrame, Strings]:
    """The `psms` with a protein for every decoy, such as DECOY_PEPTLDEK, and the names that were made.

    MaxQuant gives its decoys no accession, and some programs give all of them the same. They would make no
    group, or only one, and the protein FDR would control nothing. Two wrong matches seldom fall on one
    protein, so each such peptide stands for a protein of its own. Where they do, that is on the safe side.
    """
    cells, labels = arrays.encode(psms["proteins"])
    is_nameless = _nameless(psms, cells, labels)
    if not is_nameless.any():
        return psms, labels[:0]
    peptides, sequences = arrays.encode(psms["peptide"][is_nameless])
    names = arrays.concatenate(tags.front, same_mass(sequences))
    cells = cells.astype(np.int64)
    cells[is_nameless] = len(labels) + peptides
    return psms.assign(proteins=arrays.categorical(cells, pa.concat_arrays([labels, names]))), names


def _nameless(psms: pd.DataFrame, cells: Ints, labels: Strings) -> Bools:
    is_decoy = psms["is_decoy"].to_numpy(dtype=bool)
    all_have_one_name = len(labels) > _MANY and len(np.unique(cells[is_decoy])) == 1
    if all_have_one_name and psms["peptide"][is_decoy].nunique() >= _MANY:
        return is_decoy
    return np.asarray(is_decoy & arrays.to_bools(pc.match_substring_regex(labels, _NO_NAME))[cells])


class Spill:
    """Spills the engines' further scores to a temporary `file`, since few steps read them.

    In a large study they take more memory than all other columns. Each PSM keeps only its place in the file.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._lock, self._size = file, Lock(), 0
        self._stretches: dict[str, list[tuple[slice, int]]] = {}  # by score: places, and where in the file

    @property
    def names(self) -> list[str]:
        return list(self._stretches)

    def put(self, table: pa.Table) -> pa.Table:
        """The table with places instead of its scores. Several threads may call this."""
        names = [name for name in table.column_names if name.startswith(columns.FEATURE)]
        if not names:
            return table
        with self._lock:
            places = slice(self._size, self._size + len(table))
            self._size = places.stop
            for name in names:
                self._stretches.setdefault(name, []).append((places, self._file.seek(0, os.SEEK_END)))
                self._file.write(table[name].to_numpy().astype(float).tobytes())
        numbers = np.arange(places.start, places.stop, dtype=float)
        return table.drop_columns(names).append_column(SPILLED_ROW, pa.array(numbers))

    def fetch(self, name: str, places: Floats) -> Floats:
        """One score at these places. It is NaN for a PSM that has no place."""
        values = np.full(self._size + 1, np.nan)
        for own, start in self._stretches[name]:
            self._file.seek(start)
            values[own] = np.frombuffer(self._file.read(values[own].nbytes))
        return values[np.nan_to_num(places, nan=-1).astype(np.int64)]

    def restored(self, psms: pd.DataFrame) -> pd.DataFrame:
        """The table with those scores again that any of its PSMs has."""
        if SPILLED_ROW not in psms:
            return psms
        scores = {name: self.fetch(name, columns.numbers(psms, SPILLED_ROW)) for name in self.names}
        filled = {name: values for name, values in scores.items() if not np.isnan(values).all()}
        parts = [psms.drop(columns=SPILLED_ROW), pd.DataFrame(filled, psms.index, copy=False)]
        return columns.in_order(pd.concat(parts, axis=1))
