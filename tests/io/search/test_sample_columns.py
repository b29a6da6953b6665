"""Pivoted reports, traces, labels and the verdicts on intensities, in each program's own words.

In each table the protein P1 is twice as high in the run b as in a, by the values that may be used.
"""

import pytest

from protsift import io, quant
from protsift.core.messages import InputError
from protsift.inference import infer_groups
from samples import table

DESIGN = table("run | condition", "a | x", "b | y")
CHANNELS = table("run | channel | condition | sample", "r | {} | x | a", "r | {} | y | b")
_SPECTRONAUT = "PG.ProteinGroups | EG.PrecursorId"
_SKYLINE = "Protein Name | Peptide Modified Sequence"
_DIANN = "Run | Protein.Ids | Stripped.Sequence | Modified.Sequence | Precursor.Quantity"
_DISCOVERER = (
    "Annotated Sequence | Protein Accessions | First Scan | Spectrum File | Abundance: 126 | Abundance: 127"
)
_FRAGPIPE = "Spectrum | Spectrum File | Peptide | Protein | Purity | Mapped Proteins"

LABEL_FREE = {
    "Spectronaut, pivoted, with a q-value per run": (
        f"{_SPECTRONAUT} | [1] a.raw.EG.Qvalue | [2] b.raw.EG.Qvalue | "
        "[1] a.raw.EG.Total Quantity (Settings) | [2] b.raw.EG.Total Quantity (Settings)",
        "P1 | _AAAK_.2 | 0.001 | 0.001 | 100 | 200",
        "P1 | _CCCK_.2 | 0.001 | 0.2 | 100 | 9000",
        "P1 | _DDDK_.2 | Filtered | 0.001 | Filtered | 300",
    ),
    "Spectronaut, pivoted and saved by R, with an imputed value": (
        f"{_SPECTRONAUT} | X.1..a.raw.EG.IsImputed | X.2..b.raw.EG.IsImputed | "
        "X.1..a.raw.EG.TotalQuantity..Settings. | X.2..b.raw.EG.TotalQuantity..Settings.",
        "P1 | _AAAK_.2 | FALSE | FALSE | 100 | 200",
        "P1 | _CCCK_.2 | FALSE | TRUE | 100 | 7",
    ),
    "Spectronaut, by fragment": (
        f"R.FileName | {_SPECTRONAUT} | F.FrgIon | F.Charge | F.ExcludedFromQuantification | F.PeakArea",
        "a | P1 | _AAAK_.2 | y3 | 1 | False | 100",
        "a | P1 | _AAAK_.2 | y3 | 2 | False | 5000",
        "b | P1 | _AAAK_.2 | y3 | 1 | False | 200",
        "b | P1 | _AAAK_.2 | y3 | 2 | True | 77",
    ),
    "Spectronaut, with a heavy standard": (
        "R.FileName | PG.ProteinGroups | FG.LabeledSequence | FG.Quantity",
        *(f"{run} | P1 | _AAAK_ | {area}" for run, area in (("a", 100), ("b", 200))),
        *(f"{run} | P1 | _AAAK[Label:13C(6)15N(2)]_ | 9000" for run in "ab"),
    ),
    "Skyline, pivoted by replicate and label": (
        f"{_SKYLINE} | a light Total Area | a heavy Total Area | b light Total Area | b heavy Total Area",
        "P1 | AAAK | 100 | 9000 | 200 | 9000",
    ),
    "Skyline, pivoted by label": (
        f"{_SKYLINE} | Replicate Name | light Total Area | heavy Total Area",
        "P1 | AAAK | a | 100 | 9000",
        "P1 | AAAK | b | 200 | 9000",
    ),
    "Skyline, whose label shows only in the sequence": (
        "Protein Name | Modified Sequence | a Total Area | b Total Area",
        "P1 | AAAR | 100 | 200",
        "P1 | AAAR[+10] | 9000 | 9000",
    ),
    "Skyline, by transition": (
        f"{_SKYLINE} | File Name | Fragment Ion | Truncated | Area",
        "P1 | AAAK | a | y3 | False | 100",
        "P1 | AAAK | a | y2 | False | 5000",
        "P1 | AAAK | b | y3 | False | 200",
        "P1 | AAAK | b | y2 | True | 77",
    ),
    "Skyline, by transition and pivoted": (
        f"{_SKYLINE} | Product Mz | Fragment Ion | a Area | b Area",
        "P1 | AAAK | 300 | y3 | 100 | 200",
        "P1 | AAAK | 200 | y2 | 5000 | #N/A",
    ),
    "FragPipe's PSMs at two voltages": (
        "Spectrum | Spectrum File | Peptide | Protein | Compensation Voltage | Intensity | Mapped Proteins",
        "a.1.1.2 | x | AAAK | P1 | -45 | 100 | ",
        "a.2.2.2 | x | AAAK | P1 | -65 | 5000 | ",
        "b.1.1.2 | x | AAAK | P1 | -45 | 200 | ",
    ),
    "any table with two rows for an ion": (
        "Sequence | Protein | CV | a | b",
        "AAAK | P1 | -45 | 100 | 200",
        "AAAK | P1 | -65 | 5000 | ",
    ),
    "any table with a heavy row": (
        "Sequence | Protein | IsotopeLabelType | a | b",
        "AAAK | P1 | L | 100 | 200",
        "AAAK | P1 | H | 9000 | 9000",
    ),
    "Proteome Discoverer's groups, with columns that their owner named": (
        "Annotated Sequence | Modifications | Master Protein Accessions | Quan Info | a | b",
        "[K].AAAK.[A] | 1xTMT6plex [N-Term] | P1 | NotUnique | 100 | 200",
        "[K].CCCK.[A] | 1xTMT6plex [N-Term] | P1 | ExcludedByMethod | 900 | 900",
    ),
}
LABELLED = {
    "DIA-NN 1.8 with mTRAQ": (
        ("0", "8"),
        _DIANN,
        "r | P1 | AAAK | (mTRAQ-n-0)AAAK(mTRAQ-K-0) | 100",
        "r | P1 | AAAK | (mTRAQ-n-8)AAAK(mTRAQ-K-8) | 200",
    ),
    "DIA-NN 1.8 with SILAC, and a peptide that takes no label": (
        ("light", "heavy"),
        _DIANN,
        "r | P1 | AAAK | AAAK(SILAC-K-L) | 100",
        "r | P1 | AAAK | AAAK(SILAC-K-H) | 200",
        "r | P1 | AAAG | AAAG | 9000",
    ),
    "DIA-NN 2, with an oxidised form in one channel": (
        ("L", "H"),
        f"{_DIANN} | Channel",
        "r | P1 | AMAK | AMAK(SILAC) | 100 | L",
        "r | P1 | AMAK | AMAK(SILAC) | 200 | H",
        "r | P1 | AMAK | AM(UniMod:35)AK(SILAC) | 9000 | H",
    ),
    "Spectronaut with dimethyl": (
        ("0", "4"),
        "R.FileName | PG.ProteinGroups | EG.ModifiedSequence | FG.Id | FG.Quantity",
        "r | P1 | _[+28]AAAK_ | _[DimethNter0]AAAK_.2 | 100",
        "r | P1 | _[+28]AAAK_ | _[DimethNter4]AAAK_.2 | 200",
    ),
    "Proteome Discoverer's PSMs": (
        ("126", "127"),
        f"{_DISCOVERER} | Quan Info",
        "AAAK | P1 | 1 | r.raw | 100 | 200 | ",
        "AAAK | P1 | 2 | r.raw | 9000 | 9000 | Rejected By Method",
    ),
    "FragPipe without Quan Usage": (
        ("126", "127"),
        f"{_FRAGPIPE} | Intensity a | Intensity b | SNR a | SNR b",
        "r.1.1.2 | x | AAAK | P1 | 0.9 | | 100 | 200 | 5 | 5",
        "r.2.2.2 | x | AAAK | P1 | 0.2 | | 9000 | 9000 | 5 | 5",
    ),
}


