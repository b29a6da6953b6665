"""What is detected is printed, and open to override."""

import json
from pathlib import Path

import pytest

from protsift import InputError, arrays
from protsift.psms import Tags
from samples import MZIDENTML, PEPXML, PIN, PSM_TABLE, table
from support import peptide, read


def test_the_choice_is_printed_and_can_be_overridden(cli, save):
    path = save(PEPXML, 'value="1.5"', 'value="9.5"')  # xcorr and expect now disagree
    said = cli("import-psms", "--psms", path, "--output", "a.tsv", "--summary", "a.json").stderr
    assert all(part in said for part in ("pepXML", "-log10(expect)", "higher is better", "tag: DECOY_"))
    assert json.loads(Path("a.json").read_text())["steps"]["import"]["files"][0]["score"] == "-log10(expect)"
    for source in (path, "a.tsv"):
        assert (
            "'xcorr'" in cli("import-psms", "--psms", source, "--output", "b.tsv", "--score", "XCorr").stderr
        )
        assert read("b.tsv")["score"].tolist() == [3.5, 9.5]


def test_an_unknown_score_lists_those_that_there_are(refusal):
    assert "It has one, two. Choose one with --score" in refusal(
        PEPXML, '"xcorr"', '"one"', '"expect"', '"two"'
    )
    assert "no score 'sp'. It has xcorr, expect" in refusal(PEPXML, score="sp")


def test_an_unknown_direction_is_warned_of(load, caplog):
    assert load(PEPXML, '"xcorr"', '"own"', score="own", score_direction="lower")["score"].tolist() == [
        -3.5,
        -1.5,
    ]
    assert not caplog.text
    assert load(PEPXML, '"xcorr"', '"own"', score="own")["score"].tolist() == [3.5, 1.5]
    assert "--score-direction lower" in caplog.text


def test_a_score_that_many_hits_lack_gives_way(load):
    assert load(PEPXML, '<search_score name="expect" value="0.1"/>', "")["score_name"][0] == "xcorr"


def test_hits_without_the_chosen_score_are_counted(load, caplog):
    load(MZIDENTML, score="RawScore")
    assert "1 of 2 hits have no 'MS-GF:RawScore'" in caplog.text


def test_an_e_value_of_zero_is_the_best_and_finite(load):
    assert 300 < load(PEPXML, 'value="0.001"', 'value="0"')["score"][0] < 400


@pytest.mark.parametrize("text", [PEPXML, PIN], ids=["pepxml", "pin"])
def test_a_decoy_of_lower_rank_is_dropped(load, text):
    psms = load(text)
    assert psms[psms["scan"] == 10]["is_decoy"].tolist() == [False]


def test_tags_can_be_named(cli, save):
    path = save(PSM_TABLE, "P1;P2", "odd#P1")
    cli("import-psms", "--psms", path, "--output", "a.tsv", "--decoy-tag", "odd#", "--contaminant-tag", "_P3")
    assert read("a.tsv")[["is_decoy", "is_contaminant"]].to_numpy().tolist() == [[True, False], [True, True]]


def test_a_named_tag_that_matches_nothing_is_warned_of(cli, save):
    path = save(table("peptide | protein", "PEPTIDEK | P1"))
    said = cli("import-psms", "--psms", path, "--output", "a.tsv", "--contaminant-tag", "junk_").stderr
    assert "No accession has the contaminant tag 'junk_'" in said


def accessions(*names):
    return table(
        "peptide | protein | score", *(f"{peptide(n)} | {name} | {n}" for n, name in enumerate(names))
    )


@pytest.mark.parametrize(
    ("pattern", "tag"),
    [
        ("###REV###{}", "###REV###"),
        ("Shuffled-{}", "Shuffled-"),
        ("{}_decoy", "_decoy"),
        ("DECOY{}", "DECOY"),
    ],
)
def test_a_tag_that_says_decoy_is_noticed_and_pairs_with_its_target(load, caplog, pattern, tag):
    names = [f"sp|P{n}|X" for n in range(3)]
    psms = load(accessions(*names, *map(pattern.format, names))).sort_values("score")
    assert psms["is_decoy"].tolist() == [False] * 3 + [True] * 3
    assert repr(tag) in caplog.text
    assert "--decoy-tag" in caplog.text
    targets, decoys = (arrays.strings(psms["proteins"][part].tolist()) for part in (slice(3), slice(3, 6)))
    assert Tags().learn_decoy_tag(decoys, targets).without_decoy_tag(decoys).to_pylist() == names


