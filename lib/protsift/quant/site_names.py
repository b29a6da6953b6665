"""The names of sites, such as `P04637_S15`, and what a name says.

A position counts in the first protein of the group that has the peptide: the lead, if that has it. It comes
from the FASTA, or else from the input. Without either the peptide stands in its place, as in
`P04637_MEEPQSDPSVEPPLS[+79.9663]QETFSDLWK`. Two sites of one ion are `P04637_S15_T18`. Where a peptide may be
from several groups, or from several places in one protein, the name is a list of them all.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from scipy import sparse

from protsift import arrays
from protsift.arrays import Ints, Strings
from protsift.core.messages import note, warn
from protsift.database.entries import Entry
from protsift.database.search import find_peptides
from protsift.inference.groups import NAMES, standing_in
from protsift.psms.columns import PEPTIDE_START, same_mass
from protsift.psms.sites import Modification
from protsift.psms.tags import short_accessions
from protsift.quant.counts import UNLISTED, Counts
from protsift.quant.quantities import noun_of
from protsift.study import Evidence, Study

FLANK = 7  # residues on either side of a site, in its window
BEYOND_THE_END = "_"  # as MaxQuant writes it, and kinase tools read it
_SITE = re.compile("[a-z]")
_LAST = 10**9  # as a position, for a site that has none
_AFTER_THE_PROTEIN = re.compile(r"[A-Z]\d+(?:_[A-Z]\d+)*|[A-Z]+\[.*")


class Places:
    """Where some peptides are: for each of their groups, one protein and any known starts in it."""

    def __init__(
        self, study: Study, table: pd.DataFrame, counts: Counts, peptide: Ints, peptide_group: Ints
    ) -> None:
        """`peptide` has their places among the study's bare ones. The `table` may give their starts."""
        evidence, given = study.evidence_by("sequence"), _starts_in(table)
        own, members = _members_with(evidence, counts, peptide, peptide_group)
        entries = study.catalogue.entries_for(evidence.accessions, study.tags)
        sequences = same_mass(arrays.strings([entry.sequence for entry in entries])).to_pylist()
        accessions, short = evidence.accessions.to_pylist(), short_accessions(evidence.accessions).to_pylist()
        texts, names = evidence.peptides.take(peptide).to_pylist(), _short_names(counts.groups)

        self._places: list[list[tuple[str, list[int]]]] = [[] for _ in texts]
        for number, proteins in zip(own.tolist(), members, strict=True):
            text = texts[number]
            found = (
                (one, _starts(text, sequences[one]) or sorted(given.get((text, short[one]), ())))
                for one in proteins
            )
            protein, starts = next((pair for pair in found if pair[1]), (proteins[0], []))
            self._places[number].append((names[accessions[protein]], starts))
        self._peptide_group, self._has_fasta = peptide_group, bool(study.catalogue.entries)
        self._is_unlisted = counts.occurrence[peptide_group] > np.bincount(own, minlength=len(texts))

    def named(self, marked: Strings, modification: Modification) -> tuple[Strings, Ints]:
        """The name and the first position of each peptide's sites, which are `marked` in lower case."""
        is_placed = np.array([all(starts for _, starts in own) for own in self._places], dtype=bool)
        texts, names, first = marked.to_pylist(), [], []
        for own in _standing_for(marked, self._peptide_group, is_placed).tolist():
            sites = [(found[0].upper(), found.start()) for found in _SITE.finditer(texts[own])]
            items = {UNLISTED} if self._is_unlisted[own] else set()
            for protein, starts in self._places[own]:
                wheres = ["_".join(f"{letter}{start + at}" for letter, at in sites) for start in starts]
                wheres = wheres or [
                    _SITE.sub(lambda site: f"{site[0].upper()}[{modification.label}]", texts[own])
                ]
                items.update(f"{protein}_{where}" for where in wheres)
            names.append(";".join(sorted(items)))
            first.append(min(self._places[own][0][1], default=_LAST) + sites[0][1])
        if unplaced := len({name for name in names if "[" in name}):
            message = (
                f"Sites that are named by their peptide, since their position is not known: {unplaced:,}."
            )
            if self._has_fasta:
                warn(f"{message} The FASTA lacks their protein, or that lacks the peptide.")
            else:
                note("features", f"{message} Give the --fasta of the search.", without_position=unplaced)
        return arrays.strings(names), np.array(first, dtype=np.int64)


