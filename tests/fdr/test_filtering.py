import logging

import numpy as np
import pandas as pd
import pytest
from pyteomics import mass

from protsift import InputError, io
from protsift.fdr import compete, filter_psms
from protsift.psms import tidy_psms
from support import hits, peptide, read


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


CORRECT, WRONG = 3000, 12_000


def search(seed):
    """Correct matches, and wrong ones of which every second is a decoy. Their scores overlap."""
    rng, number = np.random.default_rng(seed), np.arange(CORRECT + WRONG)
    is_correct = number < CORRECT
    is_decoy = ~is_correct & (rng.random(len(number)) < 0.5)
    frame = pd.DataFrame(
        {
            "run": rng.choice(["a", "b"], len(number)),
            "scan": number,
            "peptide": list(map(peptide, number)),
            "proteins": [f"{'rev_' * decoy}P{n}" for n, decoy in enumerate(is_decoy.tolist())],
            "score": rng.normal(3 * is_correct, 1),
            "correct": np.where(is_correct, "yes", "no"),
        }
    )
    return frame, is_correct, rng


def passing(frame, *by):
    """The number of correct matches that pass at 1%, and the share of wrong ones."""
    is_correct = filter_psms(tidy_psms(frame), by=by, drop_decoys=True)["correct"] == "yes"
    return is_correct.sum(), 1 - is_correct.mean()


def classes(caplog):
    return [
        one["class"] for record in caplog.records for one in getattr(record, "facts", {}).get("classes", ())
    ]


@pytest.mark.parametrize("shift", [0.984016, 1.003355, 0.984016 - 1.003355])
@pytest.mark.parametrize("seed", range(2))
def test_mass_windows_of_a_wide_search(seed, shift, caplog):
    """Madhira searched with 1.25 Da. A fifth of the correct matches is shifted, and one run drifts."""
    frame, is_correct, rng = search(seed)
    masses = frame["peptide"].map(mass.fast_mass)
    daltons = np.where(
        is_correct, shift * (rng.random(len(frame)) < 0.2), rng.uniform(-1.25, 1.25, len(frame))
    )
    frame["mass_error_ppm"] = 1e6 * daltons / masses + rng.normal(np.where(frame["run"] == "a", 8, -1), 1.5)
    assert passing(frame)[0] < 0.7 * CORRECT
    with caplog.at_level(logging.INFO, "protsift"):
        found, wrong = passing(frame, "mass_error_ppm")
    assert classes(caplog) == [
        f"mass_error_ppm {n}" for n in ("near 0 Da", "near 1 Da", "outside the windows")
    ]
    assert found > 0.9 * CORRECT
    assert wrong < 0.016


def test_any_other_measurement_gives_four_classes(caplog):
    frame, _, rng = search(1)
    with caplog.at_level(logging.INFO, "protsift"):
        found, _ = passing(frame.assign(mobility=rng.random(len(frame)).astype(str)), "mobility")
    assert len(classes(caplog)) == 4
    assert found > 0.8 * passing(frame)[0]


def test_termini_of_a_semi_specific_search():
    frame, is_correct, rng = search(2)
    frame["tryptic_termini"] = 1 + (rng.random(len(frame)) < np.where(is_correct, 0.9, 0.05))
    found, wrong = passing(frame, "tryptic_termini")
    assert found > 1.5 * passing(frame)[0]
    assert wrong < 0.016


@pytest.mark.parametrize("of_decoys", [np.nan, 0])
@pytest.mark.parametrize("by", [["tryptic_termini"], ["run", "tryptic_termini"]])
def test_decoys_whose_class_is_not_known_count_in_every_class(of_decoys, by, caplog):
    frame, _, rng = search(3)
    termini = np.where(frame["proteins"].str.startswith("rev_"), of_decoys, rng.integers(1, 3, len(frame)))
    found, wrong = passing(frame.assign(tryptic_termini=termini), *by)
    assert found > 500
    assert wrong < 0.01
    assert "They count in every class" in caplog.text


def test_each_tier_gets_its_own_fdr(cli, tmp_path):
    """The second tier has nine tenths of the database, and a tenth of the correct matches."""
    frame, is_correct, rng = search(4)
    tier = 1 + (rng.random(len(frame)) < np.where(is_correct, 0.1, 0.9))
    # A decoy's own peptide is in no FASTA, but its target is.
    sequence = frame["peptide"].where(~frame["proteins"].str.startswith("rev_"), "WWWWK")
    for most in (1, 2):
        entries = (f">P{n}\nM{sequence[n]}\n" for n in np.flatnonzero(tier <= most))
        (tmp_path / f"tier{most}.fasta").write_text("".join(entries))
    io.write_table(tidy_psms(frame), "psms.tsv")
    fasta = ["--fasta", "tier1.fasta", "tier2.fasta"]
    cli("map-peptides", "--psms", "psms.tsv", *fasta, "--output", "mapped.tsv")
    cli("tier-gain", "--psms", "mapped.tsv", *fasta, "--output", "peptides.tsv", "--psm-tiers", "tiers.tsv")
    assert list(read("tiers.tsv").sort_values("scan")["tier"]) == list(tier)

    cli("fdr-filter", "--psms", "tiers.tsv", "--by", "tier", "--output", "passed.tsv")
    cli("run", "--psms", "psms.tsv", *fasta, "--by", "tier", "--output-dir", "run")
    assert (tmp_path / "run/psms.tsv").read_bytes() == (tmp_path / "passed.tsv").read_bytes()
    cli("fdr-filter", "--psms", "tiers.tsv", "--output", "together.tsv")
    apart, together = (read(name).query("not is_decoy") for name in ("passed.tsv", "together.tsv"))
    assert len(apart) > 1.3 * len(together)
    assert (together.query("tier == 2")["correct"] == "no").mean() > 0.05
    assert (apart["correct"] == "no").mean() < 0.016
