"""Fixed modifications that a search declares, but leaves out of its peptides."""

import numpy as np
import pytest
from pyteomics.mass import fast_mass

from protsift import arrays
from protsift.psms.notation import with_declared

DIMETHYL, ALKYLATION = 28.0313, 57.0215
DECLARED = {"n": DIMETHYL, "K": DIMETHYL, "C": ALKYLATION}


@pytest.mark.parametrize("seed", range(3))
def test_exactly_the_peptides_whose_mass_has_them_get_them(seed):
    rng = np.random.default_rng(seed)
    peptides = ["G" + "".join(rng.choice(list("ACDKMPR"), rng.integers(5, 20))) for _ in range(200)]
    charge, has_them = rng.choice([-2.0, 1, 2, 3, 4], 200), rng.random(200) < 0.5
    added = np.array([DIMETHYL * (one.count("K") + 1) + ALKYLATION * one.count("C") for one in peptides])
    neutral = np.array([fast_mass(one) for one in peptides]) + added * has_them
    mz = (neutral + charge * 1.007276) / np.abs(charge)
    expected = [
        "[+28.0313]-" + one.replace("K", "K[+28.0313]").replace("C", "C[+57.0215]") if is_modified else one
        for one, is_modified in zip(peptides, has_them, strict=True)
    ]
    completed = with_declared(arrays.strings(peptides), mz, charge, DECLARED)
    assert completed.to_pylist() == expected
    assert with_declared(completed, mz, charge, DECLARED).to_pylist() == expected


def test_without_a_known_mass_nothing_is_added():
    forms = ["GCK", "GCK", "GCK", "GC[INFO:modified]K", "GXCK"]
    mz, charge = np.array([np.nan, np.inf, 420.2, 420.2, 420.2]), np.array([1, 0, np.nan, 1, 1])
    assert with_declared(arrays.strings(forms), mz, charge, DECLARED).to_pylist() == forms
