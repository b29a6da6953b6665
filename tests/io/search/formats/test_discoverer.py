"""The quirks of what formats/discoverer.py reads."""

import re

import pytest
from pandas.testing import assert_frame_equal

from protsift.fdr import filter_psms
from samples import (
    DISCOVERER,
    DISCOVERER_PEPTIDES,
    rows,
    table,
)


@pytest.mark.parametrize(
    "respell",
    [
        lambda name: re.sub(r"\W", ".", name.replace("#", "X#")),  # R's make.names
        lambda name: (
            re.sub(r" \[(.*)\]", r" in \1", name).replace("#", "Number of").replace("/", "").replace(":", "")
        ),
    ],
    ids=["mangled by R", "R-friendly"],
)
@pytest.mark.parametrize("text", [DISCOVERER, DISCOVERER_PEPTIDES], ids=["PSMs", "peptide groups"])
def test_discoverer_headers_in_other_spellings(load, text, respell):
    header, _, body = text.partition("\n")
    respelled = "\t".join(map(respell, header.split("\t"))) + "\n" + body.replace("\t\t", "\tNA\t")
    assert_frame_equal(load(respelled).drop(columns="run"), load(text).drop(columns="run"))


def test_discoverer_reporters_and_an_n_in_front(load):
    psms = load(DISCOVERER, "[K].PEPTIDER.[-]\t", "[K].nEPTIDEc.[-]\tN-Term(TMTpro); C8(Methylthio)")
    assert rows(psms, "intensity_126", "intensity_127N") == [[100.5, 200], [None, 5]]
    assert psms["peptidoform"][1] == "[+304.2071]-NEPTIDEC[+45.9877]"


def test_discoverer_without_a_file_name_goes_by_its_id(load):
    assert set(load(DISCOVERER, "Spectrum File", "Other")["run"]) == {"F1"}


def test_discoverer_without_q_values_keeps_what_it_is_confident_of(load):
    psms = load(DISCOVERER, "DECOY_", "", "Percolator PEP", "Other", "High\t[K].PEP", "Low\t[K].PEP")
    assert filter_psms(psms)["peptide"].tolist() == ["SAMPLCK"]


def test_a_peptide_that_a_contaminant_shares_does_not_make_the_other_protein_one(load):
    text = table(
        "Sequence | Master Protein Accessions | Contaminant | First Scan",
        "AAAAK | TRYP | True | 1",
        "CCCCK | ACTB; ACTB_BOVIN | True | 2",
        "DDDDK | ACTB | False | 3",
    )
    assert load(text)["is_contaminant"].tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("listed", "form"),
    [
        ("2xPhospho [T4(99.1); S/T]", "[+79.9663]?PEPT[+79.9663]IDER"),
        ("1xPhospho []; 1xLabel:13C(6)15N(4) [R8]", "[+79.9663]?PEPTIDER[+10.0083]"),
    ],
)
def test_discoverer_modifications_of_open_place(load, listed, form):
    assert form in set(load(DISCOVERER_PEPTIDES, "[-]\t\t", f"[-]\t{listed}\t")["peptidoform"])
