"""Read a design: which runs make which samples of which conditions."""

import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.core.names import fold_value
from protsift.io.files import delimited
from protsift.io.files.batch import Batch
from protsift.io.files.source import PathOrSource, Source, as_source
from protsift.io.tables import sdrf, sdrf_values
from protsift.study.columns import OWN_COLUMNS


def read_design(file: PathOrSource) -> pd.DataFrame:
    """The design in a `file`, a table or SDRF, as `run`, `condition` and `sample` in the file's order.

    A run without a sample is a sample of its own. The condition is empty where an SDRF file says that it is
    not known. The file's further columns follow as text, for use as blocks. Of an SDRF file these are the
    ones in which the samples differ.
    """
    source = as_source(file)
    batch, design = sdrf.read(source) if sdrf.recognise(source) else _plain_design(source)
    if design.empty:
        raise source.error("the design lists no run. Add a row for each", batch.header.line)
    further = _further_columns(design)
    design = design[list(OWN_COLUMNS)].drop_duplicates()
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
    if len(alike := conditions[conditions.map(fold_value).duplicated(keep=False)]):
        warn(
            f"{source.name}: the conditions {listing(alike)} differ only in letter case or blanks, and are "
            "kept apart. If they are one condition, spell them alike."
        )
    return design.join(further, on="run").reset_index(drop=True)


def _further_columns(design: pd.DataFrame) -> pd.DataFrame:
    """Their values by run. A word such as NA is no value. A run that is listed twice keeps both."""
    further = design.set_index("run").drop(columns=["condition", "sample"])
    further = further.mask(further.map(sdrf_values.is_reserved).astype(bool), "")
    if further.index.is_unique or further.columns.empty:
        return further[~further.index.duplicated()]
    return further.groupby("run").agg(_joined)


def _joined(values: pd.Series) -> str:
    return ";".join(sorted(set(values) - {""}))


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
    taken = {header.find(name) for name in OWN_COLUMNS}
    for place, name in enumerate(header.names):
        if name and place not in taken:
            columns.setdefault(name, batch.text(name))
    return batch, pd.DataFrame({name: arrays.text(values) for name, values in columns.items()})
