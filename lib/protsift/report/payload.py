"""The data behind the page's table, its search and its view of each protein. `templates/model.js` reads it.

It is base64 of a zlib stream, which `templates/unpack.js` opens. That holds the length of a JSON text in four
bytes, the text, and then the arrays of numbers that the text refers to. A number is stored as digits ×
10^exponent. The first bytes of an array's numbers stand together, then the second ones and so on, which
compresses far better.
"""

import base64
import json
import zlib
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings
from protsift.fates import FAILED_PROTEIN_FDR, FAILED_PSM_FDR
from protsift.findings import about_proteins
from protsift.psms.columns import numbers
from protsift.psms.tags import Tags
from protsift.quant import calls
from protsift.quant.calls import is_of_intensities
from protsift.quant.counts import Counts
from protsift.quant.quantities import totalled_things
from protsift.quant.site_names import holders_of
from protsift.report.contents import Contents, short_descriptions
from protsift.study import Study

DIGITS = 4  # significant ones. Whole counts keep all theirs
_MISSING = -(2**15)  # as an exponent
_SMALLEST = 1e-300
MOST_LINKS = 250_000  # between a protein and a peptide
MOST_VALUES = 2_500_000  # proteins times samples
MOST_VALUES_OF_PEPTIDE_GROUPS = 600_000
MOST_RESIDUES = 6_000_000
MOST_DESCRIBED = 60_000  # of the entries that were never hit. Beyond that, they have only accession and gene


def packed_data(contents: Contents, room: "Room") -> str:
    pack, findings = Pack(), contents.findings
    accessions = arrays.strings(findings.final_fates["protein"])
    data = {
        **_search_index(contents, pack),
        "calls": calls.CALLS,
        "counted": totalled_things(findings.study),
        "peptideKey": findings.study.peptide_key,
        "isOfProteins": findings.study.is_of_proteins,
        "rows": _rows(contents, room, accessions),
        "results": _results(contents, pack),
        "features": _features(contents, room, accessions, pack),
        "peptides": _peptides(findings.study, room, accessions),
        "samples": _samples(contents, room, pack),
        "parts": _peptide_group_values(contents, room, pack),
        "merges": [] if contents.merges is None else contents.merges.astype(str).to_dict("records"),
        "contrasts": [
            {"a": name.a, "b": name.b, "name": name.title, "rawP": pack.numbers(numbers(rows, "p_value"))}
            | _tests(rows, "p_adjusted", "call", pack)
            for name, rows in contents.contrasts.items()
        ],
        "tests": _peptide_group_tests(contents, room.for_peptides, pack),
    }
    return pack.text(data)


class Pack:
    """Collects the arrays of numbers, and joins them to the JSON text that refers to them."""

    def __init__(self) -> None:
        self._arrays: list[bytes] = []

    def numbers(self, values: Floats, are_counts: bool = False) -> dict[str, list[int]]:
        """What stands for these values in the data. The page gets one flat array, with NaN for none."""
        values = np.asarray(values, dtype=float).ravel()
        is_known = np.isfinite(values)
        values = np.where(is_known & (np.abs(values) >= _SMALLEST), values, 0)
        exponents = np.floor(np.log10(np.where(values == 0, 1, np.abs(values)))) - (DIGITS - 1)
        exponents[(values == 0) | (are_counts & (values % 1 == 0) & (np.abs(values) < 2**31))] = 0
        digits = (values / 10**exponents).round().astype("<i4")
        start = sum(map(len, self._arrays))
        for part in (digits, np.where(is_known, exponents, _MISSING).astype("<i2")):
            self._arrays.append(part.view(np.uint8).reshape(len(values), part.itemsize).T.tobytes())
        return {"$numbers": [start, len(values)]}

    def text(self, data: dict[str, Any]) -> str:
        head = json.dumps(data, separators=(",", ":"), allow_nan=False, ensure_ascii=False).encode()
        whole = b"".join([len(head).to_bytes(4, "little"), head, *self._arrays])
        return base64.b64encode(zlib.compress(whole, 4)).decode()


