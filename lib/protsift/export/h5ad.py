"""Samples by features as AnnData, for scanpy and the other packages of scverse.

The file follows AnnData's on-disk specification, and is written with h5py. The package anndata would force an
older pandas on some versions of Python.
"""

import io
from typing import IO, Any

import numpy as np
import pandas as pd

import protsift
from protsift.core.messages import InputError, note
from protsift.design import PLEX, is_block_name
from protsift.findings import Findings
from protsift.quant.quantities import row_name


def require_h5py() -> Any:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "--format h5ad needs the package h5py. Install protsift with its extra, as in "
            "pip install '.[h5ad]', or else pip install h5py."
        ) from None
    return h5py


def write_h5ad(findings: Findings, stream: IO[bytes]) -> None:
    """`X` has the counts, or the log2 abundances with NaN where one is missing.

    A PCA takes no missing value. scanpy's goes by `highly_variable`, so that marks the complete features that
    vary.
    """
    h5py, quantities, content = require_h5py(), findings.quantities, io.BytesIO()
    values = (np.nan_to_num(quantities.values) if quantities.are_counts else quantities.log2()).T
    features = findings.results.rows.drop(columns=findings.results.samples)
    features["highly_variable"] = values.max(axis=0, initial=-np.inf) > values.min(axis=0, initial=np.inf)
    meaning = quantities.unit if quantities.are_counts else "log2 abundance"

    def element(parent: Any, name: str, kind: str, version: str = "0.2.0", data: Any = None) -> Any:
        text = h5py.string_dtype() if "string" in kind else None
        made = (
            parent.create_group(name) if data is None else parent.create_dataset(name, data=data, dtype=text)
        )
        made.attrs.update({"encoding-type": kind, "encoding-version": version})
        return made

    def column(parent: Any, name: str, cells: "pd.Series[Any]") -> None:
        if isinstance(cells.dtype, pd.CategoricalDtype):
            group = element(parent, name, "categorical")
            group.attrs["ordered"] = False
            column(group, "codes", cells.cat.codes)
            column(group, "categories", cells.cat.categories.to_series().astype("str"))
        elif pd.api.types.is_numeric_dtype(cells):
            is_plain = isinstance(cells.dtype, np.dtype)
            element(
                parent, name, "array", data=cells.to_numpy() if is_plain else cells.astype(float).to_numpy()
            )
        else:
            texts = cells.fillna("").astype("str").str.replace("\0", "").to_numpy(dtype=object)
            element(parent, name, "string-array", data=texts)

    def frame(parent: Any, name: str, table: pd.DataFrame, index: "pd.Series[Any]") -> None:
        group, names = element(parent, name, "dataframe"), _for_hdf5(list(map(str, table.columns)))
        group.attrs.update({"_index": "_index", "column-order": np.array(names, dtype=h5py.string_dtype())})
        for own, cells in zip(
            ["_index", *names], [index, *(cells for _, cells in table.items())], strict=True
        ):
            column(group, own, cells)

    with h5py.File(content, "w") as file:
        file.attrs.update({"encoding-type": "anndata", "encoding-version": "0.1.0"})
        element(file, "X", "array", data=np.ascontiguousarray(values))
        frame(file, "obs", _design(findings), pd.Series(quantities.samples.names, dtype="str"))
        frame(file, "var", features, features[row_name(findings.features)].astype("str"))
        layers, about = (element(file, name, "dict", "0.1.0") for name in ("layers", "uns"))
        if not quantities.are_counts:
            element(layers, "abundance", "array", data=np.ascontiguousarray(quantities.values.T))
        for name, text in {"X": meaning, "protsift": protsift.__version__}.items():
            element(about, name, "string", data=text)
    stream.write(content.getbuffer())
    complete = int(features["highly_variable"].sum())
    message = f"Wrote {values.shape[0]:,} samples by {values.shape[1]:,} features ({meaning})."
    message += " It has no changes: for those, give --differential." * (not findings.contrasts)
    note("export", f"{message} A PCA can take the {complete:,} that are complete.", complete=complete)


def _design(findings: Findings) -> pd.DataFrame:
    """A column of numbers stays one, unless it names donors or batches."""
    samples = findings.quantities.samples
    plexes = {PLEX: samples.plexes} if samples.plexes else {}
    columns: dict[str, Any] = {}
    for name, cells in {"condition": samples.conditions, **samples.columns, **plexes}.items():
        texts = pd.Series(cells, dtype="str").replace("", None)
        numbers = pd.to_numeric(texts, errors="coerce")
        is_a_factor = name == "condition" or is_block_name(name) or numbers.count() < texts.count()
        columns[name] = pd.Categorical(texts, texts.dropna().unique()) if is_a_factor else numbers
    return pd.DataFrame(columns)


def _for_hdf5(names: list[str]) -> list[str]:
    """There a slash makes a folder, and a dot alone is the folder itself."""
    taken = ["_index", ".", ""]
    for name in names:
        name = name.replace("/", "_")
        while name in taken:
            name += "_"
        taken.append(name)
    return taken[3:]
