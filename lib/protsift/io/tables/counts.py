"""Read a count table."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.account import warn
from protsift.inference.table import GROUP_COLUMNS
from protsift.io.files import delimited
from protsift.io.files.batch import Batch
from protsift.io.files.source import PathOrSource, as_source


def read_counts(file: PathOrSource, samples: list[str] | None = None) -> pd.DataFrame:
    """The count table in a `file`: `group`, `proteins` if it is there, and a column of counts per sample.

    If the `samples` are named, other columns may hold text, and are then left out.
    """
    source = as_source(file)
    batch = delimited.whole(source, delimited.require_header(source, "a count table", "group"))
    batch.require_distinct("group")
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
