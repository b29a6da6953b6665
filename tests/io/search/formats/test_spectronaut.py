"""The quirks of what formats/spectronaut.py reads."""

from samples import SPECTRONAUT, with_columns


def test_spectronaut_values_that_are_words_or_imputed(load):
    text = with_columns(SPECTRONAUT, "EG.IsImputed", "True", "True", "False")
    assert "intensity" not in load(text, "0.1\t3\t20", "Filtered\t3\tFiltered")
