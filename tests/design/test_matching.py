"""Which row of a design each run and channel is."""

import random

import numpy as np
import pandas as pd
import pytest

from protsift import quant
from protsift.core.messages import InputError
from protsift.design import Samples
from protsift.design.matching import channel_key, design_rows, fitted, match_samples, numbers_in_kit
from protsift.inference import infer_groups
from protsift.psms import tidy_psms
from support import peptide


def design(runs, conditions="ab", **columns):
    return pd.DataFrame({"run": runs, "condition": list(conditions), **columns})


@pytest.mark.parametrize(
    ("in_data", "in_design"),
    [
        ("control_1", "Control 1"),
        ("Control-1", "control1"),
        ("control_1", r"D:\study\Control 1.raw"),
        ("X1.a", "1 a"),
        ("a + b 1", "a...b.1"),
        ("F1: Sample, control", "F1"),
    ],
)
def test_a_run_is_found_as_people_and_programs_respell_it(in_data, in_design):
    assert design_rows([in_data, "other"], design(["other", in_design])) == [1, 0]


@pytest.mark.parametrize(
    ("in_data", "in_design"), [("m_1_11", "m_11_1"), ("m_111", "m_1_11"), ("dox-", "dox"), ("F11", "F1")]
)
def test_another_name_is_no_respelling(in_data, in_design):
    with pytest.raises(InputError, match="the design lacks these runs"):
        design_rows([in_data], design([in_design, "other"]))


def test_two_runs_never_share_a_row_by_a_respelling():
    with pytest.raises(InputError, match="lacks these runs of the PSMs: A 1"):
        design_rows(["a_1", "A 1"], design(["a_1", "b_1"]))
    assert match_samples(["Dox+", "Dox-"], ["Dox."]) == {}


def test_the_data_chooses_the_column_that_names_its_runs():
    rows = design(["1", "2"], **{"Raw.file": ["x.raw", "y.raw"], "batch": ["p", "p"]})
    assert design_rows(["y", "x"], rows) == [1, 0]
    with pytest.raises(InputError):
        design_rows(["p"], rows)  # it would be two samples


def test_a_further_column_does_not_hide_a_slip_among_the_runs():
    with pytest.raises(InputError, match="lacks these runs of the PSMs: 2"):
        design_rows(["1", "2"], design(["1", "22"], order=["2", "1"]))


def test_names_match_in_any_order():
    rng = random.Random(1)
    names = [f"{kind}_{number}" for kind in ("wt", "ko") for number in range(1, 13)]
    for _ in range(20):
        typed = [rng.choice([name, name.upper(), name.replace("_", " "), f"x/{name}.d"]) for name in names]
        order = rng.sample(range(len(names)), len(names))
        rows = design([typed[place] for place in order], "a" * len(names))
        assert [order[row] for row in design_rows(names, rows)] == list(range(len(names)))


def reporters(runs):
    """Two peptides of each of four proteins in each run. `runs` has each one's channels and their values."""
    rows = [
        {"run": run, "scan": n, "peptide": peptide(n), "proteins": f"P{n // 2}"}
        | {f"intensity_{channel}": (n + 1) * value for channel, value in channels.items()}
        for run, channels in runs.items()
        for n in range(8)
    ]
    return tidy_psms(pd.DataFrame(rows))


def ratios(table, rows):
    found = quant.quantify(table, infer_groups(table).groups, rows, normalise="none").iloc[0, 1:]
    return (found / found.iloc[0]).astype(float).round(4).to_dict()


def test_a_plex_is_known_by_the_samples_that_name_its_channels():
    one, two = {"a1": 100, "b1": 300, "pool": 200}, {"a2": 700, "b2": 2100, "pool": 1400}
    table = reporters({"late_F1": two, "late_F2": two, "early": one})
    samples = ["a1", "b1", "pool", "a2", "b2", "pool"]
    rows = design(["p1"] * 3 + ["p2"] * 3, "abpabp", channel=["126", "127", "128"] * 2, sample=samples)
    assert fitted(rows, table).groupby("run")["sample"].first().to_dict() == {
        "early": "a1",
        "late_F1": "a2",
        "late_F2": "a2",
    }
    assert ratios(table, rows) == {"a1": 1, "b1": 3, "pool": 2, "a2": 1, "b2": 3}


