"""Tables with a column per sample are unfolded into a row per ion and run."""

import random

import pandas as pd
import pytest

from protsift.core.messages import InputError
from samples import DIANN, MAXQUANT_PEPTIDES, table
from support import peptide, read


def cells(psms, *names):
    """By run and peptide."""
    values = psms[list(names)].astype(object).where(psms[list(names)].notna(), None).to_numpy().tolist()
    return dict(zip(zip(psms["run"], psms["peptide"], strict=True), values, strict=True))


COMBINED = table(
    "Peptide Sequence | Protein | Mapped Proteins | +Dox Spectral Count | -Dox Spectral Count"
    " | +Dox Intensity | -Dox Intensity",
    "AAAAK | P1 | | 3 | 0 | 10 | 20",
    "CCCCK | P1 | | 2 | 5 | 0 | 30",
    "DDDDK | P2 | | 0 | 0 | 0 | 0",
)


def test_own_spectral_counts_are_used(load, cli, save):
    assert cells(load(COMBINED), "spectra", "intensity") == {
        ("+Dox", "AAAAK"): [3, 10],
        ("+Dox", "CCCCK"): [2, None],
        ("-Dox", "AAAAK"): [0, 20],
        ("-Dox", "CCCCK"): [5, 30],
    }
    said = cli("run", "--psms", save(COMBINED), "--output-dir", "out").stderr
    assert read("out/counts.tsv").to_numpy().tolist() == [["P1", 5, 5]]
    assert "left out 1 rows that no sample" in said
    assert "without spectra" not in said


def test_counting_what_has_no_spectra_is_warned_of_in_a_later_step_too(cli, save):
    cli("import-psms", "--psms", save(DIANN), "--output", "psms.tsv")
    cli("parsimony", "--psms", "psms.tsv", "--output", "groups.tsv")
    said = cli("count", "--psms", "psms.tsv", "--groups", "groups.tsv", "--output", "counts.tsv").stderr
    assert "2 rows come without spectra" in said
    assert read("counts.tsv")["r1"].tolist() == [1]


def test_maxquant_counts_no_features_as_spectra(load):
    text = table(
        "Sequence | Proteins | Unique (Groups) | Identification type a | Identification type b | Experiment a"
        " | Experiment b | Intensity | Intensity a | Intensity b | LFQ intensity a | MS/MS Count",
        "AAAAK | P1 | yes | By MS/MS | By matching | 4 | 2 | 30 | 10 | 20 | 9 | 17",
    )
    assert cells(load(text), "spectra", "spectra_unknown", "intensity") == {
        ("a", "AAAAK"): [None, True, 10],
        ("b", "AAAAK"): [0, False, 20],
    }


@pytest.mark.parametrize(
    ("names", "channels"),
    [
        ("Intensity L | Intensity H | Intensity L a 1 | Intensity H a 1", ["L", "H"]),
        (
            "Reporter intensity 1 a 1 | Reporter intensity corrected 1 | Reporter intensity corrected 1 a 1"
            " | Reporter intensity corrected 2 a 1",
            ["1", "2"],
        ),
    ],
)
def test_maxquant_labels_are_channels_and_no_samples(load, names, channels):
    psms = load(table(f"Sequence | Proteins | Reverse | {names}", "AAAAK | P1 | | 8 | 9 | 1 | 2"))
    assert cells(psms, *(f"intensity_{name}" for name in channels)) == {("a 1", "AAAAK"): [1, 2]}


