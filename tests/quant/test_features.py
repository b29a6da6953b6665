import numpy as np
import pandas as pd
import pytest

from devtools.simulate.sites import SitePlan, simulate_sites
from devtools.sites import simulated_calls
from protsift import InputError, inference, io, quant
from protsift.arrays import strings
from protsift.database import Entry
from protsift.psms import tidy_psms
from protsift.psms.notation import read_peptides
from protsift.quant import Comparison, Features
from support import EXAMPLE, design_of, peptide, read

P = "[+79.9663]"
DESIGN = design_of("aaabbb")
FLAT, RISING = [1] * 6, [1, 1, 1, 8, 8, 8]
FASTA = [
    Entry("sp|P1|ONE_HUMAN First GN=ONE", "MSAGKDDSPTMEKAAYGGRLLSEEDKQQQQQQQQ"),
    Entry("sp|P2|TWO_HUMAN Second GN=TWO", "MGGGGGGGKLLSEEDKWWTWWKWWTWWK"),
]
ONE, TWO = (entry.accession for entry in FASTA)


def ions(*rows, background=40):
    """From (peptide, proteins, amounts) and any further columns, beside unchanged sites."""
    rng, parts = np.random.default_rng(0), []
    others = [(f"S[Phospho]{peptide(n)}", f"B{n}", FLAT) for n in range(background)]
    for form, proteins, amounts, *more in (*rows, *others):
        parsed, values = read_peptides(strings([form])), 1e6 * np.array(amounts) * 2 ** rng.normal(0, 0.05, 6)
        own = {
            "peptide": parsed.peptide[0].as_py(),
            "peptidoform": parsed.peptidoform[0].as_py(),
            "charge": 2,
        }
        own |= {"proteins": proteins, "run": DESIGN["run"], "intensity": values, "spectra_unknown": True}
        parts.append(pd.DataFrame(own | (more[0] if more else {}))[values > 0])
    return tidy_psms(pd.concat(parts).fillna({"peptide_start": ""}))


def changes(table, entries=FASTA, comparison=Comparison(), **wanted):
    groups = inference.infer_groups(table).groups
    comparison = Comparison(features=Features(**wanted)) if wanted else comparison
    found = quant.differentiate_intensities(table, groups, DESIGN, comparison, entries=entries)
    return found[~found["group"].str.startswith("B")].set_index("feature" if "feature" in found else "group")


def test_sites_that_move_apart_are_found_by_position_in_ten_studies(tmp_path):
    calls = simulated_calls(SitePlan(), False, range(10), tmp_path)
    assert calls["changed"] == 10 * 2 * 400 / 8
    assert calls["true"] >= 0.95 * calls["changed"]
    assert calls["false"] <= 0.06 * (calls["true"] + calls["false"])


FORMS = (
    ("DDS[Phospho]PTMEK", ONE, RISING),
    ("DDS[Phospho]PTMEK", ONE, RISING, {"charge": 3}),
    ("DDS[Phospho]PTM[Oxidation]EK", ONE, RISING),
    ("SAGKDDS[Phospho]PTMEK", ONE, RISING),
    ("DDSPT[Phospho]MEK", ONE, RISING[::-1]),
    ("DDS[Phospho]PT[Phospho]MEK", ONE, FLAT),
    ("DDSPTMEK", ONE, FLAT),
)


def test_a_site_has_all_its_ions_and_two_sites_are_a_row_of_their_own():
    found = changes(ions(*FORMS))
    assert found[["ions", "call"]].T.to_dict("list") == {
        "P1_S8": [4, "up"],
        "P1_T10": [1, "down"],
        "P1_S8_T10": [1, "none"],
    }
    assert found["log2_fold_change"].to_dict() == pytest.approx(
        {"P1_S8": 3, "P1_T10": -3, "P1_S8_T10": 0}, abs=0.15
    )
    assert set(found["group"]) == {ONE}
    assert found["window"]["P1_S8_T10"] == "MSAGKDDSPTMEKAA;AGKDDSPTMEKAAYG"


