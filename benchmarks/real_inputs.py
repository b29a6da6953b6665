"""Inputs for the benchmarks from public files, repeated to size. `inputs.py` simulates the same ones."""

import gzip
import os
import random
import re
import sys
from collections.abc import Callable
from pathlib import Path

import inputs
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from inputs import XML_BYTES, cached

from protsift import io

DATA = Path(os.environ.get("PROTSIFT_DATA", Path(__file__).parents[2] / "shared" / "data"))
preferred = sys.modules[__name__] if DATA.is_dir() else inputs
_SWAPPED = "ADEFGHLNQSTVWY"  # the others are cleaved after, or modified


def _text(name: str) -> str:
    return gzip.decompress((DATA / name).read_bytes()).decode()


def _swaps(copy: int) -> dict[int, int]:
    """Each further copy of some sequences swaps the residues in its own way, so that its peptides are new."""
    swapped = random.Random(copy).sample(_SWAPPED, len(_SWAPPED)) if copy else _SWAPPED
    return str.maketrans(_SWAPPED, "".join(swapped))


def _repeated(text: str, element: str, times: int, renamed: Callable[[str, int], str]) -> str:
    """The XML with its stretch of these elements that many times over."""
    start = text.index(f"<{element} ")
    last = text.rindex(f"<{element} ")
    closing = text.find(f"</{element}>", last)
    end = text.index(">", max(last, closing)) + 1
    return "".join([text[:start], *(renamed(text[start:end], copy) for copy in range(times)), text[end:]])


def pepxml(folder: Path, run: int = 1) -> Path:
    """Comet's search of a bovine sample, with its spectra over and over under new scans."""

    def renamed(queries: str, copy: int) -> str:
        queries = re.sub(r'(?<=_scan=")\d+', lambda scan: str(int(scan[0]) + 1000 * copy), queries)
        return queries.replace("period=1", f"period={copy + 1}")

    def make(path: Path) -> None:
        text = _text("formats/cow_comet.pep.xml.gz").replace("201208-378803", f"run{run}")
        path.write_text(_repeated(text, "spectrum_query", round(XML_BYTES / len(text)), renamed))

    return cached(folder / f"comet-{run}.pep.xml", make)


def mzidentml(folder: Path) -> Path:
    """MS-GF+'s search of that sample, in the same way."""

    def renamed(elements: str, copy: int) -> str:
        elements = re.sub(r'="(Pep|SIR_|SII_)', rf'="copy{copy}\1', elements)
        return elements.replace("period=1", f"period={copy + 1}")

    def make(path: Path) -> None:
        text = _text("formats/cow_msgf.mzid.gz")
        times = round(XML_BYTES / len(text))
        for element in ("Peptide", "PeptideEvidence", "SpectrumIdentificationResult"):
            text = _repeated(text, element, times, renamed)
        path.write_text(text)

    return cached(folder / "msgf.mzid", make)


def proteome(folder: Path, proteins: int) -> Path:
    """The yeast proteome."""

    def make(path: Path) -> None:
        entries = _text("fasta/yeast_ensembl.fasta.gz")[1:].split("\n>")
        with path.open("w") as stream:
            for copy, written in enumerate(range(0, proteins, len(entries))):
                swaps = _swaps(copy)
                for entry in entries[: proteins - written]:
                    header, _, sequence = entry.rstrip().partition("\n")
                    stream.write(f">copy{copy}_{header}\n{sequence.translate(swaps)}\n")

    return cached(folder / f"yeast-{proteins}.fasta", make)


def percolator(folder: Path, psms: int) -> Path:
    """The nine Andromeda searches of the PrESTs, under new run names until there are about so many PSMs."""
    names = {f"{kind}.psms": f"prest/andromeda_percolator.{kind}.psms.gz" for kind in ("target", "decoy")}

    def make(path: Path) -> None:
        path.mkdir()
        tables = {name: _text(source).splitlines(keepends=True) for name, source in names.items()}
        times = round(psms / sum(map(len, tables.values())))
        tables["design.tsv"] = (DATA / "prest/design.tsv").read_text().splitlines(keepends=True)
        for name, (header, *rows) in tables.items():  # each row starts with its run
            with (path / name).open("w") as stream:
                stream.write(header)
                stream.writelines(f"copy{copy}".join(["", *rows]) for copy in range(times))

    return cached(folder / f"andromeda-{psms}", make)


