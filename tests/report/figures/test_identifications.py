import numpy as np
import pandas as pd
import pytest
from lxml import etree

from protsift.inference import infer_groups
from protsift.inference.clustering import cluster_sizes
from protsift.inference.peptides import shared_peptides
from protsift.inference.yields import yields
from protsift.report.figures.identifications import (
    cluster_size_chart,
    gain_chart,
    sharing_chart,
    size_chart,
    source_chart,
    yield_chart,
)
from protsift.study import Study
from protsift.tiers.gain import source_gains, tier_gains, with_costs
from support import background, graph, hits

NAMES = [f"<Wide $NAME$ & more> of a search that was made in March, number {n}" for n in range(30)]


def words(svg):
    return [text.text for text in etree.fromstring(svg).iter("{*}text")]


def test_large_clusters_share_a_bar():
    table = pd.DataFrame({"size": [1, 2, 11, 20, 21, 400], "clusters": [9000, 1234, 30, 47, 13, 14]})
    svg = cluster_size_chart(table)
    assert "size 2: 1,234; size 11–20: 77; size 21–50: 13; size >100: 14." in svg.replace("&gt;", ">")
    assert {"1,234", "77", "Clusters: 1,338. Groups that stay alone: 9,000."} <= set(words(svg))
    assert svg == cluster_size_chart(table)


def test_every_share_is_written_beside_its_bar():
    psms = graph({"A": [1, 2], "SUB": [1], "B": [2, 3, 4]}, {1: 7})
    svg = sharing_chart(shared_peptides(Study(psms).evidence, infer_groups(psms).groups))
    shares = ["50.0% of 4 peptides", "25.0% of 4 peptides", "80.0% of 10 PSMs", "10.0% of 10 PSMs"]
    assert [text for text in words(svg) if "%" in text] == shares


def test_rows_without_spectra_have_a_figure():
    psms = hits(("AAAK", "A", 1), spectra=0)
    assert "0.0% of 0 PSMs" in words(
        sharing_chart(shared_peptides(Study(psms).evidence, infer_groups(psms).groups))
    )


@pytest.mark.parametrize("psms", [hits(), graph({"A": [1]})])
def test_a_figure_says_why_it_is_empty(psms):
    groups = infer_groups(psms).groups
    assert "No target groups were merged" in words(cluster_size_chart(cluster_sizes(groups)))[0]
    sharing = words(sharing_chart(shared_peptides(Study(psms).evidence, groups)))
    assert (
        "0.0% of 1 peptides" if len(psms) else "No peptide has a protein, so nothing is shared."
    ) in sharing
    assert words(yield_chart(yields(Study(psms))))[0].startswith("No FDR can be drawn")


def test_the_yields_have_both_filters_on_axes_of_percent():
    table = yields(Study(hits(*background())))
    svg = yield_chart(table)
    named = {"Threshold on PSMs", "Threshold on groups", "PSM FDR (%)", "Protein FDR (%)", "Target peptides"}
    assert named | {"0.1", "1", "10"} <= set(words(svg))
    assert svg == yield_chart(table)
    assert named <= set(words(yield_chart(table[:1])))


def test_the_areas_of_the_squares_are_as_the_counts(drawn):
    entries = [216_205, 99_726, 42_739, 20_103]  # table 4 of Deutsch (2016)
    size_chart(pd.DataFrame({"database": list("abcd"), "entries": entries, "distinct_peptides": 0}))
    areas = np.array([square.get_width() * square.get_height() for square in drawn[0].axes[0].patches])
    assert areas / areas[0] == pytest.approx(np.divide(entries, entries[0]))
    size_chart(pd.DataFrame({"database": NAMES, "entries": range(30), "distinct_peptides": 10**6}))


@pytest.mark.parametrize(("count", "gained"), [(2, 0), (4, 40), (20, 300)])
def test_gains(drawn, count, gained):
    rng = np.random.default_rng(1)
    tier = np.append([1] * 1000, rng.integers(2, count + 1, gained))
    peptides = pd.DataFrame(
        {"tier": tier, "source": rng.choice(NAMES, len(tier)), "psms": 1, "proteins": "P"}
    )
    peptides["is_decoy"] = rng.random(len(tier)) < 0.05
    gains = with_costs(tier_gains(peptides, NAMES[:count]), range(1, count + 1))
    gain_chart(gains)
    svg = source_chart(source_gains(peptides), gains)
    assert svg == source_chart(source_gains(peptides[::-1]), gains)
    in_first_tier = sum((tier == 1) & ~peptides["is_decoy"])
    assert sum(bar.get_height() for bar in drawn[1].axes[0].patches) == pytest.approx(
        100 * gained / in_first_tier
    )
