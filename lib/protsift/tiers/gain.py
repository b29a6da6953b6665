"""The first tier that holds each identified peptide, and what each tier gained (Deutsch 2016, table 4).

`recheck_unique` then says which peptides that looked unique are also in another protein of the mapping
database. A protein there is an entry with its isoforms and variants: a peptide of P12345 that is also in
P12345-2 is still unique.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa

from protsift import arrays
from protsift.arrays import Bools, Ints, Strings
from protsift.core.messages import InputError, listing, note, require_choice, warn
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
_WAYS = ["I/L", "isoform", "variant"]  # in which a peptide can be in another protein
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
    of_row, sequences = columns.peptide_codes(psms)
    count = len(sequences)
    is_decoy = np.bincount(of_row, ~psms["is_decoy"].to_numpy(dtype=bool), count) == 0
    reported = peptide_proteins(psms, of_row, count, tags)
    names, named_decoy = reported.accessions, reported.is_decoy
    tags = tags.learn_decoy_tag(names.filter(named_decoy), names.filter(~named_decoy))
    peptide, protein = reported.matrix.nonzero()
    of_decoys = _pairs(peptide, tags.without_decoy_tag(names).take(protein))[is_decoy[peptide]]

    tier = np.zeros(count, dtype=np.int32)  # 0 until one is found
    gained, sizes, largest, targets = [of_decoys[:0]], [], 0, arrays.strings([])
    for number, entries in enumerate(tiers.values(), 1):
        held, searched = _search_tier(sequences, np.flatnonzero(tier == 0), is_decoy, entries, tags)
        has_its_target = arrays.positions(arrays.strings(of_decoys["protein"]), searched) >= 0
        held = pd.concat([held, of_decoys[has_its_target]])
        gained.append(held[tier[held["peptide"]] == 0])
        tier[gained[-1]["peptide"]] = number
        if len(searched) < largest and gained[-1].empty:
            warn(
                f"Tier {number} is smaller than an earlier one and gains nothing. Check that the smallest "
                "is first."
            )
        largest = max(largest, len(searched))
        targets = pa.concat_arrays([targets, searched.filter(~tags.is_decoy(searched))]).unique()
        sizes.append(len(targets))

    pairs = pd.concat(gained)
    source = arrays.strings(["", *tiers]).take(tier)
    if origins is not None:
        source = _listed(pairs["peptide"], _sources(pairs["protein"], origins), count)
    # Of spellings that differ in I and L, the first in the alphabet.
    spelled, spellings = arrays.encode(psms["peptide"])
    table = pd.DataFrame(
        {
            "peptide": arrays.text(spellings.take(pd.Series(spelled).groupby(of_row).min().to_numpy())),
            "is_decoy": is_decoy,
            "psms": np.bincount(of_row, columns.spectra(psms), count).astype(np.int64),
            "tier": pd.arrays.IntegerArray(tier, tier == 0),
            "source": arrays.text(source),
            "proteins": arrays.text(_listed(pairs["peptide"], pairs["protein"], count)),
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


def _search_tier(
    sequences: Strings, wanted: Ints, is_decoy: Bools, entries: Iterable[Entry], tags: Tags
) -> tuple[pd.DataFrame, Strings]:
    """The `wanted` peptides with their proteins in one tier, and all accessions of that tier.

    A target peptide counts only in targets, and a decoy peptide only in decoys, under their targets' names.
    """
    searched, parts = [], []

    def noting_accessions() -> Iterator[Entry]:
        for entry in entries:
            searched.append(entry.accession)
            yield entry

    for found in find_peptides(sequences.take(wanted), noting_accessions()):
        accessions = arrays.strings([entry.accession for entry in found.entries])
        peptide = wanted[found.peptide]
        pairs = _pairs(peptide, tags.without_decoy_tag(accessions).take(found.entry))
        parts.append(pairs[tags.is_decoy(accessions)[found.entry] == is_decoy[peptide]])
    return pd.concat(parts), arrays.strings(searched)


def _pairs(peptides: Ints, accessions: Strings) -> pd.DataFrame:
    return pd.DataFrame({"peptide": peptides, "protein": arrays.text(accessions)})


def _listed(peptides: pd.Series, names: pd.Series, count: int) -> Strings:
    """For each of `count` peptides, the distinct names that stand beside it, as one list."""
    members = arrays.incidence(peptides.to_numpy(dtype=int), np.arange(len(names)), (count, len(names)))
    return arrays.join_lists(members, arrays.strings(names))


def _sources(accessions: pd.Series, origins: pd.DataFrame) -> pd.Series:
    place = arrays.positions(arrays.strings(accessions), arrays.strings(origins["accession"]))
    if missing := sorted(set(accessions[place < 0])):
        raise InputError(
            f"the origins lack {len(missing):,} proteins of the FASTA files: {listing(missing)}. Give the "
            "origins.tsv of the same build, and its tag with --decoy-tag."
        )
    return origins["source"].iloc[place]


def _check(psms: pd.DataFrame, table: pd.DataFrame, max_unmapped: float) -> None:
    is_decoy, is_lost = table["is_decoy"], table["tier"].isna()
    lost, targets = table["peptide"][is_lost & ~is_decoy], (~is_decoy).sum()
    problem = f"{len(lost):,} of {targets:,} target peptides are in no tier: {listing(lost)}."
    if len(lost) > max_unmapped * targets:
        raise InputError(f"{problem} Give the tiers up to the one searched, or raise --max-unmapped.")
    if len(lost):
        warn(problem)
    if lost_decoys := (is_lost & is_decoy).sum():
        warn(
            f"{lost_decoys:,} of {is_decoy.sum():,} decoy peptides are in no tier, so the tiers' FDRs may be "
            "too low. Give the FASTA files with their decoys, or check --decoy-tag."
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
    gains["gain"] = _gain(gains, gains["peptides"])
    gains["cumulative_gain"] = _gain(gains, gains["peptides"].where(gains["tier"] > 1, 0).cumsum())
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
    table["gain"] = _gain(table, table["peptides"])
    return table.sort_values(["tier", "peptides", "source"], ascending=[True, False, True], ignore_index=True)


def _gain(table: pd.DataFrame, new_peptides: pd.Series) -> pd.Series:
    """New peptides as a share of those of the table's first tier, which itself gains nothing."""
    is_first = table["tier"] == 1
    return (new_peptides.mask(is_first, 0) / (table["peptides"][is_first].sum() or np.nan)).round(6)


