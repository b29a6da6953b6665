"""Tables of no known format, whose intensities are found with the help of the design."""

import pandas as pd
import pytest

from intensity_support import changes
from protsift import InputError, io
from samples import table

WIDE = table(
    "Sequence | Protein | Raw file | wt 1 | ko-1",
    "AAAK | P1 | x | 1500.5 | NA",
    "CCCK | P2 | y | 0 | 7e4",
)
LONG = table(
    "Sequence | Protein | Injection | Area",
    "AAAK | P1 | wt 1 | 1500.5",
    "CCCK | P2 | ko-1 | 7e4",
)
DESIGN = pd.DataFrame({"run": ["wt 1", "ko-1"], "condition": ["wt", "ko"]})
LABELS = table("run | channel | condition", "r | 126 | wt", "r | 127N | ko")


FROM_R = WIDE.replace("wt 1\tko-1", "wt.1\tko.1")
IN_CAPITALS = WIDE.replace("wt 1\tko-1", "INTENSITY WT 1\tINTENSITY KO-1")


@pytest.mark.parametrize(
    "text", [WIDE, LONG, FROM_R, IN_CAPITALS], ids=["wide", "long", "from R", "capitals"]
)
def test_the_designs_runs_find_the_intensities(save, text):
    found = io.read_intensities([save(text)], DESIGN).sort_values("peptide")
    assert found[["peptide", "run", "intensity"]].to_numpy().tolist() == [
        ["AAAK", "wt 1", 1500.5],
        ["CCCK", "ko-1", 70000],
    ]


def test_the_designs_channels_find_the_reporters(save):
    design = io.read_design(save(LABELS, name="design"))
    found = io.read_intensities(
        [save(table("Peptide | Protein | TMT126 | 127_N", "AAAK | P1 | 50 | 70"))], design
    )
    assert found[["run", "intensity_126", "intensity_127N"]].to_numpy().tolist() == [["r", 50, 70]]


@pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize(("cell", "said"), [("high", "not a number"), ("-3", "0 or more"), ("inf", "finite")])
def test_a_bad_intensity_is_refused_with_its_line(save, text, cell, said):
    with pytest.raises(InputError, match=f"line 3.*{said}"):
        io.read_intensities([save(text, "7e4", cell)], DESIGN)


@pytest.mark.parametrize("mark", ["\u00a0", ",", ".", "'"])
def test_marks_for_thousands_are_read(save, mark):
    text = WIDE.replace("1500.5", "1_500").replace("\t0\t7e4", "\t2_000_000\t7_000_000")
    found = io.read_intensities([save(text.replace("_", mark))], DESIGN)
    assert sorted(found["intensity"]) == [1500, 2e6, 7e6]


def test_a_sample_that_the_design_lacks_is_not_passed_over(save):
    text = table("Sequence | Protein | wt 1 | wt 2 | ko-1", "AAAK | P1 | 1500 | 1700 | 2100")
    with pytest.raises(InputError, match="look like samples: wt 2"):
        io.read_intensities([save(text)], DESIGN)


def test_a_channel_has_one_condition(save):
    with pytest.raises(InputError, match="line 4: run 'r', channel '126' is assigned differently at line 2"):
        io.read_design(save(LABELS + "r\t126\tko\n"))


def test_channels_that_a_design_does_not_tell_apart_leave_it_one_of_runs(save):
    text = table("run | channel | condition", "r | 126 | wt", "r | 127 | wt", "s | 126 | ko", "s | 127 | ko")
    assert io.read_design(save(text))[["run", "condition", "sample"]].to_numpy().tolist() == [
        ["r", "wt", "r"],
        ["s", "ko", "s"],
    ]


def test_the_labels_of_an_sdrf_file_are_channels(save):
    text = table(
        "source name | comment[data file] | comment[label] | factor value[genotype]",
        "m1 | f1.raw | TMT126 | wt",
        "m2 | f1.raw | NT=TMT127N;AC=PRIDE:0000519 | ko",
        "m1 | f2.raw | TMT126 | wt",
        "m2 | f2.raw | TMT127N | ko",
    )
    assert io.read_design(save(text))[["run", "channel", "sample", "condition"]].to_numpy().tolist() == [
        [run, *row] for run in ("f1", "f2") for row in (("TMT126", "m1", "wt"), ("TMT127N", "m2", "ko"))
    ]


def test_a_heavy_standard_is_not_added_to_its_peptide(save):
    text = table(
        "ProteinName | PeptideSequence | IsotopeLabelType | Run | Intensity",
        "P1 | AAAK | L | wt 1 | 500",
        "P1 | AAAK | H | wt 1 | 9000",
    )
    found = io.read_intensities([save(text)], DESIGN)
    assert found[["intensity", "intensity_H"]].sum().tolist() == [500, 9000]


def test_pooled_channels_of_an_sdrf_file_link_its_plexes(save, caplog):
    text = table(
        "source name | comment[data file] | comment[label] | factor value[genotype]",
        *("m1 | f1.raw | TMT126 | wt", "x | f1.raw | TMT127N | pooled"),
        *("m2 | f2.raw | TMT126 | ko", "y | f2.raw | TMT127N | pooled"),
    )
    rows = table(
        "Peptide | Protein | Run | 126 | 127N", "AAAK | P1 | f1 | 100 | 200", "AAAK | P1 | f2 | 8000 | 4000"
    )
    design = io.read_design(save(text, name="design"))
    found = changes(io.read_intensities([save(rows)], design), design)
    assert found["log2_fold_change"].tolist() == [pytest.approx(2)]
    assert "no contrast" not in caplog.text