def _members_with(
    evidence: Evidence, counts: Counts, peptide: Ints, peptide_group: Ints
) -> tuple[Ints, list[list[int]]]:
    """For each peptide and each of its groups: its number, and the members that have it, best first."""
    own, group = arrays.binary(counts.members.T)[peptide_group].nonzero()
    members, names = arrays.split_lists(arrays.strings(counts.groups["proteins"]))
    known = arrays.positions(names, evidence.accessions)
    members, known = members[:, np.flatnonzero(known >= 0)], known[known >= 0]
    pair, member = members[group].multiply(arrays.binary(evidence.matrix[known].T)[peptide[own]]).nonzero()
    protein, lead = (
        known[member],
        arrays.positions(arrays.strings(counts.groups["group"]), evidence.accessions),
    )
    ordered = protein[
        np.lexsort((standing_in(evidence)[protein], protein != lead[group[pair]], pair))
    ].tolist()
    ends = np.cumsum(np.bincount(pair, minlength=len(own))).tolist()
    return own, [ordered[start:end] for start, end in pairwise([0, *ends])]


def _starts(peptide: str, sequence: str) -> list[int]:
    """From 1."""
    found, start = [], 0
    while start := sequence.find(peptide, start) + 1:
        found.append(start)
    return found


def _starts_in(table: pd.DataFrame) -> dict[tuple[str, str], set[int]]:
    """Those that the input gives, by peptide and short accession. A bare number is of the only protein."""
    found: dict[tuple[str, str], set[int]] = defaultdict(set)
    if PEPTIDE_START not in table:
        return found
    rows = table[["peptide", "proteins", PEPTIDE_START]].drop_duplicates(["peptide", PEPTIDE_START])
    peptides, proteins, cells = (arrays.strings(rows[name]) for name in rows.columns)
    items = pc.split_pattern(cells, ";")
    row = pc.list_parent_indices(items)
    parts = pc.extract_regex(items.flatten(), r"^(?:(?P<protein>.*):)?(?P<start>[1-9]\d{0,6})(?:\.0)?$")
    named, starts = (arrays.strings(pc.struct_field(parts, name)) for name in ("protein", "start"))
    accessions = short_accessions(pc.if_else(pc.equal(named, ""), proteins.take(row), named))
    listed = (own.to_pylist() for own in (same_mass(peptides).take(row), accessions, starts))
    for peptide, accession, start in zip(*listed, strict=True):
        found[peptide, accession].update([int(start)] if start else [])
    return found


def _standing_for(marked: Strings, peptide_group: Ints, is_placed: arrays.Bools) -> Ints:
    """The peptide that names each one's sites. That is itself, unless its position is not known.

    Then it shares them with the peptides that it lies in, as through a missed cleavage. Of those, one with a
    position names them, or else the shortest.
    """
    own = np.arange(len(marked))
    if is_placed.all():
        return own
    kind = arrays.group_ids(peptide_group, pc.count_substring_regex(marked, "[a-z]").to_numpy())
    inner, outer = [], []
    for found in find_peptides(marked, map(Entry, map(str, own), marked.to_pylist())):
        inner.append(found.peptide)
        outer.append(np.array([int(entry.header) for entry in found.entries], dtype=int)[found.entry])
    row, column = np.concatenate(inner), np.concatenate(outer)
    is_link = kind[row] == kind[column]
    linked = arrays.components(arrays.incidence(row[is_link], column[is_link], (len(own), len(own))))
    order = np.lexsort((arrays.sizes(marked), ~is_placed))
    return np.where(is_placed, own, order[arrays.first_of_each(linked[order])][linked])


