"""The first tier that holds each identified peptide, and what each tier gained (Deutsch 2016, table 4).

`recheck_unique` then says which peptides that looked unique are also in another protein of the mapping
database. A protein there is an entry with its isoforms and variants: a peptide of P12345 that is also in
P12345-2 is still unique.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.errors import InputError, listing, require_choice
from protsift.core.messages import note, warn
from protsift.database.entries import Entry, variant_site
from protsift.database.search import find_peptides
from protsift.fdr.qvalues import FORMULAS
from protsift.psms import columns
from protsift.psms.table import peptide_proteins
from protsift.psms.tags import Tags

# UniProt's accession, alone, in sp|...|, or behind the prefix of PEFF or neXtProt.
_UNIPROT = re.compile(
    r"(?:^|\||:|NX_)([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-(\d+))?(?:\||$)"
)
_MARKED = re.compile(r"(?:sp|tr)\|(\w+)(?:-(\d+))?\|")


def first_tiers(
    psms: pd.DataFrame,
    tiers: Mapping[str, Iterable[Entry]],
    origins: pd.DataFrame | None = None,
    *,
    tags: Tags = Tags(),
    max_unmapped: float = 0.2,
) -> pd.DataFrame:
    """One row per peptide of the `psms` (I as L): its first tier, and the entries and sources that hold it.

    `tiers` has each tier's entries by name, smallest first. That name is the source, unless `origins` has
    each accession's. A decoy peptide is in a tier when a decoy there holds it, or when the target of its
    reported protein is there. So the tiers need not have decoys. It is an InputError if more than
    `max_unmapped` of the target peptides are in no tier. `tags` tell the decoys.
    """
    return search_tiers(psms, tiers, origins, tags, max_unmapped)[0]


def search_tiers(
    psms: pd.DataFrame,
    tiers: Mapping[str, Iterable[Entry]],
    origins: pd.DataFrame | None,
    tags: Tags,
    max_unmapped: float,
) -> tuple[pd.DataFrame, list[int]]:
    """The table of `first_tiers`, and how many target accessions each tier has with those before it."""
    peptides = _Peptides.of(psms, tags)
    count = len(peptides.sequences)
    tier = np.zeros(count, dtype=np.int32)  # 0 until one is found
    holders: list[set[str]] = [set() for _ in range(count)]
    largest, targets_so_far, sizes = 0, arrays.strings([]), []
    for number, entries in enumerate(tiers.values(), 1):
        gained, searched = _search_tier(peptides, tier == 0, entries)
        targets = searched.filter(~peptides.tags.is_decoy(searched))
        targets_so_far = pa.concat_arrays([targets_so_far, targets]).unique()
        sizes.append(len(targets_so_far))
        for peptide, accessions in gained.items():
            tier[peptide], holders[peptide] = number, accessions
        if len(searched) < largest and not gained:
            warn(
                f"Tier {number} is smaller than an earlier one and gains nothing. Check that the smallest "
                "is first."
            )
        largest = max(largest, len(searched))

    names = ["", *tiers]
    table = pd.DataFrame(
        {
            "peptide": arrays.text(_spellings(psms, peptides.of_row, count)),
            "is_decoy": peptides.is_decoy,
            "psms": np.bincount(peptides.of_row, columns.spectra(psms), count).astype(np.int64),
            "tier": pd.arrays.IntegerArray(tier, tier == 0),
            "source": arrays.text(_sources(holders, [names[number] for number in tier], origins)),
            "proteins": arrays.text([";".join(sorted(accessions)) for accessions in holders]),
        }
    )
    _check(psms, table, max_unmapped)
    return table.sort_values("peptide", ignore_index=True), sizes


def with_tiers(psms: pd.DataFrame, peptides: pd.DataFrame) -> pd.DataFrame:
    """The `psms` with the column `tier`, from the table of `first_tiers`. It is empty where there is none."""
    of_row, sequences = columns.peptide_codes(psms)
    row = arrays.positions(sequences, columns.same_mass(arrays.strings(peptides["peptide"])))
    tier = arrays.categorical(row[of_row], arrays.strings(peptides["tier"]))
    return columns.in_order(psms.assign(tier=tier))


class _Peptides(NamedTuple):
    """The identified peptides, which are to be found in the tiers."""

    sequences: Strings
    of_row: arrays.Ints  # each PSM's peptide
    is_decoy: arrays.Bools
    decoys_of_target: dict[str, list[int]]  # by a target's accession: the peptides reported for its decoy
    tags: Tags

    @classmethod
    def of(cls, psms: pd.DataFrame, tags: Tags) -> "_Peptides":
        of_row, sequences = columns.peptide_codes(psms)
        reported = peptide_proteins(psms, of_row, len(sequences), tags)
        is_decoy = np.bincount(of_row, ~psms["is_decoy"].to_numpy(dtype=bool), len(sequences)) == 0
        tags = tags.learn_decoy_tag(
            reported.accessions.filter(reported.is_decoy), reported.accessions.filter(~reported.is_decoy)
        )
        targets = tags.without_decoy_tag(reported.accessions).to_pylist()
        decoys_of_target: dict[str, list[int]] = {}
        for peptide in np.flatnonzero(is_decoy).tolist():
            for protein in arrays.row_items(reported.matrix, peptide):
                decoys_of_target.setdefault(targets[protein], []).append(peptide)
        return cls(sequences, of_row, is_decoy, decoys_of_target, tags)


def _search_tier(
    peptides: _Peptides, is_wanted: arrays.Bools, entries: Iterable[Entry]
) -> tuple[dict[int, set[str]], Strings]:
    """The wanted peptides that one tier holds, each with its accessions there; and all its accessions."""
    holders: dict[int, set[str]] = defaultdict(set)
    searched: list[str] = []

    def noting_targets_of_decoys() -> Iterator[Entry]:
        for entry in entries:
            searched.append(entry.accession)
            for peptide in peptides.decoys_of_target.get(entry.accession, ()):
                if is_wanted[peptide]:
                    holders[peptide].add(entry.accession)
            yield entry

    wanted = np.flatnonzero(is_wanted)
    for found in find_peptides(peptides.sequences.take(wanted), noting_targets_of_decoys()):
        accessions = arrays.strings([entry.accession for entry in found.entries])
        same_kind = (
            peptides.tags.is_decoy(accessions)[found.entry] == peptides.is_decoy[wanted[found.peptide]]
        )
        names = peptides.tags.without_decoy_tag(accessions).to_pylist()
        for peptide, place in zip(
            wanted[found.peptide[same_kind]].tolist(), found.entry[same_kind], strict=True
        ):
            holders[peptide].add(names[place])
    return holders, arrays.strings(searched)


def _spellings(psms: pd.DataFrame, peptides: arrays.Ints, count: int) -> Strings:
    """Each peptide as the PSMs spell it; the first in the alphabet, if they differ in I and L."""
    spelled, spellings = arrays.encode(psms["peptide"])
    first = np.full(count, len(spellings))
    np.minimum.at(first, peptides, spelled)
    return spellings.take(first)


def _sources(holders: list[set[str]], databases: list[str], origins: pd.DataFrame | None) -> list[str]:
    if origins is None:
        return databases
    names = sorted(set().union(*holders))
    place = arrays.positions(arrays.strings(names), arrays.strings(origins["accession"]))
    if missing := [name for name, row in zip(names, place, strict=True) if row < 0]:
        raise InputError(
            f"the origins lack {len(missing):,} proteins of the FASTA files: {listing(missing)}. Give the "
            "origins.tsv of the same build, and its tag with --decoy-tag."
        )
    source = dict(zip(names, origins["source"].iloc[place], strict=True))
    return [";".join(sorted({source[name] for name in held})) for held in holders]


def _check(psms: pd.DataFrame, table: pd.DataFrame, max_unmapped: float) -> None:
    lost, is_decoy = table["tier"].isna(), table["is_decoy"]
    if (lost & ~is_decoy).any():
        problem = (
            f"{(lost & ~is_decoy).sum():,} of {(~is_decoy).sum():,} target peptides are in no tier: "
            f"{listing(table['peptide'][lost & ~is_decoy])}."
        )
        if (lost & ~is_decoy).sum() > max_unmapped * (~is_decoy).sum():
            raise InputError(f"{problem} Give the tiers up to the one searched, or raise --max-unmapped.")
        warn(problem)
    if (lost & is_decoy).any():
        warn(
            f"{(lost & is_decoy).sum():,} of {is_decoy.sum():,} decoy peptides are in no tier, so the tiers' "
            "FDRs may be too low. Give the FASTA files with their decoys, or check --decoy-tag."
        )
    if len(psms) and not {"q_value", "prefiltered"} & set(psms.columns):
        warn(
            "The PSMs have no q-values, and all of them count. That is right for adding their tiers. For "
            "the gains of the tiers, run fdr-filter first."
        )


def tier_gains(peptides: pd.DataFrame, databases: Iterable[str], formula: str = "tdc") -> pd.DataFrame:
    """One row per tier: the target and decoy peptides that no earlier tier has, and the FDR among them.

    `peptides` is the table of `first_tiers`, and `databases` are the tiers' names. `formula` is tdc,
    (decoys + 1) / targets, or idpicker, 2 × decoys / (targets + decoys). A `gain` is a share of the
    first tier's peptides. `proteins` are the entries that have one of the tier's new peptides to themselves.
    """
    require_choice("formula", formula, FORMULAS)
    names = list(databases)
    tier, is_decoy = columns.integers(peptides, "tier", 0), peptides["is_decoy"].to_numpy(dtype=bool)
    gains = pd.DataFrame({"tier": np.arange(1, len(names) + 1), "database": names})
    if len(peptides) and not is_decoy.any():
        warn("The PSMs have no decoys, so no FDR is given. Filter them without --drop-decoys.")
    for level, weights in (("peptide", 1), ("psm", peptides["psms"].to_numpy())):
        targets, decoys = (
            np.bincount(tier, weights * side, len(names) + 1)[1:].astype(np.int64)
            for side in (~is_decoy, is_decoy)
        )
        above, below = (decoys + 1, targets) if formula == "tdc" else (2 * decoys, targets + decoys)
        known = (targets > 0) & is_decoy.any()
        gains[f"{level}s"], gains[f"decoy_{level}s"] = targets, decoys
        gains[f"{level}_fdr"] = np.where(known, np.minimum(above / np.maximum(below, 1), 1), np.nan)
    gains["cumulative_peptides"] = gains["peptides"].cumsum()
    in_first_tier = int(((tier == 1) & ~is_decoy).sum())
    gains["gain"] = _gain(gains["peptides"], gains["tier"], in_first_tier)
    gains["cumulative_gain"] = _gain(
        gains["cumulative_peptides"] - in_first_tier, gains["tier"], in_first_tier
    )
    if "proteins" in peptides:
        for column, side in (("proteins", ~is_decoy), ("decoy_proteins", is_decoy)):
            gains[column] = [_count_proteins(peptides["proteins"][side & (tier == n)]) for n in gains["tier"]]
        gains["cumulative_proteins"] = gains["proteins"].cumsum()
    for row in gains.to_dict("records"):
        facts = {str(name): None if pd.isna(value) else value for name, value in row.items()}
        rate = "" if facts["peptide_fdr"] is None else " FDR among these peptides: {peptide_fdr:.2%}."
        message = "Tier {tier} gains {peptides:,} peptides and {psms:,} PSMs." + rate
        note("tier-gain", message.format(**facts), tiers=[facts])
    return gains


def with_costs(gains: pd.DataFrame, sizes: Sequence[int], search_times: Sequence[float] = ()) -> pd.DataFrame:
    """The `gains` with each tier's target entries and, if known, its search time over that of the first."""
    relative_times = np.round(np.divide(search_times, search_times[0]), 6) if search_times else np.nan
    return gains.assign(entries=sizes, relative_search_time=relative_times)


