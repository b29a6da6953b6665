"""The manual's commands run, its links lead somewhere, and its list of public names is whole."""

import importlib
import inspect
import pkgutil
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import protsift
from intensity_support import unchanged, wide
from protsift import io
from protsift.io.search import formats
from support import EXAMPLE, ROOT, read, require_r

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
PACKAGES = {module.name for module in pkgutil.iter_modules(protsift.__path__) if module.ispkg}
PUBLIC = sorted(PACKAGES - {"cli", "core", "design", "tools"} | {"findings"})


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S))


@pytest.fixture
def checkout(cli, tmp_path):
    (tmp_path / "test-data").symlink_to(EXAMPLE)


@pytest.mark.parametrize(
    ("page", "table"),
    [
        ("guide.md", "ranking"),
        ("explaining.md", "results"),
        ("evaluating.md", "evaluated"),
        ("intensities.md", "abundances"),
        ("sites.md", "differential"),
    ],
)
def test_a_pages_commands(cli, checkout, page, table):
    for line in blocks(page, "sh").replace("\\\n", "").splitlines():
        cli(*shlex.split(line)[1:])
    assert len(read(f"results/{table}.tsv")) > 10


DESIGNS = {
    "Patients": {"condition": ["healthy", "ill"], "patient": range(3), "injection": range(2)},
    "Before": {"condition": ["before", "after"], "donor": range(4)},
    "Many": {"condition": ["IgG", "bait1", "bait2"], "injection": range(3)},
    "Two genotypes": {"genotype": ["WT", "KO"], "drug": ["vehicle", "tamoxifen"], "injection": range(2)},
    "An age": {"condition": ["healthy", "ill"], "age": [48, 55, 63]},
    "Two groups": {"group": ["placebo", "drug"], "patient": range(2), "day": [0, 7, 28]},
}


@pytest.mark.parametrize("title", DESIGNS)
def test_a_common_design_runs_with_the_columns_and_the_command_that_are_shown(cli, title):
    section = (ROOT / "docs" / "designs.md").read_text().partition(f"\n## {title}")[2].partition("\n## ")[0]
    design = pd.MultiIndex.from_product(DESIGNS[title].values(), names=list(DESIGNS[title])).to_frame(
        index=False
    )
    design = design.assign(run="s" + design.index.astype(str), batch=design.index % 3)
    if "patient" in design:
        design["patient"] = design.iloc[:, 0] + design["patient"].astype(str)
    io.write_table(design[re.findall(r"\w+", section.splitlines()[2])], "design.tsv")
    io.write_table(wide(*unchanged(np.random.default_rng(0), len(design))), "report.parquet")
    cli(*shlex.split(re.search("```sh\n(.*)", section)[1])[1:], "--no-report")
    changes = read("results/differential.tsv")
    assert changes["p_value"].notna().all()
    shown = set(re.findall(r"^\| `(\S+)` \| `(.*?)` versus `(.*?)` \|", section, re.M)[1:])
    assert shown <= set(changes[["effect", "condition_b", "condition_a"]].itertuples(index=False))


def test_the_commands_that_export(cli, checkout):
    for line in blocks("exporting.md", "sh").replace("\\\n", "").splitlines():
        assert "Warning" not in cli(*shlex.split(line)[1:]).stderr


@pytest.mark.parametrize("file", ["intensities.tsv", "phospho.tsv"])
def test_the_lines_that_load_the_results_into_r(cli, file):
    require_r("SummarizedExperiment")
    given = ["--intensities", EXAMPLE / file, "--design", EXAMPLE / "design.tsv"]
    cli("run", *given, "--no-report", "--output-dir", "results")
    show = """
        up <- rowData(study)$call_treated_versus_control == "up"
        write.csv(assay(study[up, study$condition == "treated"]), "up.csv")
    """
    subprocess.run(
        ["Rscript", "-"], input=blocks("guide.md", "r") + show, text=True, check=True, capture_output=True
    )
    results, found = read("results/results.tsv"), pd.read_csv("up.csv", index_col=0)
    expected = results.set_axis(results.get("feature", results["group"])).query(
        "call_treated_versus_control == 'up'"
    )
    assert len(found) > 5
    pd.testing.assert_frame_equal(
        found, expected.filter(regex="^treated_"), check_names=False, check_dtype=False
    )


def test_the_apis_example(checkout):
    exec(blocks("api.md", "python"), {})
    assert len(read("results/differential.tsv")) > 100


def test_every_public_name_is_listed():
    listed = dict(
        re.findall(r"^\| `protsift\.(\w+)` \| (.*) \|$", (ROOT / "docs" / "api.md").read_text(), re.M)
    )
    exported = {name: set(importlib.import_module(f"protsift.{name}").__all__) for name in PUBLIC}
    assert {name: set(re.findall(r"`(\w+)`", row)) for name, row in listed.items()} == exported


@pytest.mark.parametrize("package", PUBLIC)
def test_every_public_name_says_what_it_takes(package):
    module = importlib.import_module(f"protsift.{package}")
    for name in module.__all__:
        if callable(public := getattr(module, name)):
            assert not public.__doc__.startswith(f"{name}("), (
                f"{name} has only the docstring that Python makes"
            )
            named = re.findall(r"`(\w+)`|^ *(\w+): ", public.__doc__, re.M)
            assert set(inspect.signature(public).parameters) <= {"".join(pair) for pair in named}, name


def test_the_architectures_format_and_tool(checkout, monkeypatch):
    page = (ROOT / "docs" / "architecture.md").read_text()
    new_format, new_tool = {}, {}
    for code, names in zip(
        re.findall(r"```python\n(.*?)```", page, re.S), (new_format, new_tool), strict=True
    ):
        exec(code, names)
    monkeypatch.setattr(formats, "FORMATS", (new_format["FORMAT"], *formats.FORMATS))
    Path("hits").write_text(
        "Scan;Hit sequence;Found in;Expect;Wrong (%)\n1;PEPK;A;1;9\n2;SAMPLER;B,A;0.01;5\n"
    )
    assert new_tool["TOOL"].main(["--psms", "hits", "--min-length", "5", "--output", "long.tsv"]) == 0
    assert read("long.tsv")[["peptide", "proteins", "score", "pep"]].to_numpy().tolist() == [
        ["SAMPLER", "A;B", 2, 0.05]
    ]


def test_links_lead_to_files():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    ]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
