import pytest

from protsift.database import Entry, Variant, variant_entries
from protsift.database.mapping import Directory


def test_flanks_end_at_30_residues_at_the_ends_and_at_a_stop():
    sequence = "A" * 40 + "D" + "G" * 40 + "*HS"
    variants = [Variant(41, "D", "E", True), Variant(41, "", "E"), Variant(1, "", "C"), Variant(83, "H", "W")]
    found = variant_entries(Entry("P", sequence), variants, skip_cosmic_only=True)
    assert [entry.sequence for entry in found] == ["C" + "A" * 30, "A" * 30 + "E" + "G" * 30, "WS"]


@pytest.mark.parametrize(
    ("header", "gene"),
    [
        ("sp|Q1|A_PHAGE Protein OS=Some phage GN=orf 1 PE=3 SV=1", "orf 1"),
        ("sp|Q1|A_PHAGE Protein OS=Some phage GN=gene 2.5 a", "gene 2.5 a"),
        ("sp|Q1|A_DROME Protein GN=His2A:CG31618 PE=1", "His2A:CG31618"),
        ("P1 Albumin GN=ALB (contaminant)", "ALB"),
        ("P1 Albumin GN=ALB\x01P2 Another one", "ALB"),
        ("ENSP1 pep gene_symbol:ALB description:albumin precursor", "ALB"),
        (r"nxp:P1 \GName=orf 1 \Length=9", "orf 1"),
        ("lcl|P1 [gene=orf 1] [protein=tail]", "orf 1"),
    ],
)
def test_a_gene_runs_up_to_the_next_key(header, gene):
    directory = Directory()
    [entry] = directory.noting([Entry(header, "PEPTIDEK")])
    assert entry.gene == directory.table()["gene"][0] == gene
