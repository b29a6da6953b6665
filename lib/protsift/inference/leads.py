"""Of proteins with equal evidence, the one that a biologist would name.

The accession tells most of it, and the FASTA the rest. A decoy stands where its target would.
"""

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Ints, Strings
from protsift.database.catalogue import Catalogue
from protsift.database.entry import FRAGMENT
from protsift.psms.tags import Tags
from protsift.study.evidence import Evidence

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
