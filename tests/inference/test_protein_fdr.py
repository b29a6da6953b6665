import random

import numpy as np
import pandas as pd
import pytest

from protsift import InputError, io
from protsift.fdr import filter_psms
from protsift.inference import filter_groups, infer_groups, paw_cluster
from protsift.psms import tidy_psms
from support import background, hits, peptide, read


def rated(*rows, fdr=1, **keywords):
    psms = hits(*rows)
    return filter_groups(psms, infer_groups(psms).groups, fdr, **keywords).set_index("group")


@pytest.mark.parametrize("decoy", ["rev_sp|P1|A", "sp|P1_REVERSED|A", "sp|P1|A_REVERSED", "DECOY_sp|P1|A"])
def test_a_picked_pair_is_one_entry(decoy):
    assert list(rated(("AAAK", "sp|P1|A", 5), ("CCCK", decoy, 9)).index) == [decoy]
    assert list(rated(("AAAK", "sp|P1|A", 9), ("CCCK", decoy, 5)).index) == ["sp|P1|A"]
    assert list(rated(("AAAK", "sp|P1|A", 5), ("CCCK", decoy, 5)).index) == [decoy]


def test_plain_picking_by_hand():
    rows = [("AAAK", "A", 9), ("SSSK", "A;B", 99), ("CCCK", "B", 8), ("DDDK", "rev_A", 7), ("EEEK", "C", 6)]
    table = rated(*rows, ("FFFK", "rev_X", 5), ("GGGK", "D", 4), plain=True)
    assert table["score"].to_dict() == {"A": 9, "B": 8, "C": 6, "rev_X": 5, "D": 4}
    assert table["q_value"].to_dict() == pytest.approx(
        {"A": 1 / 3, "B": 1 / 3, "C": 1 / 3, "rev_X": 1 / 2, "D": 1 / 2}
    )


def test_a_lone_doubtful_peptide_does_not_ride_on_the_list():
    """One decoy among 20 targets gives each a chance of error of 1 / 20, and two of them 1 / 400."""
    middling = [(peptide(7000 + n), f"S{n}", 10) for n in range(17)] + [("FFFK", "rev_F", 10)]
    rows = [*background(400), *middling, *[("WWWK", "LONE", 10)] * 5, ("YYYK", "SURE", 30)]
    rows += [("HHHK", "TWO", 10), ("MMMK", "TWO", 10)]
    assert {"LONE", "SURE", "TWO"} <= set(rated(*rows, fdr=0.01, plain=True).index)
    assert {"LONE", "SURE", "TWO"} & set(rated(*rows, fdr=0.01).index) == {"SURE", "TWO"}
    assert rated(*rows).loc["LONE", "q_value"] == pytest.approx(1 / 20)


def test_many_poor_matches_do_not_add_up_to_a_protein():
    poor = [(peptide(7000 + n), "TITIN" if n % 3 else f"rev_T{n}", 5) for n in range(60)]
    assert "TITIN" not in rated(*background(1000), *poor, fdr=0.01).index


def test_a_doubtful_peptide_does_not_rule_a_protein_out():
    def table(score):
        return rated(*background(), ("WWWK", "REAL;KIN", 30), ("YYYK", "KIN", score), fdr=0.01)

    assert table(2).loc["KIN", ["proteins", "rescued"]].tolist() == ["KIN;REAL", "REAL"]
    assert table(25).loc["KIN", ["proteins", "rescued"]].tolist() == ["KIN", ""]


def test_counts_are_taken_anew_among_the_groups_that_pass():
    table = rated(
        *background(), ("WWWK", "A", 30), ("HHHK", "A;B", 30), ("YYYK", "B", 0), fdr=0.005, drop_decoys=True
    )
    assert "B" not in table.index
    assert table.loc["A", "unique_psms"] == 2


def test_clusters_are_picked_as_wholes():
    psms = hits(*[("AAAK", "A;B", 9)] * 30, ("CCCK", "A", 1), ("DDDK", "B", 1), ("EEEK", "rev_B", 5))
    clusters = paw_cluster(psms, infer_groups(psms).groups).groups
    assert filter_groups(psms, clusters, 1)[["merged", "score"]].to_numpy().tolist() == [["A;B", 9]]


