"""The group table: its columns, its counts and its order."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings, components, occurrence
from protsift.core.errors import listing
from protsift.core.messages import warn
from protsift.database.entries import FRAGMENT, Catalogue, Entry
from protsift.database.search import find_peptides
from protsift.psms.columns import numbers
from protsift.psms.tags import Tags
from protsift.study import Evidence, Study

# --- The group table: its columns, its counts and its order.

GROUP_COLUMNS = {
    "group": "text",
    "proteins": "text",
    "is_decoy": "flag",
    "is_contaminant": "flag",
    "peptides": "integer",
    "unique_peptides": "integer",
    "psms": "integer",
    "unique_psms": "integer",
    "component": "integer",
    "merged": "text",
    "merged_by": "text",
    "score": "number",
    "q_value": "number",
    "rescued": "text",
    "local_fdr": "number",
    "experiments": "integer",
    "description": "text",
    "gene": "text",
    "length": "integer",
    "coverage": "number",
    "sure_leads": "text",
}
ANNOTATIONS = ("description", "gene", "length", "coverage")  # of the lead, from a FASTA


def counted(groups: pd.DataFrame, matrix: Matrix, evidence: Evidence) -> pd.DataFrame:
    """The groups with their counts, by falling PSMs and then by accession. `matrix` is group by peptide."""
    order = np.lexsort((arrays.encode(groups["group"])[0], -(matrix @ evidence.psm_counts)))
    groups, matrix = groups.take(order).reset_index(drop=True), matrix[order]
    unique = (occurrence(matrix) == 1).astype(np.int64)
    return in_order(
        groups.assign(
            peptides=arrays.row_sizes(matrix),
            unique_peptides=matrix @ unique,
            psms=matrix @ evidence.psm_counts,
            unique_psms=matrix @ (evidence.psm_counts * unique),
            component=components(matrix) + 1,
        )
    )


def target_rows(groups: pd.DataFrame) -> pd.DataFrame:
    """The rows that are no decoys, by their flag or else by the usual tags."""
    members, names = arrays.split_lists(arrays.strings(groups["proteins"]))
    said = numbers(groups, "is_decoy")
    return groups.take(
        np.flatnonzero(np.where(np.isnan(said), members @ ~Tags().is_decoy(names) > 0, said == 0))
    )


def without_missing_text(groups: pd.DataFrame) -> pd.DataFrame:
    """Missing text is empty in our frames, also in rows that pandas has added."""
    return groups.fillna(dict.fromkeys(groups.select_dtypes("str"), ""))


def in_order(groups: pd.DataFrame) -> pd.DataFrame:
    """Our columns first, then the others as they came."""
    return groups[
        [
            *(name for name in GROUP_COLUMNS if name in groups),
            *(n for n in groups.columns if n not in GROUP_COLUMNS),
        ]
    ]


# --- Of proteins with equal evidence, the one that a biologist would name.
#
# The accession tells most of it, and the FASTA the rest. A decoy stands where its target would.

_REVIEWED, _CURATED, _UNKNOWN, _UNREVIEWED = range(4)

# uniprot.org/help/accession_numbers, with the number of an isoform or a chain
_BARE_UNIPROT = r"^([OPQ]\d[A-Z0-9]{3}\d|[A-NR-Z]\d([A-Z][A-Z0-9]{2}\d){1,2})(-\d+|-PRO_\d+)?$"
_UNIPROT_ISOFORM = r"^(?:[a-z]+[|:])?\w+-(?P<number>\d{1,6})(?:\||$)"
_ISOFORM_NUMBER = r"(?i:\bisoform) X?(?P<number>\d{1,6})\b"
_ISOFORM_LETTER = r"\bisoform [b-z]\b"  # RefSeq counts from 1 or from a
_PREDICTED = (
    r"PREDICTED:|LOW QUALITY PROTEIN"
    r"|transcript_biotype:(non|polymorphic)|:(CHR_)?(HSCHR|HG\d+\w*_PATCH)"  # Ensembl: decay, and haplotypes
)
_EXISTENCE = r" PE=(?P<number>\d)"  # UniProt's, from 1 for a protein that has been seen


def standing_in(evidence: Evidence, catalogue: Catalogue = Catalogue()) -> Ints:
    """The standing of each protein that was hit, with the contaminants behind all others."""
    places = standing(evidence.accessions, evidence.tags, catalogue)
    return np.asarray(places + len(places) * evidence.is_contaminant)


def standing(accessions: Strings, tags: Tags, catalogue: Catalogue = Catalogue()) -> Ints:
    """Each protein's place, from 0, in the order of preference. No two have the same."""
    names = tags.without_tags(accessions)
    entries = catalogue.entries_for(accessions, tags)
    headers = arrays.concatenate(names, arrays.strings([entry.description for entry in entries]), between=" ")
    file = np.array([catalogue.first_file.get(entry.accession, np.inf) for entry in entries])
    length = np.array([len(entry.sequence) for entry in entries], dtype=np.int64)
    is_fragment = _has(headers, rf"{FRAGMENT}|-PRO_\d")
    source = _sources(names)
    source[(source == _UNKNOWN) & is_fragment & _has(names, _BARE_UNIPROT)] = _UNREVIEWED
    # Ensembl does not say which entry is a fragment, nor does a header that is only a UniProt accession.
    may_be_a_fragment = _has(names, r"^(tr\||ENS)") | (
        _has(pc.utf8_rtrim(headers, " "), _BARE_UNIPROT) & (source != _REVIEWED)
    )
    first_decides = (
        file if catalogue.files_are_tiers else np.zeros(len(names)),
        source,
        _isoform_numbers(names, headers),
        _has(headers, _PREDICTED),
        is_fragment,
        _number(headers, _EXISTENCE),
        file,
        -length * may_be_a_fragment,
        _youth(names),
        arrays.factorize(names)[0],
        arrays.factorize(accessions)[0],
    )
    return np.argsort(np.lexsort(first_decides[::-1]))