def test_without_a_position_the_shortest_peptide_names_the_same_rows():
    found = changes(ions(*FORMS), ())
    assert found["ions"].to_dict() == {f"P1_DDS{P}PTMEK": 4, f"P1_DDSPT{P}MEK": 1, f"P1_DDS{P}PT{P}MEK": 1}
    assert set(found["window"]) == {""}


def test_the_input_gives_the_position_unless_the_fasta_does():
    table = ions(
        ("DDS[Phospho]PTMEK", ONE, FLAT), ("SAGKDDS[Phospho]PTMEK", ONE, FLAT, {"peptide_start": "P1:102"})
    )
    assert (changes(table, ())["ions"].to_dict(), changes(table)["ions"].to_dict()) == (
        {"P1_S108": 2},
        {"P1_S8": 2},
    )


def test_a_window_is_padded_at_the_end_of_the_protein_and_a_terminus_is_no_site():
    found = changes(ions(("[Acetyl]-S[Phospho]AGK", ONE, FLAT)))
    assert found[["window", "gene"]].T.to_dict("list") == {"P1_S2": ["______MSAGKDDSP", "ONE"]}


def test_a_shared_site_names_all_its_groups_and_places():
    table = ions(
        ("IIS[Phospho]EEDK", f"{ONE};{TWO}", RISING),
        ("AAY[Phospho]GGR", ONE, FLAT),
        ("WWT[Phospho]WWK", TWO, RISING),
    )
    assert changes(table)[["group", "gene", "call"]].T.to_dict("list") == {
        "P1_S22;P2_S12": [f"{ONE};{TWO}", "ONE;TWO", "shared"],
        "P1_Y16": [ONE, "ONE", "none"],
        "P2_T19;P2_T25": [TWO, "TWO", "up"],
    }


def test_in_a_cluster_a_site_goes_by_the_member_that_has_it():
    table = ions(
        ("LLS[Phospho]EEDK", f"{ONE};{TWO}", FLAT), ("WWT[Phospho]WWKWWTWWK", TWO, FLAT), background=0
    )
    cluster = pd.DataFrame({"group": [ONE], "proteins": f"{ONE};{TWO}", "gene": "ONE"})
    found = quant.differentiate_intensities(table, cluster, DESIGN, entries=FASTA).set_index("feature")
    assert found[["group", "gene"]].T.to_dict("list") == {"P1_S22": [ONE, "ONE"], "P2_T19": [ONE, "TWO"]}


def test_an_accession_may_look_like_a_site_or_like_another():
    entries = [Entry("A_S1 GN=X", "GGSGGK"), Entry("sp|Q|Y GN=Y", "AASAAK"), Entry("tr|Q|Z GN=Z", "DDSDDK")]
    table = ions(*((entry.sequence.replace("S", "S[Phospho]"), entry.accession, FLAT) for entry in entries))
    assert changes(table, entries)["gene"].to_dict() == {"A_S1_S3": "X", "sp|Q|Y_S3": "Y", "tr|Q|Z_S3": "Z"}


@pytest.mark.parametrize(
    ("chances", "least", "samples"),
    [
        ([0.9, 0.5, np.nan, 0.5, np.nan, 0.6], 0.75, [3, 3]),  # one run localises it for all
        ([0.9, 0.9, 0.9, 0.1, 0.1, 0.5], 0.75, [3, 1]),  # but not for a run that rules the site out
        ([0.7, 0.5, np.nan, 0.5, np.nan, 0.6], 0.75, None),
        ([0.7, 0.1, np.nan, 0.5, np.nan, 0.6], 0, [3, 3]),
        ([np.nan] * 6, 0.75, [3, 3]),
        ([0] * 6, 0.75, [3, 3]),  # as DIA-NN writes it where it was not asked
    ],
)
def test_localisation(chances, least, samples):
    found = changes(
        ions(("AAY[Phospho]GGR", ONE, FLAT, {"localisation_probability": chances})), min_localisation=least
    )
    assert found[["samples_a", "samples_b"]].to_numpy().tolist() == ([samples] if samples else [])


