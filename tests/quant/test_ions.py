import numpy as np
import pandas as pd
import pytest

from intensity_support import abundances, changes, noisy, unchanged, wide
from protsift import InputError
from protsift.design.matching import channel_key, numbers_in_kit
from protsift.psms import tidy_psms

TMT10 = ["126", "127N", "127C", "128N", "128C", "129N", "129C", "130N", "130C", "131"]
AMOUNTS = {"a": 1, "b": 4, "pool": 2.5}  # of the protein A


def study(*plexes, noise=0.1):
    """The table and design of plexes, each given as its conditions. Their ions differ in height."""
    rng, tables, designs = np.random.default_rng(0), [], []
    for number, conditions in enumerate(map(str.split, plexes)):
        ions = noisy(rng, "A", [AMOUNTS[name] for name in conditions], noise=noise)
        table = wide(*ions, *unchanged(rng, len(conditions), noise=noise))
        channels = TMT10[: len(conditions)]
        table.columns = ["peptide", "proteins", *(f"intensity_{channel}" for channel in channels)]
        tables.append(table.assign(run=f"r{number}", scan=table.index + 1))
        designs.append(pd.DataFrame({"run": f"r{number}", "channel": channels, "condition": conditions}))
    return tidy_psms(pd.concat(tables)), pd.concat(designs, ignore_index=True)


@pytest.mark.parametrize("plexes", [("a a b b",), ("a b b", "b a a"), ("pool a a a b", "b b b pool a")])
def test_a_change_is_found_within_the_plexes(plexes):
    found = changes(*study(*plexes), contrasts=["ab"])
    assert found.query("call != 'none'")["log2_fold_change"].to_dict() == {"A": pytest.approx(2, abs=0.15)}


@pytest.mark.parametrize("plexes", [("pool a a", "b pool b"), ("a a b", "b b a")])
def test_the_abundances_of_all_plexes_are_on_one_scale(plexes):
    table, design = study(*plexes, noise=0)
    found = abundances(table, design).loc["A"]
    expected = design["condition"].map(AMOUNTS)
    assert (found / found.iloc[0]).tolist() == pytest.approx(expected / expected[0], rel=1e-4)


def test_pools_link_conditions_in_different_plexes():
    found = changes(*study("pool pool a a a", "pool pool b b b"), contrasts=["ab"])
    assert found.loc["A", "log2_fold_change"] == pytest.approx(2, abs=0.25)
    assert found.query("call != 'none'").index.tolist() == ["A"]


def test_plexes_that_nothing_links_are_not_compared(caplog):
    table, design = study("a a a", "b b b")
    assert changes(table, design).empty
    assert "different plexes that nothing links" in caplog.text
    with pytest.raises(InputError, match="nothing links"):
        changes(table, design, contrasts=["ab"])


def test_a_protein_that_one_plex_did_not_sample_has_not_vanished():
    table, design = study("pool a a a", "pool b b b")
    table = table[(table["proteins"] != "A") | (table["run"] == "r0")]
    assert changes(table, design, contrasts=["ab"]).loc["A", "call"] == "none"


@pytest.mark.parametrize("columns", [{"sample": list("wxyzwxyz")}, {"plex": "one"}])
def test_the_fractions_of_a_plex_are_no_further_samples(columns):
    table, design = study("a a b b", "a a b b")
    assert changes(table, design.assign(**columns)).loc["A", ["samples_a", "samples_b"]].tolist() == [2, 2]


def test_the_spectra_of_an_ion_are_added_up():
    rows = {"peptide": "AAAK", "proteins": "A", "run": "r", "scan": [1, 2]}
    table = tidy_psms(pd.DataFrame(rows | {"intensity_114": [100, 300], "intensity_115": [200, 1000]}))
    assert abundances(table).loc["A"].to_dict() == {"r_114": 400, "r_115": 1200}


def test_a_design_without_channels_or_with_other_ones_is_refused():
    table, design = study("a a b b")
    with pytest.raises(InputError, match="Give it a column channel"):
        abundances(table, design[["run", "condition"]][:1])
    with pytest.raises(InputError, match=r"lack these channels of the design: 133N.*design lacks: 127N"):
        abundances(table, design.replace("127N", "133N"))


@pytest.mark.parametrize("name", ["127N", "TMT127N", "127_N", "tmt127n", "plex1_127N", "TMTpro-127N"])
def test_spellings_of_a_channel(name):
    assert channel_key(name) == channel_key("127N") != channel_key("127C")


@pytest.mark.parametrize("first", [0, 1])
def test_numbered_channels_are_in_the_order_of_mass_also_where_the_design_skips_some(first):
    numbers = [str(first + number) for number in range(10)]
    assert numbers_in_kit(sorted(TMT10), numbers) == dict(zip(TMT10, numbers, strict=True))
    assert numbers_in_kit(["127C", "131"], numbers) == {"127C": numbers[2], "131": numbers[9]}


def test_runs_that_number_their_channels_differently_need_a_design_that_does():
    table, design = study("a a b b", "a a b b")
    expected, is_old = abundances(table, design), table["run"] == "r1"
    reporters = table[[f"intensity_{name}" for name in TMT10[:4]]]
    numbered = table.drop(columns=reporters.columns)
    for number in range(5):
        old, new = (reporters.iloc[:, n] if 0 <= n < 4 else np.nan for n in (number, number - 1))
        numbered[f"intensity_{number}"] = np.where(is_old, old, new)
    with pytest.raises(InputError, match="channels of r1 are numbered from 0"):
        abundances(numbered, design.assign(channel=list("12341234")))
    found = abundances(numbered, design.assign(channel=list("12340123")))
    assert found.to_numpy() == pytest.approx(expected.to_numpy())


def test_plexes_of_their_own_cannot_have_the_same_samples():
    table, design = study("a a b b", "a a b b")
    with pytest.raises(InputError, match="plexes r0, r1 of the design have the same samples"):
        abundances(table, design.assign(plex=design["run"], sample=list("wxyzwxyz")))


@pytest.mark.parametrize(("plexes", "is_said"), [(("a a", "b b"), True), (("a pool", "b pool"), False)])
def test_abundances_of_unlinked_plexes_come_with_a_warning(caplog, plexes, is_said):
    abundances(*study(*plexes))
    assert ("Do not compare the abundances" in caplog.text) == is_said
