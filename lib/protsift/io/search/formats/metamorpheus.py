"""MetaMorpheus's .psmtsv, which has a row for each precursor that it found in a spectrum.

Where several answers fit equally, a cell lists them with bars between, or gives the one value that they
share. Each sequence then becomes a hit of its own, and they tie.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.io.batch import Batch, Header
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.sample_columns import columns_like
from protsift.io.search.table_format import TableFormat, letter, minutes
from protsift.io.source import Source

_SEQUENCES = ("Full Sequence", "Base Sequence")
_ACCESSIONS = ("Protein Accession", "Accession")
_BAR = re.compile(r"\|(?![^\[]*\])")
_TOO_LONG = "Output too long for Excel"


class _WithAlternatives(TableFormat):
    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        if header.find("Beta Peptide Base Sequence") is not None:
            raise source.error("these are cross-links, which are not modelled. Give the single peptides")
        place = header.find(*_SEQUENCES)
        assert place is not None
        for batch in super().batches(source, header):
            is_ambiguous = arrays.to_bools(pc.match_substring(batch.cells(place), "|"))
            yield batch.filter(~is_ambiguous)
            if is_ambiguous.any():
                yield _one_sequence_each(batch.filter(is_ambiguous), place)


def _one_sequence_each(batch: Batch, place: int) -> Batch:
    rows: list[tuple[str, ...]] = []
    lines = []
    for cells, line in zip(batch.all_cells(), batch.lines, strict=True):
        listed = [_BAR.split(cell) for cell in cells]
        answers = len(listed[place])
        own = [parts if len(parts) == answers else [cells[n]] * answers for n, parts in enumerate(listed)]
        rows += zip(*own, strict=True)
        lines += [line] * answers
    lists = pa.array(rows, pa.large_list(arrays.TEXT))
    return Batch.of_rows(batch.source, batch.header, lists, np.array(lines))


def _proteins(batch: Batch) -> Strings:
    """An accession that was left as `sp|P1|X` keeps its bars."""
    cells = pc.replace_substring(batch.text(*_ACCESSIONS), _TOO_LONG, "")
    guarded = pc.replace_substring_regex(cells, r"((?:^|\||_)(?:sp|tr))\|([^|]+)\|", "\\1\t\\2\t")
    return pc.replace_substring(pc.replace_substring(guarded, "|", ";"), "\t", "|")


def _genes(batch: Batch) -> Strings:
    """`primary:ALB, synonym:GIG20|primary:AFP`"""
    return arrays.apply_distinct(
        batch.text_or_empty("Gene Name"), lambda cell: ";".join(re.findall(r"primary:([^,|]+)", cell))
    )


def _all_are(kind: str, column: str) -> Callable[[Batch], pa.Array]:
    def flags(batch: Batch) -> pa.Array:
        has_kinds = batch.has("Decoy/Contaminant/Target")
        name, mark = ("Decoy/Contaminant/Target", kind) if has_kinds else (column, "Y")
        return pc.match_substring_regex(batch.text_or_empty(name), rf"^{mark}(\|{mark})*$")

    return flags


def _calculated_mass(batch: Batch) -> Floats:
    return convert.lenient_numbers(batch.text_or_empty("Peptide Monoisotopic Mass", "Monoisotopic Mass"))


FORMAT = _WithAlternatives(
    name="MetaMorpheus psmtsv",
    engine="MetaMorpheus",
    known_by=has_columns("File Name", "Scan Number", "Score", any_of=_SEQUENCES),
    required=("File Name", "Scan Number", "Score"),
    chimeric=True,
    run="File Name",
    scan="Scan Number",
    charge="Precursor Charge",
    retention_time_sec=minutes("Scan Retention Time", "Retention Time"),
    peptide=_SEQUENCES,
    residue_before=letter(0, "Previous Amino Acid", "Previous Residue"),
    residue_after=letter(0, "Next Amino Acid", "Next Residue"),
    proteins=_proteins,
    is_decoy=_all_are("D", "Decoy"),
    in_a_contaminant=_all_are("C", "Contaminant"),
    gene=_genes,
    description=lambda batch: pc.replace_substring(batch.text_or_empty("Protein Name", "Name"), "|", ";"),
    observed_mass="Precursor Mass",
    observed_mz="Precursor MZ",
    calculated_mass=_calculated_mass,
    channels=lambda batch: columns_like(batch.header, r"(1[123]\d[NCD]*)"),
    scores=("Score",),
    other_scores=("Delta Score",),
    q_value="QValue",
    pep=lambda batch: convert.lenient_numbers(batch.text_or_empty("PEP")),
)
