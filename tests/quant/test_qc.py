from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA

from devtools.simulate.intensities import IntensityPlan, simulate_intensities
from protsift import io, quant
from protsift.findings import summarise
from protsift.quant import outliers, qc
from protsift.quant.quantities import ABUNDANCE, PSMS, Quantities
from support import count_table, design_of, hits, read, unchanged_means


def quantities_of(values, conditions, unit=ABUNDANCE, **columns):
    table = count_table(values)
    return Quantities.of(design_of(conditions, **columns), table, table, unit)


def findings(quantities):
    found = outliers.flag_samples(quantities, qc.well_measured(quantities)).flagged
    return {one.sample: one.looks_like or one.finding for one in found}


def swapped(quantities, first, second):
    conditions = list(quantities.samples.conditions)
    conditions[first], conditions[second] = conditions[second], conditions[first]
    return replace(quantities, samples=replace(quantities.samples, conditions=conditions))


def simulated(seed, **plan):
    study = simulate_intensities(seed, IntensityPlan(proteins=500, **plan))
    table = quant.quantify(study.table, study.groups, study.design)
    return Quantities.of(study.design, table, table, ABUNDANCE)


def test_the_components_are_those_of_scikit_learn():
    log2 = (
        np.random.default_rng(0).normal(20, 1, (300, 7)) + np.arange(7) % 2 * np.linspace(-1, 1, 300)[:, None]
    )
    ours, theirs = qc.principal_components(log2), PCA(2).fit(log2.T)
    assert ours.shares == pytest.approx(theirs.explained_variance_ratio_, abs=1e-4)
    assert np.abs(ours.scores) == pytest.approx(np.abs(theirs.transform(log2.T)), abs=1e-3)


def test_the_correlations_are_those_of_pandas():
    rng = np.random.default_rng(0)
    log2 = rng.normal(20, 2, (200, 1)) + rng.normal(0, 1, (200, 6))
    log2[rng.random(log2.shape) < 0.3] = np.nan
    log2[10:, 5] = np.nan  # too few to tell
    expected = pd.DataFrame(log2).corr(min_periods=20).to_numpy()
    assert qc.correlations(log2) == pytest.approx(expected, abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "plan",
    [
        {"samples": (3, 3)},
        {"samples": (6, 6), "batches": "xxxxyyxxxyyy"},
        {"samples": (4, 4), "batches": "pqrspqrs"},
        {"samples": (4, 4), "batches": "xxyyxxyy", "are_plexes": True, "pools": 1},
    ],
)
def test_a_swap_is_named_and_nothing_else(seed, plan):
    quantities = simulated(seed, changed=0.4, fold=4, **plan)
    assert findings(quantities) == {}
    first = plan["samples"][0]
    assert findings(swapped(quantities, 0, first)) == {0: "a", first: "b"}


@pytest.mark.parametrize("second", [6, 7])
def test_batches_that_nearly_follow_the_conditions_may_hide_a_swap_but_accuse_no_other(second):
    quantities = simulated(0, changed=0.4, fold=4, samples=(6, 6), batches="xxxxxyxyyyyy")
    assert findings(quantities) == {}
    assert set(findings(swapped(quantities, 0, second))) <= {0, second}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "plan",
    [
        {"samples": (2, 2)},
        {"samples": (5, 5), "variation_of_b": 3},
        {"samples": (6, 6), "batches": "xxxxxyxyyyyy"},
        {"samples": (3, 3), "batches": "xxxxxy"},
    ],
)
def test_sound_samples_raise_no_alarm(seed, plan):
    assert findings(simulated(seed, changed=0, **plan)) == {}


@pytest.mark.parametrize("seed", range(5))
def test_counts_show_a_swap_and_a_shallow_run_is_none(seed):
    rng = np.random.default_rng(seed)
    means = unchanged_means(rng, 600, 6) * [1, 0.6, 1, 1.5, 1, 1]
    means[:100, 3:] *= 6
    means[100:200, :3] *= 6
    quantities = quantities_of(rng.poisson(means), "aaabbb", PSMS)
    assert findings(quantities) == {}
    assert findings(swapped(quantities, 1, 4)) == {1: "a", 4: "b"}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("changed", [0, 5, 20, 60, 200])
def test_where_a_swap_is_said_to_show_it_does(seed, changed):
    rng = np.random.default_rng(seed)
    means = unchanged_means(rng, 400, 8, median=30)
    means[:changed, 4:] *= 5
    quantities = quantities_of(rng.poisson(means), "aaaabbbb", PSMS)
    judgement = outliers.flag_samples(quantities, qc.well_measured(quantities))
    assert judgement.flagged == []
    if changed in (0, 60, 200):
        assert judgement.distinct_pairs == (changed > 0)
    if judgement.distinct_pairs:
        assert findings(swapped(quantities, 1, 6)) == {1: "a", 6: "b"}


def test_a_noisy_sample_and_a_nearly_empty_one_are_outliers():
    rng = np.random.default_rng(0)
    values = 1e6 * unchanged_means(rng, 400, 8)
    values[:, 2] *= rng.lognormal(0, 0.8, 400)
    values[120:, 7] = np.nan
    quantities = quantities_of(values, "aaaabbbb")
    assert findings(quantities) == {2: "outlier", 7: "outlier"}
    found = outliers.flag_samples(quantities, qc.well_measured(quantities)).flagged
    assert "s7 looks like an outlier: 120 proteins have a value in it, and about 400" in found[1].reason