def test_an_imported_table_keeps_the_localisation_of_each_modification(cli):
    rows = {
        "peptide": ["K[Acetyl]S[Phospho]TN[Deamidated]K", "K[Acetyl]GS[Phospho]TN[Deamidated]K"],
        "proteins": "P1",
        "run": "a",
    }
    rows |= {"K:42.0106": ["K(1)STNK", "K(0.5)GSTNK(0.5)"], "STY:79.9663": ["KS(0.5)T(0.5)NK", "KGS(1)TNK"]}
    io.write_table(
        pd.DataFrame(rows | {"N:0.9840": ["KSTN(1)K", "KGSTN(0.4)K"], "intensity": [1e6, 3e6]}), "given.tsv"
    )
    for name, expected in {"Acetyl": 1e6, "Phospho": 3e6, "Deamidated": 1e6}.items():
        cli(
            "import-psms",
            "--psms",
            "given.tsv",
            "--output",
            "psms.tsv",
            *["--modification", "UNIMOD:7"] * (name == "Deamidated"),
        )
        cli("run", "--intensities", "psms.tsv", "--modification", name, "--no-report", "--output-dir", "out")
        assert list(read("out/abundances.tsv")["a"]) == [expected]


def labelled(forms, **columns):
    peptides = [read_peptides(strings([form])).peptide[0].as_py() for form in forms]
    table = tidy_psms(
        pd.DataFrame({"peptide": peptides, "peptidoform": forms, "proteins": ONE, "run": "r"} | columns)
    )
    groups = inference.infer_groups(table).groups

    def abundances(design=None, **wanted):
        found = quant.quantify(
            table, groups, design, normalise="none", features=Features(**wanted), entries=FASTA
        )
        return found.set_index("feature").drop(columns="group").T.to_dict("list")

    return abundances


def test_with_reporter_ions_each_spectrum_is_judged_alone():
    reporters = {
        "intensity_126": [1e3, 5e3],
        "intensity_127": [2e3, 1e3],
        "localisation_probability": [0.9, 0.6],
    }
    assert labelled([f"AAY{P}GGR"] * 2, scan=[1, 2], **reporters)() == {"P1_Y16": [1e3, 2e3]}


def test_labels_that_stand_in_the_peptides_join_no_sites():
    forms = [f"{form}{label}" for label in ("", "[+8.0142]") for form in (f"DDS{P}PTMEK", f"DDSPT{P}MEK")]
    of = labelled(forms, intensity=[1e3, 2e3, np.nan, np.nan], intensity_heavy=[np.nan, np.nan, 4e3, 1e3])
    design = pd.DataFrame({"run": "r", "channel": ["light", "heavy"], "condition": ["a", "b"]})
    assert of(design) == {"P1_S8": [1e3, 4e3], "P1_T10": [2e3, 1e3]}
    assert of(design, kind="peptide") == {forms[0]: [1e3, 4e3], forms[1]: [2e3, 1e3]}


def test_peptides_join_their_charges_and_need_no_enzyme():
    table = ions(
        ("AGKDDSP", ONE, RISING),
        ("AGKDDSP", ONE, RISING, {"charge": 1}),
        ("TM[Oxidation]EKAAY", ONE, FLAT),
        ("TMEKAAY", ONE, FLAT),
    )
    found = changes(table, kind="peptide")
    assert found[["ions", "call"]].T.to_dict("list") == {
        "AGKDDSP": [2, "up"],
        "TM[+15.9949]EKAAY": [1, "none"],
        "TMEKAAY": [1, "none"],
    }
    assert "window" not in found


def plain(count, amounts=FLAT):
    return [(peptide(1000 + n), f"B{n // 2}", amounts) for n in range(count)]


@pytest.mark.parametrize(
    ("unmodified", "rows", "is_told"), [(39, "feature", False), (40, "group", True), (800, "group", False)]
)
def test_sites_are_the_default_where_most_ions_have_one(unmodified, rows, is_told, caplog):
    assert changes(ions(*plain(unmodified))).index.name == rows
    assert ("--features site" in caplog.text) == is_told


def test_the_commonest_enriched_modification_is_taken_unless_one_is_named():
    table = ions(("SAGK[GlyGly]DDSPTM[Oxidation]EK", ONE, FLAT), ("AAY[Phospho]GGR", ONE, FLAT))
    assert [list(changes(table, modification=name).index) for name in (None, "GlyGly", "Oxidation")] == [
        ["P1_Y16"],
        ["P1_K5"],
        ["P1_M11"],
    ]


