"""Comet's text output. A banner above the header holds the run's name.

The peptide shows only variable modifications. The column `modifications` has the fixed ones too, as
position_kind_mass, with `_n` or `_c` behind those of a terminus. Crux writes that column the same way.
"""

import re
from collections.abc import Iterator

import pyarrow.compute as pc

from protsift.io.files import delimited
from protsift.io.files.source import Source
from protsift.io.search.hits import (
    Hits,
    Settings,
    accession_lists,
    flank_columns,
    listed_modifications,
    mass_columns,
    optional_text,
    score_columns,
)
from protsift.psms import modifications as mods
from protsift.psms.runs import run_name

NAME = "Comet text"
_SCORES = ("e-value", "xcorr", "delta_cn", "sp_score", "sp_rank", "ions_matched", "ions_total")
_MODIFICATION = re.compile(r"(\d+)_([SVPp])_([^_]+)(?:_([NnCc]))?")


def recognise(source: Source) -> bool:
    return delimited.find_header(source, delimited.has_columns("plain_peptide", "scan")) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a Comet result", "scan", "plain_peptide", "protein")
    above = [delimited.split_line(line, header.delimiter) for line in source.head.split("\n")[: header.line]]
    run = next((_run(cells) for cells in above if _is_banner(cells)), "")
    for whole in delimited.batches(source, header, delimited.Layout(least=1)):
        banners = pc.starts_with(whole.cells(0), "CometVersion").to_numpy(zero_copy_only=False)
        # Files that were joined have a banner for each run.
        names = [run, *(_run(cells) for cells in whole.rows.filter(banners).to_pylist())]
        run, batch = names[-1], whole.filter(~banners)
        batch.require_cells(len(header.names))
        written = next(name for name in ("modified_peptide", "peptide", "plain_peptide") if batch.has(name))
        listed = optional_text(batch, "modifications")
        columns = listed_modifications(batch, written, listed, modifications)
        columns |= flank_columns(batch, "prev_aa", columns["peptide"], "next_aa")
        columns |= mass_columns(batch, ["exp_neutral_mass"], ["calc_neutral_mass"])
        columns["run"] = pc.take(names, banners.cumsum()[~banners])
        columns["scan"], columns["proteins"] = (
            batch.integers("scan"),
            accession_lists(batch.text("protein"), ","),
        )
        columns |= {
            ours: batch.integers(n) for ours, n in (("charge", "charge"), ("rank", "num")) if batch.has(n)
        }
        yield Hits("Comet", columns, score_columns(batch, _SCORES, settings), _SCORES[:2])


def _is_banner(cells: list[str]) -> bool:
    return bool(cells) and cells[0].startswith("CometVersion")


def _run(banner: list[str]) -> str:
    return run_name(banner[1]) if len(banner) > 1 else ""


def modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`3_S_57.021464,1_V_42.010565_n`. Kind `p` is a PEFF substitution, which the peptide already has."""
    for item in cell.split(",") if cell != "-" else ():
        found = _MODIFICATION.fullmatch(item.strip())
        if not found:
            raise ValueError(f"{item!r} is no modification")
        position = {"n": 0, "c": len(sites) - 1}.get((found[4] or "").lower(), int(found[1]))
        if found[2] != "p":
            yield position, mods.written(found[3], mods.site_at(sites, position))
