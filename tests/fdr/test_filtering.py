import pandas as pd
import pytest

from protsift import InputError
from protsift.fdr import compete, filter_psms
from support import hits, peptide


def listed(pattern, first=0, **columns):
    rows = [
        (peptide(first + n), f"{'rev_' * (kind == 'D')}P{first + n}", -n) for n, kind in enumerate(pattern)
    ]
    return hits(*rows, **columns)


def test_a_spectrum_keeps_its_best_hit_across_charges():
    psms = hits(("AAAK", "A", 5), ("CCCK", "rev_C", 9), ("DDDK", "D", 1), scan=[1, 1, 2], charge=[2, 3, 2])
    assert list(compete(psms)["peptide"]) == ["CCCK", "DDDK"]


def test_runs_and_engines_do_not_compete():
    psms = hits(
        ("AAAK", "A", 5),
        ("CCCK", "C", 9),
        ("DDDK", "D", 1),
        scan=1,
        run=["r", "r", "s"],
        engine=["x", "y", "x"],
    )
    assert len(compete(psms)) == 3


def test_the_native_id_outranks_the_scan():
    psms = hits(("AAAK", "A", 5), ("CCCK", "C", 9), scan=1, spectrum=["cycle=1", "cycle=2"])
    assert len(compete(psms)) == 2


def test_a_tie_drops_the_spectrum_but_i_and_l_are_no_tie():
    psms = hits(("AAAK", "A", 5), ("CCCK", "C", 5), ("AIAK", "I", 5), ("ALAK", "L", 5), scan=[1, 1, 2, 2])
    assert list(compete(psms)["proteins"]) == ["I;L"]


def test_a_kept_tie_counts_once():
    psms = hits(*[(peptide(n), f"P{n}", 5) for n in range(5)], ("DDDK", "rev_D", 1), scan=[1, 1, 2, 3, 4, 5])
    assert list(filter_psms(psms, 1, ambiguous="keep")["q_value"]) == [1 / 4] * 5 + [2 / 4]


def test_dropping_decoys_changes_no_q_value():
    kept, dropped = (filter_psms(listed("TTTTDTTDDT"), 0.5, drop_decoys=drop) for drop in (False, True))
    assert kept["is_decoy"].sum() == 2
    assert list(kept["q_value"][~kept["is_decoy"]]) == list(dropped["q_value"])


def test_a_row_passes_at_exactly_the_threshold():
    assert len(filter_psms(listed("T" * 100 + "DD"), 0.01)) == 100


def test_tiny_data_names_the_lowest_q_value(caplog):
    assert filter_psms(listed("T" * 20 + "D")).empty
    assert "lowest q-value is 0.05; --fdr 0.05 would work" in caplog.text


def test_engines_never_share_a_ranking():
    psms = pd.concat([listed("TTTTD", engine="x"), listed("DDTTT", 10, engine="y")], ignore_index=True)
    assert list(filter_psms(psms, 0.25)["engine"]) == ["x"] * 4


def test_classes_are_ranked_apart_and_a_small_one_is_named(caplog):
    passed = filter_psms(listed("TTTTTTD", charge=[2, 2, 3, 2, 2, 2, 2]), 0.2, by=["charge"])
    assert list(passed["q_value"]) == [0.2] * 5
    assert "charge 3" in caplog.text


def test_peptides_count_once_at_their_best_score():
    psms = hits(("AAAK", "A", 9), ("AAAK", "A", 8), ("CCCK", "C", 7), ("DDDK", "rev_D", 6), ("AAAK", "A", 1))
    passed = filter_psms(psms, 0.5, level="peptide")
    assert list(zip(passed["score"], passed["peptide_q_value"], strict=True)) == [
        (9, 0.5),
        (8, 0.5),
        (7, 0.5),
        (1, 0.5),
    ]


def test_a_row_counts_for_its_spectra():
    assert list(filter_psms(listed("TD", spectra=[10, 1]), 1)["q_value"]) == [0.1, 0.2]


def test_decoys_overrule_the_inputs_q_values_unless_prefiltered():
    psms = listed("TTD", q_value=0.001)
    assert filter_psms(psms).empty
    assert list(filter_psms(psms, prefiltered=True)["q_value"]) == [0.001] * 3


def test_without_decoys_the_input_must_vouch_for_itself():
    with pytest.raises(InputError, match="Tags tried: DECOY_, decoy_, rev_"):
        filter_psms(listed("TTT"))
    assert len(filter_psms(listed("TTT", q_value=[0, 0.01, 0.02]))) == 2
    assert list(filter_psms(listed("TTT", probability=[1, 0.98, 0.5]), 0.05)["q_value"]) == pytest.approx(
        [0, 0.01]
    )
    assert len(filter_psms(listed("TTT", prefiltered=True))) == 3


def test_decoys_alone_are_refused():
    with pytest.raises(InputError, match="is a decoy"):
        filter_psms(listed("DD"))


def test_a_run_without_its_decoys_is_named(caplog):
    filter_psms(listed("TD" * 100 + "T" * 200, run=["whole"] * 200 + ["bare"] * 200), 1)
    assert "no decoys, though the others do: bare" in caplog.text


def test_a_score_that_points_the_wrong_way_is_named_as_the_cause(caplog):
    psms = hits(*((peptide(n), "P1" if n < 150 else "rev_P1", n) for n in range(170)))
    assert filter_psms(psms).empty
    assert "150 targets would then pass" in caplog.text
