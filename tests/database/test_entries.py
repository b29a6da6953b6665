from protsift.database import Entry, Variant, variant_entries


def test_flanks_end_at_30_residues_at_the_ends_and_at_a_stop():
    sequence = "A" * 40 + "D" + "G" * 40 + "*HS"
    variants = [Variant(41, "D", "E", True), Variant(41, "", "E"), Variant(1, "", "C"), Variant(83, "H", "W")]
    found = variant_entries(Entry("P", sequence), variants, skip_cosmic_only=True)
    assert [entry.sequence for entry in found] == ["C" + "A" * 30, "A" * 30 + "E" + "G" * 30, "WS"]