def _count_proteins(holders: pd.Series) -> int:
    """The entries with a peptide of their own, from each peptide's accessions.

    Entries that have just the same peptides count as one, as the paper's non-redundant entries do.
    """
    peptides = arrays.binary(arrays.split_lists(arrays.strings(holders))[0].T)
    distinct = peptides[arrays.same_rows(peptides)[1]]
    return int(np.count_nonzero(distinct @ (arrays.occurrence(distinct) == 1)))


def recheck_unique(
    peptides: pd.DataFrame, psms: pd.DataFrame, mapping: Iterable[Entry], *, tags: Tags = Tags()
) -> pd.DataFrame:
    """The `peptides` of `first_tiers`, with what the `mapping` database says of those that looked unique.

    A target peptide looked unique if the `psms` report one protein for it. Where they report none, or use
    names that the tiers do not have, the proteins of its first tier stand in. `tags` tell the decoys.
    """
    only_protein = _looked_unique(peptides, psms, tags)
    rows, count = np.array(list(only_protein), dtype=int), len(peptides)
    matches = _matches(arrays.strings(peptides["peptide"]), rows, mapping, tags)
    is_own = matches["protein"] == matches["row"].map(only_protein)
    if absent := len(rows) - matches["row"][is_own].nunique():
        warn(f"The mapping database lacks the protein of {absent:,} peptides. It should hold every tier.")
    # A protein that holds the peptide as it is needs no list of its variants that hold it too.
    only_varied = matches.groupby(["row", "protein"])["variant"].transform("all")
    others = matches[~is_own & (only_varied | ~matches["variant"])]
    ways = others.assign(entry=~others[_WAYS].any(axis=1)).melt("row", [*_WAYS, "entry"]).query("value")
    has_own_gene = is_own.groupby([matches["row"], matches["gene"]]).transform("any")
    genes = others[~has_own_gene[others.index] & (others["gene"] != "")]

    looked_unique, elsewhere = np.isin(np.arange(count), rows), np.isin(np.arange(count), others["row"])
    message = f"Of {len(rows):,} target peptides that looked unique, {elsewhere.sum():,} map elsewhere too."
    note("tier-gain", message, looked_unique=len(rows), map_elsewhere=int(elsewhere.sum()))
    return peptides.assign(
        looked_unique=pd.arrays.BooleanArray(looked_unique, peptides["is_decoy"].to_numpy(dtype=bool)),
        maps_elsewhere=pd.arrays.BooleanArray(elsewhere, ~looked_unique),
        also_in=arrays.text(_listed(others["row"], others["accession"], count)),
        through=arrays.text(_listed(ways["row"], ways["variable"], count)),
        other_genes=arrays.text(_listed(genes["row"], genes["gene"], count)),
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


def _protein(accession: str) -> tuple[str, bool]:
    """The name that an entry shares with its isoforms, and whether it is one of those."""
    found = _MARKED.search(accession) or _UNIPROT.search(accession)
    if not found:
        return accession, False
    return found[1], bool(found[2]) and not (found[2] == "1" and "NX_" in accession)


def _matches(peptides: Strings, rows: Ints, mapping: Iterable[Entry], tags: Tags) -> pd.DataFrame:
    """Each place at which the peptide of one of these rows stands in a target, and in which ways."""
    spellings, matches = peptides.to_pylist(), []
    for found in find_peptides(peptides.take(rows), mapping):
        accessions = [entry.accession for entry in found.entries]
        sites, genes = [variant_site(e) for e in found.entries], [e.gene for e in found.entries]
        parents = [site[0] if site else name for site, name in zip(sites, accessions, strict=True)]
        proteins = [_protein(parent) for parent in parents]
        is_target = ~tags.is_decoy(arrays.strings(accessions))[found.entry]
        places = np.column_stack([found.entry, rows[found.peptide], found.start])
        for entry, row, start in places[is_target].tolist():
            site, (protein, is_isoform) = sites[entry], proteins[entry]
            is_varied = site is not None and start <= site[1] < start + len(spellings[row])
            is_respelled = not found.entries[entry].sequence.startswith(spellings[row], start)
            name = accessions[entry] if is_varied else parents[entry]
            matches.append((row, protein, name, genes[entry], is_respelled, is_isoform, is_varied))
    table = pd.DataFrame(matches, columns=["row", "protein", "accession", "gene", *_WAYS])
    return table.astype(dict.fromkeys(_WAYS, bool))