class Room:
    """What the page has room for, per protein. Every protein can be searched, whatever else is left out.

    Changed proteins get room first, then clusters, and then the others by their PSMs.
    """

    def __init__(self, contents: Contents) -> None:
        findings, study, proteins = contents.findings, contents.findings.study, contents.findings.proteins
        features = findings.features
        self.holders = holders_of(features, proteins)  # feature by protein
        is_changed = np.zeros(len(features), dtype=bool)
        for rows in contents.contrasts.values():
            is_changed |= rows["call"].isin([*calls.CHANGES, calls.SHARED]).to_numpy()
        is_cluster = proteins.get("merged", proteins["group"]).str.contains(";").to_numpy(dtype=bool)
        of_proteins = np.lexsort((~is_cluster, is_changed @ self.holders == 0))

        def fitting(sizes: Ints, most: int, order: Ints = of_proteins) -> Bools:
            fits = np.zeros(len(sizes), dtype=bool)
            fits[order] = np.cumsum(sizes[order]) <= most
            return fits

        self.peptides = study.evidence.peptides_of(proteins["proteins"])  # protein by peptide
        self.for_peptides = fitting(arrays.row_sizes(self.peptides), MOST_LINKS)
        samples = len(findings.quantities.samples)
        of_features = np.lexsort((self.holders @ is_cluster == 0, ~is_changed))
        self.for_values = fitting(np.full(len(features), samples), MOST_VALUES, of_features)
        sizes = np.ceil(_peptide_groups_per_protein(self.peptides) * samples).astype(int)
        self.for_peptide_groups = (
            fitting(sizes, MOST_VALUES_OF_PEPTIDE_GROUPS) | (sizes == 0) | (features is not proteins)
        )
        leads = study.catalogue.entries_for(arrays.strings(proteins["group"]), study.tags)
        sizes = np.array([len(entry.sequence) for entry in leads], dtype=int)
        for_sequence = fitting(sizes * self.for_peptides, MOST_RESIDUES) & self.for_peptides | (sizes == 0)
        self.sequences = [
            own.sequence if fits else None for own, fits in zip(leads, for_sequence, strict=True)
        ]

        parts = {
            "the peptides": (self.for_peptides, "peptides.tsv has them"),
            "the samples' values": (self.for_values, "results.tsv has them"),
            "the peptide groups' values": (self.for_peptide_groups, "peptide_groups.tsv has their changes"),
            "the sequences": (for_sequence, "results.tsv has their coverage"),
        }
        nouns = {"the samples' values": findings.quantities.noun}
        self.left_out = [  # in words that follow "leaves out"
            f"{what} of {(~fits).sum():,} of its {len(fits):,} {nouns.get(what, 'proteins')}, "
            f"those with least evidence and no change ({where})"
            for what, (fits, where) in parts.items()
            if not fits.all()
        ]
        if more := len(findings.contrasts) - len(contents.contrasts):
            self.left_out.append(
                f"{more:,} of its {len(findings.contrasts):,} contrasts (results.tsv has them)"
            )


def _peptide_groups_per_protein(peptides: Matrix) -> Floats:
    """How many are stored for each: its part of the shared ones, and if it has any, one of its own."""
    holders = arrays.binary(arrays.only_columns(peptides, arrays.occurrence(peptides) > 1).T)
    distinct = holders[arrays.same_rows(holders)[1]]
    shared = (1 / np.maximum(arrays.row_sizes(distinct), 1)) @ distinct
    return np.asarray(shared + (shared > 0))


def _rows(contents: Contents, room: Room, accessions: Strings) -> dict[str, Any]:
    """What the page needs of each protein, beside the columns of the results."""
    proteins = contents.findings.proteins
    return {
        "label": contents.protein_labels,
        "about": short_descriptions(proteins.get("description", pd.Series([""] * len(proteins)))),
        "members": _numbered(proteins["proteins"], accessions),
        "merged": _numbered(proteins["merged" if "merged" in proteins else "group"], accessions),
        "mergedBy": _texts(proteins, "merged_by"),
        "hasPeptides": _flags(room.for_peptides),
        "sequence": room.sequences,
    }


def _results(contents: Contents, pack: Pack) -> dict[str, Any]:
    """The names of all columns of results.tsv, and the values of those before the samples."""
    table, described = contents.findings.results.rows, contents.findings.results.described
    return {"names": list(table.columns), "columns": [_cells(table[name], pack) for name in described]}


def _cells(column: pd.Series, pack: Pack) -> Any:
    if pd.api.types.is_bool_dtype(column):
        return column.fillna(False).tolist()
    if pd.api.types.is_numeric_dtype(column):
        return pack.numbers(column.to_numpy(dtype=float, na_value=np.nan), are_counts=True)
    return column.fillna("").tolist()