def test_a_few_sites_that_all_rise_are_scaled_by_the_unmodified_ions():
    sites = [(f"K[Acetyl]{peptide(n)}", ONE, RISING) for n in range(10)]
    found = changes(ions(*sites, *plain(300), background=0), (), kind="site")
    assert list(found["log2_fold_change"]) == pytest.approx([3] * 10, abs=0.2)


def test_enriched_sites_are_scaled_by_themselves():
    found = changes(ions(("AAY[Phospho]GGR", ONE, FLAT), *plain(100, RISING)), kind="site")
    assert found["log2_fold_change"]["P1_Y16"] == pytest.approx(0, abs=0.15)


def test_a_reference_goes_by_all_ions_of_its_protein():
    bait = [(peptide(2000 + n), ONE, RISING) for n in range(8)]
    found = changes(ions(*bait, ("AAY[Phospho]GGR", ONE, FLAT)), comparison=Comparison(reference=["P1"]))
    assert found["log2_fold_change"]["P1_Y16"] == pytest.approx(-3, abs=0.15)


def test_modifications_without_a_residue_give_peptides_or_an_error(caplog):
    table = ions(("[Phospho]?DDSPTMEK", ONE, FLAT), background=0)
    assert list(changes(table).index) == [f"{P}?DDSPTMEK"]
    assert "so the rows are peptides" in caplog.text
    with pytest.raises(InputError, match="does not say on which residues"):
        changes(table, kind="site")


@pytest.mark.parametrize(
    ("file", "options", "status", "words"),
    [
        ("phospho.tsv", ["--modification", "GlyGly"], 1, "has GlyGly. The input has Phospho."),
        ("phospho.tsv", ["--modification", "Posph"], 1, "has Posph. The input has Phospho."),
        ("intensities.tsv", ["--features", "site"], 1, "such as Phospho. They have no modification"),
        ("protein_intensities.tsv", ["--features", "site"], 1, "--features site needs peptides"),
        ("protein_intensities.tsv", ["--modification", "Phospho"], 1, "--modification needs peptides"),
        ("phospho.tsv", ["--features", "protein", "--modification", "Phospho"], 2, "is for sites"),
        ("intensities.tsv", ["--proteome", EXAMPLE / "intensities.tsv"], 1, "the rows are proteins"),
    ],
)
def test_what_the_input_does_not_have_is_an_error(cli, tmp_path, file, options, status, words):
    given = ["--intensities", EXAMPLE / file, "--design", EXAMPLE / "design.tsv", *options]
    assert words in cli("run", *given, "--output-dir", "out", status=status).stderr
    assert not list(tmp_path.glob("out/*"))


@pytest.mark.parametrize("kind", ["site", "peptide"])
def test_run_gives_the_tables_of_the_single_tools_in_any_order_of_rows(cli, tmp_path, kind):
    both = ["--design", EXAMPLE / "design.tsv", "--fasta", EXAMPLE / "proteins.fasta"]
    proteome = ["--proteome", EXAMPLE / "intensities.tsv"]
    cli(
        "run",
        "--intensities",
        EXAMPLE / "phospho.tsv",
        *both,
        *proteome,
        "--features",
        kind,
        "--output-dir",
        "run",
    )
    io.write_table(read(EXAMPLE / "phospho.tsv").sample(frac=1, random_state=1), "shuffled.tsv")
    both += ["--psms", "run/psms.tsv", "--groups", "run/clusters.tsv"]
    measured = ["--intensities", "shuffled.tsv", *both, "--features", kind]
    cli("quantify", *measured, "--output", "abundances.tsv")
    cli("differentiate", *measured, *proteome, "--output", "differential.tsv")
    cli(
        "summarise",
        *both,
        "--abundances",
        "abundances.tsv",
        "--differential",
        "differential.tsv",
        "--output-dir",
        ".",
    )
    for name in ("abundances.tsv", "differential.tsv", "results.tsv", "samples.tsv"):
        assert (tmp_path / name).read_bytes() == (tmp_path / "run" / name).read_bytes(), name
    assert list(pd.read_excel("results.xlsx")["feature"]) == list(read("abundances.tsv")["feature"])


