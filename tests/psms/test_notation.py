import random

import numpy as np
import pytest
from pyteomics import mass, proforma

from protsift import arrays
from protsift.psms import modifications as mods
from protsift.psms import notation


def spell(written):
    return notation.read_peptides(arrays.strings([written])).peptidoform[0].as_py()


@pytest.mark.parametrize(
    "written",
    [
        "n[42.0106]SAM[15.9949]PLER",
        "S[42.0106]AM[16]PLER",
        "K.n[43]SAM[147]PLER.-",
        "-.[+42.011]SAM[+15.99]PLER",
        "[UNIMOD:1]-SAM[U:Oxidation]PLER/2",
        "_(ac)SAM(ox)PLER_",
        "_(Acetyl (Protein N-term))SAM(Oxidation (M))PLER_",
        ".(Acetyl)SAM(UniMod:35)PLER.",
        "+42.011SAM+15.995PLER._",
    ],
)
def test_every_notation_is_one_proforma(written):
    assert spell(written) == "[+42.0106]-SAM[+15.9949]PLER"


@pytest.mark.parametrize(
    ("form", "ways"),
    [
        ("Q[-17.0265]EK", ["n[-17.0265]QEK", "Q[111]EK", "_(gl)QEK_", ".(Gln->pyro-Glu)QEK"]),
        ("[+42.0106]-M[+15.9949]EK", ["M[58.0055]EK", "M[42.0106][15.9949]EK", "n[42]M[16]EK"]),
        ("[+229.1629]-K[+229.1629]EK", ["K[+458.3259]EK", "n[230]K[357]EK", "[TMT6plex]-K[229.16]EK"]),
        ("C[+39.9949]EK", [".(Ammonia-loss)C(Carbamidomethyl)EK", "C[Pyro-carbamidomethyl]EK"]),
        ("AS[+79.9663]K", ["_ApSK_", "AS[167]K", "AS[80]K"]),
        ("AK[+42.0470]R", ["AK[Trimethyl]R", "AK[42.047]R"]),  # not acetyl
        ("AS[+123.4560]K", ["AS[123.456]K"]),
        ("AS[Rare]K-[-0.9840]", ["AS(Rare)Kc[-0.984]"]),
    ],
)
def test_engines_that_place_or_round_differently_agree(form, ways):
    assert {spell(way).replace("0469", "0470") for way in ways} == {form}  # C3H6 is 42.04695


@pytest.mark.parametrize(
    "written", ["", "K..R", "PEP TIDE", "PEP[16", "12", "PEP-[1]K", "Total", "PEPxK", "PEP<b>"]
)
def test_what_is_no_peptide(written):
    with pytest.raises(notation.NotAPeptide):
        spell(written)


def test_masses_are_those_of_pyteomics():
    assert (
        pytest.approx({k: v for k, v in mass.std_aa_mass.items() if len(k) == 1}, abs=1e-7)
        == mods.RESIDUE_MASS
    )
    assert pytest.approx(mass.calculate_mass(formula="H2O"), abs=1e-7) == mods.WATER


def test_tryptic_termini():
    written = ["K.AAAK.A", "-.AAAA.G", "G.AAAA.-", "G.AAAA.G", "-.AAAK.-", "AAAK"]
    assert notation.read_peptides(arrays.strings(written)).tryptic_termini.to_pylist() == [
        2,
        1,
        1,
        0,
        None,
        None,
    ]


def test_our_proforma_is_valid_keeps_the_mass_and_reads_back():
    rng = random.Random(1)
    for _ in range(300):
        peptide = "".join(rng.choices("ACEKMQS", k=rng.randint(2, 6)))
        shifts = [
            rng.choice([rng.choice(mods.KNOWN).mass, rng.uniform(-50, 400)]) for _ in range(rng.randint(0, 3))
        ]
        places = rng.sample(range(-1, len(peptide) + 2), len(shifts))
        form = mods.proforma(peptide, zip(places, shifts, strict=True))
        assert proforma.ProForma.parse(form).mass == pytest.approx(
            mass.fast_mass(peptide) + sum(shifts), abs=0.005
        )
        assert spell(form) == form


