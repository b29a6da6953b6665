"""Read group, count and design tables, and write any table."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.account import warn
from protsift.errors import listing
from protsift.inference.table import GROUP_COLUMNS
from protsift.io import delimited, sdrf
from protsift.io.batch import Batch
from protsift.io.outputs import Outputs, Target
from protsift.io.source import PathOrSource, Source, as_source
from protsift.io.writer import write_rows

_NULLABLE = {pa.int32(): pd.Int32Dtype(), pa.bool_(): pd.BooleanDtype()}


def write_table(table: pd.DataFrame, path: Target) -> None:
    """Write a frame as one of our tables, whole or not at all."""
    with Outputs() as outputs, outputs.open(path) as stream:
        write_rows(table, stream)


def read_groups(file: PathOrSource) -> pd.DataFrame:
    """A group table. Only `group` and `proteins` are required."""
    source = as_source(file)
    batch = delimited.whole(source, delimited.require_header(source, "a group table", "group", "proteins"))
    require_distinct(batch, "group")
    batch.filled("proteins")
    columns = batch.typed(GROUP_COLUMNS, lambda name: GROUP_COLUMNS.get(name, "text"))
    columns["proteins"] = arrays.join_lists(*arrays.split_lists(columns["proteins"]))
    groups: pd.DataFrame = pa.table(columns).to_pandas(types_mapper=_NULLABLE.get)
    return groups


def read_counts(file: PathOrSource, samples: list[str] | None = None) -> pd.DataFrame:
    """A table of `group` and counts per sample. Given the samples, other columns may hold text."""
    source = as_source(file)
    batch = delimited.whole(source, delimited.require_header(source, "a count table", "group"))
    require_distinct(batch, "group")
    total = pc.match_substring_regex(
        batch.text("group"), "^(grand )?(totals?|sum|summe):?$", ignore_case=True
    )
    if pc.any(total).as_py():
        raise batch.error(pc.index(total, True).as_py(), "a row of totals would count as a group. Remove it")
    gaps = 0
    counts: dict[str, object] = {"group": arrays.text(batch.text("group"))}
    for place, name in enumerate(batch.header.names):
        if place == batch.header.find("proteins") and name not in (samples or []):
            counts["proteins"] = arrays.text(batch.text(name))
        elif place == batch.header.find("group") or not name:
            continue
        elif samples is None or name in samples or _holds_counts(batch, name):
            values = batch.numbers(name)
            gaps += int(np.isnan(values).sum())
            values = np.nan_to_num(values, nan=0.0, posinf=-1)
            batch.require(values >= 0, name, "a count")
            counts[name] = values
    if gaps:
        warn(f"{source.name}: {gaps:,} missing counts are taken as 0.")
    return pd.DataFrame(counts)


def _holds_counts(batch: Batch, name: str) -> bool:
    cells = batch.text(name)
    numeric = pc.all(pc.match_substring_regex(cells, r"^[\d.,]*$")).as_py()
    return bool(numeric and pc.any(pc.not_equal(cells, "")).as_py()) and name not in GROUP_COLUMNS


def read_design(file: PathOrSource) -> pd.DataFrame:
    """`run`, `condition` and `sample`, in order, from a table or SDRF. A run without a sample is its own."""
    source = as_source(file)
    batch, design = sdrf.read(source) if sdrf.recognise(source) else _plain_design(source)
    if design.empty:
        raise source.error("the design lists no run. Add a row for each", batch.header.line)
    design = design.drop_duplicates()
    for key, rows in (("run", design), ("sample", design.drop_duplicates(["sample", "condition"]))):
        again = rows.index[rows[key].duplicated()]
        if len(again):
            name = design[key].loc[again[0]]
            first = batch.lines[design.index[design[key] == name][0]]
            hint = "; runs of one sample are pooled, so it is no replicate number" * (key == "sample")
            raise batch.error(
                again[0], f"{key} {name!r} is assigned differently at line {first}. Correct one of them{hint}"
            )
    conditions = design["condition"].drop_duplicates()
    if len(alike := conditions[conditions.str.lower().duplicated(keep=False)]):
        warn(
            f"{source.name}: the conditions {listing(alike)} differ only in letter case, and are kept apart."
        )
    return design.reset_index(drop=True)


def _plain_design(source: Source) -> tuple[Batch, pd.DataFrame]:
    header = delimited.require_header(source, "a design", "run", "condition")
    batch = delimited.whole(source, header, delimited.Layout(least=1))
    runs = batch.filled("run")
    samples = batch.text("sample") if batch.has("sample") else runs
    columns = {
        "run": runs,
        "condition": batch.filled("condition"),
        "sample": pc.if_else(pc.equal(samples, ""), runs, samples),
    }
    return batch, pd.DataFrame({name: arrays.text(values) for name, values in columns.items()})


def require_distinct(batch: Batch, name: str) -> None:
    codes, labels = arrays.factorize(batch.filled(name))
    first = np.unique(codes, return_index=True)[1][codes]
    again = np.flatnonzero(first != np.arange(len(codes)))
    if len(again):
        row = int(again[0])
        problem = f"{name} {labels[codes[row]].as_py()!r} is also at line {batch.lines[first[row]]}"
        raise batch.error(row, f"{problem}. Give each row a name of its own")
