import logging

import numpy as np
import pandas as pd
import pytest
from pyteomics import mass

from protsift import io
from protsift.fdr import filter_psms
from protsift.psms import tidy_psms
from support import peptide, read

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
