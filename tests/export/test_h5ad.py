import json
import os
import re
import subprocess
import sys

import h5py
import numpy as np
import pytest

from protsift import io
from support import EXAMPLE, ROOT, read

SCANPY = ROOT / ".venv-scanpy" / "bin" / "python"
SITES = [
    "--intensities",
    EXAMPLE / "phospho.tsv",
    "--fasta",
    EXAMPLE / "proteins.fasta",
    "--design",
    "design.tsv",
]
_SHOW = """
import json
obs = {name: [str(cells.dtype), cells.tolist()] for name, cells in study.obs.items()}
var = {name: cells.tolist() for name, cells in study.var.items()}
print(json.dumps([list(study.obs_names), obs, list(study.var_names), var, study.X.tolist(),
    study.layers["abundance"].tolist(), study.obsm["X_pca"][:, 0].tolist()]))
"""


@pytest.fixture
def ran(cli):
    design = (
        read(EXAMPLE / "design_with_ages.tsv").replace({"treated": "WT/KO é"}).assign(batch=[1, 2, 3] * 2)
    )
    io.write_table(design, "design.tsv")
    cli("run", *SITES, "--no-report", "--output-dir", "results")
    return ["--psms", "results/psms.tsv", "--groups", "results/clusters.tsv", "--format", "h5ad"]


def test_scanpy_opens_it_and_runs_the_pca_of_the_manual(cli, ran):
    if not SCANPY.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no scanpy: make .venv-scanpy/.installed")
    cli("export", *SITES, *ran, "--output", "results/study.h5ad")
    (manual,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/exporting.md").read_text(), re.S)
    done = subprocess.run([SCANPY, "-c", manual + _SHOW], capture_output=True, text=True, check=True)
    samples, design, features, changes, log2, abundances, first = json.loads(done.stdout)

    results = read("results/results.tsv")
    assert (samples, features) == (list(read("design.tsv")["run"]), list(results["feature"]))
    assert design["condition"] == ["category", ["control"] * 3 + ["WT/KO é"] * 3]
    assert (design["age"], design["batch"][0]) == (["int64", [34, 61, 48, 52, 39, 66]], "category")
    np.testing.assert_array_equal(abundances, results[samples].T)
    np.testing.assert_allclose(log2, np.log2(results[samples].T))
    assert np.isnan(log2).any()
    assert changes["call_WT_KO é_versus_control"] == list(results["call_WT/KO é_versus_control"])
    assert changes["window"] == list(results["window"])
    assert np.sign(first).tolist() in ([1] * 3 + [-1] * 3, [-1] * 3 + [1] * 3)


def test_the_tables_of_a_run_give_the_same_bytes_as_its_inputs(cli, ran, tmp_path):
    cli("export", *SITES, *ran, "--output", "a.h5ad")
    tables = ["--abundances", "results/abundances.tsv", "--differential", "results/differential.tsv"]
    cli("export", *SITES[2:], *ran, *tables, "--output", "b.h5ad")
    assert (tmp_path / "a.h5ad").read_bytes() == (tmp_path / "b.h5ad").read_bytes()


def test_the_windows_need_no_fasta_beside_the_differences_and_a_formula_needs_no_conditions(cli, ran):
    io.write_table(read("design.tsv").rename(columns={"condition": "drug"}), "design.tsv")
    tables = [
        "--abundances",
        "results/abundances.tsv",
        "--design-formula",
        "~ drug + age",
        "--output",
        "a.h5ad",
    ]
    cli("export", *SITES[4:], *ran, *tables, "--differential", "results/differential.tsv")
    with h5py.File("a.h5ad") as file:
        assert list(file["var/window"].asstr()) == list(read("results/results.tsv")["window"])
    cli("export", *SITES, *ran, *tables)
    with h5py.File("a.h5ad") as file:
        assert "p_value_age" in file["var"]


def test_spectral_counts_stay_counts(cli):
    tables = [
        "--psms",
        EXAMPLE / "psms.tsv",
        "--groups",
        EXAMPLE / "groups.tsv",
        "--design",
        EXAMPLE / "design.tsv",
    ]
    cli("export", *tables, "--format", "h5ad", "--output", "study.h5ad")
    with h5py.File("study.h5ad") as file:
        counts = read(EXAMPLE / "counts.tsv").set_index("group").loc[file["var/_index"].asstr()[:]]
        np.testing.assert_array_equal(file["X"], counts.T)
        assert "call_treated_versus_control" in file["var"]


def test_without_h5py_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    given = [
        "--intensities",
        EXAMPLE / "protein_intensities.tsv",
        "--format",
        "h5ad",
        "--output",
        "study.h5ad",
    ]
    assert "[h5ad]" in cli("export", *given, status=1).stderr