def _features(contents: Contents, room: Room, accessions: Strings, pack: Pack) -> dict[str, Any] | None:
    """Where the results are of sites or peptides: their proteins, and the columns that those would have."""
    findings = contents.findings
    if findings.noun == "groups":
        return None
    sites: list[list[tuple[int, list[int]]]] = [[] for _ in contents.labels]
    places = arrays.positions(arrays.strings([site.protein for site in contents.sites]), accessions)
    for site, place in zip(contents.sites, places.tolist(), strict=True):
        sites[site.row] += [(place, site.positions)] if site.positions else []
    return {
        "noun": findings.noun,
        "label": contents.labels,
        "site": contents.site_names,
        "about": contents.descriptions,
        "rows": arrays.row_lists(room.holders),
        "sites": sites if findings.noun == "sites" else None,
        "proteins": {name: _cells(pd.Series(values), pack) for name, _, values in about_proteins(findings)},
    }


def _peptides(study: Study, room: Room, accessions: Strings) -> dict[str, Any]:
    """Those of the proteins that have room. Where there is more, also the targets that no protein holds."""
    evidence = study.evidence
    are_all = bool(room.for_peptides.all() and evidence.matrix.nnz <= 4 * MOST_LINKS)
    shown = np.flatnonzero((room.for_peptides @ room.peptides > 0) | (are_all & ~evidence.is_decoy_peptide))
    place = arrays.positions(evidence.accessions, accessions)
    holders = arrays.only_columns(arrays.binary(evidence.matrix.T)[shown], place >= 0)
    return {
        "areAll": are_all,
        "sequence": evidence.spelled(study.psms).take(shown).to_pylist(),
        "psms": evidence.psm_counts[shown].tolist(),
        "accessions": [place[own].tolist() for own in arrays.row_lists(holders)],
    }


def _samples(contents: Contents, room: Room, pack: Pack) -> dict[str, Any]:
    quantities = contents.findings.quantities
    return {
        "unit": quantities.unit,
        "wereTested": contents.findings.quantities_were_tested,
        "isEmpty": _flags(contents.findings.checks.proteins == 0),
        "lackContaminants": contents.summaries.comparison.drop_contaminants,
        "name": quantities.samples.names,
        "shortName": contents.sample_axis.names,
        "condition": quantities.samples.conditions,
        "scale": quantities.scales(contents.summaries.comparison.scaling).round(4).tolist(),
        "rows": np.flatnonzero(room.for_values).tolist(),
        "values": pack.numbers(quantities.values[room.for_values], quantities.are_counts),
    }


def _peptide_group_values(contents: Contents, room: Room, pack: Pack) -> dict[str, Any] | None:
    """Each sample's value for each peptide group. None for abundances whose ions are not at hand."""
    findings, abundances, quantities = contents.findings, contents.abundances, contents.findings.quantities
    if findings.noun != "groups" or (not quantities.are_counts and abundances is None):
        return None
    counts = abundances.counts if abundances else Counts.unchecked(findings.study, findings.rows)
    protein = arrays.positions(
        *(arrays.strings(rows["group"]) for rows in (counts.groups, findings.proteins))
    )
    row, peptide_group = counts.members.nonzero()
    holders = arrays.incidence(peptide_group, protein[row], (len(counts.occurrence), len(findings.proteins)))
    shown = _of_sharing_proteins(holders, room.for_peptide_groups)
    if abundances:
        values = pd.DataFrame(abundances.of_peptide_groups(shown), columns=abundances.sample_names)
    else:
        values = pd.DataFrame(counts.values[shown], columns=counts.samples.names)
    return {
        "areWhole": _flags(room.for_peptide_groups),
        "rows": arrays.row_lists(holders[shown]),
        "values": pack.numbers(
            values.reindex(columns=quantities.samples.names).to_numpy(), quantities.are_counts
        ),
    }


def _of_sharing_proteins(holders: Matrix, is_wanted: Bools) -> Ints:
    """The peptide groups of the wanted proteins, but not of one that shares nothing."""
    shares_any = (arrays.row_sizes(holders) > 1) @ holders > 0
    return np.flatnonzero(holders @ (shares_any & is_wanted))


def _tests(rows: pd.DataFrame, p_column: str, call_column: str, pack: Pack) -> dict[str, Any]:
    """One contrast of the proteins or of the peptide groups. A call is given as its place among the calls."""
    sides = ("samples_a", "samples_b") if is_of_intensities(rows) else ("count_a", "count_b")
    return {
        "byIntensity": is_of_intensities(rows),
        "inA": pack.numbers(numbers(rows, sides[0]), are_counts=True),
        "inB": pack.numbers(numbers(rows, sides[1]), are_counts=True),
        "change": pack.numbers(numbers(rows, "log2_fold_change")),
        "low": pack.numbers(numbers(rows, "ci_low").round(2)),
        "high": pack.numbers(numbers(rows, "ci_high").round(2)),
        "p": pack.numbers(numbers(rows, p_column)),
        "call": arrays.positions(arrays.strings(rows[call_column]), arrays.strings(calls.CALLS)).tolist(),
        "ofProtein": pack.numbers(numbers(rows, calls.PROTEIN_CHANGE))
        if calls.PROTEIN_CHANGE in rows
        else None,
        "disagreeing": _texts(rows, "disagreeing_peptides"),
    }


