"""The group table: its columns and counts, which protein leads a group, and what a FASTA says of the lead.

Of proteins with equal evidence the lead is the one that a biologist would name. The accession tells most of
that, and the FASTA the rest. A decoy stands where its target would.

The protein FDR may give a row another lead, but only parsimony reads the FASTA. So an annotated table also
lists its `possible_leads`, with their rank and annotation in further lists of the same order. As in GFF3, a
semicolon within an item is written %3B.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Ints, Matrix, Strings, components, occurrence
from protsift.core.messages import InputError, listing, silenced, warn
from protsift.database.digest import Proteins
from protsift.database.entries import FRAGMENT, Catalogue, Entry
from protsift.database.search import find_peptides
from protsift.psms.columns import numbers
from protsift.psms.tags import Tags
from protsift.study import Evidence, Study

NAMES = ("gene", "description")  # which go with a group into the results
ANNOTATIONS = ("description", "gene", "length", "coverage")  # of the lead, from a FASTA
LEAD_LISTS = {"possible_leads": "group", **{f"lead_{name}s": name for name in ("rank", *ANNOTATIONS)}}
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
    **dict.fromkeys(LEAD_LISTS, "text"),
}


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


def in_order(groups: pd.DataFrame) -> pd.DataFrame:
    """Our columns first, then the others as they came."""
    ours = [name for name in GROUP_COLUMNS if name in groups]
    return groups[[*ours, *(name for name in groups.columns if name not in ours)]]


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


# Which protein leads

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


# What the input says


def with_names_in_psms(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """The groups with the `gene` and `description` of the PSMs, where a FASTA has given none.

    A PSM names those of the protein that its program gave it to. So a group takes them from its unique
    peptide that the fewest proteins hold.
    """
    if not set(NAMES) & set(study.psms.columns):
        return groups
    evidence = study.evidence
    held = evidence.peptides_of(groups["proteins"])
    is_own = (occurrence(held) == 1) & ~evidence.is_decoy_peptide
    best_first = np.lexsort((-evidence.psm_counts, occurrence(evidence.matrix)))
    found = dict.fromkeys(NAMES, arrays.strings([""] * len(groups)))
    for name in (name for name in NAMES if name in study.psms):
        codes, labels = arrays.encode(study.psms[name])
        code = evidence.best_per_peptide(np.where(arrays.sizes(labels)[codes] > 0, codes, np.nan))
        peptides = best_first[(is_own & ~np.isnan(code))[best_first]]
        chosen = np.append(code[peptides], len(labels)).astype(int)[arrays.first_items(held[:, peptides])]
        found[name] = pa.concat_arrays([labels, arrays.strings([""])]).take(chosen)
    return with_names(groups, found["gene"], found["description"])


def with_names(groups: pd.DataFrame, genes: Strings, descriptions: Strings) -> pd.DataFrame:
    """The groups with these names where they have none. A description may hold the gene."""
    descriptions = pc.if_else(pc.equal(descriptions, arrays.strings(groups["group"])), "", descriptions)
    in_descriptions = arrays.apply_distinct(descriptions, lambda description: Entry(description, "").gene)
    found = {"description": descriptions, "gene": pc.if_else(pc.equal(genes, ""), in_descriptions, genes)}
    for name, names in found.items():
        own = arrays.strings(groups[name]) if name in groups else names
        if name in groups or arrays.sizes(names).any():
            groups = groups.assign(**{name: arrays.text(pc.if_else(pc.equal(own, ""), names, own))})
    return in_order(groups)


def of_protein_table(table: pd.DataFrame) -> pd.DataFrame:
    """The group table of intensities from a table of proteins. Its q-values are the program's."""
    by_group = table.groupby("group", observed=True)
    groups = by_group.first().reset_index().astype({"group": "str", "proteins": "str"}).assign(is_decoy=False)
    if "protein_q_value" in table and table["protein_q_value"].notna().any():
        groups["q_value"] = by_group["protein_q_value"].min().to_numpy()
    if "peptides" in groups:
        groups = groups.sort_values("peptides", ascending=False, kind="stable", ignore_index=True)
    ours = [name for name in groups if name in GROUP_COLUMNS and name not in NAMES]
    return with_names(groups[ours], *_names_of(groups))


def _names_of(groups: pd.DataFrame) -> Iterator[Strings]:
    return (arrays.strings(groups[name] if name in groups else [""] * len(groups)) for name in NAMES)


# What a FASTA says