def test_a_pull_down_says_which_value_would_work(caplog):
    assert rated(*background(50), fdr=0.01).empty
    assert "--protein-fdr) 0.02 would work" in caplog.text


@pytest.mark.parametrize(("proteins", "rows"), [(60, 60), (20, 20), (19, 0)])
def test_a_short_list_gets_the_least_fdr_within_reach_up_to_five_percent(proteins, rows):
    assert list(rated(*background(proteins), fdr=None)["q_value"]) == [1 / proteins] * rows


def test_a_long_list_of_poor_quality_gets_no_looser_fdr():
    rows = [(peptide(n), f"{'rev_' * (n % 33 == 0)}P{n}", -n) for n in range(2000)]
    assert 0.01 < rated(*rows, plain=True)["q_value"].min() < 0.05
    assert rated(*rows, fdr=None, plain=True).empty


def test_without_decoys_there_is_no_estimate():
    with pytest.raises(InputError, match="without --drop-decoys"):
        rated(("AAAK", "A", 1))


def plain_confidence(values, is_decoy, window):
    """Zhang 2015, step b, entry by entry. Equal values share their decoys, and then their confidence."""
    ranked = sorted(values, key=values.get, reverse=True)
    equals = {name: [other for other in ranked if values[other] == values[name]] for name in ranked}
    decoy = [np.mean([is_decoy(other) for other in equals[name]]) for name in ranked]
    local = {
        name: max(0, 1 - 2 * np.mean(decoy[max(0, i - window // 2) : i + window // 2 + 1]))
        for i, name in enumerate(ranked)
    }
    return {name: np.mean([local[other] for other in equals[name]]) for name in ranked}


@pytest.mark.parametrize("seed", range(5))
def test_inferencer_agrees_with_the_papers_formulas(seed):
    rng, window = random.Random(seed), 10
    rows, charges, runs = [], [], []
    for _ in range(400):
        number, decoy = rng.randrange(160), rng.random() < 0.1
        rows.append(
            (
                peptide(number + 1000 * decoy),
                f"{'rev_' * decoy}P{number // 4}",
                round(rng.gauss(0 if decoy else 1.5, 1), 2),
            )
        )
        charges.append(rng.choice([2, 3]))
        runs.append(rng.choice("abc"))
    best = {}
    for (sequence, protein, score), charge in zip(rows, charges, strict=True):
        best[protein, sequence, charge] = max(score, best.get((protein, sequence, charge), -9))
    confidence = plain_confidence(best, lambda item: "rev_" in item[0], window)
    cut = min(
        s
        for s in best.values()
        if 2 * np.mean(["rev_" in item[0] for item in best if best[item] >= s]) <= 0.1
    )
    kept = {}
    for item in (item for item in best if best[item] >= cut):
        kept.setdefault(item[0], []).append(confidence[item])

    def among_groups(values):
        return plain_confidence(
            {name: round(value, 9) for name, value in values.items()}, lambda name: "rev_" in name, window
        )

    sums, means = (among_groups({name: f(values) for name, values in kept.items()}) for f in (sum, np.mean))
    total = {name: round(sums[name] + means[name], 9) for name in kept}

    def fdr(cut):
        above = ["rev_" in name for name in total if total[name] >= cut]
        return (sum(above) + 1) / max(len(above) - sum(above), 1e-9)

    psms = hits(*rows, charge=charges, run=runs)
    table = filter_groups(
        psms, infer_groups(psms).groups, 1, method="inferencer", item_fdr=0.1, window=window
    ).set_index("group")
    assert table["score"].to_dict() == pytest.approx(total)
    assert (1 - table["local_fdr"]).to_dict() == pytest.approx(among_groups(total))
    assert table["q_value"].to_dict() == pytest.approx(
        {name: min(1, *(fdr(t) for t in total.values() if t <= total[name])) for name in total}
    )
    assert table["experiments"].to_dict() == {
        name: len({run for row, run in zip(rows, runs, strict=True) if row[1] == name}) for name in total
    }


def test_a_decoy_with_a_short_accession_pairs_with_its_remapped_target():
    assert list(rated(("AAAK", "sp|P1|A", 5), ("CCCK", "REV__P1", 9)).index) == ["REV__P1"]


# No q-value without decoys that could have raised it.


def search(decoy_name):
    """100 targets of two peptides, 12 decoys above 50 of them, and their q-values by plain picking."""
    targets = [(peptide(n), f"P{n // 2:02d}", 1 + 10 * (n < 100)) for n in range(200)]
    decoys = [(peptide(1000 + n), decoy_name.format(n), 5) for n in range(12)]
    return hits(*targets, *decoys, is_decoy=[False] * 200 + [True] * 12), [1 / 50] * 50 + [13 / 100] * 50


def q_values(psms, groups):
    return list(filter_groups(psms, groups, 1, plain=True, drop_decoys=True).sort_values("group")["q_value"])


@pytest.mark.parametrize("name", ["rev_X{}", "", "DECOY", "REV__", "shuffled_protein"])
def test_each_decoy_counts_whatever_its_name(name):
    psms, expected = search(name)
    assert q_values(psms, infer_groups(psms).groups) == pytest.approx(expected)


def test_nameless_decoys_are_not_lost_to_the_fewest_peptides():
    psms, expected = search("")
    assert q_values(psms, infer_groups(psms, min_peptides=2).groups) == pytest.approx(expected)
    psms, _ = search("rev_X{}")
    assert q_values(psms, infer_groups(psms, min_peptides=2).groups) == pytest.approx([1 / 100] * 100)


def test_decoy_groups_that_were_removed_come_back():
    psms, expected = search("rev_X{0}")
    second_peptides = [(peptide(2000 + n), f"rev_X{n}", 5) for n in range(12)]
    psms = tidy_psms(pd.concat([psms, hits(*second_peptides, run="s")]))
    assert q_values(psms, infer_groups(psms).groups.query("not is_decoy")) == pytest.approx(expected)


def test_one_engines_decoys_do_not_speak_for_another():
    other = hits(("AAAK", "A", 1), engine="other", q_value=0.001, pep=0.001)
    psms = filter_psms(tidy_psms(pd.concat([hits(*background()), other])))
    with pytest.raises(InputError, match="PSMs of other have no decoys"):
        filter_groups(psms, infer_groups(psms).groups)


def test_decoys_that_all_failed_the_psm_filter_were_there():
    rows = [(peptide(n), f"P{n}", 9) for n in range(250)] + [
        (peptide(n), f"rev_P{n}", 1) for n in range(900, 920)
    ]
    psms = filter_psms(hits(*rows, charge=[2] * 110 + [3] * 140 + [2, 3] * 10), by=["charge"])
    assert not psms["is_decoy"].any()
    assert list(filter_groups(psms, infer_groups(psms).groups)["q_value"]) == pytest.approx([1 / 250] * 250)


def test_decoys_without_a_score_give_no_q_value():
    rows = [(peptide(n), f"P{n}", 9) for n in range(200)] + [("AAAK", "rev_A", np.nan)]
    with pytest.raises(InputError, match="no FDR can be estimated"):
        filter_psms(hits(*rows))


def test_input_without_a_score_is_taken_as_filtered(cli):
    rows = [(peptide(n), f"{'rev_' * (n < 3)}P{n}", np.nan) for n in range(30)]
    io.write_table(hits(*rows, score_name=""), "psms.tsv")
    said = cli("run", "--psms", "psms.tsv", "--output-dir", "run").stderr
    assert "already filtered" in said
    assert "no score, so they are taken as filtered, and the protein FDR is skipped" in said
    groups = read("run/groups.tsv")
    assert (len(groups), groups["is_decoy"].sum()) == (30, 3)
    assert "q_value" not in {*groups, *read("run/psms.tsv")}
    cli("protein-fdr", "--psms", "run/psms.tsv", "--groups", "run/groups.tsv", "--output", "again.tsv")
    assert read("again.tsv").equals(groups)
