"""Read a table of differences, as `differentiate` writes it."""

import numpy as np
import pandas as pd
import pyarrow as pa

from protsift.io import delimited
from protsift.io.source import PathOrSource, as_source

_KINDS = {
    **dict.fromkeys(("condition_a", "condition_b", "group", "proteins"), "text"),
    **dict.fromkeys(("count_a", "count_b", "log2_fold_change", "p_value", "p_adjusted", "z_score"), "number"),
    "shared_driven": "flag",
}


def read_differential(file: PathOrSource) -> pd.DataFrame:
    """Only `group`, `log2_fold_change` and `p_adjusted` are required. Without conditions they are A and B."""
    source = as_source(file)
    header = delimited.require_header(
        source, "a table of differences", "group", "log2_fold_change", "p_adjusted"
    )
    batch = delimited.whole(source, header)
    columns = batch.typed(_KINDS, lambda name: _KINDS.get(name, "text"))
    for name in {"p_value", "p_adjusted"} & set(columns):
        batch.require(
            np.isnan(columns[name]) | ((columns[name] >= 0) & (columns[name] <= 1)), name, "between 0 and 1"
        )
    columns.setdefault("proteins", batch.filled("group"))
    table: pd.DataFrame = pa.table(columns).to_pandas(types_mapper={pa.bool_(): pd.BooleanDtype()}.get)
    table = table.assign(
        **{name: side for name, side in (("condition_a", "A"), ("condition_b", "B")) if name not in table}
    )
    again = table.duplicated(["condition_a", "condition_b", "group"]).to_numpy()
    batch.require(~again, "group", "allowed twice in one contrast")
    return table
