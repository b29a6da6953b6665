import numpy as np
import pandas as pd
import pytest
from scipy import stats

from devtools.simulate.sites import SitePlan
from devtools.sites import simulated_calls
from protsift import InputError, inference, io, quant
from protsift.quant import Comparison
from support import peptide, read

FLAT, RISING, ABSENT = [1] * 8, [1] * 4 + [4] * 4, [1] * 4 + [0] * 4
DESIGN = pd.DataFrame({"run": [f"s{n}" for n in range(8)], "condition": list("aaaabbbb")})


@pytest.fixture
def tables(tmp_path):
    """From (proteins, amounts) of sites and of the proteome's peptides, beside unchanged proteins."""

    def make(sites, peptides, names=DESIGN["run"], design=DESIGN):
        rng, found = np.random.default_rng(0), []
        unchanged = [(f"B{n}", FLAT) for n in range(60)]
        for mark, rows, runs in (
            ("S[Phospho]", [*sites, *unchanged], DESIGN["run"]),
            ("", 3 * [*peptides, *unchanged], names),
        ):
            amounts = np.array([own for _, own in rows]) * 2 ** rng.normal(20, 1, (len(rows), 1))
            values = pd.DataFrame(amounts * 2 ** rng.normal(0, 0.1, amounts.shape), columns=list(runs))
            about = {
                "peptide": [mark + peptide(n) for n in range(len(rows))],
                "proteins": [name for name, _ in rows],
            }
            io.write_table(values.assign(**about), tmp_path / f"{len(found)}.tsv")
            found.append(io.read_intensities(tmp_path / f"{len(found)}.tsv", design))
        return found

    return make


def changes(sites, proteome, design=DESIGN, table="groups", **settings):
    groups, comparison = inference.infer_groups(sites).groups, Comparison(**settings)
    found = quant.differentiate_intensities(sites, groups, design, comparison, proteome=proteome, table=table)
    return found.set_index("group")


def test_sites_that_only_follow_their_protein_are_not_called_in_ten_studies(tmp_path):
    calls = simulated_calls(SitePlan(changed=0.2), True, range(10), tmp_path)
    assert calls["follow"] > 2000
    assert calls["follow_and_are_called"] <= 0.005 * calls["follow"]
    assert calls["true"] >= 0.95 * calls["changed"]


SITES = [("FOLLOWS", RISING), ("OWN", RISING), ("STAYS", FLAT), ("ALONE", RISING)]
PROTEINS = [("FOLLOWS", RISING), ("OWN", FLAT), ("STAYS", RISING)]
CALLS = {"FOLLOWS": "none", "OWN": "up", "STAYS": "down", "ALONE": "up"}


def test_the_change_and_the_test_are_those_of_kohler_2023(tables):
    sites, proteome = tables(SITES, PROTEINS)
    both, alone = changes(sites, proteome), changes(sites, None)
    protein = changes(proteome, None)
    assert both["call"][list(CALLS)].to_dict() == CALLS
    assert list(both.index[~both["protein_adjusted"]]) == ["ALONE"]
    assert both["p_value"]["ALONE"] == alone["p_value"]["ALONE"]
    assert np.isnan(both["protein_log2_fold_change"]["ALONE"])

    def error_and_degrees(row):
        """Both follow from the interval and the p-value."""
        degrees = np.geomspace(1, 1e6, 20_000)
        errors = (row["ci_high"] - row["ci_low"]) / 2 / stats.t.ppf(0.975, degrees)
        log_p = np.log(2) + stats.t.logsf(abs(row["log2_fold_change"]) / errors, degrees)
        best = np.abs(log_p - np.log(row["p_value"])).argmin()
        return errors[best], degrees[best]

    (a, of_a), (b, of_b) = (error_and_degrees(own.loc["FOLLOWS"]) for own in (alone, protein))
    change = alone["log2_fold_change"]["FOLLOWS"] - protein["log2_fold_change"]["FOLLOWS"]
    degrees = (a**2 + b**2) ** 2 / (a**4 / of_a + b**4 / of_b)
    expected = change, change + stats.t.ppf(0.975, degrees) * np.hypot(a, b)
    assert tuple(both.loc["FOLLOWS", ["log2_fold_change", "ci_high"]]) == pytest.approx(expected, rel=1e-3)


def test_the_proteome_may_have_runs_of_its_own_in_another_order(tables, cli, tmp_path):
    names = [f"total{n}" for n in range(8)]
    design = pd.concat([DESIGN.assign(run=names)[::-1], DESIGN], ignore_index=True)
    tables(SITES, PROTEINS, names, design)
    io.write_table(design, "design.tsv")
    given = ["--intensities", "0.tsv", "--proteome", "1.tsv", "--design", "design.tsv", "--output-dir", "out"]
    said = cli("run", *given)
    results = read("out/results.tsv").set_index("group")
    assert results["call_b_versus_a"][list(CALLS)].to_dict() == CALLS
    assert list(read("out/abundances.tsv").columns[2:]) == list(DESIGN["run"])
    assert "no intensities" not in said.stderr
    io.write_table(DESIGN, "design.tsv")
    failed = cli("run", *given, status=1)
    assert "error: --proteome:" in failed.stderr


