"""The wrappers and workflows in a real Galaxy: a new one, or that of $GALAXY_URL and $GALAXY_KEY."""

import csv
import io
import json
import os
import shutil
import subprocess
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pytest
from bioblend.galaxy import GalaxyInstance
from galaxy.tool_util.verify.interactor import GalaxyInteractorApi, verify_tool
from galaxy_server import CORES, ROOT, add_workflows, serving, upload
from playwright.sync_api import Page, expect, sync_playwright

DATA = ROOT / "test-data"
WRAPPERS = [ElementTree.parse(p).getroot() for p in sorted(ROOT.glob("tool_xml/*.xml")) if p.stem != "macros"]
WORKFLOWS = sorted(path.stem for path in ROOT.glob("workflows/galaxy/*.ga"))
ODD = """-it's "odd"; $(echo x) `echo y` $HOME & <é> #if"""
STORED = sorted(ROOT.glob("tests/released/*/galaxy/*.ga"))
# For each stored workflow: its inputs, where a list is a collection, and a text that an output must have.
STORED_RUNS = {
    "search-to-report": (
        {"Search results": [DATA / "target.psms", DATA / "decoy.psms"], "Design": DATA / "design.tsv"},
        {"Differences": "control\ttreated\tSIM0"},
    ),
    "intensities-to-report": (
        {"Intensities": [DATA / "tmt.tsv"], "Design": DATA / "tmt_design.tsv"},
        {"Abundances": "treated_3", "Differences": "abundance_a"},
    ),
    "several-engines": (
        {
            "Search results": [DATA / "engine_a.tsv", DATA / "engine_b.tsv"],
            "Design": DATA / "design.tsv",
            "Condition A": "control",
            "Condition B": "treated",
            "Groups to select": 3,
        },
        {"Ranking": "\n1\tSIM0"},
    ),
    "tiered-database": (
        {"Tier 1": [DATA / "tiers/reviewed.fasta"], "Tier 2": [DATA / "tiers/unreviewed.fasta"]},
        {"Origins": "unreviewed.fasta", "Size of each tier": "\ntier2\t"},
    ),
}


def stored_name(path: Path) -> str:
    return f"{path.parents[1].name}-{path.stem}"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("galaxy")


@pytest.fixture(scope="module")
def galaxy(home):
    if "GALAXY_URL" in os.environ:
        yield GalaxyInstance(os.environ["GALAXY_URL"], os.environ["GALAXY_KEY"])
        return
    with serving(home) as client:
        yield client


@pytest.fixture
def history(galaxy, request):
    return galaxy.histories.create_history(request.node.name)["id"]


def content(galaxy, dataset):
    return galaxy.datasets.download_dataset(dataset["id"], maxwait=600)


def run_tool(galaxy, history, tool, inputs):
    """The finished job, and its outputs by name."""
    started = galaxy.tools.run_tool(history, f"protsift_{tool}", inputs)
    job = galaxy.jobs.wait_for_job(started["jobs"][0]["id"], maxwait=600, interval=0.5, check=False)
    return galaxy.jobs.show_job(job["id"], full_details=True), {
        o["output_name"]: o for o in started["outputs"]
    }


@pytest.mark.parametrize(
    ("tool", "number"), [(root.get("id"), n) for root in WRAPPERS for n, _ in enumerate(root.iter("test"))]
)
def test_wrapper(galaxy, tool, number):
    client = GalaxyInteractorApi(galaxy_url=galaxy.base_url, master_api_key=galaxy.key, api_key=galaxy.key)
    results = []
    verify_tool(tool, client, test_index=number, register_job_data=results.append, maxseconds=600)
    assert [result["status"] for result in results] == ["success"]