def annotate(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """The groups with the `description`, `gene`, `length` and `coverage` of their leads.

    The study's catalogue has them; a name that it lacks stays. Coverage is the share of the lead's residues
    in the group's peptides.
    """
    leads, is_decoy = lead_entries(study, groups)
    length = np.array([len(entry.sequence) or np.nan for entry in leads])
    if len(absent := groups["group"][np.isnan(length) & ~is_decoy]):
        warn(
            f"{len(absent):,} target groups are not in the FASTA, and get no length or coverage: "
            f"{listing(absent)}."
        )
    # With the sequences laid end to end, a residue is covered where a peptide that has begun reaches past it.
    sequences = Proteins([entry.sequence for entry in leads])
    reach = peptide_reach(study, groups, sequences)
    covered = np.append(0, np.cumsum(reach > np.arange(len(reach))))
    annotated = groups.assign(
        description=arrays.text([entry.description for entry in leads]),
        gene=arrays.text([entry.gene for entry in leads]),
        length=pd.array(length, dtype="Int32"),
        coverage=np.round(np.diff(covered[sequences.bounds]) / length, 4),
    )
    return with_names(annotated, *_names_of(groups))


def lead_entries(study: Study, groups: pd.DataFrame) -> tuple[list[Entry], Bools]:
    """Each row's lead, which is empty where the FASTA lacks it, and whether the row is a decoy."""
    is_decoy = study.evidence_by("sequence").flagged(groups)["is_decoy"].to_numpy()
    return study.catalogue.own_entries(arrays.strings(groups["group"]), study.tags, is_decoy), is_decoy


def peptide_reach(study: Study, groups: pd.DataFrame, leads: Proteins, with_methionine: bool = False) -> Ints:
    """For each residue of the leads, the farthest end of a peptide of its group that starts there or before.

    `with_methionine` takes a peptide that follows a protein's first M to start at that M.
    """
    evidence = study.evidence_by("sequence")
    held, sizes = evidence.peptides_of(groups["proteins"]), arrays.lengths(evidence.peptides)
    reach = np.zeros(len(leads.residues), dtype=np.int64)
    numbered = (Entry(str(row), sequence) for row, sequence in enumerate(leads) if sequence)
    for found in find_peptides(evidence.peptides, numbered):
        if found.entries:
            rows = np.array([int(entry.header) for entry in found.entries])[found.entry]
            is_own, starts = held[rows, found.peptide] > 0, leads.bounds[rows] + found.start
            follows_it = (
                with_methionine & (found.start == 1) & (leads.residues[leads.bounds[rows]] == ord("M"))
            )
            np.maximum.at(reach, (starts - follows_it)[is_own], (starts + sizes[found.peptide])[is_own])
    return np.maximum.accumulate(reach)


def with_possible_leads(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """The groups with the LEAD_LISTS, if any protein has a rival.

    The rivals are the leads, and the best name for each other set of peptides that they share. Each is listed
    with the group that has most of its peptides, and is annotated as if it led that group.
    """
    evidence, names = study.evidence, study.evidence.accessions
    standing, held = standing_in(evidence, study.catalogue), evidence.peptides_of(groups["proteins"])
    best_first = np.argsort(standing)
    leads = arrays.positions(arrays.strings(groups["group"]), names)
    rivals = np.union1d(best_first[arrays.same_rows(evidence.matrix[best_first])[1]], leads[leads >= 0])
    peptides = evidence.matrix[rivals]
    rivals = rivals[peptides @ ((occurrence(peptides) > 1) & (occurrence(held) > 0)) > 0]
    if not len(rivals):
        return groups
    row, accessions = (evidence.matrix[rivals] @ held.T).argmax(axis=1), names.take(rivals)
    members = arrays.concatenate(accessions, arrays.strings(groups["proteins"]).take(row), between=";")
    with silenced():  # it is no fault if the FASTA lacks one of these
        table = annotate(
            study, pd.DataFrame({"group": arrays.text(accessions), "proteins": arrays.text(members)})
        )
    return _with_lists(groups, table.assign(rank=arrays.group_ids(standing[rivals]) + 1), row)


def possible_leads(groups: pd.DataFrame) -> pd.DataFrame:
    """The `rank` and the ANNOTATIONS of those that the table lists, by accession."""
    cells = groups.reindex(columns=list(LEAD_LISTS)).astype("str").fillna("")
    cells = cells[cells["possible_leads"] != ""]
    with _as_parsimony_wrote(listing(LEAD_LISTS, 6)):
        items = {
            name: list(map(unquote, ";".join(cells[column]).split(";"))) if len(cells) else []
            for column, name in LEAD_LISTS.items()
        }
        table = pd.DataFrame(items, dtype="str")
        amounts = {name: pd.to_numeric(table[name]) for name in ("rank", "length", "coverage")}
        return table.assign(**amounts).astype({"length": "Int32"}).drop_duplicates("group").set_index("group")


def with_stored_leads(groups: pd.DataFrame) -> pd.DataFrame:
    """A table that release 0.1.0 stored has its possible leads as JSON, in `sure_leads`.

    They all rank first.
    """
    if "sure_leads" not in groups:
        return groups
    with _as_parsimony_wrote("sure_leads"):
        leads = [
            {"row": row, "group": lead, "rank": 1, **annotation}
            for row, cell in enumerate(groups["sure_leads"].fillna(""))
            for lead, annotation in json.loads(cell or "{}").items()
        ]
    table = pd.DataFrame(leads, columns=["row", *LEAD_LISTS.values()])
    return _with_lists(groups.drop(columns="sure_leads"), table, table["row"].to_numpy(dtype=int))


def _with_lists(groups: pd.DataFrame, leads: pd.DataFrame, row: Ints) -> pd.DataFrame:
    """`row` says where each of the `leads` goes."""
    order, lists = arrays.ordering(row), {}
    starts = np.searchsorted(row[order], np.arange(len(groups) + 1))
    for column, name in LEAD_LISTS.items():
        items = arrays.strings(leads[name].take(order))
        items = pc.replace_substring(pc.replace_substring(items, "%", "%25"), ";", "%3B")
        lists[column] = arrays.text(
            pc.binary_join(pa.LargeListArray.from_arrays(starts, items), arrays.strings([";"])[0])
        )
    return in_order(groups.assign(**lists))


@contextmanager
def _as_parsimony_wrote(columns: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"the groups' columns {columns} are not as parsimony wrote them. Remove them, or run "
            "parsimony again."
        ) from None
