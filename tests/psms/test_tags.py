import pytest

from protsift import arrays
from protsift.psms import Tags

FRONT = ["DECOY_", "decoy_", "rev_", "REV_", "REV__", "Reverse_", "XXX_", "random_"]


def one(method, accession):
    return method(arrays.strings([accession]))[0]


@pytest.mark.parametrize(
    ("decoy", "target"),
    [
        *((f"{tag}sp|P1|A", "sp|P1|A") for tag in FRONT),
        ("P1_REVERSED", "P1"),
        ("sp|P1_REVERSED|A", "sp|P1|A"),
        ("sp|DECOY_P1|A", "sp|P1|A"),
        ("REV__CON__P1", "CON__P1"),
        ("CON__REV__P1", "CON__P1"),
        ("DECOY_REV_HV1H2", "REV_HV1H2"),
    ],
)
def test_a_decoy_pairs_with_its_target(decoy, target):
    assert one(Tags().is_decoy, decoy)
    assert not one(Tags().is_decoy, target)
    assert one(Tags().without_decoy_tag, decoy).as_py() == target


@pytest.mark.parametrize(
    "name", ["REV_HV1H2", "sp|P04618|REV_HV1H2", "REV1_YEAST", "sp|P1|PREV_X", "mimic|Random_1"]
)
def test_real_names_are_no_tags(name):
    assert not one(Tags().is_decoy, name)


@pytest.mark.parametrize(
    "name", ["CON__P1", "CONT_P1", "contam_sp|P1|A", "sp|Cont_P1|A", "cRAP001", "rev_contam_P1"]
)
def test_contaminants(name):
    assert one(Tags().is_contaminant, name)


def test_a_given_tag_replaces_the_usual_ones_and_is_no_pattern():
    assert Tags.given("#.").is_decoy(arrays.strings(["#.P1", "P1#.", "#xP1", "rev_P1"])).tolist() == [
        True,
        True,
        False,
        False,
    ]


def test_only_the_tags_in_use_are_reported():
    assert Tags().found_in(arrays.strings(["REV__P1", "P2", "CON__P3"])) == Tags(("REV__",), ("CON__",))


def test_one_tag_is_not_taken_for_its_letters():
    assert Tags("rev_").is_decoy(arrays.strings(["rev_P1", "rpoB"])).tolist() == [True, False]
