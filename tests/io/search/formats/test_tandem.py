"""The quirks of what formats/tandem.py reads."""

import re

import pytest

from samples import (
    TANDEM,
)


def test_tandem_ties(load):
    tie = '<domain start="1" expect="0.1" hyperscore="20" seq="PEPTDIER"/></peptide></protein>\n<group'
    psms = load(TANDEM, 'seq="PEPTIDER"/></peptide></protein>\n<group', 'seq="PEPTIDER"/>' + tie)
    assert psms["peptide"].tolist() == ["SAMPLCK", "PEPTDIER", "PEPTIDER"]


@pytest.mark.parametrize("title", ["", "unknown"])
def test_tandem_goes_by_id_where_titles_do_not_help(load, title):
    psms = load(TANDEM, "r1.10.10.2", title, "r1.11.11.3", title)
    assert psms["spectrum"].tolist() == ["1", "2"]


def test_tandem_titles_of_a_merged_peak_list_name_the_runs(load):
    assert load(TANDEM, "r1.11.11.3", "r2.10.10.3")["run"].tolist() == ["r1", "r2"]


def test_tandem_run_from_the_parameters(load):
    assert load(TANDEM, "models from '/data/r1.mgf'", "", ">r1.mgf", ">other.mgf")["run"][0] == "other"


def test_tandem_label_on_the_terminus_and_the_first_residue(load):
    text = re.sub(
        r'<aa type="S" (at="\d+") modified="42.01057"/>', r'<aa \1 modified="229.1629"/>' * 2, TANDEM
    )
    assert load(text, "SAMPLCK", "KAMPLCK")["peptidoform"][0].startswith("[+229.1629]-K[+229.1629]A")
