"""The quirks of what formats/maxquant.py reads."""

from protsift.fdr import filter_psms
from samples import EVIDENCE, FORM, MAXQUANT, rows, table, with_columns


def test_maxquant_short_notation_and_decoys_without_accessions(load):
    psms = load(MAXQUANT, "(Acetyl (Protein N-term))", "(ac)", "(Oxidation (M))", "(ox)", "DECOY_P3", "")
    assert psms[["peptidoform", "proteins", "is_decoy"]].to_numpy().tolist() == [
        [FORM, "P1;P2", False],
        ["PEPTIDER", "", True],
    ]


def test_no_fixed_modification_is_added_unless_the_mass_shows_it(load):
    assert load(MAXQUANT, "863.3881", "806.3666")["peptidoform"][0] == "[+42.0106]-SAM[+15.9949]PLCK"
    assert load(MAXQUANT, "955.4611", "1184.6240")["peptidoform"][1] == "[+229.1629]-PEPTIDER"


def test_maxquant_reporters_are_the_corrected_ones(load):
    names = "Reporter intensity corrected 1 | Reporter intensity 1 | Reporter intensity count 1"
    psms = load(with_columns(MAXQUANT, names, "5 | 6 | 1", "0 | 0 | 0"))
    assert rows(psms, *psms.filter(like="intensity")) == [[5], [None]]


def test_a_match_between_runs_has_no_spectrum_and_passes_with_its_peptide(load, caplog):
    matched = table(
        "SAMPLCK | _(ac)SAM(ox)PLCK_ | P1;P2 | P1 | MULTI-MATCH | r2 | 2 | 432.7 | 863.3881 | 2.5 | 0 | | "
        "NaN | 70 | | 2"
    )
    psms = load(EVIDENCE + matched)
    assert rows(psms, "spectra", "intensity") == [[3, 1500], [1, None], [0, 70]]
    assert not caplog.records
    # (0 decoys + 1) / 3 spectra; with the decoy it is 2 / 3.
    assert rows(filter_psms(psms, 0.5), "run", "q_value") == [["r1", 1 / 3], ["r2", 1 / 3]]


def test_every_accession_of_a_maxquant_decoy_is_one(load):
    assert load(EVIDENCE, "DECOY_P3", "REV__P3;more")["proteins"][1] == "DECOY_more;REV__P3"
