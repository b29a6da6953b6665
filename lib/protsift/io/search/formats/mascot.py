"""Mascot's CSV export: sections of settings, then a row for each hit and protein, and perhaps the queries.

The settings list the modifications, and `pep_var_mod_pos` has the number of one for each site. A row may
have cells beyond the header, for emPAI or ratios. Decoys are a second export, for `--decoy-psms`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.names import run_name
from protsift.io import delimited
from protsift.io.batch import Batch, Header, Layout, split_line
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.hits import Hits, Settings
from protsift.io.search.table_format import TableFormat, charges
from protsift.io.source import Source
from protsift.psms import modifications as mods
from protsift.psms.notation import with_fixed

_BEYOND = "\0beyond the header"
_ENDS = {"N-term": "n", "C-term": "c"}


@dataclass
class _Search:
    peak_list: str = ""
    variable: dict[int, mods.Shift] = field(default_factory=dict)  # by their number
    fixed: dict[str, float] = field(default_factory=dict)  # by site


class _WithSections(TableFormat):
    def recognise(self, source: Source) -> bool:
        """The word comes first, since to split the first 500 lines of every other file is slow."""
        return "pep_query" in source.head and super().recognise(source)

    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        header = self.header(source)
        search = _search(source, header)
        wider = replace(header, names=(*header.names, _BEYOND))
        batch = _hit_rows(delimited.whole(source, wider, Layout(ragged=True, least=1)))
        reading = replace(self, modifications=(_sites_and_names, partial(_modifications, search)))
        hits = reading.hits(batch, settings)
        own = hits.columns
        add_fixed = partial(with_fixed, fixed=search.fixed, only_free=True)
        own["peptidoform"] = arrays.apply_distinct(own["peptidoform"], add_fixed)
        queries = arrays.concatenate("query=", batch.text("pep_query"))
        titles = convert.title_columns(batch.text_or_empty("pep_scan_title"))
        own["spectrum"] = pc.if_else(titles["scan"].is_valid(), titles["spectrum"], queries)
        own["run"] = convert.filled_or(titles["run"], run_name(search.peak_list))
        own[convert.PATH] = convert.filled_or(titles["run"], search.peak_list)
        yield hits


def _search(source: Source, header: Header) -> _Search:
    """Later versions have a section for each kind of modification, with masses. All list the names."""
    search, section = _Search(), ""
    for line in source.head.split("\n")[: header.line - 1]:
        cells = [*split_line(line, header.delimiter), "", "", ""]
        key, value, mass = cells[:3]
        if value.startswith("-----"):
            section = key
        elif key == "Peak list data path":
            search.peak_list = value
        elif key.isascii() and key.isdigit() and mods.NUMBER.fullmatch(mass):
            _declare(search, section, int(key), value, float(mass))
        elif key in ("Fixed modifications", "Variable modifications"):
            for number, name in enumerate(filter(None, re.split(r"(?<=\)),", value)), 1):
                _declare(search, key, number, name, mods.named(name))
    return search


def _declare(search: _Search, kind: str, number: int, name: str, shift: mods.Shift) -> None:
    if kind == "Variable modifications":
        search.variable.setdefault(number, shift)
    elif kind == "Fixed modifications" and not isinstance(shift, str):
        for where in re.findall(r"\(([A-Z]+|[NC]-term)\)$", name.strip()):
            search.fixed = dict.fromkeys(_ENDS.get(where, where), shift) | search.fixed


def _hit_rows(rows: Batch) -> Batch:
    """Without the titles and headers of sections, and without the queries."""
    is_title = arrays.to_bools(pc.starts_with(rows.cells(1), "-----"))
    is_later = np.cumsum(is_title & arrays.to_bools(pc.equal(rows.cells(0), "Queries"))) > 0
    is_header = arrays.to_bools(pc.equal(rows.text("pep_query"), "pep_query"))
    batch = rows.filter(~(is_title | is_later | is_header))
    if len(batch) and batch.lines[-1] == batch.source.unended_line:
        batch.take(np.array([len(batch) - 1])).require_cells(len(batch.header.names) - 1)
    return batch.filter(arrays.to_bools(pc.not_equal(batch.text("pep_query"), "")))


def _proteins(batch: Batch) -> Strings:
    """Older versions name a protein only in its first row. Unassigned hits have no `prot_hit_num`."""
    names = batch.text_or_empty("prot_acc")
    above = arrays.strings(pc.fill_null_forward(pc.if_else(pc.equal(names, ""), None, names)))
    return pc.if_else(pc.equal(batch.text_or_empty("prot_hit_num"), ""), names, above)


def _sites_and_names(batch: Batch) -> Strings:
    places, names = batch.text_or_empty("pep_var_mod_pos"), batch.text_or_empty("pep_var_mod")
    return pc.utf8_rtrim(arrays.concatenate(places, names, between=" "), " ")


def _modifications(search: _Search, cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`0.0010.0 Oxidation (M)`: the N-terminus, the residues and the C-terminus, and then the names."""
    places, _, listed = cell.partition(" ")
    counted = re.findall(r"(?:(\d{1,2}) )?([^;]+)", listed.replace("; ", ";"))
    if not places:
        for times, name in counted:
            yield from [(mods.ANYWHERE, mods.named(name))] * int(times or 1)
        return
    if len(marks := places.replace(".", "")) != len(sites):
        raise ValueError(f"{places!r} does not fit the peptide")
    for position, mark in enumerate(marks):
        if mark != "0":
            only = mods.named(counted[0][1]) if len(counted) == 1 else f"INFO:{mark}"
            yield position, search.variable.get(int(mark, 36), only)


FORMAT = _WithSections(
    name="Mascot CSV",
    engine="Mascot",
    known_by=has_columns("pep_query", "pep_seq"),
    required=("pep_query", "pep_seq"),
    header_within=500,
    spectrum_title="pep_scan_title",
    charge=charges("pep_exp_z"),
    rank="pep_rank",
    peptide="pep_seq",
    residue_before="pep_res_before",
    residue_after="pep_res_after",
    proteins=_proteins,
    description="prot_desc",
    observed_mass="pep_exp_mr",
    observed_mz="pep_exp_mz",
    calculated_mass="pep_calc_mr",
    hides_fixed_modifications=True,
    scores=("pep_score",),
    other_scores=("pep_expect", "pep_miss"),
)
