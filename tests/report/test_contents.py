import pandas as pd
import pytest

from protsift.report.contents import short_descriptions


@pytest.mark.parametrize(
    ("header", "short"),
    [
        ("Actin, cytoplasmic 1 OS=Homo sapiens OX=9606 GN=ACTB PE=1 SV=1", "Actin, cytoplasmic 1"),
        (
            "pep chromosome:GRCh38:7:1:9:-1 gene:ENSG1 description:actin beta [Source:HGNC;Acc:1]",
            "actin beta",
        ),
        ("pep:known chromosome:R64-1-1:I:335:649:1 gene:YAL069W transcript:YAL069W", ""),
        ("\\PName=Insulin isoform 1 \\GName=INS", "Insulin isoform 1"),
        ("word " * 40, ("word " * 24)[:119] + "…"),
    ],
)
def test_a_long_header_is_shortened(header, short):
    assert short_descriptions(pd.Series([header])) == [short]
