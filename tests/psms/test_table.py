import random

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from protsift.core.messages import InputError
from protsift.core.names import run_name
from protsift.design.matching import assign_samples
from protsift.psms import tidy_psms
from support import hits, peptide


def test_a_peptides_proteins_are_the_union_with_i_as_l():
    psms = hits(("PEPTIDEK", "A", 1), ("PEPTLDEK", "B of yeast", 2))
    assert psms[["peptide", "proteins"]].to_numpy().tolist() == [["PEPTIDEK", "A;B"], ["PEPTLDEK", "A;B"]]


def test_hits_of_a_spectrum_that_differ_in_i_and_l_are_one():
    psms = hits(("PEPTIDEK", "A", 1), ("PEPTLDEK", "B", 2), scan=1)
    assert psms[["peptide", "proteins", "score"]].to_numpy().tolist() == [["PEPTLDEK", "A;B", 2]]


def test_a_peptide_of_a_target_and_a_decoy_is_a_target():
    psms = hits(("AAAK", "rev_B", 1), ("AAAK", "A", 1), ("CCCK", "rev_B;CON__C", 1), ("DDDK", "CON__C;A", 1))
    assert psms["proteins"].tolist() == ["A", "A", "CON__C", "A;CON__C"]
    assert not psms["is_decoy"].any()
    assert psms["is_contaminant"].tolist() == [False, False, True, False]


def test_an_unusual_tag_is_learned_from_the_flags():
    psms = hits(("AAAK", "odd_A", 1), ("CCCK", "B;odd_C", 1), ("DDDK", "B", 1), is_decoy=[True, None, None])
    assert psms["proteins"].tolist() == ["odd_A", "B", "B"]


def test_a_prefix_that_targets_have_too_is_no_tag():
    psms = hits(("AAAK", "NP_1", 1), ("CCCK", "NP_2;NP_3", 1), ("DDDK", "B", 1), is_decoy=[True, None, None])
    assert psms["is_decoy"].tolist() == [True, False, False]


@pytest.mark.parametrize("column", ["score", "q_value"])
@pytest.mark.parametrize("zeros", [[0.0, -0.0], [-0.0, 0.0]])
def test_of_rows_that_differ_in_the_sign_of_zero_the_same_one_stays(column, zeros):
    psms = tidy_psms(pd.DataFrame({"peptide": "AAAK", "scan": 1, "proteins": "A", column: zeros}))
    assert list(map(str, psms[column])) == ["0.0"]


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_rows_does_not_matter_and_tidying_again_changes_nothing(seed):
    rng = random.Random(seed)
    rows = [
        {
            "run": rng.choice("ab"),
            "scan": rng.randrange(6),
            "charge": rng.choice([2, 3]),
            "peptide": peptide(rng.randrange(6)) + rng.choice("IL"),
            "proteins": ";".join(rng.sample(["A", "B", "rev_A", "rev_C", "CON__D"], rng.randrange(3))),
            "score": rng.randrange(3),
        }
        for _ in range(30)
    ]
    psms = tidy_psms(pd.DataFrame(rows))
    assert len(psms) == len({(row["run"], row["scan"], row["peptide"][:-1]) for row in rows})
    assert_frame_equal(tidy_psms(pd.DataFrame(rng.sample(rows, len(rows)))), psms)
    assert_frame_equal(tidy_psms(psms), psms, check_categorical=False)


@pytest.mark.parametrize(
    "path", [r"C:\data\a b.1.RAW", "/data/a b.1.mzML.gz", "file:///d/a%20b.1.d/", "a b.1.pep.xml", "a b.1"]
)
def test_run_names(path):
    assert run_name(path) == "a b.1"


def test_a_design_may_name_files_and_must_have_every_run():
    psms = hits(("AAAK", "A", 1), ("CCCK", "A", 1), run=["a", "b"])
    design = pd.DataFrame({"run": ["b.raw", "/d/a.mzML", "c"], "condition": ["x", "y", "y"]})
    assert assign_samples(psms, design)[1].tolist() == [1, 0]
    with pytest.raises(InputError, match=r"lacks these runs of the PSMs: b\. It has these, .*: c\."):
        assign_samples(psms, design[1:])
