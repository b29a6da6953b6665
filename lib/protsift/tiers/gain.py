"""The first tier that holds each identified peptide, and what each tier gained (Deutsch 2016, table 4)."""

from collections.abc import Container, Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing, require_choice
from protsift.database.entry import Entry
from protsift.database.search import find_peptides
from protsift.fdr.rates import FORMULAS
from protsift.psms import columns
from protsift.psms.proteins import peptide_proteins
from protsift.psms.tags import Tags


def first_tiers(
    psms: pd.DataFrame,
    tiers: Mapping[str, Iterable[Entry]],
    origins: pd.DataFrame | None = None,
    *,
    tags: Tags = Tags(),
    max_unmapped: float = 0.2,
) -> pd.DataFrame:
    """One row per peptide (I as L): its first tier, and the entries and sources that hold it there.

    `tiers` are in order, by name; that name is the source, unless `origins` has each accession's. A
    decoy peptide is in a tier when a decoy there holds it, or when the target of its reported protein
    is there. So the tiers need not have decoys.
    """
    peptides, sequences = columns.peptide_codes(psms)
    count = len(sequences)
    reported = peptide_proteins(psms, peptides, count, tags)
    is_decoy = np.bincount(peptides, ~psms["is_decoy"].to_numpy(dtype=bool), count) == 0
    tags = tags.learn_decoy_tag(
        reported.accessions.filter(reported.is_decoy), reported.accessions.filter(~reported.is_decoy)
    )
    decoys_of: dict[str, list[int]] = {}
    targets = tags.without_decoy_tag(reported.accessions).to_pylist()
    for peptide in np.flatnonzero(is_decoy).tolist():
        for protein in arrays.row_items(reported.matrix, peptide):
            decoys_of.setdefault(targets[protein], []).append(peptide)

    tier = np.zeros(count, dtype=np.int32)
    holders: list[set[str]] = [set() for _ in range(count)]
    sizes = []
    for number, entries in enumerate(tiers.values(), 1):
        waiting = np.flatnonzero(tier == 0)
        watch = _Watch(decoys_of)
        for found in find_peptides(sequences.take(waiting), watch.over(entries)):
            accessions = arrays.strings([entry.accession for entry in found.entries])
            fits = tags.is_decoy(accessions)[found.entry] == is_decoy[waiting[found.peptide]]
            names = tags.without_decoy_tag(accessions).to_pylist()
            for peptide, entry in zip(waiting[found.peptide[fits]], found.entry[fits], strict=True):
                holders[peptide].add(names[entry])
        for name in watch.present:
            for peptide in decoys_of[name]:
                if not tier[peptide]:
                    holders[peptide].add(name)
        tier[[peptide for peptide in waiting if holders[peptide]]] = number
        sizes.append(watch.count)
        if watch.count < max(sizes) and not (tier == number).any():
            warn(
                f"Tier {number} is smaller than an earlier one and gains nothing. Check that the smallest "
                "is first."
            )

    table = pd.DataFrame(
        {
            "peptide": arrays.text(_spellings(psms, peptides, count)),
            "is_decoy": is_decoy,
            "psms": np.bincount(peptides, columns.spectra(psms), count).astype(np.int64),
            "tier": pd.arrays.IntegerArray(tier, tier == 0),
            "source": arrays.text(_sources(holders, [["", *tiers][number] for number in tier], origins)),
            "proteins": arrays.text([";".join(sorted(names)) for names in holders]),
        }
    )
    _check(psms, table, max_unmapped)
    return table.sort_values("peptide", ignore_index=True)


class _Watch:
    """Counts the entries that pass by, and notes the wanted accessions among them."""

    def __init__(self, wanted: Container[str]) -> None:
        self.wanted, self.present, self.count = wanted, set[str](), 0

    def over(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            self.count += 1
            if (name := entry.accession) in self.wanted:
                self.present.add(name)
            yield entry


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
            "The PSMs have no q-values, and all of them count. If they are not filtered, run fdr-filter "
            "first."
        )


def tier_gains(peptides: pd.DataFrame, databases: Iterable[str], formula: str = "tdc") -> pd.DataFrame:
    """From `first_tiers`: per tier, the targets and decoys that no earlier tier has, and the FDR among them.

    tdc:       (decoys + 1) / targets
    idpicker:  2 × decoys / (targets + decoys)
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
    for row in gains.to_dict("records"):
        facts = {str(name): None if pd.isna(value) else value for name, value in row.items()}
        rate = "" if facts["peptide_fdr"] is None else " FDR among these peptides: {peptide_fdr:.2%}."
        message = "Tier {tier} gains {peptides:,} peptides and {psms:,} PSMs." + rate
        note("tier-gain", message.format(**facts), tiers=[facts])
    return gains
