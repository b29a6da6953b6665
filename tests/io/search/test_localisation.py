"""Each program's cells are in the notation of a real file."""

import numpy as np
import pandas as pd
import pytest

from protsift import io

P = "[+79.9663]"


@pytest.fixture
def read(tmp_path):
    def rows(columns, **settings):
        pd.DataFrame(columns).to_csv(tmp_path / "table.tsv", sep="\t", index=False)
        table = io.read_intensities(tmp_path / "table.tsv", settings=io.Settings(**settings))
        return table.sort_values("intensity", kind="stable")

    return rows


def sites(table):
    (known,) = table.filter(like="localisation_probability").T.to_numpy()
    known = [None if np.isnan(chance) else chance for chance in known]
    return list(zip(table["peptidoform"], known, strict=True))


def intensities(count):
    return 1e6 * np.arange(1, count + 1)


EVIDENCE = {
    "Raw file": "a",
    "Modified sequence": ["_AS(ph)PT(ph)SM(ox)K_", "_AS(Phospho (STY))PTK_", "_GS(ph)K_", "_AM(ox)MK_"],
    "Phospho (STY) Probabilities": ["AS(0.916)PT(0.98)S(0.104)MK", "AS(0.5)PT(0.5)K", "", ""],
    "Oxidation (M) Probabilities": ["ASPTSM(0.2)K", "", "", "AM(0.6)M(0.4)K"],
    "Proteins": "P1",
    "Intensity": intensities(4),
}


@pytest.mark.parametrize("in_r", [False, True])
def test_maxquant_has_the_least_sure_site_of_the_wanted_modification(read, in_r):
    table = read(
        {name.translate(str.maketrans(" ()", "...") if in_r else {}): own for name, own in EVIDENCE.items()}
    )
    assert [chance for _, chance in sites(table)] == [0.916, 0.5, None, None]


def test_another_modification_is_read_on_request(read):
    assert [chance for _, chance in sites(read(EVIDENCE, modification="Oxidation"))] == [0.2, None, None, 0.6]


def test_a_study_without_enriched_modifications_gets_no_further_column(read):
    table = read({name: own if isinstance(own, str) else own[3:] for name, own in EVIDENCE.items()})
    assert table.filter(regex="localisation|peptide_start").columns.empty


def test_each_modification_has_its_own_probability_and_a_terminus_is_no_residue(read):
    columns = {"peptide": ["K[Acetyl]S[Phospho]TK"], "proteins": "P1", "run": "a", "intensity": 1e6}
    table = read(columns | {"nK:42.0106": "n(0.1)K(0.6)STK(0.3)", "STY:79.9663": "KS(0.9)T(0.1)K"})
    chances = table.filter(like="localisation").iloc[0].to_dict()
    assert chances == {"localisation_probability_Acetyl": 0.6, "localisation_probability_Phospho": 0.9}


def test_sites_on_some_residues_are_localised_with_the_others(read):
    columns = {"peptide": ["AS[Phospho]Y[Phospho]TK"], "proteins": "P1", "run": "a", "intensity": 1e6}
    table = read(columns | {"STY:79.9663": "AS(1)Y(0.8)T(0.2)K"}, modification="Phospho (Y)")
    assert sites(table) == [(f"AS{P}Y{P}TK", 0.8)]


def test_fragpipes_psms(read):
    table = read(
        {
            "Spectrum": ["a.1.1.2", "a.2.2.2"],
            "Spectrum File": "a.pepXML",
            "Peptide": ["HSHSPMSR", "DSSFER"],
            "Assigned Modifications": ["2S(79.9663), 6M(15.9949), 7S(79.9663)", "2S(79.9663)"],
            "Protein": "sp|P1|A_HUMAN",
            "Protein Start": [93, 7],
            "Intensity": intensities(2),
            "M:15.9949": ["HSHSPM(1.0000)SR", ""],
            "STY:79.9663": ["HS(0.8741)HS(0.9698)PMS(0.1561)R", "DS(0.5000)S(0.5000)FER"],
            "STY:79.9663 Best Localization": [0.969, 0.5],
        }
    )
    assert sites(table) == [(f"HS{P}HS{P}PM[+15.9949]SR", 0.8741), (f"DS{P}SFER", 0.5)]
    assert list(table["peptide_start"]) == ["sp|P1|A_HUMAN:93", "sp|P1|A_HUMAN:7"]


def test_fragpipes_ions_are_localised_in_each_sample(read):
    table = read(
        {
            "Peptide Sequence": ["FMSPTLK"],
            "Modified Sequence": "FMS[79.9663]PTLK",
            "Assigned Modifications": "3S(79.9663)",
            "Charge": 2,
            "Protein": "P1",
            "Start": 11,
            **dict(zip(["a Intensity", "b Intensity", "c Intensity"], intensities(3), strict=True)),
            "a Localization": "M:15.9949@FM(1.000)SPTLK;STY:79.9663@FMS(0.900)PT(0.100)LK;",
            "b Localization": "S:79.9663@FMS(0.200)PTLK;T:79.9663@FMSPT(0.800)LK;",
            "c Localization": "",
        }
    )
    assert sites(table) == [(f"FMS{P}PTLK", 0.9), (f"FMSPT{P}LK", 0.8), (f"FMS{P}PTLK", None)]
    assert (list(table["run"]), set(table["peptide_start"])) == (["a", "b", "c"], {"P1:11"})