def ratio(save, lines, design):
    design = io.read_design(save(design, name="design.tsv"))
    psms = io.read_intensities([save(table(*lines))], design)
    (row,) = quant.quantify(psms, infer_groups(psms).groups, design, normalise="none").to_dict("records")
    return row["b"] / row["a"]


@pytest.mark.parametrize("name", LABEL_FREE)
def test_only_what_is_comparable_and_accepted_is_compared(save, name):
    assert ratio(save, LABEL_FREE[name], DESIGN) == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize("name", LABELLED)
def test_channels_are_samples(save, name):
    channels, *lines = LABELLED[name]
    assert ratio(save, lines, CHANNELS.format(*channels)) == pytest.approx(2, rel=1e-5)


def test_channels_are_never_merged_for_want_of_a_design(save):
    with pytest.raises(InputError, match="have the channels 0, 8, but the design has one row per run"):
        ratio(save, LABELLED["DIA-NN 1.8 with mTRAQ"][1:], table("run | condition", "r | x"))


def test_a_label_on_every_peptide_marks_no_standard(load):
    psms = load(table(_DIANN, "r | P1 | AAAK | AAAK(UniMod:259) | 100", "r | P1 | AAAG | AAAG | 300"))
    assert sorted(psms["intensity"]) == [100, 300]


