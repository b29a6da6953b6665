"""Which peptides that looked unique have another home in the mapping database (Deutsch 2016).

A protein here is an entry with its isoforms and variants: a peptide of P12345 that is also in
P12345-2 is still unique.
"""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import note, warn
from protsift.database.entry import Entry
from protsift.database.search import find_peptides
from protsift.database.variants import variant_site
from protsift.psms import columns
from protsift.psms.proteins import peptide_proteins
from protsift.psms.tags import Tags

# UniProt's accession, alone, in sp|...|, or behind the prefix of PEFF or neXtProt.
_UNIPROT = re.compile(
    r"(?:^|\||:|NX_)([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-(\d+))?(?:\||$)"
)
_MARKED = re.compile(r"(?:sp|tr)\|(\w+)(?:-(\d+))?\|")


class _Home(NamedTuple):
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
    for row, homes in zip(rows, _homes(sequences, mapping, tags), strict=True):
        genes = {home.gene for home in homes if home.protein == only_protein[row]}
        absent += not genes
        others = _other_homes(homes, only_protein[row])
        answers["also_in"][row] = ";".join(sorted({home.accession for home in others}))
        answers["through"][row] = ";".join(sorted({way for home in others for way in home.through.split()}))
        answers["other_genes"][row] = ";".join(sorted({home.gene for home in others} - genes - {""}))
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


def _other_homes(homes: set[_Home], own_protein: str) -> list[_Home]:
    """A protein that holds the peptide as it is needs no list of its variants that hold it too."""
    unvaried = {home.protein for home in homes if "variant" not in home.through}
    return [
        home
        for home in homes
        if home.protein != own_protein and not ("variant" in home.through and home.protein in unvaried)
    ]


def _protein(accession: str) -> tuple[str, bool]:
    """The name that an entry shares with its isoforms, and whether it is one of those."""
    found = _MARKED.search(accession) or _UNIPROT.search(accession)
    if not found:
        return accession, False
    return found[1], bool(found[2]) and not (found[2] == "1" and "NX_" in accession)


def _homes(peptides: arrays.Strings, mapping: Iterable[Entry], tags: Tags) -> list[set[_Home]]:
    spellings = peptides.to_pylist()
    homes: list[set[_Home]] = [set() for _ in spellings]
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
            homes[peptide].add(_Home(protein, name, through or "entry", genes[entry]))
    return homes
