import random

import numpy as np
import pytest

from protsift import arrays
from protsift.psms import modifications as mods
from protsift.psms.sites import ENRICHED, TERMINUS, Marks, Modification, without_isotopes


def sites(name, form):
    marks = Marks.of(arrays.strings([form]))
    return marks.position[Modification.called(name).among(marks)].tolist()


def test_marks_are_where_the_modifications_were_put():
    rng, forms, expected = random.Random(0), [], []
    for row in range(300):
        peptide = "".join(rng.choices("ASTYGP", k=rng.randint(1, 12)))
        places = rng.sample(range(mods.ANYWHERE, len(peptide) + 2), rng.randint(0, 3))
        places += [mods.ANYWHERE] * (mods.ANYWHERE in places and rng.random() < 0.5)
        forms.append(mods.proforma(peptide, [(at, f"m-{at}") for at in places]))
        expected += [(row, TERMINUS if at > len(peptide) else at, f"m-{at}") for at in places]
    marks = Marks.of(arrays.strings(["unused", *forms])[1:])
    labels = np.array(marks.labels)[marks.label]
    assert sorted(zip(marks.row, marks.position, labels, strict=True)) == sorted(expected)


@pytest.mark.parametrize(
    "name",
    ["Phospho", "phosphorylation", "Phospho (STY)", "UNIMOD:21", "79.9663", "+80", "phosphate", " ph "],
)
def test_a_modification_may_be_named_in_many_ways(name):
    assert sites(name, "[+229.1629]-AS[+79.9663]M[+15.9949]Y[+79.9663]K[+229.1629]") == [2, 4]


@pytest.mark.parametrize(
    ("name", "form", "expected"),
    [
        ("Phospho (Y)", "AS[+79.9663]MY[+79.9663]K", [4]),
        ("Phospho", "AY[+79.9568]K", []),  # sulfate
        ("Phospho", "[+79.9663]?ASTK", [mods.ANYWHERE]),
        ("Acetyl", "[+42.0106]-KAK[+42.0106]R", [3]),
        ("Acetyl", "AK[+42.0470]R", []),  # trimethyl
        ("Methyl", "AK[+42.0470]R", []),  # the same, and not methyl with a dimethyl label
        ("GlyGly", "AK[+343.2059]AK[+229.1629]", [2]),  # with TMT
        ("GlyGly", "AK[+122.0571]AK[+8.0142]", [2]),  # with heavy lysine
        ("GlyGly", "AC[+114.0429]K", []),  # alkylated twice
        ("lactyl", "AK[+72.0211]R", [2]),
        ("Deamidated", "AN[+0.9840]GTK", [2]),
        ("MyProbe", "AC[MyProbe (C)]K", [2]),
    ],
)
def test_the_sites_of_a_modification(name, form, expected):
    assert sites(name, form) == expected


def test_what_the_handling_of_a_sample_does_is_not_enriched():
    forms = [
        "[+42.0106]-M[+15.9949]C[+57.0215]N[+0.9840]K[+304.2071]",
        "[+28.0313]-Q[-17.0265]K[+28.0313]R[+10.0083]",
    ]
    marks = Marks.of(arrays.strings(forms))
    assert not any(one.among(marks).any() for one in ENRICHED)


def test_a_modification_that_moves_leaves_the_label_behind():
    moved = Modification.called("GlyGly").moved("AK[+343.2059]M[+15.9949]K[+229.1629]R", [4])
    assert moved == "AK[+229.1629]M[+15.9949]K[+343.2059]R"


def test_light_and_heavy_are_one_form():
    assert without_isotopes("AC[+57.0215]K[+122.0571]R[+10.0083]") == "AC[+57.0215]K[+114.0429]R"
