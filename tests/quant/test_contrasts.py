"""Blocks, replicates, and more than two conditions."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from protsift import io
from protsift.quant import Comparison, differentiate_counts
from support import EXAMPLE, count_table, design_of, read, unchanged_means


def counts_of(samples, seed=1, proteins=200):
    rng = np.random.default_rng(seed)
    return count_table(rng.poisson(unchanged_means(rng, proteins, samples)))


@pytest.fixture
def differentiate(cli):
    """Run the tool on unchanged counts. It gives what was said, and each contrast's test and blocks."""

    def call(design, *options, status=0):
        io.write_table(design, "design.tsv")
        io.write_table(counts_of(len(design)), "counts.tsv")
        files = ["--counts", "counts.tsv", "--design", "design.tsv", "--summary", "summary.json"]
        said = cli("differentiate", *files, "--output", "out.tsv", *options, status=status).stderr
        if status:
            return said, []
        contrasts = json.loads(Path("summary.json").read_text())["steps"]["differentiate"]["contrasts"]
        return said, [(contrast["test"], *contrast["blocks"]) for contrast in contrasts]

    return call


@pytest.mark.parametrize(
    "name", ["block", "Batch", "PAIR", "subject", "donor", "patient", "Patient ID", "ms_batch"]
)
def test_a_column_named_like_a_block_is_used_and_others_are_named(differentiate, name):
    said, tests = differentiate(design_of("aaabbb", **{name: "123123", "sex": "fmffmm"}))
    assert tests == [("moderated", name)]
    assert f"allow for these columns of the design: {name}." in said
    assert "not used: sex." in said
    assert "Warning" not in said


@pytest.mark.parametrize(
    ("options", "blocks"),
    [
        (["Sex"], ["sex", "donor"]),
        (["none"], []),
        (["none", "sex"], ["sex"]),
        (["donor", "donor"], ["donor"]),
    ],
)
def test_blocks_on_request(differentiate, options, blocks):
    design = design_of("aaaabbbb", donor="12341234", sex="fmffmmff")
    assert differentiate(design, "--block", *options)[1] == [("moderated", *blocks)]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"batch": "111222"}, "The column batch is confounded with the conditions"),
        ({"pair": "112334"}, "The column pair is confounded with the conditions"),
        ({"batch": "112122", "pair": "123145"}, "The column pair, beside batch, leaves no replicate"),
    ],
)
def test_a_block_that_cannot_be_used_is_a_warning_or_if_named_an_error(differentiate, columns, words):
    design, (*usable, column) = design_of("aaabbb", **columns), columns
    said, tests = differentiate(design)
    assert tests == [("moderated", *usable)]
    assert f"Warning: {words}" in said
    assert f"in b versus a. {words}" in differentiate(design, "--block", *columns, status=1)[0]
    assert f"not used: {column}" in said


def test_donors_of_an_unpaired_study_need_no_warning(differentiate):
    said, tests = differentiate(design_of("aaabbb", donor="123456"))
    assert (tests, "Warning" in said) == ([("moderated",)], False)
    assert "pairs none" in differentiate(design_of("aaabbb", day="123456"), "--block", "day", status=1)[0]


@pytest.mark.parametrize(
    "name",
    [
        "donor",
        "Subject ID",
        "patient_no",
        "Animal",
        "mouse",
        "BioReplicate",
        "biological_replicate",
        "culture",
    ],
)
def test_the_replicate_is_the_donor_however_it_is_called(differentiate, name):
    said, tests = differentiate(design_of("aaaabbbb", **{name: "11223344"}))
    assert (tests, "Warning" in said) == ([("moderated",)], False)
    assert f"The column {name} names the replicates." in said
    assert replicates() == [4]


def replicates():
    contrasts = json.loads(Path("summary.json").read_text())["steps"]["differentiate"]["contrasts"]
    return [contrast["replicates"] for contrast in contrasts]


@pytest.mark.parametrize(
    ("columns", "options", "expected"),
    [
        ({"donor": "11223344", "batch": "xyxyxyxy"}, [], 4),
        ({"donor": "11223344", "day": "xyxyxyxy"}, ["--block", "day"], 4),
        ({"donor": "11223344"}, ["--block", "donor"], 4),
        ({"donor": "11223344"}, ["--block", "none"], 8),
        ({"donor": "11221122"}, [], 4),
        ({"donor": ["1", "1", "", "NA", "3", "3", "4", "4"]}, [], 5),
        ({"patient": "11223344", "culture": "12345678"}, [], 4),
        ({"patient": "11223345", "culture": "12121212"}, [], 5),
        ({"patient": "11111111", "culture": "11234566"}, [], 6),
    ],
)
def test_the_number_of_replicates(differentiate, columns, options, expected):
    differentiate(design_of("aaaabbbb", **columns), *options)
    assert replicates() == [expected]


