"""A table of no known format is read rightly, or refused with a --columns line that then reads it rightly."""

import random
import shlex

import pytest

from samples import PSM_TABLE, table
from support import peptide, read


@pytest.fixture
def as_told(cli, save):
    """The table must be refused. It is then read with the line that the message ends in."""

    def follow(text):
        path = save(text)
        said = cli("import-psms", "--psms", path, "--output", "psms.tsv", status=1).stderr
        cli(
            "import-psms",
            "--psms",
            path,
            "--output",
            "psms.tsv",
            *shlex.split(said[said.index("--columns") :]),
        )
        return read("psms.tsv").sort_values("peptide")

    return follow


def test_it_says_which_column_it_took_for_what(cli, save):
    path = save(table("Sequence | # Proteins | Protein IDs | Raw file | z", "AAAAK | 2 | P1;P2 | a | 3"))
    said = cli("import-psms", "--psms", path, "--output", "psms.tsv").stderr
    for part in ("'Sequence' as peptide", "'Protein IDs' as proteins", "'Raw file' as run", "'z' as charge"):
        assert part in said
    assert read("psms.tsv")[["proteins", "# Proteins"]].to_numpy().tolist() == [["P1;P2", 2]]


@pytest.mark.parametrize(
    ("name", "cells", "runs"),
    [
        ("Sample", ("liver", "brain"), ["liver", "brain"]),
        ("Source File", ("x/a.raw", "x/b.raw"), ["a", "b"]),
        ("origin", ("a.mzML", "b.mzML"), ["a", "b"]),
        ("FileID", ("1", "2"), [1, 2]),
        ("Sample | Fraction", ("a | 1", "a | 2", "b | 1"), ["a_1", "a_2", "b_1"]),
    ],
)
def test_a_column_of_runs_is_never_left_unused(as_told, name, cells, runs):
    lines = [f"{peptide(n)} | P1 | 7 | {cell}" for n, cell in enumerate(cells)]
    assert as_told(table(f"Peptide | Protein | Scan | {name}", *lines))["run"].tolist() == runs


def test_runs_in_the_titles_of_spectra(load):
    psms = load(table("Peptide | Title", "AAAAK | a.7.7.2", "CCCCK | b.7.7.2"))
    assert psms["run"].tolist() == ["a", "b"]


def test_the_user_may_say_that_there_is_no_run(load):
    text = table("Peptide | Sample", "AAAAK | a", "CCCCK | b")
    assert load(text, columns={"run": "none"})["run"].tolist() == ["r1", "r1"]


@pytest.mark.parametrize(
    ("name", "target", "decoy"),
    [
        ("Decoy", "FALSE", "TRUE"),
        ("Reverse", "", "+"),
        ("Label", "1", "-1"),
        ("is_target", "True", "False"),
        ("Target/Decoy", "T", "D"),
        ("kind", "target", "decoy"),
        ("Database", "forward", "reverse"),
        ("Decoy", "", "x"),
    ],
)
def test_a_clear_column_of_decoys_is_used(load, name, target, decoy):
    psms = load(
        table(f"Peptide | Protein | {name} | Note", f"AAAAK | P1 | {target} | x", f"CCCCK | P2 | {decoy} | x")
    )
    assert psms["is_decoy"].tolist() == [False, True]


@pytest.mark.parametrize(
    ("name", "target", "decoy"), [("PepDecoy", "0", "1"), ("database", "T", "D"), ("label", "1", "0")]
)
def test_a_doubtful_column_of_decoys_stops_the_import(as_told, name, target, decoy):
    psms = as_told(table(f"Peptide | Protein | {name}", f"AAAAK | P1 | {target}", f"CCCCK | P2 | {decoy}"))
    assert psms["is_decoy"].tolist() == [False, True]


def test_a_score_of_unknown_name_is_not_guessed_but_asked_for(load, caplog):
    lines = [f"{peptide(n)} | {'rev_' * (n >= 50)}P{n} | {n} | {n % 3}" for n in range(70)]
    text = table("Peptide | Protein | Error value | Other score", *lines)
    load(text)
    assert "If one of Error value, Other score is a score, name it with --score" in caplog.text
    psms = load(text, score="Error value", score_direction="lower")
    assert set(psms["score_name"]) == {"-Error value"}
    assert "prefiltered" not in psms


