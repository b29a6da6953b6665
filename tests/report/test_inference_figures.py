import pandas as pd
import pytest
from lxml import etree

from protsift.inference import infer_groups
from protsift.inference.clustering import cluster_sizes
from protsift.inference.peptides import shared_peptides
from protsift.inference.yields import yields
from protsift.report.figures.inference import cluster_size_chart, sharing_chart, yield_chart
from protsift.study import Study
from support import background, graph, hits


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
