"""Tables of proteins, such as MaxQuant's proteinGroups.txt. Their rows are the groups as they stand.

A program's table is a `TableFormat` without peptides, and any other is `PLAIN`. They become one frame with a
row per group and run. It is like a PSM table, but has `group` in place of `peptide`.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.messages import InputError, listing, note, silenced
from protsift.design import sample_of_each_run
from protsift.io import delimited, sample_tables
from protsift.io.delimited import Batch, Header
from protsift.io.search import convert, runs
from protsift.io.search.hits import Hits, IntensitySettings, Settings
from protsift.io.search.sample_columns import Sample, sample_range, usual_samples
from protsift.io.search.table_format import TableFormat, none_of
from protsift.io.search.unknown_column import UnknownColumn
from protsift.io.source import Source
from protsift.psms import columns
from protsift.psms.tags import Tags

_MOST_COPIES = 0.1  # of the rows. A table that repeats more accessions is one of peptides
_RUNS, _AMOUNTS = ("run", "raw file", "file name", "sample"), ("intensity", "abundance", "quantity", "area")


class _Plain(TableFormat):
    """Its rows are named as those of a count table are."""

    def recognise(self, source: Source) -> bool:
        has_row_names = delimited.find_header(source, lambda cells: "" in cells and len(cells) > 2, within=1)
        return not source.is_xml and (has_row_names is not None or super().recognise(source))

    def header(self, source: Source) -> Header:
        return sample_tables.find_sample_header(source, [])

    def hits(self, batch: Batch, settings: Settings) -> Hits:
        name = settings.columns.get("proteins") or sample_tables.find_identifier(batch, [])
        sample_tables.refuse_totals(batch, name)
        proteins = convert.from_any_list(batch.text(batch.name_of(name)))
        return TableFormat.hits(replace(self, proteins=lambda _: proteins), batch, settings)

    def samples_in(self, batch: Batch, settings: Settings) -> Sequence[Sample]:
        if "samples" in settings.columns:
            return sample_range(batch, settings.columns["samples"])
        if batch.has(*_RUNS) and batch.has(*_AMOUNTS):
            return []
        every = [UnknownColumn(batch, name) for name in batch.header.names if name]
        usual = [sample for sample in usual_samples(every) if sample.intensity]
        names = [
            one.name for one in every if one.numbers is not None and not sample_tables.is_annotation(one.name)
        ]
        guessed = [Sample(name, name) for name in names]
        has_design = isinstance(settings, IntensitySettings) and settings.design is not None
        found = TableFormat.samples_in(replace(self, samples=lambda _: usual, run=()), batch, settings)
        return found or ([] if has_design else guessed)


PLAIN = _Plain(
    name="table of proteins",
    engine="",
    known_by=lambda cells: len(cells - {""}) > 1 and sample_tables.has_identifier(cells),
    run=_RUNS,
    is_decoy=("Reverse", "Decoy", "is_decoy"),
    in_a_contaminant=("Potential contaminant", "Contaminant", "is_contaminant"),
    gene=("gene", "genes", "gene name", "gene names", "gene symbol"),
    description=("description", "protein description", "protein names"),
    intensity=_AMOUNTS,
    accepted=none_of("Only identified by site"),
)


def read_proteins(files: Sequence[tuple[Source, TableFormat]], settings: IntensitySettings) -> pd.DataFrame:
    """The target groups of these tables in each run, with their intensities."""
    table = pd.concat([_read(*file, settings) for file in files], ignore_index=True).drop_duplicates()
    again = table[table.duplicated(["run", "proteins", "copy"])]
    if len(again) or table["copy"].mean() > _MOST_COPIES:
        repeated = (again if len(again) else table[table["copy"] > 0])["proteins"].unique()
        raise InputError(
            f"{listing(source.name for source, _ in files)}: these proteins have several rows for one run: "
            f"{listing(repeated)}. Give each row a name of its own. If the rows are peptides, name their "
            "column, as in --columns peptide=Sequence."
        )
    cells, lists = arrays.encode(table["proteins"])
    group = arrays.group_ids(cells, table.pop("copy").to_numpy())
    table["group"] = arrays.categorical(group, _names(lists.take(cells[arrays.one_of_each(group)])))
    table["proteins"] = arrays.categorical(cells, arrays.join_lists(*arrays.split_lists(lists)))
    table["run"] = arrays.categorical(*arrays.encode(table["run"]))
    return table.sort_values(["group", "run"], ignore_index=True)


def _read(source: Source, kind: TableFormat, settings: IntensitySettings) -> pd.DataFrame:
    with silenced():  # the reading says it all
        first = next(kind.batches(source, kind.header(source)))
        samples = kind.samples_in(first, settings)
    taken = [name for sample in samples for name in sample.amounts.values()]
    taken = (
        taken or list(kind.channels(first).values() if kind.channels else ()) or kind.intensity_names(first)
    )
    if not taken:
        design = settings.design
        wanted = "" if design is None else f" The design has {listing(sample_of_each_run(design).unique())}."
        raise source.error(
            f"this is a {kind.name}, but none of its columns is known to hold a sample's intensities. They "
            f"are {listing(first.header.names, 30)}.{wanted} Call the runs of the design as their columns "
            "are called"
        )
    parts = [pd.DataFrame(dict(_as_columns(hits))) for hits in kind.read(source, settings)]
    table = pd.concat(parts, ignore_index=True).assign(engine=str(kind.engine))
    if "run" not in table:
        table["run"] = runs.fallback_run(source)
    table, left_out = _only_targets(table, settings.tags)
    # Two databases may hold one accession. Its rows are numbered by their total, and not by their order.
    total = table.filter(regex="^intensity").sum(axis=1).groupby(table.pop("line")).transform("sum")
    copy = (-total).groupby([table["run"], table["proteins"]]).rank(method="dense") - 1
    table["copy"] = copy.astype(int) if samples or kind.channels else 0
    groups = len(table.drop_duplicates(["proteins", "copy"]))
    dropped = "".join(f" Left out {count:,} {what}." for what, count in left_out.items() if count)
    columns_taken = (
        f"{len(taken):,} columns of intensities, such as" if len(taken) > 1 else "the intensities in"
    )
    columns_taken += f" {taken[0]!r}"
    note(
        "import",
        f"{source.name}: {kind.name}, {groups:,} groups.{dropped} Took {columns_taken}.",
        files=[{"file": source.label, "format": kind.name, "engine": kind.engine, "intensities": taken}],
        groups=groups,
        left_out=left_out,
    )
    return table


def _as_columns(hits: Hits) -> Iterator[tuple[str, Any]]:
    for name, values in hits.columns.items():
        if isinstance(values, pa.Array):
            values = values.to_pandas(types_mapper=arrays.NULLABLE.get)
        if name not in (convert.PATH, "spectra", "spectra_unknown"):
            yield name, values


def _only_targets(table: pd.DataFrame, tags: Tags) -> tuple[pd.DataFrame, dict[str, int]]:
    """A contaminant among the members makes the group one, since nothing sets the others apart from it."""
    codes, lists = arrays.encode(table["proteins"])
    members, accessions = arrays.split_lists(lists)
    leads = pc.replace_substring_regex(lists, ";.*", "")
    reasons = {
        "decoys": columns.flags(table, "is_decoy") | tags.is_decoy(leads)[codes],
        "that the program does not accept": columns.numbers(table, "prefiltered") == 0,
        "without an accession": (arrays.row_sizes(members) == 0)[codes],
    }
    is_out, counts = np.zeros(len(table), dtype=bool), {}
    for reason, holds in reasons.items():
        counts[reason] = len(np.unique(codes[holds & ~is_out]))
        is_out |= holds
    is_tagged = (members @ tags.is_contaminant(accessions) > 0)[codes]
    table = table.assign(is_contaminant=is_tagged | columns.flags(table, convert.IN_A_CONTAMINANT))
    spent = ["is_decoy", "prefiltered", convert.IN_A_CONTAMINANT]
    return table[~is_out].drop(columns=spent, errors="ignore"), counts


def _names(lists: Strings) -> Strings:
    """Each group's first accession.

    DIA-NN's groups overlap: the smallest then has it, and others have all.
    """
    members = [[one.split()[0] for one in cell.split(";") if one.strip()] for cell in lists.to_pylist()]
    names, used = [""] * len(members), Counter[str]()
    for place in sorted(range(len(members)), key=lambda place: len(members[place])):
        own = members[place]
        name = "+".join(own) if used[own[0]] else own[0]
        names[place] = name + f"#{used[name] + 1}" * (used[name] > 0)
        used[name] += 1
    return arrays.strings(names)