def test_silac_has_no_mass_of_its_own(load):
    assert set(
        load(table(*LABELLED["DIA-NN 2, with an oxidised form in one channel"][1:]))["peptidoform"]
    ) == {
        "AMAK",
        "AM[+15.9949]AK",
    }


def test_a_precursor_counts_once_however_many_fragments_it_has(load):
    psms = load(table(*LABEL_FREE["Spectronaut, by fragment"]))
    assert quant.count_psms(psms, infer_groups(psms).groups).to_dict("records") == [
        {"group": "P1", "a": 1, "b": 1}
    ]


def test_dianns_q_values_of_each_level(load):
    header = "Q.Value | Channel.Q.Value | Global.Q.Value | Lib.Q.Value | Global.PG.Q.Value | Lib.PG.Q.Value"
    psms = load(
        table(f"{_DIANN} | {header}", "r | P1 | AAAK | AAAK | 1 | 0.001 | 0.2 | 0.003 | 0.4 | 0.005 | 0")
    )
    assert psms[["q_value", "global_q_value", "protein_q_value"]].to_numpy().tolist() == [[0.2, 0.4, 0.005]]


# One result in several tables

_REPORT = table(_DIANN, "a | P1 | AAAK | AAAK | 100", "b | P1 | AAAK | AAAK | 200")
_MATRIX = table(
    "Protein.Ids | Proteotypic | Stripped.Sequence | Precursor.Id | a | b", "P1 | 1 | AAAK | AAAK2 | 1 | 1"
)
_GROUPS = table("Protein.Group | Genes | a | b", "P1 | G1 | 100 | 500")


@pytest.mark.parametrize(("tables", "expected"), [((_MATRIX, _REPORT, _GROUPS), 2), ((_GROUPS,), 5)])
def test_of_a_folder_the_finest_table_is_read(cli, save, tmp_path, tables, expected):
    (tmp_path / "in").mkdir()
    for number, text in enumerate(tables):
        save(text, name=f"in/{number}.tsv")
    cli("run", "--intensities", "in", "--no-report", "--output-dir", "out")
    assert (tmp_path / "out/abundances.tsv").read_text() == table(
        "group | a | b", f"P1 | 100 | {100 * expected}"
    )


def test_two_tables_of_one_result_are_refused(save):
    with pytest.raises(InputError, match="two tables of one result"):
        io.read_psms([save(_REPORT, name="report.tsv"), save(_MATRIX, name="matrix.tsv")])