@pytest.mark.parametrize("donors", ["111222", "111111"])
def test_one_donor_a_side_gives_fold_changes_and_no_p_values(differentiate, donors):
    said, tests = differentiate(design_of("aaabbb", donor=donors))
    assert tests == [("none",)]
    assert "no p-values. The runs of one donor are one replicate" in said
    table = read("out.tsv")
    assert table["log2_fold_change"].notna().all()
    assert table[["p_value", "p_adjusted", "ci_low"]].isna().all(axis=None)
    assert set(table["call"]) == {"none"}


def test_fifty_baits_against_a_control_are_fifty_contrasts(differentiate):
    baits = [f"bait{number}" for number in range(50)]
    differentiate(design_of([*baits, "IgG"] * 2), "--control", "igg")
    table = read("out.tsv")
    assert (set(table["condition_a"]), list(table["condition_b"].unique())) == ({"IgG"}, baits)


def test_a_few_pairs_do_not_cost_the_other_samples(differentiate):
    said, tests = differentiate(design_of("aaaaabbbbb", donor="1234512678"))
    assert tests == [("moderated",)]
    assert "Most samples share their donor with no other" in said


def test_samples_without_a_partner_or_a_value_are_named(differentiate):
    said, tests = differentiate(design_of("aaaabbbb", donor=["1", "x", "NA", "4", "1", "X ", "", "5"]))
    assert tests == [("moderated", "donor")]
    assert "add nothing to the test: s3, s7." in said
    assert "taken as one block: s2, s6." in said


@pytest.mark.parametrize(
    ("conditions", "options", "status", "words"),
    [
        ("aabb", ["--block", "day"], 1, "it has pair"),
        ("aabb", ["--block", "pair", "--test", "fisher"], 2, "cannot allow for a --block"),
        ("abcd", ["--block", "pair"], 1, "--block needs replicates"),
        ("aabb", ["--control", "c"], 1, "--control: the design has no condition c. It has a, b."),
        ("aabb", ["--min-fold-change", "0.58"], 2, "--min-fold-change"),
        ("aabb", ["--min-fold-change", "2", "--test", "fisher"], 2, "needs the moderated test"),
        ("aabb", ["--design-formula", "~ condition", "--test", "fisher"], 2, "cannot fit a --design-formula"),
    ],
)
def test_mistakes(differentiate, conditions, options, status, words):
    assert words in differentiate(design_of(conditions, pair="1212"), *options, status=status)[0]


def test_run_finds_a_wrong_block_before_it_reads_the_psms(cli):
    call = [
        "run",
        "--psms",
        EXAMPLE / "target.psms",
        "--design",
        EXAMPLE / "design.tsv",
        "--output-dir",
        "out",
    ]
    said = cli(*call, "--block", "donor", status=1).stderr
    assert "--block: 'donor'" in said
    assert "Percolator" not in said


def test_fractions_of_one_sample_may_be_of_different_batches():
    counts, design = counts_of(8), design_of("aaaabbbb", sample="11234556", batch="xyxyxxyy")
    pooled = count_table(counts.iloc[:, 1:].T.groupby(list("11234556")).sum().T.to_numpy())
    pd.testing.assert_frame_equal(
        differentiate_counts(counts, design),
        differentiate_counts(pooled, design_of("aaabbb", batch="zxyxzy")),
    )


@pytest.mark.parametrize(
    ("header", "values", "sources"),
    [
        ("characteristics[individual]", "123123", "uvwxyz"),
        ("Comment[Sample Preparation Batch]", "123123", "uvwxyz"),
        ("characteristics[organism]", "hhhhhh", "uvwuvw"),
    ],
)
def test_the_pairs_of_an_sdrf_file(tmp_path, header, values, sources):
    columns = {"source name": sources, header: values, "factor value[treatment]": "aaabbb"}
    sdrf = pd.DataFrame({name: list(cells) for name, cells in columns.items()})
    sdrf.assign(**{"comment[data file]": [f"s{n}.raw" for n in range(6)]}).to_csv(
        tmp_path / "sdrf", sep="\t", index=False
    )
    pd.testing.assert_frame_equal(
        differentiate_counts(counts_of(6), io.read_design(tmp_path / "sdrf")),
        differentiate_counts(counts_of(6), design_of("aaabbb", pair=[1, 2, 3] * 2)),
    )


def test_fishers_test_is_the_default_only_without_any_replicate(differentiate):
    assert differentiate(design_of("abc"))[1] == [("fisher",)] * 3
    said, tests = differentiate(design_of("abccc"))
    assert tests == [("moderated",)] * 3
    assert "vary as the other conditions do. This holds for b versus a." in said


def test_a_condition_that_varies_less_does_not_change_the_others_test():
    counts, contrast = counts_of(6), Comparison([("a", "b")])
    with_pools = counts.assign(s6=counts["s0"], s7=counts["s0"], s8=counts["s0"])
    pd.testing.assert_frame_equal(
        differentiate_counts(with_pools, design_of("aaabbbqqq"), contrast),
        differentiate_counts(counts, design_of("aaabbb")),
    )


