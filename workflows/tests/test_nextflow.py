"""The pipeline and every module in a real Nextflow, and the pipeline on a real Slurm."""

import csv
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from slurm_cluster import cluster

from devtools.wrappers.nextflow import module_name
from protsift.cli.main import all_tools

ROOT = Path(__file__).resolve().parents[2]
DATA, PIPELINE = ROOT / "test-data", ROOT / "workflows" / "nextflow"
STUDY = [DATA / "target.psms", DATA / "decoy.psms"]
PARAMETERS = re.findall(
    r"(\w+) = ", re.search(r"^params \{(.*?)^\}", (PIPELINE / "nextflow.config").read_text(), re.M | re.S)[1]
)


@pytest.fixture
def nextflow(tmp_path):
    """Run Nextflow in an empty folder. Returns what it printed."""

    def run(*arguments, script=PIPELINE, status=0, **environment):
        (tmp_path / "trace.tsv").unlink(missing_ok=True)
        command = [ROOT / "scripts/nextflow", "run", script, "-ansi-log", "false", "-with-trace", "trace.tsv"]
        done = subprocess.run(
            [*command, *arguments],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def sheet(folder, files):
    (folder / "samples.csv").write_text("psms\n" + "".join(f"{file}\n" for file in files))
    return folder / "samples.csv"


def tables(folder):
    return {path.stem: path.read_bytes() for path in folder.glob("results/protsift/*.tsv")}


def differing(folder, expected):
    made = tables(folder)
    return sorted(name for name in {*made, *expected} if made.get(name) != expected.get(name))


def tasks(folder, process=""):
    rows = csv.DictReader((folder / "trace.tsv").read_text().splitlines(), delimiter="\t")
    return [row for row in rows if process in row["name"]]


def statuses(folder, process):
    return sorted(task["status"] for task in tasks(folder, process))


def threads(folder, process):
    """What each task of this process takes for --threads, from the script that Nextflow ran."""
    numbers = []
    for task in tasks(folder, process):
        (script,) = folder.glob(f"work/{task['hash']}*/.command.sh")
        call = re.search(r"^protsift (.*)", script.read_text().replace("\\\n", ""), re.M)[1]
        tool, *words = shlex.split(call)
        numbers.append(all_tools()[tool].parser().parse_args(words).threads)
    return numbers


def as_file(folder, **parameters):
    """Here text stays text, as it does on the command line of Nextflow's strict parser."""
    (folder / "parameters.json").write_text(json.dumps(parameters))
    return ["-params-file", "parameters.json"]


def test_the_example_gives_the_tables_of_run(nextflow, tmp_path, tables_of_run):
    given = ["--fasta", DATA / "proteins.fasta", "--design", DATA / "design.tsv", "--fdr", "0.02"]
    nextflow(
        "--input", PIPELINE / "example/samples.csv", "-profile", "local", *given, "--run_args=--mode split"
    )
    assert differing(tmp_path, tables_of_run("--psms", *STUDY, *given, "--mode", "split")) == []
    assert "What changed" in (tmp_path / "results/protsift/report.html").read_text()
    imported = json.loads((tmp_path / "results/protsift/summary.json").read_text())["inputs"]["psms"]
    assert {next(tmp_path.glob(f"work/*/*/{one['file']}")).read_bytes()[:4] for one in imported} == {b"PAR1"}


def test_the_example_with_intensities_alone_needs_no_sheet(nextflow, tmp_path, tables_of_run):
    given = ["--intensities", DATA / "tmt.tsv", "--design", DATA / "tmt_design.tsv"]
    nextflow(*given)
    assert differing(tmp_path, tables_of_run(*given)) == []
    assert b"treated_3" in tables(tmp_path)["abundances"]


SITES = {
    "intensities": str(DATA / "phospho.tsv"),
    "proteome": str(DATA / "intensities.tsv"),
    "features": "site",
    "modification": "79.9663",
    "min_localisation": "0.9",
}


def test_the_example_of_sites_beyond_their_proteins(nextflow, tmp_path, tables_of_run):
    given = SITES | {"fasta": str(DATA / "proteins.fasta"), "design": str(DATA / "design.tsv")}
    nextflow(*as_file(tmp_path, **given))
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]
    assert differing(tmp_path, tables_of_run(*flags)) == []
    assert b"protein_adjusted" in tables(tmp_path)["differential"]
    options = json.loads((tmp_path / "results/protsift/summary.json").read_text())["options"]
    assert (options["features"], options["min_localisation"]) == ("site", 0.9)


