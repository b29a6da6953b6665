"""Our tables as Parquet: other programs get their types, and our tools get what the text would give."""

import math
import random
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal

from protsift import io
from protsift.core.messages import InputError
from protsift.io import parquet, writer
from samples import SEARCHES
from support import EXAMPLE, hits, peptide


def both_ways(table, read, folder):
    paths = [folder / "table.parquet", folder / "table.tsv"]
    for path in paths:
        io.write_table(table, path)
    assert paths[0].read_bytes().startswith(b"PAR1")
    return [read(path) for path in paths]


def test_numbers_and_flags_keep_their_types_and_text_needs_no_guard(tmp_path):
    table = pd.DataFrame(
        {
            "group": pd.Categorical(["=A1", 'b\t"c"']),
            "ions": pd.array([3, None], "Int32"),
            "p": [0.1, math.nan],
            "is_decoy": [True, False],
        }
    )
    io.write_table(table, tmp_path / "T.PARQUET")
    stored = pq.read_table(tmp_path / "T.PARQUET")
    assert stored.schema.types == [pa.string(), pa.int32(), pa.float64(), pa.bool_()]
    assert stored.to_pydict() == {
        "group": ["=A1", 'b\t"c"'],
        "ions": [3, None],
        "p": [0.1, None],
        "is_decoy": [True, False],
    }


@pytest.mark.parametrize("name", SEARCHES)
def test_the_psms_of_every_format_come_back_as_from_text(name, load, tmp_path):
    assert_frame_equal(*both_ways(load(SEARCHES[name]), lambda path: io.read_psms([path]), tmp_path))


@pytest.mark.parametrize("seed", range(20))
def test_awkward_cells_come_back_as_from_text_in_any_row_groups(seed, tmp_path, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(writer, "ROWS_PER_GROUP", rng.randint(1, 9))
    monkeypatch.setattr(parquet, "ROWS_AT_ONCE", rng.randint(1, 9))
    size = rng.randrange(20)
    scores = rng.choices([0.1, -0.0, 1e-300, math.inf, math.nan, 1 / 3], k=size)
    texts = ["".join(rng.choices("a1 '=-\t\"\n\re\u0301", k=rng.randrange(5))) for _ in range(2 * size)]
    rows = [(peptide(n), "P1", score) for n, score in enumerate(scores)]
    psms = hits(*rows, spectrum=texts[:size], **{"'=remark": texts[size:]})
    assert_frame_equal(*both_ways(psms, lambda path: io.read_psms([path]), tmp_path))


def test_a_bad_cell_is_named_by_the_line_that_it_would_have_in_text(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "ROWS_PER_GROUP", 2)
    monkeypatch.setattr(parquet, "ROWS_AT_ONCE", 3)
    psms = hits(*((peptide(n), "P1", 1.0) for n in range(9))).assign(charge=[2] * 7 + [2.5, 2])
    io.write_table(psms, tmp_path / "psms.parquet")
    with pytest.raises(InputError, match=r"line 9.*'2\.5'"):
        io.read_psms([tmp_path / "psms.parquet"])


def test_a_chain_of_tools_ends_with_the_same_bytes(cli):
    design = ["--design", EXAMPLE / "design.tsv"]
    for kind in ("tsv", "parquet"):
        raw, psms, groups, fates, passed, counts, changes = (f"{step}.{kind}" for step in range(7))
        cli("import-psms", "--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms", "--output", raw)
        cli("fdr-filter", "--psms", raw, "--output", psms)
        cli("parsimony", "--psms", psms, "--output", groups, "--fates", fates)
        cli("protein-fdr", "--psms", psms, "--groups", groups, "--output", passed)
        cli("count", "--psms", psms, "--groups", passed, *design, "--output", counts)
        cli("differentiate", "--counts", counts, *design, "--output", changes)
        tables = ["--groups", passed, "--fates", fates, "--counts", counts, "--differential", changes]
        cli("summarise", "--psms", psms, *tables, *design, "--output-dir", kind)
    for name in ("results.tsv", "proteins.tsv"):
        assert Path("parquet", name).read_bytes() == Path("tsv", name).read_bytes()
