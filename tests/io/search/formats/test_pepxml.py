"""The quirks of what formats/pepxml.py reads."""

import re

import pytest

from samples import (
    FORM,
    PEPXML,
)

INFO = re.search("<modification_info.*</modification_info>", PEPXML, re.S)[0]


def test_pepxml_without_a_namespace(load):
    assert len(load(re.sub(' xmlns="[^"]*"', "", PEPXML))) == 2


def test_pepxml_terminal_totals_hold_h_or_oh(load):
    for info, form in (
        ('mod_nterm_mass="145.1099"', "[+144.1021]-SAMPLC[+57.0215]K"),  # the fixed one is not repeated
        ('mod_cterm_mass="16.0187"', "SAMPLC[+57.0215]K-[-0.9840]"),
        ('mod_nterm_mass="1.0079" mod_cterm_mass="17.0031"', "SAMPLC[+57.0215]K"),
    ):
        assert load(PEPXML, INFO, f"<modification_info {info}/>")["peptidoform"][0] == form


def test_pepxml_average_totals(load):
    assert load(PEPXML, "160.030649", "160.1603", "147.035385", "147.1875")["peptidoform"][0] == FORM


def test_pepxml_runs(load):
    run = re.search("<msms_run_summary.*</msms_run_summary>", PEPXML, re.S)[0]
    other = run.replace(r"C:\data\r1", "").replace("r1.", "two.2.")
    assert load(PEPXML, run, run + other)["run"].tolist() == ["r1", "r1", "two.2", "two.2"]


def test_msfragger_is_known_by_its_version(load):
    assert load(PEPXML, '"Comet"', '"X! Tandem"', '"2024"', '"MSFragger-4.0"')["engine"][0] == "MSFragger"


def test_myrimatch_ranks_by_mvh_and_has_a_query_per_charge(load):
    psms = load(PEPXML, '"expect"', '"mvh"', 'start_scan="11"', 'start_scan="10"')
    assert set(psms["score_name"]) == {"mvh"}
    assert psms[["scan", "charge"]].to_numpy().tolist() == [[10, 3], [10, 2]]


def test_iprophet_goes_before_peptideprophet(load):
    results = "".join(
        f'<analysis_result><{tool}prophet_result probability="{p}"/></analysis_result>'
        for tool, p in (("peptide", 0.2), ("inter", 0.95))
    )
    change = ("</search_hit>", results + "</search_hit>")
    assert load(PEPXML, *change)[["score", "probability"]].iloc[0].tolist() == [0.95, 0.95]
    assert load(PEPXML, *change, score="probability")["score"][0] == 0.2


def test_pepxml_spectra_without_scans_stay_apart(load):
    text = re.sub(r'start_scan="\d+"', 'start_scan="0"', PEPXML)
    psms = load(text, "r1.00010.00010.2", "Cmpd 1, 5.2", "r1.00011.00011.3", "Cmpd 1, 5.3")
    assert psms["spectrum"].tolist() == ["Cmpd 1, 5.2", "Cmpd 1, 5.3"]
    assert psms["scan"].isna().all()


def test_mass_error_and_termini(load):
    psms = load(PEPXML, 'precursor_neutral_mass="863.3881"', 'precursor_neutral_mass="864.395772"')
    assert psms["mass_error_ppm"][0] == pytest.approx(5, abs=0.01)  # one isotope step and 5 ppm
    assert psms["tryptic_termini"][0] == 2


@pytest.mark.parametrize(("total", "unlisted"), [(5, [3, -1]), (2, None), (1, None)])
def test_pepxml_counts_the_proteins_that_a_hit_does_not_list(load, total, unlisted):
    psms = load(PEPXML, '"P1 one"', f'"P1 one" num_tot_proteins="{total}"')
    assert (
        psms["unlisted_proteins"].fillna(-1).tolist() if "unlisted_proteins" in psms else None
    ) == unlisted


def test_pepxml_can_reject_a_hit_but_accepts_none(load):
    text = PEPXML.replace("<search_hit ", '<search_hit is_rejected="0" ')
    assert "prefiltered" not in load(text)
    verdicts = load(text.replace('is_rejected="0"', 'is_rejected="1"', 1))["prefiltered"]
    assert verdicts.isna().tolist() == [False, True]
    assert not verdicts[0]
