"""The values of an SDRF file, as SDRF-Proteomics 1.1 defines them, and the designs of other programs."""

import itertools
from pathlib import Path

import pytest

from protsift.core.messages import InputError
from protsift.io import read_design
from samples import table
from support import EXAMPLE, read

RUN = ["run", "--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms", "--output-dir", "out", "--design"]
RUNS = [f"{condition}_{n}" for condition in ("control", "treated") for n in (1, 2, 3)]


def sdrf(*values):
    """A source and a run for each value. ` | ` separates the values of several factors."""
    factors = [f"factor value[{n}]" for n in range(values[0].count(" | ") + 1)]
    rows = (f"s{n} | {RUNS[n]}.raw | {value}" for n, value in enumerate(values))
    return table(" | ".join(["source name", "comment[data file]", *factors]), *rows)


@pytest.mark.parametrize(
    ("values", "condition"),
    [
        (["Liver", "Liver", "liver"], "Liver"),
        (["LIVER", "Liver", "liver"], "liver"),
        (["10 mM", "10 mM", "10mM", "10\u00a0 mm"], "10 mM"),
        (["NT=liver;AC=UBERON:0002107", "ac=UBERON:0002107; nt = Liver", "liver"], "liver"),
        (["NT=liver;AC=UBERON:0002107", "AC=uberon:0002107", "http://example.org/UBERON_0002107"], "liver"),
    ],
)
def test_spellings_of_one_value_are_one_condition_in_any_order(save, values, condition):
    for order in itertools.permutations(values):
        assert set(read_design(save(sdrf(*order)))["condition"]) == {condition}


@pytest.mark.parametrize(
    "values",
    [
        ["Dox+", "Dox-", "none"],
        ["1.5 h", "15 h"],
        ["NT=UPS1;QY=1 fmol", "NT=UPS1;QY=5 fmol"],
        ["CT=mixture;QY=1 fmol", "CT=mixture;QY=5 fmol"],
    ],
)
def test_different_values_stay_apart(save, values):
    assert len(set(read_design(save(sdrf(*values)))["condition"]) - {""}) == len(values)


@pytest.mark.parametrize(
    "word", ["not available", "Not Applicable", "anonymized", "pooled", "N/A", "NT=not available;AC=X:1"]
)
def test_a_reserved_word_is_no_condition(save, caplog, word):
    assert list(read_design(save(sdrf("a", word, "b")))["condition"]) == ["a", "", "b"]
    assert "in no contrast: control_2." in caplog.text


def test_one_of_several_factors_may_not_apply_but_must_not_be_unknown(save):
    rows = ["tumour | II", "normal | not applicable", "not available | II", "not applicable | not applicable"]
    assert list(read_design(save(sdrf(*rows)))["condition"]) == ["tumour|II", "normal|not applicable", "", ""]


def test_a_factor_without_any_value_changes_nothing(save):
    rows = ["a | not available", "a | unknown", "b | not available"]
    conditions = ["a|not available", "a|not available", "b|not available"]
    assert list(read_design(save(sdrf(*rows)))["condition"]) == conditions


def test_sources_and_labels_are_read_in_any_case(save):
    text = table(
        "source name | comment[data file] | comment[label] | factor value[x]",
        "Mouse 1 | a.raw | label free sample | x",
        "mouse 1 | a.raw | NT=Label Free Sample;AC=MS:1002038 | x",
        "mouse 1 | b.raw | label free sample | X",
    )
    assert read_design(save(text)).to_numpy().tolist() == [["a", "x", "mouse 1"], ["b", "x", "mouse 1"]]


def test_a_run_without_a_condition_is_counted_and_is_in_no_contrast(cli, save):
    design = save(sdrf("wild", "Wild", "wild", "mutant", "mutant", "not available"))
    assert "in no contrast: treated_3." in cli(*RUN, design).stderr
    counts, changes = read("out/counts.tsv").set_index("group"), read("out/differential.tsv")
    assert counts["s5"].sum() > 0
    assert set(zip(changes["condition_a"], changes["condition_b"], strict=True)) == {("wild", "mutant")}
    assert dict(changes.set_index("group")["count_b"]) == dict(counts["s3"] + counts["s4"])

    expected, contrast = Path("out/differential.tsv").read_bytes(), ["--contrast", "WILD", "Mutant"]
    cli(*RUN, design, *contrast)
    assert Path("out/differential.tsv").read_bytes() == expected
    Path("other.tsv").write_bytes(expected)
    for tool in ("combine-engines", "compare"):
        cli(tool, "--results", "out/differential.tsv", "other.tsv", *contrast, "--output", "next.tsv")


@pytest.mark.parametrize(
    "text",
    [
        table("source name | comment[data file]", *(f"{run} | {run}.raw" for run in RUNS)),
        sdrf(*["not available"] * 6),
        sdrf(*["a"] * 5, "not available"),
    ],
)
def test_with_fewer_than_two_conditions_run_counts_and_compares_nothing(cli, save, text):
    assert "No conditions are compared" in cli(*RUN, save(text)).stderr
    assert len(read("out/counts.tsv").columns) == 7
    assert not Path("out/differential.tsv").exists()


def test_a_plain_design_keeps_its_spellings_apart(cli, save):
    design = save(table("run | condition", "a | Ctrl", "b | ctrl"), name="design")
    counts = save(table("group | a | b", "P1 | 1 | 2"), name="counts")
    call = ["differentiate", "--counts", counts, "--design", design, "--output", "out.tsv", "--contrast"]
    assert "spell them alike" in cli(*call, "ctrl", "Ctrl").stderr
    assert read("out.tsv")[["count_a", "count_b"]].to_numpy().tolist() == [[2, 1]]
    assert "no condition CTRL" in cli(*call, "CTRL", "Ctrl", status=1).stderr


