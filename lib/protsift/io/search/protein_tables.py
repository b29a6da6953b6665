"""Tables of proteins, such as MaxQuant's proteinGroups.txt. Their rows are the groups as they stand.

A program's table is a `TableFormat` without peptides, and any other is `PLAIN`. They become one frame with a
row per group and run. It is like a PSM table, but has `group` in place of `peptide`.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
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
from protsift.io.batch import Batch, Header
from protsift.io.search import convert, runs
from protsift.io.search.hits import Hits, IntensitySettings, Settings, as_column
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
        found = TableFormat.samples_in(replace(self, samples=lambda _: usual, run=()), batch, settings)
        if found or (isinstance(settings, IntensitySettings) and settings.design is not None):
            return found
        numeric = (one.name for one in every if one.numbers is not None)
        return [Sample(name, name) for name in numeric if not sample_tables.is_annotation(name)]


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
    table = pd.concat([_read(*file, settings) for file in files], ignore_index=True)
    repeats = _repeats(table)
    table = table.drop(repeats.index[repeats.duplicated()])
    again = repeats[repeats.duplicated(["run", "proteins", "copy"]) & ~repeats.duplicated()]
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
    run, names = arrays.encode(table["run"])
    table["run"] = arrays.categorical(run, names)
    return arrays.moved(table, arrays.ordering(arrays.group_ids(arrays.encode(table["group"])[0], run)))


def _repeats(table: pd.DataFrame) -> pd.DataFrame:
    """The rows whose proteins have another row for the same run."""
    place = arrays.group_ids(arrays.encode(table["run"])[0], arrays.encode(table["proteins"])[0])
    return table[np.bincount(place)[place] > 1]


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
    common = {"engine": str(kind.engine), "run": runs.fallback_run(source)}
    table = _frame(common | hits.columns for hits in kind.read(source, settings))
    table, left_out = _only_targets(table, settings.tags)
    # Two databases may hold one accession. Its rows are numbered by their total, and not by their order.
    repeats, table["copy"] = _repeats(table), 0
    if len(repeats) and (samples or kind.channels):
        total = repeats.filter(regex="^intensity").sum(axis=1).groupby(repeats["line"]).transform("sum")
        rank = (-total).groupby([repeats["run"], repeats["proteins"]], observed=True).rank(method="dense")
        table.loc[repeats.index, "copy"] = rank.astype(int) - 1
    del table["line"]
    groups = (
        arrays.group_ids(arrays.encode(table["proteins"])[0], table["copy"].to_numpy()).max(initial=-1) + 1
    )
    dropped = "".join(f" Left out {count:,} {what}." for what, count in left_out.items() if count)
    columns_taken = (
        f"{len(taken):,} columns of intensities, such as" if len(taken) > 1 else "the intensities in"
    )
    columns_taken += f" {taken[0]!r}"
    note(
        "import",
        f"{source.name}: {kind.name}, {groups:,} groups.{dropped} Took {columns_taken}.",
        files=[{"file": source.label, "format": kind.name, "engine": kind.engine, "intensities": taken}],
        groups=int(groups),
        left_out=left_out,
    )
    return table


def _frame(batches: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """The columns of all batches of hits. Their texts become categoricals."""
    parts = []
    for batch in batches:
        own = {
            name: batch[name] for name in batch if name not in (convert.PATH, "spectra", "spectra_unknown")
        }
        parts.append(pa.table({name: as_column(values, len(own["line"])) for name, values in own.items()}))
    whole = pa.concat_tables(parts, promote_options="default")
    return pd.DataFrame(whole.to_pandas(types_mapper=arrays.NULLABLE.get))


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