def _short_names(groups: pd.DataFrame) -> dict[str, str]:
    """What stands for each member in a site's name: its bare accession, unless two have the same."""
    names = arrays.split_lists(arrays.strings(groups["proteins"]))[1]
    short = short_accessions(names).to_pylist()
    times = Counter(short)
    return {
        name: own if times[own] == 1 else name for name, own in zip(names.to_pylist(), short, strict=True)
    }


# From a name back to the site


class Site(NamedTuple):
    """One item of a feature's name."""

    row: int
    protein: str  # its whole accession
    name: str  # such as S15_T18, or the peptide
    positions: list[int]  # none if they are not known


def sites_in(features: pd.DataFrame, groups: pd.DataFrame) -> Iterator[Site]:
    """An accession may hold an underscore too, so a name is split behind the longest one that it can have."""
    whole = {short: name for name, short in _short_names(groups).items()}
    for row, feature in enumerate(features["feature"].tolist() if noun_of(features) == "sites" else ()):
        for item in feature.split(";"):
            at = len(item)
            while (at := item.rfind("_", 0, at)) > 0:
                if item[:at] in whole and _AFTER_THE_PROTEIN.fullmatch(name := item[at + 1 :]):
                    positions = [] if "[" in name else [int(site[1:]) for site in name.split("_")]
                    yield Site(row, whole[item[:at]], name, positions)
                    break


def holders_of(features: pd.DataFrame, groups: pd.DataFrame) -> arrays.Matrix:
    """Feature by group. A group is its own only feature."""
    if features is groups:
        return arrays.binary(sparse.eye_array(len(groups)))
    lists, names = arrays.split_lists(arrays.strings(features["group"]))
    places = arrays.positions(names, arrays.strings(groups["group"]))
    row, name = lists[:, np.flatnonzero(places >= 0)].nonzero()
    return arrays.incidence(row, places[places >= 0][name], (len(features), len(groups)))


def described(features: pd.DataFrame, groups: pd.DataFrame, study: Study) -> pd.DataFrame:
    """`group` and `feature`, with what the target `groups` and the FASTA say of each.

    A site has the names of the protein that it is counted in, which in a cluster may not be the lead.
    """
    holders = holders_of(features, groups)
    members, accessions = arrays.split_lists(arrays.strings(groups["proteins"]))
    table = features[["group", "feature"]].reset_index(drop=True)
    table["proteins"] = arrays.text(arrays.join_lists(arrays.binary(holders @ members), accessions))
    table["is_contaminant"] = holders @ groups["is_contaminant"].to_numpy(dtype=bool) > 0

    leads = groups["group"].tolist()
    own = list(sites_in(features, groups))
    if own:
        named_in = [(site.row, site.protein) for site in own]
    else:
        named_in = [
            (row, leads[group])
            for row, group in zip(*(one.tolist() for one in holders.nonzero()), strict=True)
        ]
    proteins = sorted({protein for _, protein in named_in})
    entries = dict(
        zip(proteins, study.catalogue.entries_for(arrays.strings(proteins), study.tags), strict=True)
    )
    if noun_of(features) == "sites":
        windows = ((site.row, _window(entries[site.protein], at)) for site in own for at in site.positions)
        table["window"] = _joined(windows, len(table))
    for name in NAMES:
        if name in groups or study.catalogue.entries:
            known = dict(zip(leads, groups[name].fillna("").tolist(), strict=True)) if name in groups else {}
            texts = {one: known.get(one) or getattr(entry, name) for one, entry in entries.items()}
            table[name] = _joined(((row, texts[one]) for row, one in named_in), len(table))
    return table


def _window(entry: Entry, position: int) -> str:
    if position > len(entry.sequence):
        return ""
    before, after = (
        entry.sequence[max(position - 1 - FLANK, 0) : position],
        entry.sequence[position : position + FLANK],
    )
    return before.rjust(FLANK + 1, BEYOND_THE_END) + after.ljust(FLANK, BEYOND_THE_END)


def _joined(texts: Iterator[tuple[int, str]], rows: int) -> Any:
    """Each row's distinct texts, in their order."""
    found: list[dict[str, None]] = [{} for _ in range(rows)]
    for row, text in texts:
        found[row][text] = None
    return arrays.text([";".join(filter(None, own)) for own in found])
