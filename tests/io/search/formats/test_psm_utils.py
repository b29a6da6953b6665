"""The quirks of what formats/psm_utils.py reads."""

import io

import pyarrow as pa
import pyarrow.parquet as pq

from samples import PSM_UTILS, rows


def test_psm_utils_as_parquet_has_real_lists(load):
    columns = {
        "peptidoform": ["PEPK/2"],
        "spectrum_id": ["7"],
        "score": [1.5],
        "protein_list": [["P2", "P1"]],
    }
    columns["metadata"] = pa.array([[("a", "b")]], pa.map_(pa.string(), pa.string()))
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream)
    assert rows(load(stream.getvalue()), "scan", "charge", "proteins") == [[7, 2, "P1;P2"]]


def test_psm_utils_keeps_its_engines_apart(load):
    assert load(PSM_UTILS, "]\tsage\nPEP", "]\tcomet\nPEP")["engine"].tolist() == ["comet", "sage"]


def test_psm_utils_has_no_observed_mz_for_tandem(load):
    psms = load(PSM_UTILS, "]\tsage\nPEP", "]\tX!Tandem\nPEP")
    assert psms["observed_mz"].fillna(0).tolist() == [0, 319.4943]
