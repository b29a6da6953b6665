"""A format that is only a declaration reads as its fields say."""

from dataclasses import replace

import pytest

from protsift import InputError
from protsift.io.delimited import has_columns
from protsift.io.search import formats
from protsift.io.search.table_format import TableFormat, converted

MADE_UP = TableFormat(
    name="made-up table",
    engine="Made-up",
    known_by=has_columns("Hit Label", any_of=("Merit", "Found In")),
    required=("Hit Label", "Found In"),
    psm_id="Hit Label",
    run="Peak File",
    charge=("z", "Charge State"),
    peptide="Residues",
    residue_before="Left",
    residue_after="Right",
    proteins="Found In",
    proteins_separated_by=":",
    is_decoy="Fake",
    observed_mass="Seen",
    calculated_mass="Expected",
    scores=("Expect",),
    other_scores=("Merit",),
    pep=converted("Percent wrong", lambda percent: percent / 100),
)
FULL = (
    "hit_label,Peak File,Charge State,Left,Residues,Right,Found In,Fake,Seen,Expected,Expect,Merit,"
    "Percent wrong\n"
    "a.7.7.2,C:/raw/b.mzML,3,K,SAMPLER,A,P2:P1,no,1000.002,1000,0.001,5,2\n"
    "a.8.8.2,,,A,PEPTIDEK,A,P3,yes,1000,1000,0.1,9,50\n"
)


@pytest.fixture(autouse=True)
def declare(monkeypatch):
    def declare(**changes):
        monkeypatch.setattr(formats, "FORMATS", (replace(MADE_UP, **changes),))

    declare()
    return declare


def test_each_field_fills_its_column(load):
    psms = load(FULL).set_index("scan")
    wanted = {
        "engine": "Made-up",
        "run": "b",
        "charge": 3,
        "peptide": "SAMPLER",
        "proteins": "P1;P2",
        "tryptic_termini": 2,
        "mass_error_ppm": 2.0,
        "score": 3.0,
        "feature_Merit": 5.0,
        "pep": 0.02,
        "is_decoy": False,
    }
    assert psms.loc[7, list(wanted)].to_dict() == wanted
    assert psms.loc[8, ["is_decoy", "tryptic_termini"]].tolist() == [True, 1]


def test_an_empty_cell_leaves_what_the_id_says(load):
    assert load(FULL).set_index("scan").loc[8, ["run", "charge"]].tolist() == ["a", 2]


def test_columns_that_are_not_required_may_be_missing(load):
    psms = load("Hit Label\tResidues\tFound In\tExpect\na.7.7.2\tSAMPLER\tP1\t0.01\n")
    assert psms[["run", "scan", "charge", "score"]].to_numpy().tolist() == [["a", 7, 2, 2.0]]


@pytest.mark.parametrize("column", ["Found In", "Residues"])
def test_a_missing_column_is_named(load, column):
    with pytest.raises(InputError, match=f"the column '{column}'"):
        load(FULL.replace(column, "Other"))


@pytest.mark.parametrize(
    ("field", "cell"), [("native_id", "controllerNumber=1 scan=12"), ("spectrum_title", "a.12.12.2 File:a")]
)
def test_other_kinds_of_id(load, declare, field, cell):
    declare(**{"psm_id": (), field: "Hit Label"})
    assert sorted(load(FULL.replace("a.7.7.2", cell).rpartition("a.8")[0])["scan"]) == [12]


def test_a_separator_of_several_characters_is_taken_whole(load, declare):
    declare(proteins_separated_by=" / ")
    assert "P1;tr|B/2|X" in set(load(FULL.replace("P2:P1", "P1 / tr|B/2|X"))["proteins"])


@pytest.mark.parametrize("percent", ["250", "-5"])
def test_a_chance_outside_0_to_1_is_refused(refusal, percent):
    assert f"line 3: the pep is {int(percent) / 100:g}, which" in refusal(
        FULL.replace(",50\n", f",{percent}\n")
    )


def test_any_column_can_be_the_score(load):
    psms = load(FULL, score="percent wrong", score_direction="lower")
    assert psms.set_index("scan")["score"].idxmax() == 7


@pytest.mark.parametrize(("lower", "name", "best"), [((), "Merit", 8), (("Merit",), "-Merit", 7)])
def test_a_format_says_which_way_its_own_score_points(load, declare, caplog, lower, name, best):
    declare(scores=("Merit",), other_scores=(), lower_is_better=lower)
    psms = load(FULL).set_index("scan")
    assert (set(psms["score_name"]), psms["score"].idxmax()) == ({name}, best)
    assert not caplog.records


def test_rows_that_are_no_psms_and_words_for_a_missing_score(load, declare):
    declare(rows=lambda batch: batch.numbers("Seen") > 1000, no_value=("skipped",))
    psms = load(FULL, "0.001,5", "0.001,Skipped")
    assert psms["scan"].tolist() == [7]
    assert "feature_Merit" not in psms


def test_a_word_is_missing_in_a_score_that_does_not_rank(load, refusal):
    psms = load(FULL, "0.001,5", "0.001,#DIV/0!")
    assert psms["score"].tolist() == pytest.approx([1, 3])
    assert psms["feature_Merit"].fillna(0).tolist() == [9, 0]
    assert "line 2: column 'Merit'" in refusal(FULL, "0.001,5", "0.001,#DIV/0!", score="Merit")
    assert "line 2: column 'Expect'" in refusal(FULL, "0.001,5", "#DIV/0!,5")