def source_gains(peptides: pd.DataFrame) -> pd.DataFrame:
    """One row per tier and source of the table of `first_tiers` (Deutsch 2016, figure 3).

    Peptides that several sources of a tier hold have a row for those sources together. So a tier's rows add
    up to its row in `tier_gains`.
    """
    placed = peptides[peptides["tier"].notna()]
    is_decoy = placed["is_decoy"].to_numpy(dtype=bool)
    counts = placed[["tier", "source"]].assign(
        peptides=~is_decoy,
        decoy_peptides=is_decoy,
        psms=placed["psms"] * ~is_decoy,
        decoy_psms=placed["psms"] * is_decoy,
    )
    table = counts.groupby(["tier", "source"]).sum().reset_index().astype({"tier": int})
    table["gain"] = _gain(table["peptides"], table["tier"], table["peptides"][table["tier"] == 1].sum())
    return table.sort_values(["tier", "peptides", "source"], ascending=[True, False, True], ignore_index=True)


def _gain(new_peptides: pd.Series, tier: pd.Series, in_first_tier: int) -> pd.Series:
    """New peptides as a share of those of the first tier, which itself gains nothing."""
    return (new_peptides.where(tier > 1, 0) / (in_first_tier or np.nan)).round(6)


def _count_proteins(holders: pd.Series) -> int:
    """The entries with a peptide of their own, from each peptide's accessions.

    Entries that have just the same peptides count as one, as the paper's non-redundant entries do.
    """
    peptides = arrays.binary(arrays.split_lists(arrays.strings(holders))[0].T)
    distinct = peptides[arrays.same_rows(peptides)[1]]
    return int(np.count_nonzero(distinct @ (arrays.occurrence(distinct) == 1)))