@pytest.mark.parametrize(
    ("column", "forms"),
    [
        (["mELGRK", "SHcIAEVEK"], ["M*ELGRK", "SHC*IAEVEK"]),
        (["nELGRK", "AEVEc", "SHcIK"], ["N*ELGRK", "AEVEC*", "SHC*IK"]),
        (["nELGRK", "AEVEK"], ["N*ELGRK", "AEVEK"]),
        (["[K].nELGrK.[AS]", "AEm[16]K"], ["N*ELGR*K", "AEM[+15.9949]K"]),
        (["nELGRKc", "nAEVEKc"], ["ELGRK", "AEVEK"]),
        (["n[42]ELGRK", "SHcIK"], ["[+42.0106]-ELGRK", "SHC*IK"]),
        (["aAoxMK", "cCpSK"], ["[+42.0106]-AM[+15.9949]K", "C[+57.0215]S[+79.9663]K"]),
        (["samplek"], ["SAMPLEK"]),
    ],
)
def test_lower_case_means_what_the_whole_column_shows(column, forms):
    found = notation.read_peptides(arrays.strings(column)).peptidoform.to_pylist()
    assert found == [form.replace("*", "[INFO:modified]") for form in forms]


DIMETHYL, ALKYLATION = 28.0313, 57.0215
DECLARED = {"n": DIMETHYL, "K": DIMETHYL, "C": ALKYLATION}


@pytest.mark.parametrize("seed", range(3))
def test_exactly_the_peptides_whose_mass_has_them_get_them(seed):
    rng = np.random.default_rng(seed)
    peptides = ["G" + "".join(rng.choice(list("ACDKMPR"), rng.integers(5, 20))) for _ in range(200)]
    charge, has_them = rng.choice([-2.0, 1, 2, 3, 4], 200), rng.random(200) < 0.5
    added = np.array([DIMETHYL * (one.count("K") + 1) + ALKYLATION * one.count("C") for one in peptides])
    neutral = np.array([mass.fast_mass(one) for one in peptides]) + added * has_them
    mz = (neutral + charge * 1.007276) / np.abs(charge)
    expected = [
        "[+28.0313]-" + one.replace("K", "K[+28.0313]").replace("C", "C[+57.0215]") if is_modified else one
        for one, is_modified in zip(peptides, has_them, strict=True)
    ]
    completed = notation.with_declared(arrays.strings(peptides), mz, charge, DECLARED)
    assert completed.to_pylist() == expected
    assert notation.with_declared(completed, mz, charge, DECLARED).to_pylist() == expected


def test_without_a_known_mass_nothing_is_added():
    forms = ["GCK", "GCK", "GCK", "GC[INFO:modified]K", "GXCK"]
    mz, charge = np.array([np.nan, np.inf, 420.2, 420.2, 420.2]), np.array([1, 0, np.nan, 1, 1])
    assert notation.with_declared(arrays.strings(forms), mz, charge, DECLARED).to_pylist() == forms


@pytest.mark.parametrize(
    ("others", "written", "form"),
    [
        (["AM[147]K", "AC[160]K"], "AK[200]R", "AK[+72.0000]R"),  # lysine weighs 128.095
        (["AM[147.0354]K"], "AK[200.1161]R", "AK[+72.0211]R"),  # lactyl, by Unimod
        (["AM[147]K", "AC[160]K"], "AK[162]R", "AK[+34.0000]R"),  # a heavy dimethyl, and no hexose
        (["AM[147]K", "AC[160]K"], "AM[16]R", "AM[+15.9949]R"),
        (["AM[147]K", "AC[160]K"], "AK[+200]R", "AK[+200.0000]R"),
        (["AM[16]K", "AC[57]K"], "AK[200]R", "AK[+200.0000]R"),
        (["n[43]AM[16]K"], "AK[200]R", "AK[+200.0000]R"),
    ],
)
def test_a_column_shows_whether_its_masses_are_totals(others, written, form):
    assert notation.read_peptides(arrays.strings([written, *others])).peptidoform[0].as_py() == form