@pytest.mark.parametrize("name", WORKFLOWS)
def test_workflow(galaxy, name, tmp_path):
    command = [ROOT / ".venv-planemo/bin/planemo", "test", ROOT / f"workflows/galaxy/{name}.ga"]
    command += ["--engine", "external_galaxy", "--galaxy_url", galaxy.base_url, "--no_shed_install"]
    command += ["--galaxy_user_key", galaxy.key, "--galaxy_admin_key", galaxy.key]
    subprocess.run(command, cwd=tmp_path, check=False, timeout=900)
    results = [test["data"] for test in json.loads((tmp_path / "tool_test_output.json").read_text())["tests"]]
    assert [result["status"] for result in results] == ["success"], results[0].get("output_problems")


def test_real_data_gives_the_tables_of_run(galaxy, history, iprg, tables_of_run):
    files, design = iprg
    inputs = {
        "Search results": upload(galaxy, history, {file.name: file for file in files}, "iPRG")[0],
        "Design": upload(galaxy, history, {"design": design})[0],
    }
    started = galaxy.workflows.invoke_workflow(
        add_workflows(galaxy)["search-to-report"], inputs, history_id=history, inputs_by="name"
    )
    expected = tables_of_run("--psms", *files, "--design", design)
    made = galaxy.invocations.wait_for_invocation(started["id"], maxwait=600, interval=1)["outputs"]
    names = {"Differences": "differential", "Peptide groups": "peptide_groups"} | {
        label: label.lower()
        for label in ("PSMs", "Groups", "Fates", "Clusters", "Merges", "Counts", "Results")
    }
    names["Fate of each protein"] = "proteins"
    assert [label for label, name in names.items() if content(galaxy, made[label]) != expected[name]] == []
    with zipfile.ZipFile(io.BytesIO(content(galaxy, made["Report"]))) as download:  # as Galaxy packs HTML
        assert b"234,926 PSMs of 12 runs" in download.read(download.namelist()[0])


@contextmanager
def editor(galaxy: GalaxyInstance, workflow: str) -> Iterator[Page]:
    """The workflow with this id in Galaxy's editor, in Chromium."""
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags).new_page()
        page.set_default_timeout(120_000)
        page.goto(f"{galaxy.base_url}/workflows/edit?id={workflow}")
        yield page


def imported(galaxy: GalaxyInstance, path: Path) -> str:
    """The id of a new copy of a stored workflow."""
    stored = json.loads(path.read_text()) | {"name": stored_name(path)}
    return galaxy.workflows.import_workflow_dict(stored)["id"]


def upgraded(galaxy: GalaxyInstance, path: Path) -> str:
    """The same, after Galaxy has upgraded all its steps."""
    workflow = imported(galaxy, path)
    galaxy.workflows.refactor_workflow(workflow, [{"action_type": "upgrade_all_steps"}])
    return workflow


def settings(workflow: dict[str, Any]) -> dict[tuple[Any, ...], Any]:
    """Every value, connection, output and action of a workflow, each under its step's label and its path."""

    def leaves(path: tuple[Any, ...], value: Any) -> Iterator[tuple[tuple[Any, ...], Any]]:
        if isinstance(value, dict | list) and value:
            for key, part in value.items() if isinstance(value, dict) else enumerate(value):
                yield from leaves((*path, key), part)
        elif value not in ({}, []):
            yield path, value

    labels = {step["id"]: step["label"] for step in workflow["steps"].values()}
    steps = {
        step["label"]: {
            "tool": step.get("tool_id"),
            "values": json.loads(step["tool_state"]),
            "connections": {
                name: [
                    f"{labels[wire['id']]}: {wire['output_name']}"
                    for wire in (wires if isinstance(wires, list) else [wires])
                ]
                for name, wires in step["input_connections"].items()
            },
            "outputs": {shown["output_name"]: shown["label"] for shown in step.get("workflow_outputs", ())},
            "actions": step.get("post_job_actions", {}),
        }
        for step in workflow["steps"].values()
    }
    return dict(leaves((), steps))


def assert_whole_and_current(galaxy: GalaxyInstance, workflow: str, path: Path) -> None:
    """The workflow has today's wrappers, and everything that the stored one at `path` has."""
    now = galaxy.workflows.export_workflow_dict(workflow)
    tools = [step for step in now["steps"].values() if step["type"] == "tool"]
    today = {galaxy.tools.show_tool(step["tool_id"])["version"] for step in tools}
    assert {step["tool_version"] for step in tools} == today
    before, after = settings(json.loads(path.read_text())), settings(now)
    assert {key: after.get(key, "lost") for key in before} == before