def imports(folder: Path, psms: int, ending: str) -> Path:
    """A PSM table for each run, as `import-psms` writes it. Each is Tide's search of targets and decoys."""

    def make(path: Path) -> None:
        table = io.read_psms([DATA / "formats" / f"tide.{kind}.txt.gz" for kind in ("target", "decoy")])
        for run in range(round(psms / len(table))):
            io.write_table(table.assign(run=f"run{run}"), path / f"run{run}.{ending}")

    return cached(folder / f"imports-{psms}-{ending}", make)


def counts(folder: Path, groups: int, samples: int) -> Path:
    """The counts of endothelial cells from five donors. Each further copy has its own counting noise."""

    def make(path: Path) -> None:
        real = pd.read_csv(DATA / "paired/counts.txt.gz", sep="\t", index_col=0)
        rows, columns = np.arange(groups) % len(real), np.arange(samples) % real.shape[1]
        values = np.random.default_rng(1).poisson(real.to_numpy()[rows][:, columns])
        values[: len(real), : real.shape[1]] = real
        runs = [f"{name}_{number}" for number, name in enumerate(real.columns[columns])]
        names = pd.Index([f"{name}_{number}" for number, name in enumerate(real.index[rows])], name="group")
        io.write_table(pd.DataFrame(values, names, runs).reset_index(), path / "counts.tsv")
        design = pd.DataFrame({"run": runs, "condition": [run.split("_")[0] for run in runs]})
        io.write_table(design, path / "design.tsv")

    return cached(folder / f"endothelium-{groups}", make)


def dia(folder: Path, runs: int, precursors: int = 100_000) -> Path:
    """DIA-NN's report of a HeLa run with all its 69 columns, as many runs in which nothing is missing.

    Each run has its own noise, and in every second one a tenth of the proteins are doubled.
    """

    def make(path: Path) -> None:
        path.mkdir()
        rng, table = np.random.default_rng(1), _library(precursors)
        protein = pd.factorize(table["Protein.Group"].to_pandas())[0]
        as_dia_nn = {"compression": "zstd", "use_dictionary": False}
        with pq.ParquetWriter(path / "report.parquet", table.schema, **as_dia_nn) as writer:
            for run in range(runs):
                level = rng.normal(0, 0.2, protein.max() + 1)[protein] + (protein % 10 == 0) * (run % 2)
                factors = {
                    "Precursor.Normalised": np.exp2(level + rng.normal(0, 0.3, precursors)),
                    "RT": rng.normal(1, 0.01, precursors),
                    "PEP": rng.uniform(0.5, 1, precursors),
                    "Q.Value": rng.uniform(0.5, 1, precursors),
                }
                own = {name: (table[name].to_numpy() * by).astype("float32") for name, by in factors.items()}
                own["Run"] = pa.repeat(f"hela_{run}", precursors)
                columns = [own.get(name, table[name]) for name in table.column_names]
                writer.write_table(pa.table(columns, schema=table.schema))
        design = {"run": [f"hela_{n}" for n in range(runs)], "condition": ["AB"[n % 2] for n in range(runs)]}
        io.write_table(pd.DataFrame(design), path / "design.tsv")

    return cached(folder / f"dia-{runs}", make)


def _library(precursors: int) -> pa.Table:
    real = pq.read_table(DATA / "field/diann_report.parquet")
    copies = []
    for copy in range(precursors // len(real) + 2):
        table, swaps = real.to_pandas(), _swaps(copy)
        for name in ("Precursor.Id", "Modified.Sequence", "Stripped.Sequence"):
            table[name] = table[name].str.translate(swaps)
        for name in ("Protein.Ids", "Protein.Group"):
            table[name] = table[name].str.replace(r"([^;]+)", rf"\1x{copy}", regex=True)
        copies.append(table)
    library = pd.concat(copies).drop_duplicates("Precursor.Id")[:precursors]
    return pa.Table.from_pandas(library, real.schema, preserve_index=False).replace_schema_metadata()