@pytest.mark.parametrize(
    ("names", "tag"),
    [
        (["P1", "P2", "P3", "zz_P1", "zz_P2", "zz_P3"], "zz_"),
        (["sp|P1|A", "@@sp|P2|B", "@@sp|P3|C", "@@sp|P4|D"], "@@"),
        (["P1", "P2", "P3", "P1_R", "P2_R", "P3_R"], "_R"),
        (["P1", "Shuffled_P2"], "Shuffled_"),
        (["decoy_P1", "Random_1", "Random_2", "Random_3"], "Random_"),  # an entrapment
    ],
)
def test_a_doubtful_tag_is_named_in_a_warning(load, caplog, names, tag):
    assert load(accessions(*names))["is_decoy"].sum() == (tag == "Random_")
    assert f"--decoy-tag {tag!r}" in caplog.text


def search_with(target, decoy, right=600, wrong=200):
    """Right hits, and below them wrong ones, of which every second is a decoy. No number occurs twice."""
    names = [(decoy if n % 2 and n < wrong else target).format(1000 + n) for n in range(wrong + right)]
    return accessions(*names)


@pytest.mark.parametrize(
    ("target", "decoy", "tag"),
    [
        ("psu|NC_{}", "Rnd1psu|NC_{}", "Rnd1"),
        ("psu|NC_{}", "psu|xNC_{}", "x"),
        ("P{}", "XXP{}", "XX"),
        ("P{}", "P{}r", "r"),
        ("ENSP{}", "fake.ENSP{}", "fake."),
        ("ENSP{}", "ENSP{}_inv", "_inv"),
        ("sp|P{}|A", "sp|P{}_R|A", "_R"),
        ("sp|P{}|A", "dec_sp|P{}|A", "dec_"),
    ],
)
@pytest.mark.parametrize(("right", "wrong"), [(600, 200), (1200, 24), (120, 1000), (30, 1000)])
def test_a_tag_on_hits_that_score_like_decoys_stops_the_import(load, target, decoy, tag, right, wrong):
    text = search_with(target, decoy, right, wrong)
    with pytest.raises(InputError, match=f"If they are, give --decoy-tag '{tag}'"):
        load(text)
    assert load(text, tags=Tags.given(tag))["is_decoy"].sum() == wrong / 2
    assert not load(text, tags=Tags.given("DECOY_"))["is_decoy"].any()


def test_numbered_decoy_databases_get_one_tag(load):
    names = [f"Rnd{n % 3}psu|NC_{1000 + n}" for n in range(90)] + [f"psu|NC_{2000 + n}" for n in range(200)]
    with pytest.raises(InputError, match="--decoy-tag 'Rnd'"):
        load(accessions(*names))


def test_an_added_text_on_hits_that_score_well_is_no_decoy_tag(load):
    names = [f"{'M' * (n % 2)}RPL{n // 2}" for n in range(200)]
    assert not load(accessions(*names))["is_decoy"].any()


def test_rev_before_a_serial_number_is_a_decoy_tag(load):
    assert load(search_with("ddb00{}", "rev00{}"))["is_decoy"].sum() == 100


def test_real_names_are_no_tags(load, caplog):
    names = [
        "REV1_YEAST",
        "sp|P04618|REV_HV1H2",
        "REV_SIVM1",
        "REV_HV1B1",
        "REVERBA",
        "P1",
        "P1-2",
        "CON__P1",
    ]
    assert not load(accessions(*names))["is_decoy"].any()
    assert not caplog.records


def test_a_contaminant_tag_behind_the_database(load):
    assert load(accessions("sp|CONTAMINANT_P00761|CONTAMINANT_TRYP_PIG"))["is_contaminant"].all()