@pytest.mark.parametrize("path", STORED, ids=stored_name)
def test_galaxys_upgrade_keeps_all_of_a_stored_workflow(galaxy: GalaxyInstance, path: Path) -> None:
    assert_whole_and_current(galaxy, upgraded(galaxy, path), path)


def test_saving_a_stored_workflow_in_the_editor_upgrades_it(galaxy: GalaxyInstance) -> None:
    path = ROOT / "tests/released/0.1.0-6645893/galaxy/search-to-report.ga"
    workflow = imported(galaxy, path)
    with editor(galaxy, workflow) as page:
        page.get_by_text("Issues loading this workflow").wait_for()
        page.keyboard.press("Escape")
        with page.expect_response(lambda response: response.request.method == "PUT") as saved:
            page.get_by_role("link", name="Save", exact=True).click()
        assert saved.value.ok
    assert_whole_and_current(galaxy, workflow, path)


@pytest.mark.parametrize("path", STORED, ids=stored_name)
def test_a_stored_workflow_runs_after_the_upgrade(galaxy: GalaxyInstance, history: str, path: Path) -> None:
    given, expected = STORED_RUNS[path.stem]
    inputs = dict(given)
    for label, value in given.items():
        if isinstance(value, Path):
            (inputs[label],) = upload(galaxy, history, {value.name: value})
        elif isinstance(value, list):
            (inputs[label],) = upload(galaxy, history, {file.name: file for file in value}, label)
    workflow = upgraded(galaxy, path)
    started = galaxy.workflows.invoke_workflow(workflow, inputs, history_id=history, inputs_by="name")
    made = galaxy.invocations.wait_for_invocation(started["id"], maxwait=600, interval=1)["outputs"]
    jobs = galaxy.jobs.get_jobs(invocation_id=started["id"])
    steps = json.loads(path.read_text())["steps"].values()
    assert len(jobs) == sum(step["type"] == "tool" for step in steps)
    for job in jobs:
        galaxy.jobs.wait_for_job(job["id"], maxwait=600, interval=1)  # it raises if the job fails
    for label, text in expected.items():
        assert text in content(galaxy, made[label]).decode(), label


@pytest.mark.parametrize("collection", ["", "list"])
def test_a_datasets_name_arrives_as_text_and_names_the_run(galaxy, history, collection, tmp_path):
    (tmp_path / "hits").write_text("peptide\tproteins\tscore\nPEPTIDEK\tP1\t3\nSAMPLER\tP2\t2\n")
    (hits,) = upload(galaxy, history, {f"{ODD}.tsv": tmp_path / "hits"}, collection)
    inputs = {"psms": hits, "advanced|engine": ODD, "advanced|score_direction": "higher"}
    job, made = run_tool(galaxy, history, "import_psms", inputs)
    assert job["state"] == "ok", job["stderr"]
    options = json.loads(content(galaxy, made["summary"]))["options"]
    assert (options["file_name"], options["engine"]) == ([f"{ODD}.tsv"], ODD)
    rows = csv.DictReader(content(galaxy, made["output"]).decode().splitlines(), delimiter="\t")
    assert {row["run"] for row in rows} == {ODD.lstrip("-")}  # as of a file of that name


@pytest.fixture
def calls(galaxy, home, tmp_path):
    """A file with the arguments of each call of protsift that Galaxy's jobs make meanwhile."""
    if "GALAXY_URL" in os.environ:
        pytest.skip("the jobs of this Galaxy cannot be watched")
    real, watched = ROOT / ".venv/bin/protsift", tmp_path / "protsift"
    watched.write_text(f"""#!/bin/sh\necho "$@" >> '{tmp_path}/calls'\nexec '{real}' "$@"\n""")
    watched.chmod(0o755)

    def provide(program):
        for command in home.glob("dependencies/protsift/*/bin/protsift"):
            command.unlink()
            command.symlink_to(program)

    provide(watched)
    yield tmp_path / "calls"
    provide(real)


