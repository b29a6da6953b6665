"""PSMs to export, and the exports as other software sees them."""

import io as streams
import re

from lxml import etree

from protsift import export
from protsift.inference import infer_groups
from support import hits

FORMS = {
    "SAMPLER": "[+42.0106]-SAM[+15.9949]PLER",
    "CCCK": "C[+57.0215]CCK-[-0.9840]",
    "DDDK": "D[+123.4567]DDK",
    "FFFK": "[+79.9663]?FFFK",
}


ROWS = [
    *[("SAMPLER", "A;A2;B;SUB", 9.5)] * 30,
    ("CCCK", "A;A2;MID", 8),
    ("DDDK", "B", 7),
    ("EEEK", "C;MID", 6),
    ("FFFK", "C", 5),
    ("GGGK", "rev_<D&>", -1),
]


def exported(cli, kind):
    cli("export", "--psms", "psms.tsv", "--groups", "groups.tsv", "--format", kind, "--output", "out.dat")
    return "out.dat"


def forms(*written, **columns):
    rows = [(re.sub(r"\[.*?\]|[^A-Z]", "", form), "P1", 3.0) for form in written]
    return hits(*rows, **{"peptidoform": list(written), "charge": 2, "q_value": 0.001} | columns)


def written(write, psms, groups=None, **search):
    stream = streams.BytesIO()
    write(
        psms, infer_groups(psms).groups if groups is None else groups, stream, search=export.Search(**search)
    )
    return stream.getvalue()


def mzid(psms, **search):
    return etree.fromstring(written(export.write_mzidentml, psms, **search))


def mztab(psms, **search):
    """The metadata, and the rows of the PSMs."""
    lines = [line.split("\t") for line in written(export.write_mztab, psms, **search).decode().splitlines()]
    (header,) = (line for line in lines if line[0] == "PSH")
    rows = [dict(zip(header, line, strict=True)) for line in lines if line[0] == "PSM"]
    return {line[1]: line[2] for line in lines if line[0] == "MTD"}, rows
