"""Tables as people save and type them give the same result as the clean file, or a message."""

import csv
import io
import random
import re
import unicodedata

import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from protsift.core.messages import InputError
from protsift.io import read_counts, read_design, read_groups, read_psms, write_table
from samples import COUNTS, DESIGN, GROUPS, PEPTIDES, PERCOLATOR, PSM_TABLE, SDRF, table

TABLES = {
    "psms": (PSM_TABLE, lambda path: read_psms([path])),
    "peptides": (PEPTIDES, lambda path: read_psms([path])),
    "percolator": (PERCOLATOR, lambda path: read_psms([path])),
    "groups": (GROUPS, read_groups),
    "counts": (COUNTS, read_counts),
    "design": (DESIGN, read_design),
    "sdrf": (SDRF, read_design),
}


def text(rows, delimiter="\t", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, **options).writerows(rows)
    return stream.getvalue()


def each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def commas(rows):
    return each(rows, lambda cell: re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell))


def workbook(rows):
    def typed(cell):
        number = re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", cell)
        return float(cell) if number else {"true": True, "false": False}.get(cell, cell)

    book, stream = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet("after an empty one")
    for row in each(rows, typed):
        sheet.append(row)
    book.save(stream)
    return stream.getvalue()


SAVED = {
    "comma": lambda rows: text(rows, ","),
    "semicolon and decimal commas": lambda rows: text(commas(rows), ";"),
    "tab and decimal commas": lambda rows: text(commas(rows)),
    "byte-order mark": lambda rows: text(rows, ",").encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows).encode("utf-16"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "windows-1252": lambda rows: text(rows).encode("cp1252"),
    "accents apart": lambda rows: unicodedata.normalize("NFD", text(rows)),
    "old mac": lambda rows: text(rows, lineterminator="\r"),
    "quoted": lambda rows: text(rows, ",", quoting=csv.QUOTE_ALL),
    "capitals": lambda rows: text([[n if n in ("gene", "b") else n.upper() for n in rows[0]], *rows[1:]]),
    "blanks": lambda rows: text(each(rows, lambda cell: f" {cell} ")),
    "title": lambda rows: text([["Peptide"], ["Group"], ["Results, final"], [], *rows]),
    "excel hint": lambda rows: "sep=;\n" + text(rows, ";"),
    "empty rows": lambda rows: text([rows[0], [], rows[1], [""] * len(rows[0]), *rows[2:], [" "]]),
    "empty columns": lambda rows: text([["", *row, "", ""] for row in rows]),
    "TRUE": lambda rows: text(each(rows, lambda cell: {"true": "TRUE", "false": "FALSE"}.get(cell, cell))),
    "xlsx": workbook,
    "trimmed": lambda rows: re.sub(r"\t+\r", "\r", text(rows)),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("kind", TABLES)
def test_same_as_the_clean_file(kind, way, save):
    clean, read = TABLES[kind]
    expected = read(save(clean))
    assert_frame_equal(read(save(SAVED[way]([line.split("\t") for line in clean.splitlines()]))), expected)


def test_what_looks_like_a_number_or_a_gap_stays_text(save):
    assert read_groups(save(GROUPS))["gene"].tolist() == ["NA", "Müller"]
    assert read_counts(save(COUNTS)).to_dict("list") == {
        "group": ["NAN", "P2"],
        "001": [1.5, 20],
        "b": [0, 3],
    }
    assert read_design(save(DESIGN)).iloc[0].tolist() == ["001", "NA", "s1"]
    assert read_psms([save(PSM_TABLE, "r1", "001")])[["run", "gene"]].iloc[0].tolist() == ["001", "NA"]


@pytest.mark.parametrize(
    ("kind", "old", "new", "said"),
    [
        ("counts", "1.5", "1,500", "line 2: .*decimals or thousands"),
        ("counts", "20", "-2", "line 3: .*'-2', which is not a count"),
        ("counts", "P2", "NAN", "line 3: group 'NAN' is also at line 2"),
        ("counts", "P2", "Total", "line 3: a row of totals"),
        ("groups", "false", "maybe", "line 2: .*not true or false"),
        ("groups", "proteins", "members", "line 1: .*needs the column 'proteins'"),
        ("groups", "score", "psms", "line 1: .*psms twice"),
        ("groups", "NA\n", "NA\tx\n", "line 2: 7 cells stand under a header of 6"),
        ("groups", "NA\n", '"NA\n\t', "line 2: a quoted cell"),
        ("design", "002\tNA", "001\tother", "line 3: run '001' is assigned differently at line 2"),
        ("design", "002\tNA", "002\t", "line 3: column 'condition'"),
        ("psms", "3.5", "3.5.1", "line 2: .*not a number"),
        ("psms", "\tSAMPLCK", "\t12-Mar", "line 2: .*not a peptide"),
        ("psms", "Müller", "M\0", "line 3: a zero byte"),
        ("sdrf", "comment[data file]", "file", "needs the column 'comment.data file.'"),
        (
            "sdrf",
            "label free sample\tNT=Oxidation;AC=UNIMOD:35\tNT=Acetyl\t2\t1\ta2",
            "\t\t\t1\t1\ta1",
            "line 3: .*comment.label.",
        ),
    ],
)
def test_messages_name_the_line_and_the_cause(kind, old, new, said, save):
    clean, read = TABLES[kind]
    with pytest.raises(InputError, match=said):
        read(save(clean, old, new))


def test_doubtful_cells_are_warned_of(save, caplog):
    assert read_counts(save(COUNTS, "1.5", "n/a"))["001"].tolist() == [0, 20]
    read_design(save(DESIGN, "gérm", "na"))
    assert "1 missing counts are taken as 0" in caplog.text
    assert "NA, na differ only in letter case" in caplog.text


def test_sdrf_pools_fractions_and_joins_factor_values(save):
    assert read_design(save(SDRF)).to_numpy().tolist() == [
        ["a1", "normal", "s1", "1"],
        ["a2", "normal", "s1", "2"],
        ["b1", "tumour", "s2", "1"],
    ]
    two = table(
        "Source Name | comment[data file] | Factor Value[tissue] | factor value[dose]",
        "s1 | a.raw | NT=liver;AC=UBERON:0002107 | 0",
        "s1 | b.raw | liver | 10",
    )
    assert read_design(save(two)).to_numpy().tolist() == [
        ["a", "liver|0", "s1|liver|0", "0"],
        ["b", "liver|10", "s1|liver|10", "10"],
    ]


def test_sdrf_as_the_design_of_a_count(cli, save):
    rows = (f"{run} | {scan} | PEPTIDEK | P1" for scan, run in enumerate(["a1", "a2", "a2", "b1"]))
    psms = save(table("run | scan | peptide | protein", *rows))
    groups, design = save(table("group | proteins", "P1 | P1"), name="g"), save(SDRF, name="d")
    cli("count", "--psms", psms, "--groups", groups, "--design", design, "--output", "counts.tsv")
    assert read_counts("counts.tsv").to_dict("list") == {"group": ["P1"], "s1": [3], "s2": [1]}


def test_any_text_and_number_reads_back_and_is_no_formula(tmp_path):
    rng = random.Random(1)
    notes = ["".join(rng.choices("=+-@'\",;\t\nä1a", k=rng.randint(1, 4))).strip() for _ in range(500)]
    scores = [rng.gauss(0, 1) * 10.0 ** rng.randint(-300, 300) for _ in notes]
    names = [f"g{n}" for n in range(len(notes))]
    write_table(
        pd.DataFrame({"group": names, "proteins": names, "score": scores, "note": notes}), tmp_path / "t"
    )
    back = read_groups(tmp_path / "t")
    assert (back["note"].tolist(), back["score"].tolist()) == (notes, scores)
    with (tmp_path / "t").open(newline="") as stream:
        cells = [row[3] for row in csv.reader(stream, delimiter="\t")]
    assert not [cell for cell in cells if re.match(r"[=+\-@]", cell) and not re.fullmatch(r"[+-]\d+", cell)]


@pytest.mark.parametrize("name", ["groups", "counts", "design"])
def test_parquet_is_read_wherever_a_table_is(name, save):
    clean, reader = TABLES[name]
    header, *rows = (line.split("\t") for line in clean.splitlines())
    saved = save(pd.DataFrame(rows, columns=header).to_parquet(), name="a.dat")
    assert_frame_equal(reader(saved), reader(save(clean)))