def is_secondary(accessions: Strings, tags: Tags) -> Bools:
    """Whether the accession is that of an isoform, or of an unreviewed or predicted entry."""
    names = tags.without_tags(accessions)
    return np.asarray((_sources(names) == _UNREVIEWED) | (_isoform_numbers(names, names) > 1))


def _has(texts: Strings, pattern: str) -> Bools:
    return arrays.to_bools(pc.match_substring_regex(texts, pattern))


def _sources(names: Strings) -> Ints:
    """How much care has gone into each entry.

    A bare UniProt accession does not say. But only reviewed entries have isoforms, nearly all that start with
    P or have five digits are reviewed, and few are that start with none of O, P and Q.
    """
    is_bare = _has(names, _BARE_UNIPROT)
    canonical = pc.replace_substring_regex(names, r"-\d+$", "")
    has_isoforms = arrays.positions(canonical, canonical.filter(_has(names, r"-\d+$"))) >= 0
    return np.select(
        [
            _has(names, r"^(sp[|:]|nxp:|NX_)") | is_bare & (has_isoforms | _has(names, r"^(P|[OQ]\d{5})")),
            _has(names, r"(^|\|)[ANWY]P_\d"),
            _has(names, r"^tr[|:]|(^|\|)XP_\d") | is_bare & ~_has(names, "^[OQ]"),
        ],
        [_REVIEWED, _CURATED, _UNREVIEWED],
        _UNKNOWN,
    )


def _youth(names: Strings) -> Ints:
    """Of two bare UniProt accessions, the older is more often reviewed. Q9 came before Q8, and so on."""
    digit = _number(names, r"^Q(?P<number>\d)")
    youth = np.select(
        [_has(names, r"^[OP]|^Q\d{5}"), _has(names, "^Q"), _has(names, r"^\w{10}")], [0, 10 - digit, 12], 11
    )
    return np.where(_has(names, _BARE_UNIPROT), youth, 0)


def _isoform_numbers(names: Strings, headers: Strings) -> Ints:
    """0 for a canonical entry, and for one that is not known to be an isoform."""
    is_uniprot = _has(names, _BARE_UNIPROT) | _has(names, r"^(sp|tr|nxp)[|:]")
    by_accession = _number(names, _UNIPROT_ISOFORM)
    by_header = np.maximum(_number(headers, _ISOFORM_NUMBER) - 1, _has(headers, _ISOFORM_LETTER))
    return np.where(is_uniprot, by_accession, by_header)


def _number(texts: Strings, pattern: str) -> Ints:
    found = pc.struct_field(pc.extract_regex(texts, pattern), "number")
    return np.asarray(found.fill_null("0").cast("int64").to_numpy())


# --- What a FASTA says about each group's leading protein.


def annotate(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """The groups with the `description`, `gene`, `length` and `coverage` of their leads.

    The study's catalogue has them. Coverage is the share of the lead's residues in the group's peptides.
    """
    evidence = study.evidence_by("sequence")
    is_decoy = evidence.flagged(groups)["is_decoy"].to_numpy()
    leads = study.catalogue.own_entries(arrays.strings(groups["group"]), study.tags, is_decoy)
    length = np.array([len(entry.sequence) or np.nan for entry in leads])
    covered = _covered_residues(leads, evidence.peptides, evidence.peptides_of(groups["proteins"]))
    absent = groups["group"][np.isnan(length) & ~is_decoy]
    if len(absent):
        warn(
            f"{len(absent):,} target groups are not in the FASTA, and get no description: {listing(absent)}."
        )
    return in_order(
        groups.assign(
            description=arrays.text([entry.description for entry in leads]),
            gene=arrays.text([entry.gene for entry in leads]),
            length=pd.array(length, dtype="Int32"),
            coverage=np.round(covered / length, 4),
        )
    )


def _covered_residues(leads: list[Entry], peptides: Strings, group_peptides: Matrix) -> Floats:
    numbered = (Entry(str(group), entry.sequence) for group, entry in enumerate(leads) if entry.sequence)
    covered, sizes = np.zeros(len(leads)), arrays.lengths(peptides)
    for found in find_peptides(peptides, numbered):
        if not found.entries:
            continue
        # With the sequences laid end to end, a residue is covered where more peptides have begun than ended.
        owners = np.array([int(entry.header) for entry in found.entries])
        offsets = np.cumsum([0, *(len(entry.sequence) for entry in found.entries)])
        is_own = group_peptides[owners[found.entry], found.peptide] > 0
        starts = (offsets[found.entry] + found.start)[is_own]
        ends = starts + sizes[found.peptide[is_own]]
        begun, ended = (np.bincount(places, minlength=offsets[-1] + 1) for places in (starts, ends))
        covered[owners] = np.add.reduceat((np.cumsum(begun - ended) > 0).astype(np.int64), offsets[:-1])
    return covered
