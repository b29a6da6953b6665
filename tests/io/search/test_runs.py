"""Two samples never become one run, and one run is not torn in two."""

import random
from pathlib import Path

import pytest

from protsift import InputError
from protsift.fdr import compete, filter_psms
from protsift.io import Settings, read_psms
from samples import IDXML, MZIDENTML, table
from support import read

SCANS = range(1, 121)


def search(seed, scans=SCANS, kinds=("target", "decoy")):
    """Scan, peptide, protein and score: a sure target for each scan, and ten poor decoys."""
    found = []
    for scan in scans:
        rng = random.Random(1000 * seed + scan)
        residues = "".join(rng.choices("ACDEFGHLMNPQSTVWY", k=11))
        found += [(scan, residues + "K", f"P{scan}", 5 + rng.random())] * ("target" in kinds)
        found += [(scan, residues[::-1] + "R", f"rev_P{scan}", rng.random())] * (kinds == ("decoy",))
    return found + [(500 + n, f"{'G' * n}DECAYR", f"rev_P{n}", 0.1) for n in range(10) if len(kinds) == 2]


def pepxml(hits, base, title=None):
    queries = "".join(
        f'<spectrum_query spectrum="{title or "x"}.{scan}.{scan}.2" start_scan="{scan}" assumed_charge="2">'
        f'<search_hit peptide="{peptide}" protein="{protein}"><search_score name="xcorr" value="{score}"/>'
        "</search_hit></spectrum_query>"
        for scan, peptide, protein, score in hits
    )
    summary = f'<msms_run_summary base_name="{base}">{queries}</msms_run_summary>'
    return f"<msms_pipeline_analysis>{summary}</msms_pipeline_analysis>\n"


def sage(hits, file, delay=None):
    """`delay` gives it retention times."""
    lines = [
        f"{p} | {protein} | 1 | {file} | {scan} | {-1 if 'rev' in protein else 1} | {score} | "
        f"{'' if delay is None else scan + delay}"
        for scan, p, protein, score in hits
    ]
    return table("peptide | proteins | num_proteins | filename | scannr | label | hyperscore | rt", *lines)


def pin(*searches, pattern):
    lines = [
        f"{pattern.format(part=part, scan=scan)} | {-1 if 'rev' in protein else 1} | {scan} | {score} | {p} "
        f"| {protein}"
        for part, hits in enumerate(searches, 1)
        for scan, p, protein, score in hits
    ]
    return table("SpecId | Label | ScanNr | score | Peptide | Proteins", *lines)


@pytest.fixture
def passing(tmp_path, monkeypatch):
    """Write these files, and count each run's targets that pass."""
    monkeypatch.chdir(tmp_path)

    def count(files, **settings):
        for name, text in files.items():
            Path(name).parent.mkdir(exist_ok=True, parents=True)
            Path(name).write_text(text)
        psms = filter_psms(read_psms(list(files), Settings(**settings)), drop_decoys=True)
        return psms["run"].astype(str).value_counts().to_dict()

    return count


def test_a_run_called_na_goes_by_its_titles(passing):
    files = {
        f"{name}/tide.xml": pepxml(search(seed), "NA", name) for seed, name in enumerate(("liver", "brain"))
    }
    assert passing(files) == {"liver": 120, "brain": 120}


@pytest.mark.parametrize(
    ("paths", "runs"),
    [
        (("A/results.tsv", "B/results.tsv"), ("A_analysis", "B_analysis")),
        (("A.tsv", "B.tsv"), ("A_analysis", "B_analysis")),
    ],
)
def test_runs_called_analysis_go_by_their_files(passing, paths, runs, caplog):
    files = {path: sage(search(seed), "analysis.tdf") for seed, path in enumerate(paths)}
    assert passing(files) == dict.fromkeys(runs, 120)
    assert "now called A_analysis, B_analysis" in caplog.text


def test_brukers_folder_names_the_run(passing):
    assert passing({"a.tsv": sage(search(0), "D:/x/liver.d/analysis.tdf")}) == {"liver": 120}


def test_one_name_in_two_folders_and_a_design_that_names_the_folders(passing, cli):
    files = {f"{n}.xml": pepxml(search(n), f"/data/{name}/raw/f1") for n, name in enumerate(("ctrl", "drug"))}
    assert passing(files) == {"ctrl_f1": 120, "drug_f1": 120}
    Path("design.tsv").write_text(
        table("run | condition | sample", "ctrl/raw/f1.raw | c | c1", "drug_f1 | d | d1")
    )
    cli("run", "--psms", *files, "--design", "design.tsv", "--output-dir", "out")
    assert read("out/counts.tsv")[["c1", "d1"]].sum().tolist() == [120, 120]


def test_separate_decoys_go_with_their_own_targets(passing):
    files = {
        f"{name}.{kind}.tsv": sage(search(seed, kinds=(kind,)), "analysis.tdf")
        for seed, name in enumerate("AB")
        for kind in ("target", "decoy")
    }
    files["A.decoy.tsv"] += sage([(999, "GGGGR", "rev_P", 0.1)], "analysis.tdf").partition("\n")[2]
    assert passing(files) == {"A_analysis": 120, "B_analysis": 120}
    assert read_psms(list(files))["run"].value_counts().to_dict() == {"A_analysis": 241, "B_analysis": 240}


@pytest.mark.parametrize("pattern", ["F{part}-{scan}x2", "F{part}:{scan}"])
def test_fractions_in_one_pin_file(passing, pattern):
    text = pin(search(1), search(2), search(3), pattern=pattern)
    assert passing({"all.pin": text}) == {"F1": 120, "F2": 120, "F3": 120}