def test_the_day_on_which_all_donors_respond_is_no_outlier():
    rng, (donor, day) = np.random.default_rng(0), np.indices((6, 4)).reshape(2, -1)
    log2 = rng.normal(0, 0.5, (400, 6))[:, donor] + rng.normal(0, 0.1, (400, 24))
    log2[:60] += rng.normal(0, 1.5, (60, 1)) * (day == 3)
    values, conditions = 1e6 * rng.lognormal(0, 1, (400, 1)) * 2**log2, "a" * 12 + "b" * 12
    assert len(findings(quantities_of(values, conditions, donor=donor))) == 6
    assert findings(quantities_of(values, conditions, donor=donor, day=day)) == {}


def test_a_control_with_few_proteins_is_no_outlier():
    rng = np.random.default_rng(0)
    means = unchanged_means(rng, 300, 6)
    means[60:, :3] = 0.01
    assert findings(quantities_of(rng.poisson(means), "cccppp", PSMS)) == {}


def test_identifications_mass_errors_and_missed_cleavages_by_hand():
    rows = [("AAAK", "A", 1), ("AAKAK", "A", 1), ("AAKPAR", "B", 1), ("AAAK", "A", 1), ("AKAKAR", "A", 1)]
    psms = hits(*rows, ("CCKCK", "rev_A", 1), run=list("xxxyyy"), mass_error_ppm=[1, 2, 9, -1, -2, 50])
    table = summarise(psms, pd.DataFrame({"group": ["A", "B"], "proteins": ["A", "B"]})).samples
    columns = ["sample", "proteins", "missing", "psms", "peptides", "mass_error_ppm", "missed_cleavages"]
    assert table[columns].to_numpy().tolist() == [
        ["x", 2, 0, 3, 3, 2, 0.3333],
        ["y", 1, 0.5, 2, 2, -1.5, 0.5],
    ]


def test_two_donors_cell_types_swapped_in_real_counts(data):
    design = io.read_design(data / "paired" / "design.tsv")
    counts = io.read_counts(data / "paired" / "counts.txt.gz", list(design["run"]))
    quantities = Quantities.of(design, counts, counts, PSMS)
    assert findings(quantities) == {}
    other = next(
        place
        for place, name in enumerate(quantities.samples.conditions)
        if name != quantities.samples.conditions[0]
    )
    assert set(findings(swapped(quantities, 0, other))) == {0, other}


def test_the_console_and_the_table_name_a_swap(cli):
    study = simulate_intensities(0, IntensityPlan(proteins=300, changed=0.4, fold=4))
    io.write_table(study.table, "ions.tsv")
    io.write_table(study.design.assign(condition=list("abaabbab")), "design.tsv")
    said = cli("run", "--intensities", "ions.tsv", "--design", "design.tsv", "--output-dir", "out").stderr
    sentence = "The samples a2 and b7 may be swapped: a2 is labelled b but looks like a, and b7 is labelled a"
    assert f"Warning: {sentence}" in said
    assert read("out/samples.tsv").query("finding == 'swapped'")["sample"].tolist() == ["a2", "b7"]
    assert (
        Path("out/report.html").read_text().count(sentence) == 2
    )  # on the first screen, and with the checks


def pull_down(seed, background):
    """Three runs each of a control and two baits. A bait has eight binders, which the others lack."""
    rng = np.random.default_rng(seed)
    log2 = rng.normal(24, 2, (600, 1)) + rng.normal(0, 0.3, (600, 9))
    log2 += rng.normal(0, 0.6, (600, 2))[:, background]  # as between two days
    log2[:16] = np.where(np.repeat(np.repeat(np.eye(3)[1:], 8, axis=0), 3, axis=1), log2[:16] + 6, np.nan)
    return quantities_of(2**log2, "cccxxxyyy")


@pytest.mark.parametrize("seed", range(3))
def test_in_a_pull_down_the_binders_decide_and_not_the_background(seed):
    quantities = pull_down(seed, [0, 0, 1, 1, 1, 0, 0, 0, 1])
    assert findings(quantities) == {}
    assert findings(swapped(quantities, 3, 8)) == {3: "x", 8: "y"}
    assert findings(swapped(quantities, 0, 4)) == {0: "c", 4: "x"}


@pytest.mark.parametrize("seed", range(10))
def test_a_control_that_is_half_background_and_half_leaked_binders_is_no_outlier(seed):
    rng = np.random.default_rng(seed)
    log2 = rng.normal(24, 2, (300, 1)) + rng.normal(0, 0.3, (300, 6))
    log2[40:, :3] = np.where(rng.random((260, 3)) < 0.15, log2[40:, :3] - 5, np.nan)
    log2[40:80, :3] = np.where(rng.random((40, 3)) < 0.7, log2[40:80, 3:] - 5, np.nan)
    log2[110:, :3] = np.nan
    assert findings(quantities_of(2**log2, "cccbbb")) == {}