@pytest.fixture
def counted(cli):
    """Spectral counts of a study in which the first 25 proteins have one site up and one down."""
    study, rng = simulate_sites(1, SitePlan(proteins=200, missing=0)), np.random.default_rng(0)
    rows = study.enriched.melt(["peptide", "charge", "proteins"], var_name="run")
    level = rows["value"] / rows.groupby(["peptide", "charge"])["value"].transform("mean")
    io.write_table(rows.drop(columns="value").assign(spectra=rng.poisson(20 * level)), "psms.tsv")
    io.write_table(study.design, "design.tsv")
    with open("db.fasta", "w") as file:
        file.writelines(f">{entry.header}\n{entry.sequence}\n" for entry in study.entries)
    cli(
        "run",
        "--psms",
        "psms.tsv",
        "--design",
        "design.tsv",
        "--fasta",
        "db.fasta",
        "--no-report",
        "--output-dir",
        "run",
    )
    return study


def test_spectral_counts_are_tested_per_site(counted):
    results = read("run/results.tsv").set_index("feature")
    signs = results["call_b_versus_a"].map({"up": 1, "down": -1, "none": 0})
    assert (signs == np.sign(counted.truth["own"][signs.index])).mean() > 0.98
    assert results[counted.design["run"]].sum().equals(read("run/counts.tsv")[counted.design["run"]].sum())


def test_a_stored_workflow_whose_later_steps_alone_get_the_fasta_still_runs(counted, cli):
    tables = ["--psms", "run/psms.tsv", "--groups", "run/clusters.tsv", "--design", "design.tsv"]
    cli("differentiate", *tables, "--output", "differential.tsv", "--peptide-groups", "peptide_groups.tsv")
    tables += ["--fasta", "db.fasta", "--counts", "run/counts.tsv", "--differential", "differential.tsv"]
    cli("report", *tables, "--peptide-groups", "peptide_groups.tsv", "--output", "report.html")
    cli("summarise", *tables, "--output-dir", ".")
    assert (
        read("results.tsv")["call_b_versus_a"]
        .value_counts()
        .equals(read("run/results.tsv")["call_b_versus_a"].value_counts())
    )


def test_steps_that_match_rows_by_protein_refuse_sites(cli):
    given = ["--intensities", EXAMPLE / "phospho.tsv", "--design", EXAMPLE / "design.tsv"]
    cli("run", *given, "--no-report", "--output-dir", ".")
    cli("run", *given, "--no-report", "--features", "protein", "--output-dir", "proteins")
    tables = ["--psms", "psms.tsv", "--groups", "clusters.tsv"]
    for words in (
        ["compare", "--results", "differential.tsv"],
        ["combine-engines", "--results", "differential.tsv", "proteins/differential.tsv"],
        ["export", *tables, "--format", "mztab", "--abundances", "abundances.tsv"],
        ["differentiate", "--counts", "abundances.tsv", "--design", EXAMPLE / "design.tsv"],
    ):
        assert "this is of sites" in cli(*words, "--output", "out.tsv", status=1).stderr
    for one, other in ("./", "proteins/"), ("proteins/", "./"):
        mixed = ["--abundances", f"{one}abundances.tsv", "--differential", f"{other}differential.tsv"]
        assert (
            "the same --features" in cli("summarise", *tables, *mixed, "--output-dir", "out", status=1).stderr
        )


def test_a_note_called_feature_in_the_groups_does_not_make_them_sites(cli):
    io.write_table(read(EXAMPLE / "clusters.tsv").assign(feature="a_kinase"), "groups.tsv")
    tables = ["--psms", EXAMPLE / "psms.tsv", "--groups", "groups.tsv", "--design", EXAMPLE / "design.tsv"]
    cli("export", *tables, "--format", "mztab", "--output", "study.mztab")
    cli("summarise", *tables, "--output-dir", ".")
    results = read("results.tsv")
    assert results["group"].is_unique
    assert set(results["feature"]) == {"a_kinase"}