def test_numbered_channels_do_not_say_which_plex_a_run_is():
    table = reporters({"x": {"1": 100, "2": 300}, "y": {"1": 100, "2": 300}})
    with pytest.raises(InputError, match="lacks these runs"):
        ratios(table, design(["p1", "p1", "p2", "p2"], "abab", channel=["1", "2"] * 2))


@pytest.mark.parametrize(
    ("channels", "names"),
    [
        (("a1", "b1"), ["A 1", "B 1"]),
        (("126", "127N"), ["F1: 126, Sample", "F1: 127N, Sample"]),
        (("1", "2"), ["Reporter intensity corrected 1 F1", "Reporter intensity corrected 2 F1"]),
    ],
)
def test_a_design_with_a_row_per_sample_may_name_channels(channels, names):
    table = reporters({"F1": dict(zip(channels, (100, 300), strict=True))})
    assert ratios(table, design(names)) == dict(zip(names, (1, 3), strict=True))


@pytest.mark.parametrize(("name", "same"), [("channel.1", "1"), ("channel.0", "0"), ("Channel 10", "10")])
def test_channels_as_msstatstmt_numbers_them(name, same):
    assert channel_key(name) == channel_key(same)


def test_deuterated_reporters_are_numbered_by_their_mass():
    """The masses follow from those of the isotopes: 15N adds 0.997035, 13C 1.003355 and 2H 1.006277."""
    masses = {"126": 0.0, "127D": 1.006277}
    for step in range(1, 10):
        masses[f"{126 + step}N"] = 0.997035 + (step - 1) * 1.003355
        masses[f"{126 + step}C"] = step * 1.003355
        if step > 1:
            masses |= {f"{126 + step}{kind}D": masses[f"{125 + step}{kind}"] + 1.006277 for kind in "NC"}
    del masses["135C"]
    expected = {name: str(number) for number, name in enumerate(sorted(masses, key=masses.get), 1)}
    assert len(expected) == 35
    assert numbers_in_kit(masses, expected.values()) == expected
    assert numbers_in_kit(["127D", "135CD"], expected.values()) == {"127D": "4", "135CD": "35"}


@pytest.mark.parametrize(
    ("condition", "is_aside"),
    [
        *((name, True) for name in ("Pool", "pooled sample", "QC_pool", "Bridge2", "Norm", "ref", "Empty")),
        *((name, False) for name in ("Liverpool", "Cambridge", "normal", "reference strain", "empty vector")),
    ],
)
def test_pools_and_empty_channels_are_known_by_whole_words(condition, is_aside):
    rows = design(["r"] * 3, ["a", "b", condition], channel=["1", "2", "3"])
    assert Samples.of(rows).is_aside.tolist() == [False, False, is_aside]
    without_labels = Samples.of(design(["x", "y", "z"], ["a", "b", condition]))
    assert without_labels.is_aside.any() == (condition in ("Pool", "pooled sample", "QC_pool"))


def test_without_labels_two_kinds_of_pool_are_conditions():
    assert not Samples.of(design(["x", "y", "z"], ["pool_a", "pool_b", "both"])).is_aside.any()


def test_they_are_compared_only_on_request_or_for_want_of_others():
    values = dict(zip("12345678", np.random.default_rng(1).uniform(100, 200, 8), strict=True))
    table = reporters({"r": values})

    def contrasts(conditions, **settings):
        rows = design(["r"] * 8, np.repeat(conditions, 8 // len(conditions)), channel=list(values))
        found = quant.differentiate_intensities(
            table, infer_groups(table).groups, rows, quant.Comparison(**settings)
        )
        return set(zip(found["condition_a"], found["condition_b"], strict=True))

    assert contrasts(["Pool", "a", "Liverpool", "Empty"]) == {("a", "Liverpool")}
    assert contrasts(["Pool", "a", "b", "Empty"], contrasts=[("Pool", "A")]) == {("Pool", "a")}
    assert contrasts(["Reference", "a"]) == {("Reference", "a")}