def test_runs_that_nothing_tells_apart_stop_the_import(passing):
    files = {"all.pin": pin(search(1), search(2), pattern="psm{scan}")}
    with pytest.raises(InputError, match=r"several runs.*--id-pattern.*--chimeric"):
        passing(files)
    assert passing(files, chimeric=True) == {"all": 240}


def test_files_that_a_workflow_gave_one_name(cli, save):
    paths = [save(sage(search(seed), "analysis.tdf"), name=f"dataset_{seed}.dat") for seed in (1, 2)]
    call = ["import-psms", "--psms", *paths, "--output", "psms.tsv", "--file-name", "a.tsv", "--file-name"]
    assert "a name of its own" in cli(*call, "a.tsv", status=1).stderr
    cli(*call, "b.tsv")
    assert set(read("psms.tsv")["run"]) == {"a_analysis", "b_analysis"}


def test_files_that_name_no_run_and_have_one_name(passing):
    files = {f"{name}/peptides.txt": "peptide\nAAAAK\n" for name in "ab"}
    assert passing(files) == {"a_peptides": 1, "b_peptides": 1}


def test_retention_times_show_two_runs_that_share_no_sure_scan(passing):
    poor = [(scan, "AAAAK", "P0", 0.05) for scan in SCANS]
    first, second = sage(search(1), "f1", 0), sage(search(2, range(200, 320)) + poor, "f1", 0.3)
    assert passing({"a.tsv": first, "b.tsv": second}) == {"a_f1": 120, "b_f1": 120}


def test_two_studies_that_number_their_samples_alike(passing):
    header = "Sequence | Master Protein Accessions | # PSMs | Abundance: F1: Sample"
    files = {
        f"{name}.txt": table(header, *(f"{p} | P1 | 1 | {shift + scan}" for scan, p, _, _ in search(1)[:120]))
        for shift, name in enumerate("ab")
    }
    assert passing(files) == {"a_F1: Sample": 120, "b_F1: Sample": 120}


def test_each_identification_run_of_a_merged_idxml_is_a_run(load):
    start, end = IDXML.index("<IdentificationRun"), IDXML.index("</IdXML>")
    one = IDXML[start:end].replace("spectra_data", "other")
    assert set(load(IDXML[:start] + one + one.replace("scan=1", "scan=2") + IDXML[end:])["run"]) == {
        "r1_1",
        "r1_2",
    }


@pytest.mark.parametrize(
    "files",
    [
        {"a/x.xml": pepxml(search(1), "/job1/f1"), "b/x.xml": pepxml(search(1), "/job2/f1")},
        {
            "t/x.xml": pepxml(search(1, kinds=("target",)), "/t/f1"),
            "d/x.xml": pepxml([*search(1, kinds=("decoy",)), (999, "GGGGR", "rev_P", 0.1)], "/d/f1"),
        },
        {"a.xml": pepxml(search(1, range(1, 61)), "f1"), "b.xml": pepxml(search(1, range(61, 121)), "f1")},
        {"human.tsv": sage(search(1), "f1", 0), "yeast.tsv": sage(search(2), "f1", 0)},
        {"a.xml": pepxml(search(1), "f1"), "b.xml": pepxml(search(2, range(1, 61)), "f1")},
        {"f1_rank1.xml": pepxml(search(1), "f1"), "f1_rank2.xml": pepxml(search(2), "f1")},
    ],
    ids=["searched twice", "decoys apart", "in two halves", "same times", "further hits", "a file per rank"],
)
def test_one_run_in_several_files_stays_one(passing, files):
    assert passing(files) == {"f1": 120}


def test_the_titles_of_sciex_hold_no_scan(load):
    psms = load(
        sage([("Locus:1.1.1.2345.2", "AAAAK", "P1", 1), ("Locus:1.1.1.2346.2", "CCCCK", "P1", 2)], "a.mgf")
    )
    assert psms["spectrum"].tolist() == ["Locus:1.1.1.2345.2", "Locus:1.1.1.2346.2"]
    assert psms["scan"].isna().all()


def test_two_samples_that_share_few_scans(passing):
    files = {
        f"{name}/a.tsv": sage(search(n, range(1 + 112 * n, 121 + 112 * n)), "s")
        for n, name in enumerate("xy")
    }
    assert passing(files) == {"x_s": 120, "y_s": 120}


def test_two_samples_of_one_name_in_one_pepxml(passing):
    first, second = (pepxml(search(seed), "s") for seed in (1, 2))
    joined = first.replace("</msms_pipeline_analysis>\n", second.removeprefix("<msms_pipeline_analysis>"))
    assert passing({"a.xml": joined}) == {"s_1": 120, "s_2": 120}


@pytest.mark.parametrize("chimeric", [False, True])
def test_joined_tables_in_which_a_scan_has_two_times(passing, chimeric):
    with pytest.raises(InputError, match="retention times differ too"):
        passing({"a.tsv": sage(search(1), "s", 0) + sage(search(2), "s", 0.3)}, chimeric=chimeric)


@pytest.mark.parametrize("names", [("s.target", "s.decoy"), ("dataset_1", "dataset_2")])
def test_a_decoy_search_under_another_run_name_competes(tmp_path, names):
    for name, kind in zip(names, ("target", "decoy"), strict=True):
        (tmp_path / name).write_text(pepxml(search(1, kinds=(kind,)), name))
    psms = read_psms([tmp_path / name for name in names])
    assert set(psms["run"]) == {names[0]}
    assert not compete(psms)["is_decoy"].any()


def test_mzidentml_whose_results_name_other_runs_than_their_file(load):
    untitled = MZIDENTML.replace("MS:1000796", "other")
    psms = load(
        untitled, 'id="a"', 'name="x.10.10"', 'id="b"', 'name="y.10.10"', "DECOY_", "", 'isDecoy="true"', ""
    )
    assert psms["run"].tolist() == ["x", "y"]