# The designs that labs wrote for other programs

OURS = ["run", "condition", "sample"]


@pytest.mark.parametrize(
    "lines",
    [
        ("Raw.file | Condition | BioReplicate | IsotopeLabelType", "x | ctrl | 1 | L", "y | drug | 1 | L"),
        ("file | condition", "x | ctrl", "y | drug"),
        ("Condition | Name", "ctrl | x", "drug | y"),
        ("sample | group", "x | ctrl", "y | drug"),
        ("label | condition | replicate", "x | ctrl | 1", "y | drug | 1"),
        ("R.Condition | R.FileName", "ctrl | x", "drug | y"),
        ("site | Injection | condition", "a | x | ctrl", "a | y | drug"),
    ],
)
def test_runs_and_conditions_under_other_names(save, lines):
    assert read_design(save(table(*lines)))[OURS].to_numpy().tolist() == [
        ["x", "ctrl", "x"],
        ["y", "drug", "y"],
    ]


def test_fragpipes_annotation_of_plexes_leaves_unused_channels_out(save):
    lines = [
        "plex | channel | sample | condition",
        "p | 126 | a | ctrl",
        "p | 127N | NA | NA",
        "p | 127C | b | drug",
    ]
    assert read_design(save(table(*lines)))[[*OURS, "channel"]].to_numpy().tolist() == [
        ["p", "ctrl", "a", "126"],
        ["p", "drug", "b", "127C"],
    ]


def test_channels_that_repeat_need_their_plex(save):
    lines = ["channel | sample | condition", "126 | a | x", "127 | b | y", "126 | c | y"]
    with pytest.raises(InputError, match="Add a column 'plex'"):
        read_design(save(table(*lines)))


def test_fragpipes_manifest(save):
    lines = ["/d/a.raw | wt_drug | 1 | DIA", "/d/b.raw | wt_drug | 1 | DIA", "/d/c.raw | ko | 2 | DIA"]
    assert read_design(save(table(*lines, "/d/library.raw | pool | 1 | DDA"))).to_numpy().tolist() == [
        ["/d/a.raw", "wt_drug", "wt_drug_1"],
        ["/d/b.raw", "wt_drug", "wt_drug_1"],
        ["/d/c.raw", "ko", "ko_2"],
    ]


def maxquants(*experiments):
    rows = (f"file{number} | 1 | {name} | False" for number, name in enumerate(experiments))
    return table("Name | Fraction | Experiment | PTM", *rows)


@pytest.mark.parametrize("numbered", ["{}_{}", "{} {}", "{}{}", "{}_rep{}"])
def test_maxquants_design_has_the_conditions_in_its_experiments(save, numbered):
    samples = [numbered.format(condition, number) for condition in ("wt_5h", "ko") for number in (1, 10)]
    found = read_design(save(maxquants(*samples)))
    assert list(found["condition"]) == ["wt_5h", "wt_5h", "ko", "ko"]
    assert list(found["sample"]) == samples


@pytest.mark.parametrize("names", ["s1 s2 s3 s4", "wt wt ko ko", "a_1 a_2 b_1 c"])
def test_experiments_that_show_no_conditions_are_refused(save, names):
    with pytest.raises(InputError, match=r"names no conditions.*the columns run, condition and sample"):
        read_design(save(maxquants(*names.split())))


@pytest.mark.parametrize("last", ["BioReplicate | Fraction", "replicate | Fraction", "Patient | Fraction"])
def test_the_fractions_of_one_replicate_are_one_sample(save, last):
    rows = ["a | wt | 1 | 1", "b | wt | 1 | 2", "c | wt | 2 | 1", "d | ko | 1 | 1"]
    found = read_design(save(table(f"Run | Condition | {last}", *rows)))
    assert list(found["sample"]) == ["wt_1", "wt_1", "wt_2", "ko_1"]


def test_the_terms_of_a_formula_keep_a_donors_fractions_apart(save):
    rows = (f"r{day}{fraction} | ill | {day} | P1 | {fraction}" for day in (0, 7) for fraction in (1, 2))
    found = read_design(save(table("run | group | day | patient | fraction", *rows)), "~ group * day")
    assert list(found["sample"]) == ["ill_P1_0", "ill_P1_0", "ill_P1_7", "ill_P1_7"]


def test_a_design_for_a_formula_may_not_be_empty(save):
    with pytest.raises(InputError, match="lists no run"):
        read_design(save(table("run | genotype | drug")), "~ genotype * drug")


@pytest.mark.parametrize("first", ["run", "mq_label"])
def test_a_number_that_each_condition_has_names_no_sample(save, first):
    lines = (f"{first} | condition | sample_ID", "H1 | H | 1", "H2 | H | 2", "L1 | L | 1", "L2 | L | 2")
    design = read_design(save(table(*lines)))
    assert list(design["run"]) == list(design["sample"]) == ["H1", "H2", "L1", "L2"]
    assert list(design["sample_ID"]) == ["1", "2", "1", "2"]


def test_the_reporter_channels_of_one_plex(save):
    lines = ("experiment | reporter_channel | condition", "EV | 0 | A", "EV | 1 | B", "WT | 2 | A")
    design = read_design(save(table(*lines)))
    assert design[["channel", "condition"]].to_numpy().tolist() == [["0", "A"], ["1", "B"], ["2", "A"]]
    assert (design["run"].nunique(), design["sample"].nunique()) == (1, 3)
