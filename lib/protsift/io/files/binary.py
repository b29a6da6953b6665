"""Files that are no text, known by their first bytes, and what to tell a user who gives one."""

import re

_SEARCH_FIRST = "Search it first, and give the search engine's results"
_UNPACK = "Unpack it, and give the files inside. Only gzip is read as it is"

# The pattern of its start, what it is, and the remedy.
_KINDS = (
    (rb"BZh[1-9]1AY", "a file packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "a file packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a file packed with zstd", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar(\0| +\0)", "a tar archive", "Unpack it, and give the files inside"),
    (rb"\x01\xa1F\0i\0n\0n\0i\0g\0a\0n", "a Thermo .raw file, which holds spectra", _SEARCH_FIRST),
    (
        rb"\xd0\xcf\x11\xe0",
        "an old Excel workbook (.xls), or a Sciex .wiff file of spectra",
        "Save a workbook as .xlsx or text. Search spectra first",
    ),
    (
        rb"SQLite format 3\0",
        "an SQLite database, such as .msf, .pdResult, .blib, .osw or .tdf",
        "Export the PSMs from its program as text or mzIdentML",
    ),
    (rb"\x89HDF\r\n", "an HDF5 file", "Export the table from its program as text or Parquet"),
    (rb"RD[XA][23]\n|X\n\0\0\0[\2\3]", "a file of R (.RData or .rds)", "Write the table with write.csv"),
    (rb"ARROW1\0\0", "an Arrow or Feather file", "Save the table as Parquet or text"),
    (rb"%PDF-\d", "a PDF document", "Give the table as text, .xlsx or Parquet"),
)


def refusal(start: bytes) -> str | None:
    """Why a file that starts so is not read, if it is of a kind that we know."""
    for pattern, kind, remedy in _KINDS:
        if re.match(pattern, start, re.S):
            return f"this is {kind}. {remedy}"
    return None