class _Match(NamedTuple):
    """An entry of the mapping database that holds a peptide, and `through` what: I/L, isoform or variant."""

    protein: str
    accession: str
    through: str
    gene: str


def recheck_unique(
    peptides: pd.DataFrame, psms: pd.DataFrame, mapping: Iterable[Entry], *, tags: Tags = Tags()
) -> pd.DataFrame:
    """The `peptides` of `first_tiers`, with what the `mapping` database says of those that looked unique.

    A target peptide looked unique if the `psms` report one protein for it. Where they report none, or use
    names that the tiers do not have, the proteins of its first tier stand in. `tags` tell the decoys.
    """
    only_protein = _looked_unique(peptides, psms, tags)
    rows = list(only_protein)
    sequences = arrays.strings(peptides["peptide"]).take(np.array(rows, dtype=int))
    answers = {name: [""] * len(peptides) for name in ("also_in", "through", "other_genes")}
    absent = 0
    for row, matches in zip(rows, _matches(sequences, mapping, tags), strict=True):
        genes = {match.gene for match in matches if match.protein == only_protein[row]}
        absent += not genes
        others = _other_matches(matches, only_protein[row])
        answers["also_in"][row] = ";".join(sorted({match.accession for match in others}))
        answers["through"][row] = ";".join(sorted({way for match in others for way in match.through.split()}))
        answers["other_genes"][row] = ";".join(sorted({match.gene for match in others} - genes - {""}))
    if absent:
        warn(f"The mapping database lacks the protein of {absent:,} peptides. It should hold every tier.")
    looked_unique = np.isin(np.arange(len(peptides)), rows)
    elsewhere = np.array([bool(cell) for cell in answers["also_in"]], dtype=bool)
    message = f"Of {len(rows):,} target peptides that looked unique, {elsewhere.sum():,} map elsewhere too."
    note("tier-gain", message, looked_unique=len(rows), map_elsewhere=int(elsewhere.sum()))
    return peptides.assign(
        looked_unique=pd.arrays.BooleanArray(looked_unique, peptides["is_decoy"].to_numpy(dtype=bool)),
        maps_elsewhere=pd.arrays.BooleanArray(elsewhere, ~looked_unique),
        **{name: arrays.text(cells) for name, cells in answers.items()},
    )