def test_a_column_of_decoys_that_only_repeats_the_tags_stops_nothing(load):
    psms = load(table("Peptide | Protein | PepDecoy", "AAAAK | P1 | 0", "CCCCK | rev_P2 | 1"))
    assert psms["is_decoy"].tolist() == [False, True]


@pytest.mark.parametrize("misfit", ["2", "12;13", "Serum albumin", "BL_ORD_ID:7"])
def test_numbers_and_descriptions_are_no_proteins(as_told, misfit):
    psms = as_told(table("Peptide | Protein | UniProt", f"AAAAK | {misfit} | P02769"))
    assert psms["proteins"].tolist() == ["P02769"]


def test_peptides_and_scans_that_do_not_fit(as_told):
    psms = as_told(table("Peptide | Pep Seq | Scan", "1 | AAAAK | F1:7", "2 | CCCCK | F2:7"))
    assert psms[["peptide", "spectrum"]].to_numpy().tolist() == [["AAAAK", "F1:7"], ["CCCCK", "F2:7"]]


@pytest.mark.parametrize(
    "listed",
    [
        "P12345, Q12345",
        "P12345|Q12345",
        "P12345/Q12345/",
        "2/P12345/Q12345",
        "P12345 Q12345",
        "['P12345', 'Q12345']",
        "P12345(pre=K,post=A);Q12345(pre=R,post=-)",
    ],
)
def test_lists_of_proteins(load, listed):
    assert load(table("Peptide | Proteins", f"AAAAK | {listed}"))["proteins"][0] == "P12345;Q12345"


@pytest.mark.parametrize("accession", ["sp|P12345|A_HUMAN", "P12345|A_HUMAN", "chr1:100/2"])
def test_an_accession_keeps_its_own_signs(load, accession):
    assert load(table("Peptide | Proteins", f"AAAAK | {accession}"))["proteins"][0] == accession


def test_modifications_are_read_or_warned_of(load, caplog):
    text = table("Sequence | Full Sequence | Mods", "AMK | AM(ox)K | Oxidation@2", "AAK | AAK | Unmodified")
    assert load(text)["peptidoform"].tolist() == ["AAK", "AM[+15.9949]K"]
    assert not caplog.records
    load(text, "AM(ox)K", "AMK")
    assert "the modifications of 1 rows in the column 'Mods' are not read" in caplog.text


def test_a_rank_of_the_whole_table_drops_nothing(load):
    assert len(load(table("Rank | Peptide", *(f"{n} | {peptide(n)}" for n in range(1, 9))))) == 8
    assert len(load(table("Rank | Scan | Peptide", "1 | 5 | AAAAK", "2 | 5 | CCCCK", "1 | 6 | DDDDK"))) == 2


def test_a_rank_that_half_of_the_spectra_lack_drops_nothing(load):
    lines = (f"{1 + n // 5} | a.{n}.{n}.2 | {peptide(n)}" for n in range(10))
    assert len(load(table("Rank | Title | Peptide", *lines))) == 10


def test_a_q_value_in_percent(load):
    assert load(table("Peptide | Q-Value (%)", "AAAAK | 0.5"))["q_value"][0] == 0.005


def test_bare_columns_of_samples_are_unfolded_on_request(cli, save):
    path = save(table("sequence | protein | length | A.1 | A..2 | B 1", "AAAAK | P1 | 5 | 100 | 0 | 300"))
    said = cli("import-psms", "--psms", path, "--output", "psms.tsv").stderr
    line = next(line for line in said.splitlines() if "is read as one run" in line)
    cli("import-psms", "--psms", path, "--output", "psms.tsv", *shlex.split(line[line.index("--columns") :]))
    assert read("psms.tsv")[["run", "intensity"]].to_numpy().tolist() == [["A.1", 100], ["B 1", 300]]


def test_rows_of_fragments_are_one_precursor(load):
    text = table(
        "Run | Peptide | Charge | FragmentIon",
        "a | AAAAK | 2 | y3",
        "a | AAAAK | 2 | y4",
        "a | AAAAK | 3 | y3",
    )
    assert load(text)["spectra_unknown"].tolist() == [True, True]


