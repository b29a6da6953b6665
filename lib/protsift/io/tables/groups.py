"""Read a group table."""

import pandas as pd
import pyarrow as pa

from protsift import arrays
from protsift.inference.table import GROUP_COLUMNS
from protsift.io.files import delimited
from protsift.io.files.source import PathOrSource, as_source

_NULLABLE = {pa.int32(): pd.Int32Dtype(), pa.bool_(): pd.BooleanDtype()}


def read_groups(file: PathOrSource) -> pd.DataFrame:
    """The group table in a `file`. Only `group` and `proteins` are required."""
    source = as_source(file)
    batch = delimited.whole(source, delimited.require_header(source, "a group table", "group", "proteins"))
    batch.require_distinct("group")
    batch.filled("proteins")
    columns = batch.typed(GROUP_COLUMNS, lambda name: GROUP_COLUMNS.get(name, "text"))
    columns["proteins"] = arrays.join_lists(*arrays.split_lists(columns["proteins"]))
    groups: pd.DataFrame = pa.table(columns).to_pandas(types_mapper=_NULLABLE.get)
    return groups