def _looked_unique(peptides: pd.DataFrame, psms: pd.DataFrame, tags: Tags) -> dict[int, str]:
    """The rows of the target peptides that have one protein, and that protein."""
    codes, sequences = columns.peptide_codes(psms)
    holders = peptide_proteins(psms, codes, len(sequences), tags)
    names, lists = holders.accessions.to_pylist(), arrays.row_lists(holders.matrix)
    places = arrays.positions(columns.same_mass(arrays.strings(peptides["peptide"])), sequences)
    protein_of = cache(lambda accession: _protein(accession)[0])
    only_protein = {}
    for row, (place, cell, is_decoy) in enumerate(
        zip(places, peptides["proteins"], peptides["is_decoy"], strict=True)
    ):
        reported = {protein_of(names[protein]) for protein in lists[place]}
        in_tier = {protein_of(accession) for accession in cell.split(";") if accession}
        proteins = reported if reported & in_tier or len(reported) > 1 else in_tier
        if len(proteins) == 1 and not is_decoy:
            only_protein[row] = proteins.pop()
    return only_protein


def _other_matches(matches: set[_Match], own_protein: str) -> list[_Match]:
    """A protein that holds the peptide as it is needs no list of its variants that hold it too."""
    unvaried = {match.protein for match in matches if "variant" not in match.through}
    return [
        match
        for match in matches
        if match.protein != own_protein and not ("variant" in match.through and match.protein in unvaried)
    ]


def _protein(accession: str) -> tuple[str, bool]:
    """The name that an entry shares with its isoforms, and whether it is one of those."""
    found = _MARKED.search(accession) or _UNIPROT.search(accession)
    if not found:
        return accession, False
    return found[1], bool(found[2]) and not (found[2] == "1" and "NX_" in accession)


def _matches(peptides: arrays.Strings, mapping: Iterable[Entry], tags: Tags) -> list[set[_Match]]:
    spellings = peptides.to_pylist()
    matches: list[set[_Match]] = [set() for _ in spellings]
    for found in find_peptides(peptides, mapping):
        accessions = [entry.accession for entry in found.entries]
        sites, genes = [variant_site(e) for e in found.entries], [e.gene for e in found.entries]
        parents = [site[0] if site else name for site, name in zip(sites, accessions, strict=True)]
        proteins = [_protein(parent) for parent in parents]
        keep = ~tags.is_decoy(arrays.strings(accessions))[found.entry]
        hits = zip(*(part[keep].tolist() for part in (found.entry, found.peptide, found.start)), strict=True)
        for entry, peptide, start in hits:
            site, (protein, is_isoform) = sites[entry], proteins[entry]
            varied = site is not None and start <= site[1] < start + len(spellings[peptide])
            exact = found.entries[entry].sequence.startswith(spellings[peptide], start)
            through = " ".join(["I/L"] * (not exact) + ["isoform"] * is_isoform + ["variant"] * varied)
            name = accessions[entry] if varied else parents[entry]
            matches[peptide].add(_Match(protein, name, through or "entry", genes[entry]))
    return matches