@pytest.mark.parametrize(
    "name",
    ["intensity", "intensity_class", "chimeric", "Global.Q.Value", "protein_q_value", "unlisted_proteins"],
)
def test_a_stored_table_keeps_its_own_column_of_a_name_that_we_now_use(load, name):
    assert load(PSM_TABLE, "gene", name)[f"own_{name}"].tolist() == ["NA", "Müller"]


@pytest.mark.parametrize(("names", "key"), [("Scan", "{n}"), ("Run | Scan", "1 | {n}"), ("Note", "x")])
def test_a_column_of_any_name_under_which_scans_or_peptides_repeat(as_told, names, key):
    shift = 100 * ("Scan" in names)
    lines = [
        f"{peptide(n + shift * part)} | {key.format(n=n + 1)} | {name} | {n % 3}"
        for part, name in enumerate(("ctl", "trt"))
        for n in range(40)
    ]
    psms = as_told(table(f"Peptide | {names} | Datei | Other", *lines))
    assert psms["run"].value_counts().to_dict() == {"ctl": 40, "trt": 40}


def test_repeats_that_no_column_explains_are_read(load):
    rng = random.Random(1)
    lines = [f"{peptide(n % 50)} | {rng.choice('abc')} | {rng.randrange(9)}" for n in range(200)]
    assert len(load(table("Peptide | Kind | Peaks", *lines))) == 200


def test_runs_in_universal_spectrum_identifiers(load):
    psms = load(
        table("Peptide | USI", "AAAAK | mzspec:PXD1:a:scan:7", "CCCCK | mzspec:PXD1:b:scan:7:CCCCK/2")
    )
    assert psms["run"].tolist() == ["a", "b"]


def test_a_column_in_which_1_may_be_either_gets_its_rarer_value(as_told):
    psms = as_told(table("Peptide | target_decoy", "AAAAK | 1", "CCCCK | 1", "DDDDK | 0"))
    assert psms["is_decoy"].tolist() == [False, False, True]


def test_modifications_under_any_name(load, caplog):
    assert load(table("Peptide | Other", "AMK | AM[+16]K"))["peptidoform"][0] == "AM[+15.9949]K"
    load(table("Peptide | Other | Name", "AMK | N-term(TMT6plex) | Phospho-N-acetyl transferase"))
    assert "column 'Other' are not read" in caplog.text
    assert "'Name'" not in caplog.text


def test_small_whole_numbers_per_sample_are_spectral_counts(load):
    psms = load(table("Peptide | a | b", "AAAAK | 3 | 0", "CCCCK | 1 | 6"), columns={"samples": "a..b"})
    assert psms.groupby("run")["spectra"].sum().to_dict() == {"a": 4, "b": 6}


def test_a_slip_in_a_column_of_scores_does_not_make_the_rows_count_as_accepted(refusal):
    assert "line 3: column 'XCorr'" in refusal(table("Peptide | XCorr", "AAAAK | 3", "CCCCK | #DIV/0!"))


def test_each_row_of_a_bare_list_is_a_spectrum(load):
    psms = load("peptide\nNA\nNAN\nNA\n")
    assert psms["peptide"].tolist() == ["NA", "NA", "NAN"]
    assert psms["prefiltered"].all()


def test_any_table_by_naming_its_columns(load):
    text = table("Seq | Acc | Ions | Note", "PEPTIDEK | P1, P2 | 30 | x")
    psms = load(text, columns={"peptide": "seq", "proteins": "Acc", "score": "Ions"})
    assert psms[["peptide", "proteins", "score", "Note"]].iloc[0].tolist() == ["PEPTIDEK", "P1;P2", 30, "x"]


def test_a_table_whose_numbers_are_no_known_score_says_so(load, caplog):
    load(table("peptide | Ions", "PEPTIDEK | 30"))
    assert "If one of Ions is a score" in caplog.text


def test_the_score_of_a_match_ranks_before_that_of_its_protein(load):
    psms = load(table("Sequence | Protein | PG.QValue | PSM.Qvalue", "AAAK | P1 | 0.001 | 0.1"))
    assert psms[["score", "q_value"]].to_numpy().tolist() == [[1, 0.1]]