def test_the_proteome_may_be_a_table_of_proteins_with_other_spellings(tables, tmp_path):
    sites, proteome = tables([(f"sp|{name}|X_HUMAN", own) for name, own in SITES], PROTEINS)
    abundances = quant.quantify(proteome, inference.infer_groups(proteome).groups, DESIGN)
    io.write_table(abundances.rename(columns={"group": "Protein"}), tmp_path / "proteins.tsv")
    found = changes(sites, io.read_intensities(tmp_path / "proteins.tsv", DESIGN))
    assert {name: found["call"][f"sp|{name}|X_HUMAN"] for name in CALLS} == CALLS


def test_the_modified_ions_of_the_proteome_do_not_count(tables):
    sites, proteome = tables([("OWN", RISING)] * 9, [("OWN", FLAT)])
    found = changes(sites, pd.concat([sites, proteome], ignore_index=True))
    assert set(found["call"]["OWN"]) == {"up"}


def test_a_site_of_two_proteins_may_follow_any_mix_of_them(tables):
    halfway, beyond = [1] * 4 + [2] * 4, [1] * 4 + [32] * 4
    sites, proteome = tables(
        [("A;C", halfway), ("D;E", beyond)], [("A", FLAT), ("C", RISING), ("D", FLAT), ("E", RISING)]
    )
    found = changes(sites, proteome).loc[["A", "D"]]
    assert list(found["call"]) == ["none", "up"]
    assert list(found["log2_fold_change"]) == pytest.approx([0, 3], abs=0.25)


def test_a_bound_shows_a_difference_only_on_its_closed_side(tables):
    falling = [1] * 4 + [2**-12] * 4
    sites = [("BOTH", ABSENT), ("SITE", ABSENT), ("FAR", ABSENT), ("PROTEIN", falling)]
    found = changes(*tables(sites, [("BOTH", ABSENT), ("SITE", FLAT), ("FAR", falling), ("PROTEIN", ABSENT)]))
    assert found.loc[["BOTH", "FAR", "PROTEIN"], ["log2_fold_change", "p_value"]].isna().all(axis=None)
    assert found["p_value"]["SITE"] < 0.05
    assert found["ci_low"]["SITE"] == -np.inf


def test_a_protein_with_one_stray_value_counts_as_not_measured(tables):
    sites, proteome = tables([("STRAY", RISING)], [("STRAY", [0] * 7 + [2**-6])])
    stray = proteome.index[proteome["proteins"] == "STRAY"]
    found = changes(sites, proteome.drop(stray[1:]).reset_index(drop=True)).loc["STRAY"]
    assert (found["call"], found["protein_adjusted"]) == ("up", False)


@pytest.mark.parametrize("lacking", [0, 1])
def test_a_sample_that_one_of_two_files_lacks_is_named(tables, caplog, lacking):
    both = tables(SITES, PROTEINS)
    both[lacking] = both[lacking][both[lacking]["run"] != "s7"]
    changes(*both)
    assert "--proteome: " * lacking + "These samples have no intensities" in caplog.text


def test_a_slope_and_the_test_for_any_difference_are_beyond_the_protein_too(tables):
    dose = np.array([0, 0, 1, 1, 2, 2, 3, 3])
    sites, proteome = tables(
        [("FOLLOWS", 2.0**dose), ("OWN", 4.0**dose)], [("FOLLOWS", 2.0**dose), ("OWN", 2.0**dose)]
    )
    design = DESIGN.assign(dose=10 * dose, condition=[f"d{one}" for one in dose])
    slopes = changes(sites, proteome, design, design_formula="~ dose").loc[["FOLLOWS", "OWN"]]
    assert list(slopes["log2_fold_change"]) == pytest.approx([0, 0.1], abs=0.01)
    assert list(slopes["protein_log2_fold_change"]) == pytest.approx([0.1, 0.1], abs=0.01)
    among = changes(sites, proteome, design, "any-difference").query("p_adjusted < 0.05")
    assert among[["highest", "lowest"]].T.to_dict("list") == {"OWN": ["d3", "d0"]}


def test_a_condition_that_the_proteome_lacks_is_marked(tables, caplog):
    sites, proteome = tables(SITES, PROTEINS)
    design = DESIGN.assign(condition=list("aaaabbcc"))
    found = changes(sites, proteome[~proteome["run"].isin(["s6", "s7"])], design).loc["FOLLOWS"]
    marks = found.set_index(["condition_a", "condition_b"])["protein_adjusted"]
    assert marks.to_dict() == {("a", "b"): True, ("a", "c"): False, ("b", "c"): False}
    assert "The proteome lacks a side" in caplog.text
    among = changes(sites, proteome[~proteome["run"].isin(["s6", "s7"])], design, "any-difference")
    assert among["p_adjusted"]["FOLLOWS"] > 0.05 > among["p_adjusted"]["ALONE"]
    assert list(among.index[~among["protein_adjusted"]]) == ["ALONE"]


def test_a_proteome_of_other_proteins_is_an_error(tables):
    sites, proteome = tables(SITES, PROTEINS)
    with pytest.raises(InputError, match="none of the proteins"):
        changes(sites, proteome.assign(proteins="X" + proteome["proteins"].astype(str)))
