"""The quirks of what formats/fragpipe.py reads."""

import pytest

from samples import (
    FRAGPIPE,
    MSFRAGGER,
    with_columns,
)


def test_fragpipe_of_later_versions(load):
    psms = load(FRAGPIPE, "PeptideProphet Probability", "Probability", "\tP2", "\tP2, P4")
    assert psms[["proteins", "probability"]].iloc[0].tolist() == ["P1;P2;P4", 0.99]


def test_msfragger_with_alternative_proteins(load):
    text = with_columns(MSFRAGGER, "alternative_proteins", "P4 four; a note@@P5", "", "")
    assert load(text, "\tproteins", "\tprotein", ";P2 two", "")["proteins"][0] == "P1;P4;P5"


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("Quan Usage | liver | NA | NA", ["liver", "NA_2", "NA_3"]),
        ("Quan Usage | Intensity a | Intensity b | SNR a", ["a", "b"]),
    ],
)
def test_fragpipe_reporters(load, names, expected):
    psms = load(with_columns(FRAGPIPE, names, "true | 1 | 2 | 3", "true | 4 | 5 | 6"))
    assert {name: psms[name][0] for name in psms.filter(like="intensity")} == {
        f"intensity_{name}": number for number, name in enumerate(expected, 1)
    }
