"""The names of sites, such as `P04637_S15`, and what a name says.

A position counts in the first protein of the group that has the peptide: the lead, if that has it. It comes
from the FASTA, or else from the input. Without either the peptide stands in its place, as in
`P04637_MEEPQSDPSVEPPLS[+79.9663]QETFSDLWK`. Two sites of one ion are `P04637_S15_T18`. Where a peptide may be
from several groups, or from several places in one protein, the name is a list of them all.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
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
from protsift.study import Study

FLANK = 7  # residues on either side of a site, in its window
BEYOND_THE_END = "_"  # as MaxQuant writes it, and kinase tools read it
_AFTER_THE_PROTEIN = re.compile(r"[A-Z]\d+(?:_[A-Z]\d+)*|[A-Z]+\[.*")


def named(
    study: Study,
    table: pd.DataFrame,
    counts: Counts,
    marked: Strings,
    peptide_group: Ints,
    kind: Modification,
) -> tuple[Strings, Ints]:
    """The name and the first position of each `marked` peptide's sites, which are in lower case."""
    evidence, bare = study.evidence_by("sequence"), same_mass(pc.ascii_upper(marked))
    site, protein = _proteins(study, counts, arrays.positions(bare, evidence.peptides), peptide_group)
    used, protein = np.unique(protein, return_inverse=True)
    accessions = evidence.accessions.take(used).to_pylist()
    entries = study.catalogue.entries_for(evidence.accessions.take(used), study.tags)
    sequences = same_mass(arrays.strings([entry.sequence for entry in entries])).to_pylist()
    short, given = _short_names(counts.groups), _starts_in(table)
    keys, peptides, texts = (
        short_accessions(arrays.strings(accessions)).to_pylist(),
        bare.to_pylist(),
        marked.to_pylist(),
    )

    places: list[list[tuple[int, list[int]]]] = [
        [] for _ in texts
    ]  # per group: a protein, and the starts in it
    for (own, _), candidates in zip(site.pairs, np.split(protein, site.ends), strict=False):
        peptide, proteins = peptides[own], candidates.tolist()
        found = (
            (one, _starts(peptide, sequences[one]) or sorted(given.get((peptide, keys[one]), ())))
            for one in proteins
        )
        places[own].append(next((pair for pair in found if pair[1]), (proteins[0], [])))

    is_placed = np.array([all(starts for _, starts in own) for own in places], dtype=bool)
    names, first = [], []
    for own in _standing_for(marked, peptide_group, is_placed).tolist():
        sites = [(found[0].upper(), found.start()) for found in re.finditer("[a-z]", texts[own])]
        by_peptide = re.sub("[a-z]", lambda found: f"{found[0].upper()}[{kind.label}]", texts[own])
        parts = {
            f"{short[accessions[one]]}_{where}"
            for one, starts in places[own]
            for where in ["_".join(f"{letter}{start + at}" for letter, at in sites) for start in starts]
            or [by_peptide]
        }
        is_unlisted = counts.occurrence[peptide_group[own]] > len(places[own])
        names.append(";".join(sorted(parts | ({UNLISTED} if is_unlisted else set()))))
        first.append(min(places[own][0][1], default=0) + sites[0][1])
    _describe(len({name for name in names if "[" in name}), bool(study.catalogue.entries))
    return arrays.strings(names), np.array(first, dtype=int)


class _Pairs(NamedTuple):
    pairs: list[tuple[int, int]]  # of a peptide and a group that holds it
    ends: Ints  # where the proteins of each end


def _proteins(study: Study, counts: Counts, peptide: Ints, peptide_group: Ints) -> tuple[_Pairs, Ints]:
    """For each peptide and each of its groups, the members that have it. The best comes first."""
    evidence = study.evidence_by("sequence")
    own, group = arrays.binary(counts.members.T)[peptide_group].nonzero()
    members, names = arrays.split_lists(arrays.strings(counts.groups["proteins"]))
    known = arrays.positions(names, evidence.accessions)
    holders = arrays.binary(evidence.matrix[known[known >= 0]].T)[peptide[own]]
    pair, member = members[:, np.flatnonzero(known >= 0)][group].multiply(holders).nonzero()
    protein = known[known >= 0][member]
    lead = arrays.positions(arrays.strings(counts.groups["group"]), evidence.accessions)[group[pair]]
    order = np.lexsort((standing_in(evidence)[protein], protein != lead, pair))
    pairs = list(zip(own.tolist(), group.tolist(), strict=True))
    return _Pairs(pairs, np.cumsum(np.bincount(pair, minlength=len(own)))), protein[order]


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
    lists = pc.split_pattern(arrays.strings(rows[PEPTIDE_START]), ";")
    row, parts = (
        pc.list_parent_indices(lists),
        pc.extract_regex(lists.flatten(), r"^(?:(?P<protein>.*):)?(?P<start>\d{1,7})(?:\.0)?$"),
    )
    protein = pc.struct_field(parts, "protein")
    protein = pc.if_else(
        pc.match_substring(lists.flatten(), ":"), protein, arrays.strings(rows["proteins"]).take(row)
    )
    columns = (
        same_mass(arrays.strings(rows["peptide"])).take(row),
        short_accessions(protein),
        pc.struct_field(parts, "start"),
    )
    for peptide, accession, start in zip(*(own.to_pylist() for own in columns), strict=True):
        if start and int(start):
            found[peptide, accession].add(int(start))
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


def _describe(unplaced: int, has_fasta: bool) -> None:
    if not unplaced:
        return
    message = f"{unplaced:,} sites are named by their peptide, since their position is not known."
    if has_fasta:
        warn(f"{message} The FASTA lacks their protein, or that lacks the peptide.")
    note(
        "features",
        f"{message} The --fasta of the search gives it." * (not has_fasta) or message,
        without_position=unplaced,
    )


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
