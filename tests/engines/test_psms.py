import logging

import pandas as pd
import pytest

from devtools.simulate import Engine, Plan, make_study, search
from protsift import InputError
from protsift.engines import combine_psms
from protsift.engines.psms import match_spectra
from protsift.fdr import filter_psms
from protsift.psms import tidy_psms
from support import hits

STUDY = make_study(Plan(spectra=600))


def together(*tables):
    return tidy_psms(pd.concat(tables))


@pytest.fixture(scope="module")
def first():
    return search(STUDY, Engine("A"))


def test_native_ids_outrank_an_engines_own_scan_numbers():
    psms = hits(
        *[("AAAK", "A", 1)] * 5,
        engine=["comet", "myri", "myri", "msgf", "bare"],
        spectrum=["scan=7", "scan=7", "scan=9", "scan=7", ""],
        scan=[32, 31, 32, None, 9],
    )
    groups = psms["engine"].astype(str).groupby(match_spectra(psms)).agg(sorted)
    assert sorted(groups) == [["bare", "myri"], ["comet", "msgf", "myri"]]


def test_ids_of_different_kinds_join_on_the_scan():
    ids = ["controllerType=0 controllerNumber=1 scan=7", "scan=7", "index=3"]
    assert (
        len(set(match_spectra(hits(*[("AAAK", "A", 1)] * 3, engine=list("abc"), spectrum=ids, scan=7)))) == 1
    )
    assert (
        len(
            set(
                match_spectra(
                    hits(*[("AAAK", "A", 1)] * 2, engine=list("ab"), spectrum="index=3", scan=[4, 7])
                )
            )
        )
        == 1
    )


@pytest.mark.parametrize(("decoys", "rewarded"), [(0, True), (1, False)])
def test_agreement_counts_only_with_the_same_decoys(first, decoys, rewarded, caplog):
    caplog.set_level(logging.INFO)
    psms = together(first, search(STUDY, Engine("B", decoys=decoys)))
    combined = combine_psms(psms)
    pd.testing.assert_frame_equal(combined, combine_psms(psms, agreement="reward" if rewarded else "ignore"))
    assert ("agreement adds nothing" in caplog.messages[1]) != rewarded
    assert not combined.duplicated(["run", "scan"]).any()


def test_unlike_scores_are_calibrated_before_any_comparison(first):
    second = search(STUDY, Engine("B"))
    plain, scaled = (
        combine_psms(together(first, other))
        for other in (second, second.assign(score=second["score"] * 1024 - 4096))
    )
    assert list(plain["peptide"]) == list(scaled["peptide"])


def test_each_engines_count_stands_beside_the_combined_one(first, caplog):
    weak = search(STUDY, Engine("B", separation=2))
    counts = [
        len(filter_psms(psms, drop_decoys=True))
        for psms in (first, weak, combine_psms(together(first, weak)))
    ]
    caplog.set_level(logging.INFO)
    combine_psms(together(first, weak))
    assert "Target PSMs at 1%: A {:,}, B {:,}, combined {:,}.".format(*counts) in caplog.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda b: b.assign(run="other_" + b["run"].astype(str)),
            "first has run control_1 scan 1 .* second run other_control_1 scan 1",
        ),
        (lambda b: b.assign(scan=b["scan"] + 1), "do not mean the same spectra"),
        (lambda b: b[~b["is_decoy"]], "B has no decoys"),
        (lambda b: b.assign(engine="A"), "from one engine"),
    ],
)
def test_engines_that_cannot_be_combined(first, change, message):
    with pytest.raises(InputError, match=message):
        combine_psms(together(first, change(search(STUDY, Engine("B")))))