def test_a_jobs_cores_reach_threads(galaxy, history, calls):
    (fasta,) = upload(galaxy, history, {"proteins": DATA / "tiers/reviewed.fasta"})
    job, _ = run_tool(galaxy, history, "decoy", {"fasta": fasta})
    assert job["state"] == "ok", job["stderr"]
    assert f" --threads {CORES} " in calls.read_text()  # without Galaxy's number, the wrapper gives 1


def test_conditions_arrive_as_text(galaxy, history, tmp_path):
    design = (
        (DATA / "design.tsv").read_text().replace("\tcontrol", f"\t{ODD}").replace("\ttreated", "\t--help")
    )
    (tmp_path / "design").write_text(design)
    counts, design = upload(galaxy, history, {"counts": DATA / "counts.tsv", "design": tmp_path / "design"})
    inputs = {"counts": counts, "design": design, "contrast_0|a": ODD, "contrast_0|b": "--help"}
    job, made = run_tool(galaxy, history, "differentiate", inputs)
    assert job["state"] == "ok", job["stderr"]
    assert json.loads(content(galaxy, made["summary"]))["options"]["contrast"] == [[ODD, "--help"]]


def test_a_recipe_cannot_name_a_path_of_the_server(galaxy, history, tmp_path):
    shutil.copy(DATA / "tiers/reviewed.fasta", tmp_path)
    (tmp_path / "recipe").write_text(
        f'format = 1\n[sources]\nown = {{ path = "{tmp_path}/reviewed.fasta" }}\n[[tiers]]\ncomponents = '
        '["own"]\n'
    )
    (recipe,) = upload(galaxy, history, {"recipe": tmp_path / "recipe"})
    job, _ = run_tool(galaxy, history, "build_tiers", {"recipe": recipe})
    assert job["state"] == "error"
    assert "only given files may be read" in job["stderr"]


def test_the_exports_datatype_follows_its_format(galaxy, history):
    psms, groups = upload(galaxy, history, {name: DATA / name for name in ("psms.tsv", "groups.tsv")})
    job, made = run_tool(galaxy, history, "export", {"psms": psms, "groups": groups, "format": "mztab"})
    assert (job["state"], made["output"]["file_ext"]) == ("ok", "mztab")
    assert content(galaxy, made["output"]).startswith(b"MTD")


def test_galaxy_knows_every_datatype(galaxy):
    named = {
        name
        for root in WRAPPERS
        for e in root.iterfind(".//*[@format]")
        for name in e.get("format").split(",")
    }
    assert named - set(galaxy.make_get_request(f"{galaxy.url}/datatypes?upload_only=false").json()) == set()


def test_run_makes_only_the_outputs_that_apply_and_its_report_is_shown(galaxy, history):
    (psms,) = upload(galaxy, history, {"psms": DATA / "psms.tsv"})
    job, made = run_tool(galaxy, history, "run", {"psms": psms, "cluster": "none"})
    assert job["state"] == "ok", job["stderr"]
    assert not {"merges_out", "differential_out"} & set(made)
    shown = galaxy.make_get_request(f"{galaxy.url}/datasets/{made['report_out']['id']}/display?preview=true")
    assert shown.headers["content-type"].startswith("text/html")


@pytest.mark.parametrize("name", WORKFLOWS)
def test_the_canvas_opens_without_a_dialog(galaxy, name):
    steps = json.loads((ROOT / f"workflows/galaxy/{name}.ga").read_text())["steps"]
    with editor(galaxy, add_workflows(galaxy)[name]) as page:
        expect(page.locator(".workflow-node")).to_have_count(len(steps), timeout=120_000)
        time.sleep(2)  # a dialog would fade in
        expect(page.locator("dialog:visible, .modal:visible, .node-error")).to_have_count(0)