def _peptide_group_tests(contents: Contents, is_detailed: Bools, pack: Pack) -> dict[str, Any] | None:
    """Each contrast in the table of peptide groups."""
    if contents.peptide_groups is None or not contents.contrasts:
        return None
    names = arrays.strings(contents.peptide_groups["groups"].unique())
    holders, groups = arrays.split_lists(names)
    rows = arrays.positions(groups, arrays.strings(contents.findings.proteins["group"]))
    holders = arrays.only_columns(holders, rows >= 0)
    shown = _of_sharing_proteins(holders, np.append(is_detailed, False)[rows])
    tables = calls.by_contrast(contents.peptide_groups)

    def tested(table: pd.DataFrame) -> dict[str, Any]:
        table = table.drop_duplicates("groups").set_index("groups")
        return _tests(table.reindex(names.take(shown).to_pylist()), "p_value", "change", pack)

    return {
        "rows": [rows[own].tolist() for own in arrays.row_lists(holders[shown])],
        "contrasts": [tested(tables[name]) if name in tables else None for name in contents.contrasts],
    }


def _texts(table: pd.DataFrame, column: str) -> list[str] | None:
    return table[column].fillna("").tolist() if column in table else None


def _flags(values: Bools) -> list[int]:
    return [int(value) for value in values.tolist()]


def _search_index(contents: Contents, pack: Pack) -> dict[str, Any]:
    """What the search knows: every target that was hit, and the rest of the FASTA. It has no decoy."""
    findings = contents.findings
    study, fates = findings.study, findings.final_fates
    evidence, accessions = study.evidence, arrays.strings(fates["protein"])
    tags = study.tags.learn_decoy_tag(evidence.accessions.filter(evidence.is_decoy), accessions)
    in_fasta = pd.Series(
        [entry.accession for entry in study.catalogue.entries_for(accessions, tags)], dtype="str"
    )
    sentence, sentences = pd.factorize(fates["explanation"])
    return {
        "accessions": {
            "name": accessions.to_pylist(),
            "alias": in_fasta.mask(in_fasta == fates["protein"], "").tolist(),
            "gene": fates["gene"].tolist(),
            "description": short_descriptions(fates["description"]),
            "fate": fates["fate"].tolist(),
            "sentence": sentence.tolist(),
            "reportedIn": _numbered(fates["reported_in"], arrays.strings(findings.proteins["group"])),
            "q": pack.numbers(numbers(fates, "q_value")),
        },
        "sentences": list(sentences),
        "unhit": _unhit(contents, tags, pa.concat_arrays([accessions, arrays.strings(in_fasta)])),
        "tags": {"decoy": tags.decoy, "contaminant": tags.contaminant},
        "knows": {
            "fasta": bool(study.catalogue.entries) or contents.directory is not None,
            "wholeFasta": contents.directory is not None and contents.directory.is_whole,
            "failedPsms": any(map(_is_of_the_psm_filter, findings.failed)),
        },
    }


def _numbered(lists: pd.Series, names: Strings) -> list[list[int]]:
    """Each `;` list as places among the names."""
    members, own = arrays.split_lists(arrays.strings(lists))
    places = arrays.positions(own, names).tolist()
    return [[places[item] for item in items if places[item] >= 0] for items in arrays.row_lists(members)]


def _unhit(contents: Contents, tags: Tags, hit: Strings) -> dict[str, list[str]]:
    if contents.directory is None:
        return {"name": [], "gene": [], "description": []}
    entries = contents.directory.table()
    names = arrays.strings(entries["accession"])
    entries = entries[~tags.is_decoy(names) & (arrays.positions(names, hit) < 0)].sort_values("accession")
    return {
        "name": entries["accession"].tolist(),
        "gene": entries["gene"].tolist(),
        "description": short_descriptions(entries["description"]) if len(entries) <= MOST_DESCRIBED else [],
    }


def _is_of_the_psm_filter(failed: pd.DataFrame) -> bool:
    """Only with that table is it known that a protein had no PSM at all."""
    fates = set(failed["fate"])
    return FAILED_PSM_FDR in fates or FAILED_PROTEIN_FDR not in fates
