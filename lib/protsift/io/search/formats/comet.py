"""Comet's text output, and that of Crux, from Tide, its Comet and its Percolator.

Comet has a banner above the header, which holds the run's name. Its peptide shows only variable
modifications. The column `modifications` has the fixed ones too, as position_kind_mass, with `_n` or `_c`
behind those of a terminus. Crux writes that column the same way.

In Crux, each accession has the peptide's position in brackets behind it. There is a rank for each score that
the search ranked by. Targets and decoys may be in one file or in two.
"""

import re
from collections.abc import Iterator

import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.io import delimited
from protsift.io.batch import Batch, Layout, split_line
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.hits import Hits, Settings
from protsift.io.search.table_format import TableFormat, letter
from protsift.io.source import Source
from protsift.psms import modifications as mods

_OF_CRUX = ("spectrum precursor m/z", "flanking aa", "xcorr score", "target/decoy", "protein id")
_BANNER = "CometVersion"
_MODIFICATION = re.compile(r"(\d+)_([SVPp])_([^_]+)(?:_([NnCc]))?")


class _WithBanners(TableFormat):
    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        """A row's run is in the last banner above it. Files that were joined have several."""
        header = self.header(source)
        lines_above = source.head.split("\n")[: header.line]
        above = [split_line(line, header.delimiter) for line in lines_above]
        run = next((_run(cells) for cells in above if cells and cells[0].startswith(_BANNER)), "")
        for rows in delimited.batches(source, header, Layout(least=1)):
            is_banner = arrays.to_bools(pc.starts_with(rows.cells(0), _BANNER))
            runs = [run, *map(_run, rows.filter(is_banner).all_cells())]
            batch = rows.filter(~is_banner)
            batch.require_cells(len(header.names))
            hits = self.hits(batch, settings)
            hits.columns |= convert.run_columns(arrays.strings(runs).take(is_banner.cumsum()[~is_banner]))
            yield hits
            run = runs[-1]


def _run(banner: list[str]) -> str:
    return banner[1] if len(banner) > 1 else ""


def _modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`3_S_57.021464,1_V_42.010565_n`. Kind `p` is a PEFF substitution, which the peptide already has."""
    for item in cell.split(",") if cell != "-" else ():
        found = _MODIFICATION.fullmatch(item.strip())
        if not found:
            raise ValueError(f"{item!r} is no modification")
        position = {"n": 0, "c": len(sites) - 1}.get((found[4] or "").lower(), int(found[1]))
        if found[2] != "p":
            yield position, mods.written(found[3], mods.site_at(sites, position))


COMET = _WithBanners(
    name="Comet text",
    engine="Comet",
    known_by=has_columns("plain_peptide", "scan"),
    required=("scan", "plain_peptide", "protein"),
    scan="scan",
    charge="charge",
    rank="num",
    retention_time_sec="retention_time_sec",
    peptide=("modified_peptide", "peptide", "plain_peptide"),
    modifications=("modifications", _modifications),
    residue_before="prev_aa",
    residue_after="next_aa",
    proteins="protein",
    proteins_separated_by=",",
    observed_mass="exp_neutral_mass",
    calculated_mass="calc_neutral_mass",
    scores=("e-value", "xcorr"),
    other_scores=("delta_cn", "sp_score", "sp_rank", "ions_matched", "ions_total"),
)


def _crux_run(batch: Batch) -> Strings:
    """Some versions give only the file's number."""
    if batch.has("file"):
        return batch.text("file")
    return pc.replace_substring_regex(batch.text_or_empty("file_idx"), r"^(\d+)$", r"file_\1")


CRUX = TableFormat(
    name="Crux text",
    engine=lambda header: "Tide" if header.find("e-value") is None else "Comet",
    known_by=has_columns("scan", "sequence", any_of=_OF_CRUX, at_least=2),
    required=("scan", "sequence", "protein id"),
    run=_crux_run,
    scan="scan",
    charge="charge",
    rank=("percolator rank", "combined p-value rank", "xcorr rank", "res-ev rank"),
    retention_time_sec="retention time",
    peptide=("modified sequence", "sequence"),
    modifications=("modifications", _modifications),
    residue_before=letter(0, "flanking aa"),
    residue_after=letter(1, "flanking aa"),
    proteins=lambda batch: pc.replace_substring_regex(batch.text("protein id"), r"\(-?\d+\)(,|$)", r"\1"),
    proteins_separated_by=",",
    is_decoy=lambda batch: pc.equal(pc.utf8_lower(batch.text_or_empty("target/decoy")), "decoy"),
    observed_mass="spectrum neutral mass",
    observed_mz="spectrum precursor m/z",
    calculated_mass="peptide mass",
    scores=(
        *("percolator score", "combined p-value", "exact p-value", "res-ev p-value", "e-value", "p-value"),
        *("tailor score", "xcorr score", "refactored xcorr"),
    ),
    other_scores=(
        *("res-ev score", "delta_cn", "delta_lcn", "sp score", "sp rank"),
        *("b/y ions matched", "b/y ions total", "distinct matches/spectrum", "total matches/spectrum"),
        *("percolator q-value", "percolator PEP", "tdc q-value"),
    ),
)