def test_a_third_condition_links_two_batches():
    rng, batches = np.random.default_rng(1), np.repeat([0, 1], 6)
    means = unchanged_means(rng, 1000, 12, 50, 0.1) * rng.lognormal(0, 0.7, (1000, 2))[:, batches]
    means[:50, 9:] *= 6
    design = design_of("aaaccccccbbb", batch=batches)
    table = differentiate_counts(count_table(rng.poisson(means)), design, Comparison([("a", "b")]))
    called = table["group"][table["call"] != "none"].str[1:].astype(int)
    assert (called < 50).sum() >= 45
    assert (called >= 50).sum() <= 6


@pytest.mark.parametrize("blocks", [{}, {"donor": "123" * 4}])
def test_one_test_for_any_difference(blocks):
    found = false = 0
    for seed in range(8):
        rng = np.random.default_rng(seed)
        means = unchanged_means(rng, 1000, 12, 30, 0.25) * np.tile(
            rng.lognormal(0, 0.6 * len(blocks), (1000, 3)), 4
        )
        means[:100] *= np.repeat([1, 0.4, 1, 2.5], 3)
        counts, design = count_table(rng.poisson(means)), design_of("aaabbbcccddd", **blocks)
        table = differentiate_counts(counts, design, table="any-difference").query("p_adjusted <= 0.05")
        is_true = table["group"].str[1:].astype(int) < 100
        assert (table["highest"][is_true] == "d").mean() > 0.95
        assert (table["lowest"][is_true] == "b").mean() > 0.95
        found, false = found + is_true.sum(), false + (~is_true).sum()
    assert found >= 700
    assert false <= 0.07 * (found + false)


def test_any_difference_between_two_conditions_is_their_contrast():
    counts, design = counts_of(6), design_of("aaabbb", donor="123123")
    tables = [differentiate_counts(counts, design, table=name) for name in ("groups", "any-difference")]
    ours, overall = (table.set_index("group")["p_value"].to_dict() for table in tables)
    assert overall == pytest.approx(ours)


def test_any_difference_leaves_out_what_batches_explain(caplog):
    counts = counts_of(8)
    counts.iloc[:50, 5:] *= 5
    table = differentiate_counts(counts, design_of("aabbccdd", batch="11112222"), table="any-difference")
    assert (table["p_adjusted"] <= 0.05).sum() <= 1
    assert "Some conditions share no batch with the others" in caplog.text


@pytest.mark.parametrize("replicated", [0, 2])
def test_many_conditions_give_a_few_lines(differentiate, replicated):
    conditions = [f"c{n}" for n in range(46)]
    said, tests = differentiate(design_of(conditions + conditions[:replicated]))
    assert len(tests) == 46 * 45 // 2
    assert len(read("out.tsv")) == 200 * len(tests)
    assert len(said.splitlines()) <= 8
    assert len(said) < 1500


def test_any_difference_against_the_unique_peptides_is_shared_driven():
    rows = {
        "A": [10, 12, 9, 40, 44, 38],
        "A;B": [900, 910, 890, 300, 295, 305],
        "B": [90, 91, 89, 30, 29, 31],
    }
    counts = pd.concat([counts_of(6), count_table(list(rows.values()), list(rows))])
    table = differentiate_counts(counts, design_of("aaabbb"), table="any-difference").set_index("group")
    assert table.loc[["A", "B"], ["highest", "shared_driven"]].to_numpy().tolist() == [
        ["a", True],
        ["a", False],
    ]


def test_values_that_are_no_counts_and_copied_samples_get_a_warning(caplog):
    counts, design = counts_of(4), design_of("aabb")
    differentiate_counts(counts, design)
    assert not caplog.text
    differentiate_counts(count_table(np.log2(counts.iloc[:, 1:].to_numpy() + 1)), design)
    assert "no whole numbers" in caplog.text
    differentiate_counts(counts.assign(s1=counts["s0"]), design)
    assert "the same counts: s0 = s1." in caplog.text


def test_the_bytes_do_not_depend_on_the_kernels_of_linear_algebra(tmp_path):
    counts = counts_of(12, proteins=600)
    counts["group"] = [f"P{n}" if n % 2 else f"P{n + 1};P{n + 3}" for n in range(600)]
    io.write_table(counts, tmp_path / "counts.tsv")
    io.write_table(design_of("aaaabbbbcccc", donor="1234" * 3, batch="xxxyxyyyxyxy"), tmp_path / "design.tsv")
    written = []
    for kernel in ("", "Nehalem"):  # the processor's own, and an old one that adds up in another order
        files = "--counts counts.tsv --design design.tsv --output 1 --peptide-groups 2 --any-difference 3"
        command = [sys.executable, "-m", "protsift", "differentiate", "--quiet", *files.split()]
        subprocess.run(command, cwd=tmp_path, env=os.environ | {"OPENBLAS_CORETYPE": kernel}, check=True)
        written.append([(tmp_path / name).read_bytes() for name in "123"])
    assert written[0] == written[1]


def test_any_difference_counts_only_the_compared_conditions():
    counts = counts_of(5)
    table = differentiate_counts(counts, design_of("abccc"), Comparison([("a", "b")]), table="any-difference")
    expected = counts.set_index("group")[["s0", "s1"]].sum(axis=1)
    assert table.set_index("group")["count"].to_dict() == expected.to_dict()