def test_intensities_beside_a_sheet_of_psms(nextflow, tmp_path, tables_of_run):
    given = ["--intensities", DATA / "intensities.tsv", "--design", DATA / "design.tsv"]
    nextflow("--input", PIPELINE / "example/samples.csv", *given)
    assert differing(tmp_path, tables_of_run("--psms", *STUDY, *given)) == []
    assert b"abundance_a" in tables(tmp_path)["differential"]


@pytest.mark.parametrize("profile", ["local", "slurm"])
def test_real_data_resumes_and_gives_the_tables_of_run(
    profile, nextflow, tmp_path, iprg, tables_of_run, request
):
    files, design = iprg
    environment = {"SLURM_CONF": str(request.getfixturevalue("slurm"))} if profile == "slurm" else {}
    # The first attempt lacks a file, and fails after the imports: its design is none.
    given = ["-profile", profile, "--input", sheet(tmp_path, files[1:])]
    assert "a design needs" in nextflow(*given, "--design", DATA / "counts.tsv", status=1, **environment)
    assert statuses(tmp_path, "IMPORT") == ["COMPLETED"] * 11
    sheet(tmp_path, files)
    nextflow(*given, "--design", design, "-resume", **environment)
    assert statuses(tmp_path, "IMPORT") == ["CACHED"] * 11 + ["COMPLETED"]
    assert differing(tmp_path, tables_of_run("--psms", *files, "--design", design)) == []
    if environment:
        finished = Path(environment["SLURM_CONF"]).with_name("completed").read_text()
        assert all(f"JobId={task['native_id']} " in finished for task in tasks(tmp_path))
        (last,) = tasks(tmp_path, "PROTSIFT_RUN")
        (granted,) = re.findall(rf"JobId={last['native_id']} .* ProcCnt=(\d+)", finished)
        assert threads(tmp_path, "PROTSIFT_RUN") == [int(granted)]


@pytest.fixture
def slurm():
    with cluster() as config:
        yield config


