"""Short names for the types of arrays."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from scipy import sparse

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Strings: TypeAlias = pa.Array
Matrix: TypeAlias = sparse.csr_array
Column: TypeAlias = "pd.Series[Any]"

TEXT = pa.large_string()