@pytest.mark.parametrize(
    "header",
    [
        "Protein.Ids | Proteotypic | Stripped.Sequence | Precursor.Id | D:/x/a.raw | D:/x/b.raw",
        "PG.ProteinGroups | PG.Genes | PEP.StrippedSequence | EG.PrecursorId"
        " | [1] a.raw.EG.TotalQuantity (Settings) | [2] b.raw.EG.TotalQuantity (Settings)",
        "Protein Name | Note | Peptide | Other | a Total Area | b Total Area",
        "Accession | -10lgP | Peptide | Other | Area a | Area b",
        "Protein | Note | Sequence | Other | Intensity_a | Intensity_b",
    ],
    ids=["DIA-NN", "Spectronaut", "Skyline", "PEAKS", "unknown"],
)
def test_other_pivoted_tables(load, header):
    psms = load(table(header, "P1 | 1 | AAAAK | AAAAK2 | 10 | ", "P2 | 1 | CCCCK | CCCCK2 | 20 | 30"))
    assert cells(psms, "proteins", "intensity") == {
        ("a", "AAAAK"): ["P1", 10],
        ("a", "CCCCK"): ["P2", 20],
        ("b", "CCCCK"): ["P2", 30],
    }


def test_peaks_repeats_a_peptide_for_each_protein_and_adds_the_means_of_groups(load):
    text = table(
        "Protein Accession | Peptide | -10lgP | Area a | Area b | #Spec a | #Spec b | Sample Profile "
        "(Ratio) | Area all",
        "P1 | K.AAAAK.A | 50 | 10 | 0 | 4 | 0 | 1:0 | 5",
        "P2 | R.AAAAK.A | 50 | 10 | 0 | 4 | 0 | 1:0 | 5",
    )
    assert cells(load(text), "proteins", "spectra") == {("a", "AAAAK"): ["P1;P2", 4]}
    assert len(load(text)) == 1


@pytest.mark.parametrize("seed", range(5))
def test_unfolding_agrees_with_melting(load, seed):
    rng = random.Random(seed)
    names = [f"s{number}.mzML" for number in range(rng.randint(1, 6))]
    wide = pd.DataFrame({name: [rng.choice([0, rng.randint(1, 999)]) for _ in range(30)] for name in names})
    own = {
        "peptide": list(map(peptide, range(30))),
        "proteins": "P",
        "q_value": 0.001,
        "score": 1,
        "spectral_angle": 1,
    }
    melted = pd.DataFrame(own).join(wide).melt("peptide", names).query("value > 0")
    psms = load(pd.DataFrame(own).join(wide).to_csv(sep="\t", index=False))
    assert cells(psms, "intensity") == {
        (row.variable[:-5], row.peptide): [row.value] for row in melted.itertuples()
    }


def test_peaks_writes_an_area_of_0_where_it_identified_a_peptide_without_a_feature(load):
    psms = load(table("Peptide | -10lgP | Area a | Area b", "AAAAK | 50 | 0 | ", "CCCCK | 50 | | 9"))
    assert cells(psms, "intensity") == {("a", "AAAAK"): [None], ("b", "CCCCK"): [9]}


def test_the_total_count_of_a_single_experiment_is_its_own(load):
    assert load(MAXQUANT_PEPTIDES)["spectra"].sum() == 7 + 1


def test_an_intensity_whose_point_may_mark_thousands_is_refused(refusal):
    assert "may mark decimals or thousands" in refusal(
        MAXQUANT_PEPTIDES, "805.3826", "805,3826", "1500", "1.500"
    )


def of_no_known_format(header, cell):
    return table(
        f"peptide | proteins | {' | '.join(header.format(sample) for sample in 'abc')}",
        "AAAAK | P1 | 1 | 2 | 3",
        f"CCCCK | P1 | {cell} | 5 | 6",
        "DDDDK | P2 | 7 | 8 | 9",
    )


@pytest.mark.parametrize("header", ["Intensity {}", "{} Spectral Count", "{}.raw"])
@pytest.mark.parametrize("cell", ["#DIV/0!", "about 4", "4,630,31"])
def test_a_bad_cell_does_not_lose_its_sample(load, header, cell):
    with pytest.raises(InputError, match=f"line 3: column '{header.format('a')}' holds '{cell}'"):
        load(of_no_known_format(header, cell))


def test_a_word_for_a_missing_intensity_does_not_lose_its_sample(load):
    psms = load(of_no_known_format("Intensity {}", "Filtered"))
    assert cells(psms[psms["run"] == "a"], "intensity") == {("a", "AAAAK"): [1], ("a", "DDDDK"): [7]}