def test_a_sheet_from_a_spreadsheet_with_odd_names_and_the_design(nextflow, tmp_path):
    odd = "it's odd; $(echo x) `echo y` & é"
    rows = [["PSMs", "Engine", "Run", "Condition"]]
    for name, condition in ((odd, "a"), ("plain", "b")):
        (tmp_path / f"{name}.tsv").write_text("peptide\tproteins\tscore\nPEPTIDEK\tP1\t3\nSAMPLER\tP2\t2\n")
        rows.append([f"{name}.tsv", f"-{odd}, too", name, condition])
    with (tmp_path / "samples.csv").open("w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream).writerows([*rows, [""] * 4])
    said = nextflow(
        "--input", "samples.csv", "--import_args=--score-direction higher", "--run_args=--prefiltered"
    )
    assert tables(tmp_path)["counts"].decode().splitlines()[0].split("\t") == ["group", odd, "plain"]
    summaries = [json.loads(path.read_text()) for path in tmp_path.glob("results/imports/*.json")]
    assert [summary["options"]["engine"] for summary in summaries] == [f"-{odd}, too"] * 2
    assert "differential" in tables(tmp_path)
    assert "the protein FDR is skipped" in said  # a task's warning reaches the user


def test_a_sheet_that_is_the_design_may_have_donors(nextflow, tmp_path):
    lines = ["psms,run,condition,donor"]
    for number, run in enumerate(["a1", "a2", "b1", "b2"]):
        rows = f"PEPTIDEK\tP1\t{10 + number}\nSAMPLER\tP2\t20\n"
        (tmp_path / f"{run}.tsv").write_text("peptide\tproteins\tspectra\n" + rows)
        lines.append(f"{run}.tsv,{run},{run[0]},{run[1]}")
    (tmp_path / "samples.csv").write_text("\n".join(lines) + "\n")
    assert "not used" not in nextflow("--input", "samples.csv")
    (summary,) = tmp_path.glob("results/**/summary.json")
    assert json.loads(summary.read_text())["steps"]["differentiate"]["contrasts"][0]["blocks"] == ["donor"]


def test_untagged_decoys_of_a_separate_search(nextflow, tmp_path, tables_of_run):
    decoys = tmp_path / "decoy.psms"
    decoys.write_text(STUDY[1].read_text().replace("DECOY_", ""))
    (tmp_path / "samples.csv").write_text(f"psms,decoy_psms,note\n{STUDY[0]},decoy.psms,x\n")
    assert "not used: note" in nextflow("--input", "samples.csv")
    assert differing(tmp_path, tables_of_run("--psms", STUDY[0], "--decoy-psms", decoys)) == []


def test_several_engines_are_combined(nextflow, tmp_path, tables_of_run):
    files = [DATA / "engine_a.tsv", DATA / "engine_b.tsv"]
    nextflow("--input", sheet(tmp_path, files))
    assert differing(tmp_path, tables_of_run("--psms", *files)) == []


def test_a_name_that_nextflow_would_expand_is_refused(nextflow, tmp_path):
    file = shutil.copy(STUDY[0], tmp_path / "a $HOME.psms")
    assert "Rename it" in nextflow("--input", sheet(tmp_path, [file]), status=1)


def test_a_misspelt_parameter_is_refused(nextflow, tmp_path):
    assert "There is no parameter" in nextflow(
        "--input", sheet(tmp_path, STUDY), "--protein-fdr", "1", status=1
    )


@pytest.mark.parametrize("value", ["true", "false", "FALSE", True, False], ids=repr)
def test_every_parameter_needs_a_value(value, nextflow, tmp_path):
    said = nextflow(*as_file(tmp_path, **dict.fromkeys(PARAMETERS, value)), status=1)
    assert sorted(re.findall(r"--(\w+) needs a value", said)) == sorted(PARAMETERS)


def test_a_bare_parameter_on_the_command_line_is_refused(nextflow, tmp_path):
    assert "--decoy_tag needs a value" in nextflow("--decoy_tag", "--input", sheet(tmp_path, STUDY), status=1)


def test_empty_text_is_refused_unless_it_stands_for_no_file_or_no_options(nextflow, tmp_path):
    said = nextflow(*as_file(tmp_path, **dict.fromkeys(PARAMETERS, "")), status=1)
    accepted = set(PARAMETERS) - set(re.findall(r"--(\w+) needs a value", said))
    assert accepted == {"input", "intensities", "proteome", "fasta", "design", "import_args", "run_args"}


def test_every_parameter_as_text_gives_the_tables_of_run(nextflow, tmp_path, tables_of_run):
    of_run = {
        "intensities": str(DATA / "intensities.tsv"),
        "fasta": str(DATA / "proteins.fasta"),
        "design": str(DATA / "design_with_ages.tsv"),
        "design_formula": "~ `condition` * age",
        "control": "treated",
        "min_fold_change": "1.2",
        "fdr": "2e-2",
        "protein_fdr": "5%",
        "cluster": "none",
        "decoy_tag": "DECOY_",
        "contaminant_tag": "007",
        "score": "score",
    }
    own = {"input": str(sheet(tmp_path, STUDY)), "outdir": "results"}
    own |= {"import_args": "--score-direction higher", "run_args": "--mode split"}
    assert sorted(of_run | own | SITES) == sorted(PARAMETERS)
    nextflow(*as_file(tmp_path, **of_run, **own))
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in of_run.items()]
    expected = tables_of_run("--psms", *STUDY, *flags, "--score-direction", "higher", "--mode", "split")
    assert differing(tmp_path, expected) == []
    options = json.loads((tmp_path / "results/protsift/summary.json").read_text())["options"]
    assert (options["fdr"], options["protein_fdr"], options["contaminant_tag"]) == (0.02, 0.05, "007")