def test_dia_nn(read):
    table = read(
        {
            "Run": "a",
            "Modified.Sequence": ["AC(UniMod:4)PS(UniMod:21)K", "AGGK"],
            "Stripped.Sequence": ["ACPSK", "AGGK"],
            "Protein.Ids": "P1;P2",
            "Precursor.Charge": 2,
            "Precursor.Quantity": intensities(2),
            "PTM.Site.Confidence": [0.648, 0],
            "Protein.Sites": ["[P1:C119,S121];[P2:C19,S21]", ""],
        }
    )
    assert sites(table) == [(f"AC[+57.0215]PS{P}K", 0.648), ("AGGK", None)]
    assert list(table["peptide_start"]) == ["P1:118;P2:18", ""]


SURE, MOVED, UNSURE = (
    f"_GS[Phospho (STY): {a}%]PS[Phospho (STY): {b}%]T[Phospho (STY): {c}%]M[Oxidation (M): 100%]K_"
    for a, b, c in ((1, 99, 0), (90.7, 9.3, 0), (45, 30, 25))
)
PRECURSOR = {"EG.ModifiedSequence": "_GSPS[Phospho (STY)]TM[Oxidation (M)]K_", "PG.ProteinGroups": "P1;P2"}
LOCALISED = [
    (f"GSPS{P}TM[+15.9949]K", 0.99),
    (f"GS{P}PSTM[+15.9949]K", 0.907),
    (f"GSPS{P}TM[+15.9949]K", 0.3),
]


@pytest.mark.parametrize(
    "places",
    [{"PEP.PeptidePosition": "76;74,120"}, {"EG.ProteinPTMLocations": "(S79,M81);(S77,M79)(S123,M125)"}],
)
def test_spectronaut(read, places):
    runs = {"R.FileName": list("abc"), "FG.Quantity": intensities(3)}
    table = read(runs | PRECURSOR | places | {"EG.PTMLocalizationProbabilities": [SURE, MOVED, UNSURE]})
    assert sites(table) == LOCALISED
    assert set(table["peptide_start"]) == {"P1:76;P2:74;P2:120"}


@pytest.mark.parametrize(("saved", "start"), [("1893.0", "P1:1893"), ("1,893", ""), ("1 893", "")])
def test_a_start_that_a_spreadsheet_saved_is_not_taken_for_two(read, saved, start):
    runs = {"R.FileName": list("ab"), "FG.Quantity": intensities(2), "PEP.PeptidePosition": ["1893", saved]}
    table = read(runs | PRECURSOR | {"PG.ProteinGroups": "P1"})
    assert list(table["peptide_start"]) == ["P1:1893", start]


def test_spectronaut_pivoted(read):
    columns = dict(PRECURSOR)
    for number, (cell, value) in enumerate(zip((SURE, MOVED, UNSURE), intensities(3), strict=True)):
        columns[f"[{number}] r{number}.raw.EG.PTMLocalizationProbabilities"] = [cell]
        columns[f"[{number}] r{number}.raw.EG.TotalQuantity (Settings)"] = [value]
    assert sites(read(columns)) == LOCALISED


def test_ptmrs_moves_a_site(read):
    table = read(
        {
            "Annotated Sequence": ["[R].QmtGYVsR.[Y]", "[R].QMTGyVSR.[Y]", "[R].QMtGYVSR.[Y]"],
            "Modifications": ["M2(Oxidation); T3(Phospho); S7(Phospho)", "Y5(Phospho)", "T3(Phospho)"],
            "Master Protein Accessions": "P1",
            "Spectrum File": "a.raw",
            "First Scan": [1, 2, 3],
            "Precursor Abundance": intensities(3),
            "ptmRS: Best Site Probabilities": [
                "T3(Phospho): 100; Y5(Phospho):\u00a099.48",
                "T3(Phospho): 33.28; Y5(Phospho): 33.28; S7(Phospho): 33.28",
                "Inconclusive data",
            ],
        }
    )
    assert sites(table) == [
        (f"QM[+15.9949]T{P}GY{P}VSR", 0.9948),
        (f"QMTGY{P}VSR", 0.3328),
        (f"QMT{P}GYVSR", 0),
    ]


def test_proteome_discoverers_peptide_groups(read):
    table = read(
        {
            "Annotated Sequence": ["[R].SRSPSK.[Y]", "[R].ASTSK.[Y]", "[R].GGSK.[Y]"],
            "Modifications": ["2xPhospho [S1(99.4); S3(100)]", "2xPhospho [S2(100); T/S]", "1xPhospho [S3]"],
            "Master Protein Accessions": "P1; P2",
            "Positions in Master Proteins": ["P1 [1924-1929]; [1936-1941]; P2 [5-10]", "", ""],
            "Abundance: F1: Sample": intensities(3),
        }
    )
    assert sites(table) == [(f"S{P}RS{P}PSK", 0.994), (f"{P}?AS{P}TSK", 0), (f"GGS{P}K", None)]
    assert table["peptide_start"].iloc[0] == "P1:1924;P1:1936;P2:5"


def test_a_table_of_ones_own(read):
    columns = {
        "peptide": ["AS[Phospho]K", "GT[Phospho]K"],
        "proteins": ["P1", "P1;P2"],
        "run": "a",
        "Start": [4, 9],
    }
    table = read(columns | {"intensity": intensities(2), "Localization probability": [0.9, 0.4]})
    assert (sites(table), list(table["peptide_start"])) == (
        [(f"AS{P}K", 0.9), (f"GT{P}K", 0.4)],
        ["P1:4", ""],
    )
    with pytest.raises(ValueError, match=r"line 2.*not between 0 and 1"):
        read(columns | {"intensity": intensities(2), "Localization probability": [90, 40]})
