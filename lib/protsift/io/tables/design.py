"""Read a design: which runs make which samples of which conditions."""

import pandas as pd

from protsift import arrays
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.core.names import fold_value
from protsift.io.files import delimited
from protsift.io.files.batch import Batch
from protsift.io.files.source import PathOrSource, Source, as_source
from protsift.io.tables import sdrf, sdrf_values
from protsift.study import plexes
from protsift.study.columns import OWN_COLUMNS
from protsift.study.plexes import CHANNEL


def read_design(file: PathOrSource) -> pd.DataFrame:
    """The design in a `file`, a table or SDRF, as `run`, `condition` and `sample` in the file's order.

    A run without a sample is a sample of its own. The condition is empty where an SDRF file says that it is
    not known. The file's further columns follow as text, for use as blocks. Of an SDRF file these are the
    ones in which the samples differ. With labels such as TMT there is a row per run and `channel`.
    """
    source = as_source(file)
    batch, design = sdrf.read(source) if sdrf.recognise(source) else _plain_design(source)
    if design.empty:
        raise source.error("the design lists no run. Add a row for each", batch.header.line)
    place = ["run", CHANNEL] if _tells_channels_apart(design) else ["run"]  # what one row stands for
    further = _further_columns(design, place)
    design = design[list(dict.fromkeys([*OWN_COLUMNS, *place]))].drop_duplicates()
    _require_once(batch, design, place)
    _require_once(batch, design.drop_duplicates(["sample", "condition"]), ["sample"])
    conditions = design["condition"].drop_duplicates()
    if len(alike := conditions[conditions.map(fold_value).duplicated(keep=False)]):
        warn(
            f"{source.name}: the conditions {listing(alike)} differ only in letter case or blanks, and are "
            "kept apart. If they are one condition, spell them alike."
        )
    return design.join(further, on=place).reset_index(drop=True)


def _require_once(batch: Batch, rows: pd.DataFrame, key: list[str]) -> None:
    again = rows.index[rows.duplicated(key)]
    if len(again):
        names = rows[key].loc[again[0]]
        first = batch.lines[rows.index[(rows[key] == names).all(axis=1)][0]]
        what = ", ".join(f"{column} {name!r}" for column, name in names.items())
        hint = "; runs of one sample are pooled, so it is no replicate number" * (key == ["sample"])
        raise batch.error(
            again[0], f"{what} is assigned differently at line {first}. Correct one of them{hint}"
        )


def _further_columns(design: pd.DataFrame, place: list[str]) -> pd.DataFrame:
    """Their values by run and any channel. A word such as NA is no value. A row listed twice keeps both."""
    further = design.set_index(place).drop(columns=["condition", "sample"])
    further = further.mask(further.map(sdrf_values.is_reserved).astype(bool), "")
    if further.index.is_unique or further.columns.empty:
        return further[~further.index.duplicated()]
    return further.groupby(place).agg(_joined)


def _joined(values: pd.Series) -> str:
    return ";".join(sorted(set(values) - {""}))


def _plain_design(source: Source) -> tuple[Batch, pd.DataFrame]:
    header = delimited.require_header(source, "a design", "run", "condition")
    batch = delimited.whole(source, header, delimited.Layout(least=1))
    columns = {
        "run": batch.filled("run"),
        "condition": batch.filled("condition"),
        "sample": batch.text_or_empty("sample"),
    }
    taken = {header.find(name) for name in OWN_COLUMNS}
    for place, name in enumerate(header.names):
        if name and place not in taken:
            columns.setdefault(name, batch.text(name))
    design = pd.DataFrame({name: arrays.text(values) for name, values in columns.items()})
    if batch.has(CHANNEL):
        labelled = design.rename(columns={batch.name_of(CHANNEL): CHANNEL})
        if _tells_channels_apart(labelled):
            batch.filled(CHANNEL)
            return batch, _with_samples(labelled, plexes.default_samples(labelled))
    return batch, _with_samples(design, design["run"])


def _tells_channels_apart(design: pd.DataFrame) -> bool:
    """If all channels of each run have one condition and one sample, the design is one of runs."""
    return plexes.shares_runs(design) and bool(
        design.drop_duplicates(list(OWN_COLUMNS))["run"].duplicated().any()
    )


def _with_samples(design: pd.DataFrame, by_default: pd.Series) -> pd.DataFrame:
    return design.assign(sample=design["sample"].where(design["sample"] != "", by_default))
