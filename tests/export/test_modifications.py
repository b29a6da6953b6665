import random
import re

import pytest

from export_support import forms, mzid, mztab, written
from protsift import InputError, export, io
from protsift.psms.modifications import KNOWN, proforma
from support import hits, peptide


def listed(metadata, kind):
    keys = [key for key in metadata if re.fullmatch(rf"{kind}_mod\[\d+\]", key)]
    return {(metadata[key].split(", ")[2], metadata.get(f"{key}-site")) for key in keys}


@pytest.mark.parametrize(
    ("form", "position", "accession", "title"),
    [
        ("PEPS[+203.0794]K", "4", "UNIMOD:43", "HexNAc"),
        ("PEPK[+4.0251]", "4", "UNIMOD:481", "Label:2H(4)"),
        ("[+32.0564]-PEPK", "0", "UNIMOD:199", "Dimethyl:2H(4)"),
        ("PE[+21.9819]PK", "2", "UNIMOD:30", "Cation:Na"),
        ("[+304.2071]-PEPK", "0", "UNIMOD:2016", "TMTpro"),
        ("PEPM[+57.0215]K", "4", "UNIMOD:4", "Carbamidomethyl"),
        ("Q[-17.0265]EPK", "0", "UNIMOD:28", "Gln->pyro-Glu"),
        ("PEPK-[-0.9840]", "5", "UNIMOD:2", "Amidated"),
        ("[+79.9663]?PEPSK", None, "UNIMOD:21", "Phospho"),
    ],
)
def test_a_modification_has_unimods_own_title(form, position, accession, title):
    (element,) = mzid(forms(form)).iter("{*}Modification")
    assert (element.get("location"), element[0].get("accession"), element[0].get("name")) == (
        position,
        accession,
        title,
    )
    metadata, (row,) = mztab(forms(form))
    assert row["modifications"] == f"{position or 'null'}-{accession}"
    assert f"[UNIMOD, {accession}, {title}, ]" in metadata.values()


@pytest.mark.parametrize(
    ("form", "cell"),
    [
        ("PEPS[+123.4567]K", "4-CHEMMOD:+123.4567"),
        ("PEPQ[-17.0265]K", "4-CHEMMOD:-17.0265"),  # pyro-glutamate is only at the start
        ("PEPM[INFO:my-mod]K", "4-[MS, MS:1001460, unknown modification, my-mod]"),
    ],
)
def test_an_unknown_modification_is_a_parameter_with_a_name(form, cell):
    metadata, (row,) = mztab(forms(form))
    assert row["modifications"] == cell
    assert metadata["variable_mod[1]"].split(", ")[2] == "unknown modification"


@pytest.mark.parametrize("write", [export.write_mzidentml, export.write_mztab])
def test_any_modifications_read_back_as_they_were(write, tmp_path):
    rng, made = random.Random(18), ["PEPM[INFO:*]K", "[+79.9663]?PEPSK"]
    for _ in range(200):
        sequence = "".join(rng.choices("ACDEKMNQRSTY", k=8))
        chosen = {}
        for known in rng.sample(KNOWN, 4):
            places = [at for at, site in enumerate(f"n{sequence}c") if site in known.sites and at != 1]
            chosen |= {rng.choice(places): known.mass} if places else {}
        made.append(proforma(sequence, (chosen | {rng.randint(2, 8): rng.uniform(-50, 500)}).items()))
    psms = forms(*made)
    (tmp_path / "out").write_bytes(written(write, psms))
    assert list(io.read_psms([tmp_path / "out"])["peptidoform"]) == list(psms["peptidoform"])


@pytest.mark.parametrize("form", ["PEPK[", "<13C>PEPK", "AAAAAAK[+8.0142]"])
def test_a_peptidoform_that_is_not_of_its_peptide_is_an_error(form):
    with pytest.raises(InputError, match="cannot be read as the peptide PEPK"):
        mztab(hits(("PEPK", "P1", 1), peptidoform=form))


def test_an_alkylation_of_every_cysteine_is_fixed_but_one_oxidation_is_not():
    psms = forms("SAM[+15.9949]PLER", "PEPC[+57.0215]K", "C[+39.9949]AK")
    metadata, _ = mztab(psms)
    assert listed(metadata, "fixed") == {("Carbamidomethyl", "C")}
    assert listed(metadata, "variable") == {("Oxidation", "M"), ("Pyro-carbamidomethyl", "N-term C")}
    searched = {one.get("massDelta"): one.get("fixedMod") for one in mzid(psms).iter("{*}SearchModification")}
    assert searched == {"57.021464": "true", "15.994915": "false", "39.994915": "false"}


@pytest.mark.parametrize(
    ("labels", "fixed"),
    [
        (["[+28.0313]"] * 30, {("Dimethyl", "K")}),
        (["M[+15.9949]"] * 30, {("not known", None)}),
        (["[+28.0313]"] * 29 + [""], {("not known", None)}),
        (["[+28.0313]", "[+32.0564]"] * 30, {("not known", None)}),
    ],
)
def test_another_modification_is_fixed_if_many_sites_have_it_and_none_lacks_it(labels, fixed):
    psms = forms(*(peptide(n) + label for n, label in enumerate(labels)))
    assert listed(mztab(psms)[0], "fixed") == fixed


def test_only_the_user_can_say_that_no_modification_was_fixed():
    assert "MS:100245" not in str(mztab(forms("PEPCK"))[0])
    metadata, _ = mztab(forms("PEPC[+57.0215]K"), fixed_modifications={})
    assert listed(metadata, "fixed") == {("No fixed modifications searched", None)}
    assert listed(metadata, "variable") == {("Carbamidomethyl", "C")}


def test_fixed_modifications_that_a_format_hides_are_added(caplog):
    psms = forms("GCK", observed_mz=(306.136177 + 57.021464 + 229.162932) / 2 + 1.007276)
    mztab(psms)
    assert "1 of 1 PSMs have an observed mass" in caplog.text
    caplog.clear()
    metadata, (row,) = mztab(psms, fixed_modifications={"c": "carbamidomethyl", "N-term": "229.163"})
    assert listed(metadata, "fixed") == {("Carbamidomethyl", "C"), ("TMT6plex", "N-term")}
    assert float(row["calc_mass_to_charge"]) == pytest.approx(float(row["exp_mass_to_charge"]), abs=1e-5)
    assert "observed mass" not in caplog.text
