"""What a program says of its own rows and proteins is obeyed."""

import numpy as np
import pandas as pd
import pytest

from protsift import fdr, inference, quant
from support import hits, peptide


def test_a_row_must_pass_each_of_its_programs_verdicts():
    rng = np.random.default_rng(1)
    own, whole = rng.uniform(0, 0.03, (2, 300))
    is_accepted = rng.random(300) < 0.8
    rows = [(peptide(n), f"P{n}", 1 - own[n]) for n in range(300)]
    psms = hits(*rows, q_value=own, global_q_value=whole, prefiltered=is_accepted)
    for threshold in (0.01, 0.02):
        expected = np.flatnonzero((own <= threshold) & (whole <= threshold) & is_accepted) + 1
        assert list(fdr.filter_psms(psms, threshold)["scan"]) == list(expected)


def test_with_decoys_only_the_q_value_over_the_study_still_holds():
    rows = [*((peptide(n), f"P{n}", 10) for n in range(200)), (peptide(999), "DECOY_P1", 1)]
    psms = hits(*rows, q_value=0.5, global_q_value=[0.2, *[0.001] * 200])
    assert set(fdr.filter_psms(psms, drop_decoys=True)["scan"]) == set(range(2, 201))


def listed(rows, threshold=0.01, **settings):
    """The groups from (proteins, the program's protein q-value) for each peptide."""
    peptides = [(peptide(n), proteins, 1.0) for n, (proteins, _) in enumerate(rows)]
    psms = hits(*peptides, protein_q_value=[q for _, q in rows], q_value=0.001)
    groups = inference.filter_groups(psms, inference.infer_groups(psms).groups, threshold, **settings)
    return dict(zip(groups["proteins"], groups["q_value"], strict=True))


@pytest.mark.parametrize("plain", [False, True])
def test_a_group_has_the_q_value_that_its_program_gave_to_its_own_peptides(plain):
    rows = [("A", 0.002), ("A;B", 0.002), ("B", 0.03), ("C", 0.3)]
    assert listed(rows, plain=plain) == {"A": 0.002}
    assert listed(rows, 0.05, plain=plain) == {"A": 0.002, "B": 0.03}


def test_a_short_list_gets_the_lowest_fdr_that_its_program_could_show(caplog):
    rows = [("A", 0.04), ("B", 0.04), ("C", 0.2)]
    assert listed(rows, None) == {"A": 0.04, "B": 0.04}
    assert not listed(rows, 0.01)
    assert "out of reach, so no group passes. The lowest q-value is 0.04" in caplog.text


def test_wrong_matches_on_two_isoforms_do_not_cost_the_protein():
    assert listed([("A;A-2;A-3", 0.001)] * 3 + [("A-2", 0.4), ("A-3", 0.5)]) == {"A;A-2;A-3": 0.001}


def test_genes_come_from_the_peptides_that_only_the_group_has():
    rows = [
        ("A;B", "of B", ""),
        ("A", "GA", "Alpha"),
        ("B", "", "Beta OS=Homo sapiens GN=GB PE=1"),
        ("C", "", "C"),
    ]
    about = pd.DataFrame(rows, columns=["proteins", "gene", "description"])
    psms = hits(*((peptide(n), row[0], 1.0) for n, row in enumerate(rows)), **about[["gene", "description"]])
    groups = inference.infer_groups(psms).groups.set_index("group")
    assert groups["gene"].to_dict() == {"A": "GA", "B": "GB", "C": ""}
    assert list(groups["description"][["A", "C"]]) == ["Alpha", ""]


def test_a_hit_that_a_person_rejected_stays_out_beside_decoys():
    rows = [*((peptide(n), f"P{n}", 10) for n in range(200)), (peptide(999), "DECOY_P1", 1)]
    psms = hits(*rows, prefiltered=pd.array([False, *[None] * 200], "boolean"))
    assert set(fdr.filter_psms(psms, drop_decoys=True)["scan"]) == set(range(2, 201))


def test_a_peptide_of_proteins_that_are_not_listed_is_not_unique():
    psms = hits((peptide(1), "A", 1), (peptide(2), "A", 1), unlisted_proteins=[3, None], q_value=0.001)
    groups = inference.infer_groups(psms).groups
    assert [quant.count_psms(psms, groups, mode=mode).iloc[0, 1] for mode in ("total", "unique")] == [2, 1]


def test_where_none_passes_the_programs_own_q_values_are_named_as_the_cause(caplog):
    assert fdr.filter_psms(hits(*((peptide(n), "A", n) for n in range(200)), q_value=0.125)).empty
    assert "the lowest of their own q-values is 0.125" in caplog.text
