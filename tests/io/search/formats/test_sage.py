"""The quirks of what formats/sage.py reads."""

import pandas as pd
import pytest

from samples import SAGE, rows


def test_sage_posterior_error_is_a_log10(load):
    psms = load(SAGE)
    assert psms["pep"].tolist() == pytest.approx([0.001, 0.1])
    assert psms["q_value"].tolist() == [0.01, 0.5]
    assert "feature_spectrum_q" not in psms  # a model would learn the labels from it


def test_sage_of_other_versions_and_on_peak_lists(load):
    title = 'r1.10.10.2 File:"r1.raw", NativeID:"controllerType=0 scan=10"'
    psms = load(SAGE, "sage_discriminant", "discriminant", "spectrum_q", "spectrum_fdr", "scan=10", title)
    assert psms[["spectrum", "scan", "score", "q_value"]].iloc[0].tolist() == [
        "controllerType=0 scan=10",
        10,
        3.5,
        0.01,
    ]


def test_sage_as_text_keeps_every_tmt_channel(load):
    psms = load(
        "peptide\tproteins\tnum_proteins\tfilename\tscannr\tlabel\thyperscore\ttmt_1\ttmt_2\n"
        "AAAK\tP1\t1\ta.mzML\tscan=1\t1\t30\t100\t200\n"
    )
    assert rows(psms, "intensity_1", "intensity_2") == [[100, 200]]


def test_sage_as_parquet_has_flags_and_a_list_of_reporters(load):
    frame = pd.DataFrame(
        {"filename": "a.mzML", "scannr": ["1", "2"], "peptide": ["AAAK", "CCCK"], "proteins": ["P1", "P2"]}
        | {"num_proteins": 1, "is_decoy": [False, True], "semi_enzymatic": [True, False], "hyperscore": 9.0}
        | {"reporter_ion_intensity": [[5.0, 0.0, 7.0], None]}
    )
    psms = load(frame.to_parquet())
    assert rows(psms, "is_decoy", "feature_semi_enzymatic", "intensity_1", "intensity_3") == [
        [False, 1, 5, 7],
        [True, 0, None, None],
    ]
