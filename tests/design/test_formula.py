"""Formulas: what they test, how they are named, and what is refused."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from intensity_support import changes, long, noisy, unchanged
from protsift import InputError, io
from protsift.core.messages import UsageError
from protsift.design import Samples
from protsift.engines import combine_results
from protsift.evaluate.comparison import pair_up
from protsift.quant import Comparison, calls, differentiate_counts
from protsift.quant.contrasts import Contrasts
from support import EXAMPLE, count_table, design_of, read, unchanged_means

AGES = [31, 45, 52, 60, 38, 49, 66, 57, 41, 70, 35, 48]
DESIGN = design_of(
    "aaabbbcccddd",
    genotype=["WT"] * 6 + ["KO"] * 6,
    drug=(["no"] * 3 + ["yes"] * 3) * 2,
    age=AGES,
    dose="025" * 4,
)


def contrasts_of(formula, design=DESIGN, **settings):
    contrasts = Contrasts(Samples.of(design), Comparison(design_formula=formula, **settings))
    return list(map(contrasts.of, contrasts.effects))


def counts_of(samples, proteins=200):
    rng = np.random.default_rng(1)
    return count_table(rng.poisson(unchanged_means(rng, proteins, samples)))


@pytest.mark.parametrize(
    ("formula", "settings", "names"),
    [
        (
            "~ genotype * drug",
            {},
            [
                "genotype: KO versus WT",
                "drug: yes versus no",
                "genotype:drug: KO (yes/no) versus WT (yes/no)",
            ],
        ),
        ("0 + Genotype + AGE", {"control": "ko"}, ["Genotype: WT versus KO", "AGE, per unit"]),
        ("~ dose", {}, ["dose, per unit"]),
        ("~ C(dose)", {}, ["dose: 2 versus 0", "dose: 5 versus 0"]),
        (
            "~ as.factor(dose) + drug",
            {"contrasts": [("2", "5")]},
            ["dose: 5 versus 2", "drug: yes versus no"],
        ),
        ("~ condition", {}, ["b versus a", "c versus a", "d versus a"]),
        (
            "~ genotype / drug",
            {},
            [
                "genotype: KO versus WT",
                *(f"genotype:drug: yes (in {g}) versus no (in {g})" for g in ("WT", "KO")),
            ],
        ),
        (
            "~ (drug + age)^2",
            {},
            ["drug: yes versus no", "age, per unit", "drug:age: yes (per age) versus no (per age)"],
        ),
    ],
)
def test_every_term_is_tested_and_named(formula, settings, names):
    assert [contrast.name for contrast in contrasts_of(formula, **settings)] == names


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "formula", ["genotype * drug + age", "genotype * age + drug", "genotype * drug * dose"]
)
def test_the_effects_are_the_coefficients_of_centred_columns_even_with_a_sample_lost(seed, formula):
    design = DESIGN.drop(index=seed).reset_index(drop=True)
    coded = pd.DataFrame(
        {"genotype": (design["genotype"] == "KO") - 0.5, "drug": (design["drug"] == "yes") - 0.5}
    )
    coded = coded.join(design[["age", "dose"]].astype(float).apply(lambda values: values - values.mean()))
    values = np.random.default_rng(seed).normal(0, 1, (len(design), 1))
    expected = smf.ols(f"y ~ {formula}", coded.assign(y=values)).fit()
    for contrast in contrasts_of(formula, design):
        fit, (term, scale) = (
            contrast.model.fit(values, 1 + 0 * values),
            (contrast.effect.term, contrast.effect.scale),
        )
        assert scale * fit.effects[0, 0] == pytest.approx(expected.params[term])
        assert scale**2 / fit.information[0, 0] == pytest.approx(
            expected.normalized_cov_params.loc[term, term]
        )


def test_an_effect_between_donors_and_one_within_them_have_their_own_replicates():
    design = design_of("a" * 18, group="x" * 9 + "y" * 9, time="pqr" * 6, donor=np.repeat(range(6), 3))
    for formula in ("~ group * time", "~ donor + group * time"):
        found = [(c.effect.term, list(c.blocks), c.degrees) for c in contrasts_of(formula, design)]
        # Six donors in two groups: their means have 6 - 2 degrees of freedom, and so have their differences.
        assert found == [("group", [], 4), *[("time", ["donor"], 4)] * 2, *[("group:time", ["donor"], 4)] * 2]


@pytest.mark.parametrize("birthdays", [[0, 1] * 6, [0, 1, 0, 0] * 3])
def test_an_age_that_grows_with_the_visits_still_has_the_donors_as_replicates(birthdays):
    design = design_of("a" * 12, visit="xy" * 6, donor=np.repeat(range(6), 2))
    design["age"] = np.repeat(AGES[:6], 2) + birthdays
    assert len(contrasts_of("~ visit + age", design)[1].model.replicates) == 6


@pytest.mark.parametrize(
    ("formula", "columns", "words"),
    [
        ("~ genotpye", {}, "no column 'genotpye'. Beside run and sample, it has condition, genotype, drug"),
        ("~ age", {"age": [None, *AGES[1:]]}, "the column age has no value for s0"),
        ("~ age", {"age": [">89", *AGES[1:]]}, "has numbers, but also '>89'"),
        ("~ dose", {"dose": ["1,000", "10"] * 6}, "but also '1,000'"),
        ("~ age", {"sample": "001234567899"}, "has several values for 0, 9"),
        ("~ drug + site", {"site": "x"}, "the column site is 'x' for every sample"),
        ("~ condition + genotype", {}, "the terms condition, genotype cannot be estimated"),
        (
            "~ age + months",
            {"months": [12 * age for age in AGES]},
            "the terms age, months cannot be estimated",
        ),
        (
            "~ genotype * drug",
            {"drug": ["no"] * 3 + ["yes"] * 9},
            "terms genotype, drug, genotype:drug cannot be estimated",
        ),
        ("~ genotype:drug", {}, r"Write genotype \* drug"),
        ("~ donor", {"donor": list("123456" * 2)}, "nothing to test beside donor"),
    ],
)
def test_what_does_not_fit_the_design_is_named(formula, columns, words):
    design = DESIGN.assign(
        **{name: list(values) if len(values) > 1 else values for name, values in columns.items()}
    )
    with pytest.raises(InputError, match=words):
        differentiate_counts(counts_of(12), design, Comparison(design_formula=formula))


@pytest.mark.parametrize(
    "formula",
    [
        "~ open('ran', 'w')",
        "~ {open('ran', 'w')}",
        "~ C(open('ran', 'w'))",
        "~ C(drug, open('ran', 'w'))",
        "~ `open('ran', 'w')`",
        "~ age[open('ran', 'w')]",
        "open('ran', 'w') ~ drug",
        "~ log(age)",
        "~ age^2",
        "~ dose + C(dose)",
        "~ (drug + age)**99",
        "~ drug + (1 | donor)",
        "~ drug +",
        "~ drug age",
        "~ (drug",
        "~ .",
        "~ 1",
        "~",
    ],
)
def test_a_formula_is_never_run(formula, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((UsageError, InputError), match="--design-formula"):
        differentiate_counts(counts_of(12), DESIGN, Comparison(design_formula=formula))
    assert not Path("ran").exists()


@pytest.mark.parametrize("unit", [1e-9, 1e7])
def test_the_unit_of_a_covariate_changes_only_the_size_of_its_effect(unit):
    rng = np.random.default_rng(0)
    ions = long(*noisy(rng, "A", 2 ** (0.05 * np.array(AGES))), *unchanged(rng, 12))
    plain, scaled = (
        changes(ions, DESIGN.assign(age=np.array(AGES) * times), design_formula="~ age")
        for times in (1, unit)
    )
    assert plain.loc["A", "log2_fold_change"] == pytest.approx(0.05, abs=0.005)
    assert list(scaled["p_value"]) == pytest.approx(list(plain["p_value"]), rel=1e-4)
    assert list(scaled["ci_low"] * unit) == pytest.approx(list(plain["ci_low"]), abs=1e-6)
    assert plain[["abundance_a", "samples_b"]].isna().all(axis=None)


def test_a_design_as_it_is_typed_gives_the_same_result(tmp_path):
    counts, comparison = counts_of(12), Comparison(design_formula="~ group * drug + `Age (years)`")
    clean = DESIGN.rename(columns={"genotype": "group"}).assign(**{"Age (years)": np.array(AGES) + 0.5})
    typed = clean[["run", "group", "drug", "Age (years)"]].assign(
        drug=["no", "No", " no", "yes", "YES", "yes"] * 2
    )
    typed.rename(columns={"drug": "Drug"}).to_csv(tmp_path / "design.csv", sep=";", decimal=",", index=False)
    design = io.read_design(tmp_path / "design.csv", comparison.design_formula)
    found, expected = (differentiate_counts(counts, one, comparison) for one in (design, clean))
    pd.testing.assert_frame_equal(found, expected)


def test_the_factors_of_an_sdrf_file_are_terms(tmp_path):
    columns = {"source name": DESIGN["run"], "comment[data file]": DESIGN["run"] + ".raw"}
    columns |= {f"factor value[{name}]": DESIGN[name] for name in ("genotype", "drug")}
    io.write_table(pd.DataFrame(columns), tmp_path / "sdrf")
    comparison = Comparison(design_formula="~ genotype * drug")
    found, expected = (
        differentiate_counts(counts_of(12), one, comparison)
        for one in (io.read_design(tmp_path / "sdrf"), DESIGN)
    )
    pd.testing.assert_frame_equal(found, expected)


def test_an_sdrf_files_only_factor_and_its_ages(tmp_path):
    columns = {"source name": DESIGN["run"], "comment[data file]": DESIGN["run"] + ".raw"}
    columns |= {"factor value[drug]": DESIGN["drug"], "characteristics[age]": [f"{age}Y" for age in AGES]}
    io.write_table(pd.DataFrame(columns), tmp_path / "sdrf")
    comparison = Comparison(design_formula="~ drug + age")
    designs = io.read_design(tmp_path / "sdrf", comparison.design_formula), DESIGN
    pd.testing.assert_frame_equal(*(differentiate_counts(counts_of(12), one, comparison) for one in designs))


def test_each_term_has_a_test_for_any_difference():
    counts = counts_of(12)
    counts.iloc[:10, [3, 6, 9, 12]] *= 6
    comparison = Comparison(design_formula="~ C(dose) * drug")
    table = differentiate_counts(counts, DESIGN, comparison, table="any-difference")
    assert table.groupby("effect", sort=False).size().to_dict() == dict.fromkeys(
        ["dose", "drug", "dose:drug"], 200
    )
    found = table.query("p_adjusted <= 0.01")
    assert (set(found["effect"]), set(found["highest"])) == ({"dose"}, {"5"})
    assert len(found) >= 9


def test_factors_with_the_same_levels_stay_apart_in_later_steps(tmp_path):
    design = DESIGN.assign(heat=["no"] * 6 + ["yes"] * 6)
    io.write_table(
        differentiate_counts(counts_of(12), design, Comparison(design_formula="~ heat + drug")),
        tmp_path / "a",
    )
    tables = dict.fromkeys("xy", io.read_differential(tmp_path / "a"))
    assert [name.effect for name in calls.by_contrast(tables["x"])] == ["heat", "drug"]
    assert [(pair.name_a, pair.name_b) for pair in pair_up(tables)] == [
        (f"x: {effect}: yes versus no", f"y: {effect}: yes versus no") for effect in ("heat", "drug")
    ]
    with pytest.raises(InputError, match="the effects drug, heat have these levels"):
        combine_results(tables, contrast=("no", "yes"))


def test_a_column_effect_of_the_users_own_splits_no_contrast(tmp_path):
    table = differentiate_counts(counts_of(6), design_of("aaabbb"))
    io.write_table(
        table.assign(effect=np.where(table["log2_fold_change"] > 0, "gain", "loss")), tmp_path / "a"
    )
    assert list(calls.by_contrast(io.read_differential(tmp_path / "a"))) == [("a", "b", "condition")]


def test_run_shows_the_effects_by_name_and_needs_no_conditions(cli):
    design = read(EXAMPLE / "design.tsv")
    design = design.rename(columns={"condition": "drug"}).assign(age=AGES[: len(design)])
    io.write_table(design, "design.tsv")
    files = ["--intensities", EXAMPLE / "intensities.tsv", "--design", "design.tsv", "--output-dir", "out"]
    said = cli("run", *files, "--design-formula", "~ drug + age", "--min-fold-change", "1.1").stderr
    assert "The formula takes drug as a factor (control, treated), age as a covariate." in said
    results, changes = read("out/results.tsv").set_index("group"), read("out/differential.tsv")
    for effect, suffix in (("drug", "drug_treated_versus_control"), ("age", "age")):
        own = changes[changes["effect"] == effect].set_index("group")
        for column in ("log2_fold_change", "p_value", "p_adjusted"):
            pd.testing.assert_series_equal(
                results[f"{column}_{suffix}"], own[column], check_names=False, check_like=True
            )
    assert "p_value_age" in pd.read_excel("out/results.xlsx")
    page = Path("out/report.html").read_text()
    for words in (
        "drug: treated versus control",
        "age, per unit",
        "The model was ~ drug + age",
        "of 1.1-fold",
    ):
        assert words in page
