import pandas as pd
import pytest

from devtools import simulate
from protsift import InputError
from protsift.fdr import filter_psms
from protsift.inference import infer_groups, paw_cluster
from protsift.quant import count_psms, information_content
from support import graph, hits


def counted(psms, design=None, **keywords):
    table = count_psms(psms, infer_groups(psms, "none").groups, design, **keywords)
    return {group: values for group, *values in table.to_numpy().tolist()}


SHARING = graph({"A": [1, 2], "B": [2, 3], "rev_C": [4]}, {1: 3, 2: 8})


@pytest.mark.parametrize(("mode", "a", "b"), [("total", 11, 9), ("unique", 3, 1), ("split", 9, 3)])
def test_modes(mode, a, b):
    assert counted(SHARING, mode=mode) == {"A": [a], "B": [b]}


def test_peptide_groups_are_named_by_their_groups():
    assert counted(SHARING, level="peptide-group") == {"A": [3], "A;B": [8], "B": [1]}


def test_split_is_even_where_nothing_is_unique():
    assert counted(graph({"A": [1, 2], "B": [2, 3], "C": [3, 1]}, {1: 4}), mode="split") == {
        "A": [2.5],
        "B": [1],
        "C": [2.5],
    }


def test_what_a_dropped_contaminant_shares_stays_shared():
    assert counted(graph({"A": [1, 2], "CON__B": [2, 3]}), mode="unique", drop_contaminants=True) == {
        "A": [1]
    }


def test_a_filter_that_matches_nothing_warns(caplog):
    counted(SHARING, drop_contaminants=True)
    assert "No group is a contaminant" in caplog.text


def test_fractions_pool_and_a_run_without_hits_is_zeros():
    psms = hits(*[("AAAK", "A", 1)] * 3, run=["f1", "f2", "g"], spectra=[1, 4, 2])
    design = pd.DataFrame(
        {"run": ["g.raw", "f1", "f2", "none"], "condition": "c", "sample": ["G", "F", "F", "N"]}
    )
    assert counted(psms, design) == {"A": [2, 5, 0]}


def test_a_run_outside_the_design_lists_both_sides():
    with pytest.raises(InputError, match=r"runs of the PSMs: r\. It has these, which the PSMs lack: other"):
        counted(SHARING, pd.DataFrame({"run": ["other"], "condition": "c"}))


def test_information_content_at_each_level():
    psms = graph({"A": [1, 2], "B": [2, 3], "S": [1]}, {1: 9, 2: 30})
    clusters = paw_cluster(psms, infer_groups(psms).groups).groups
    assert information_content(psms, clusters) == {"database": 1 / 40, "groups": 10 / 40, "clusters": 1}


@pytest.mark.parametrize("seed", range(4))
def test_split_adds_up_to_each_samples_total(seed):
    psms = filter_psms(
        simulate.search(simulate.make_study(simulate.Plan(seed, families=40, spectra=300))), 0.05
    )
    groups = infer_groups(psms, "none", min_peptides=3).groups
    members = set(";".join(groups["proteins"]).split(";"))
    belongs = [not members.isdisjoint(cell.split(";")) for cell in psms["proteins"]]
    totals = psms[belongs & ~psms["is_decoy"].to_numpy()]["run"].value_counts().to_dict()
    assert count_psms(psms, groups, mode="split").set_index("group").sum().to_dict() == pytest.approx(totals)