def test_a_path_may_look_like_a_number(nextflow, tmp_path):
    sheet(tmp_path, STUDY).rename(tmp_path / "1")
    shutil.copy(DATA / "design.tsv", tmp_path / "2")
    nextflow("--input", "1", "--design", "2", "--outdir", "2024")
    assert (tmp_path / "2024/protsift/differential.tsv").is_file()


@pytest.mark.parametrize(
    ("cores", "config", "more", "expected"),
    [
        (2, "", [], 2),
        (1, "", [], 1),
        (4, "process.cpus = 3", [], 3),
        (4, "process.cpus = 3", ["--run_args=--threads 5"], 5),
    ],
    ids=["default", "machine of one core", "site config", "the user's own"],
)
def test_a_tasks_cores_reach_threads(cores, config, more, expected, nextflow, tmp_path):
    (tmp_path / "site.config").write_text(config)
    machine = {"JAVA_TOOL_OPTIONS": f"-XX:ActiveProcessorCount={cores}"}
    nextflow("-c", "site.config", "--input", sheet(tmp_path, STUDY), *more, **machine)
    assert threads(tmp_path, "IMPORT") == [1, 1]
    assert threads(tmp_path, "PROTSIFT_RUN") == [expected]


# The tools' examples that succeed, each under the id of its task.
EXAMPLES = {
    f"{module_name(tool)}_{number}": (tool, example)
    for tool in all_tools().values()
    for number, example in enumerate(tool.examples)
    if not example.fails
}


def input_of(name: str) -> str:
    """A module's input tuple for one of the examples. Its meta map holds the ext.args."""
    tool, example = EXAMPLES[name]
    given = vars(tool.parser().parse_args(shlex.split(example.arguments)))
    bound = {flag for option in tool.all_options for flag in (option.named_by, option.format_by)}
    inputs, words = [], []
    for option in tool.all_options:
        value = given[option.name]
        values = [] if value is None else value if isinstance(value, list) else [value]
        values = [word for item in values for word in (item if isinstance(item, list) else [item])]
        if option.kind == "input":
            inputs.append("[" + ", ".join(f"file('{ROOT / path}')" for path in values) + "]")
        elif option.flag in bound:
            inputs.append(repr(value or []))
        elif option.only_with and value:
            words += [option.flag, value]
        elif option.kind not in ("output", "folder") and value not in (option.default, False):
            words += [option.flag, *(() if value is True else map(str, values))]
    return f"[[id: '{name}', args: {json.dumps(shlex.join(words))}], {', '.join(inputs)}]"


@pytest.mark.parametrize("stub", [False, True], ids=["real", "stub"])
def test_every_module(stub, nextflow, tmp_path):
    shutil.copytree(PIPELINE / "modules", tmp_path / "modules")
    named = {module_name(tool): [] for tool in all_tools().values()}
    for name, (tool, _) in EXAMPLES.items():
        named[module_name(tool)].append(input_of(name))
    assert all(named.values())
    lines = [f"include {{ PROTSIFT_{name.upper()} }} from './modules/protsift/{name}/main'" for name in named]
    calls = [
        f"PROTSIFT_{name.upper()}(channel.fromList([{', '.join(each)}]))" for name, each in named.items()
    ]
    (tmp_path / "all.nf").write_text("\n".join([*lines, "workflow {", *calls, "}"]))
    (tmp_path / "nextflow.config").write_text("process.ext.args = { meta.args }")
    nextflow(*["-stub-run"] * stub, script="all.nf")
    assert statuses(tmp_path, "") == ["COMPLETED"] * len(EXAMPLES)
    for task in [] if stub else tasks(tmp_path):
        _, example = EXAMPLES[task["name"].partition("(")[2][:-1]]
        (folder,) = tmp_path.glob(f"work/{task['hash']}*")
        written = [
            p for p in folder.rglob("[!.]*") if p.is_file() and "inputs" not in p.relative_to(folder).parts
        ]
        text = "".join(path.read_text(errors="replace") for path in written if path.suffix != ".xlsx")
        assert [part for part in example.expect.values() if part not in text] == []
