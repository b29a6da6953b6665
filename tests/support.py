"""Small tables for tests."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from protsift.psms import tidy_psms

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = ROOT / "test-data"


def require_r(package):
    """Skip the test where R lacks it. In CI that is a failure."""
    command = ["Rscript", "-e", f"library({package})"]
    if not shutil.which("Rscript") or subprocess.run(command, check=False, capture_output=True).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"R has no {package}")


def for_msstats(cli, given, *of_run):
    """The ions that `export` writes after a run. Both tools get the `given` options."""
    cli("run", *given, *of_run, "--no-report", "--output-dir", ".")
    tables = ["--psms", "psms.tsv", "--groups", "clusters.tsv"]
    cli("export", *given, *tables, "--format", "msstats", "--output", "ions.tsv")
    return read("ions.tsv")


def peptide(number):
    """A distinct peptide for each number."""
    return "PEP" + "".join("ACDEFGHMNQ"[int(digit)] for digit in str(number)) + "K"


def hits(*rows, **columns):
    """A PSM table from (peptide, proteins, score) rows, each a spectrum of its own unless `scan` is given."""
    frame = pd.DataFrame(list(rows), columns=["peptide", "proteins", "score"])
    defaults = {"run": "r", "scan": range(1, len(rows) + 1), "engine": "e", "score_name": "s"}
    return tidy_psms(frame.assign(**defaults | columns))


def graph(proteins, counts=None):
    """A PSM table from each protein's peptide numbers, with one PSM per peptide unless `counts` says more."""
    holders = {}
    for protein, numbers in proteins.items():
        for number in numbers:
            holders.setdefault(number, []).append(protein)
    times = counts or {}
    return hits(
        *((peptide(n), ";".join(names), 1.0) for n, names in holders.items() for _ in range(times.get(n, 1)))
    )


def read(path):
    """One of our tables, read without our own code."""
    return pd.read_csv(path, sep="\t", keep_default_na=False, na_values=[""])


def background(groups=200):
    """Sure groups of two peptides each, and a tail of decoys and targets that share the lowest scores."""
    sure = [(peptide(1000 + n), f"S{n // 2}", 20 + n) for n in range(2 * groups)]
    return sure + [(peptide(5000 + n), f"{'rev_' * (n % 2)}N{n}", 3 - n / 10) for n in range(1, 20)]


def count_table(counts, names=None):
    """A count table of the samples s0, s1 and so on, from a matrix. Its groups are P0, P1 and so on."""
    table = pd.DataFrame(counts).add_prefix("s")
    table.insert(0, "group", names or [f"P{n}" for n in range(len(table))])
    return table


def design_of(conditions, **columns):
    """The design of a `count_table`, with a letter or a name for each sample."""
    runs = [f"s{n}" for n in range(len(conditions))]
    further = {name: list(values) for name, values in columns.items()}
    return pd.DataFrame({"run": runs, "condition": list(conditions), **further})


def unchanged_means(rng, proteins, samples, median=12, variation=0.2):
    """Log-normal abundances that vary between the samples by chance alone."""
    return rng.lognormal(np.log(median), 1, (proteins, 1)) * rng.lognormal(0, variation, (proteins, samples))
