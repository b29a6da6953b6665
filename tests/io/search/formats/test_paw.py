"""The quirks of what formats/paw.py reads."""

import re

import pytest

from samples import (
    PEPXML,
    table,
)

INFO = re.search("<modification_info.*</modification_info>", PEPXML, re.S)[0]


def test_paw_symbols_are_weighed_by_the_calculated_mass(load):
    text = table(
        "ProtGroup | Accession | Sequence | NewDisc | Calc_Mass | DTA_filename",
        "1 | P1 | K.SAMPLCK.A | 5 | 806.3899 | r.1.1.2",
        "1 | P1 | K.SAM*PLCK.A | 5 | 822.3848 | r.2.2.2",
        "1 | P1 | K.PEPTIDER.A | 5 | 956.4684 | r.3.3.2",
        "1 | P1 | K.PEPTIDEK.A | 5 | 928.4622 | r.4.4.2",
    )
    assert load(text)["peptidoform"][:2].tolist() == ["SAMPLC[+57.0215]K", "SAM[+15.9949]PLC[+57.0215]K"]


@pytest.mark.parametrize(("strays", "form"), [(1, "SAM[+15.9949]PLC[+57.0215]K"), (9, "SAM[INFO:*]PLCK")])
def test_a_rare_paw_row_with_another_forms_mass_does_not_hide_the_symbols(load, strays, form):
    rows = [("SAM*PLCK", 806.3899)] * strays + [("SAM*PLCK", 822.3848)] * 200
    rows += [("SAMPLCK", 806.3899), ("PEPTIDER", 956.4684), ("PEPTIDEK", 928.4622)] * 200
    lines = (f"1 | P1 | K.{peptide}.A | 5 | {mass} | r.{n}.{n}.2" for n, (peptide, mass) in enumerate(rows))
    text = table("ProtGroup | Accession | Sequence | NewDisc | Calc_Mass | DTA_filename", *lines)
    assert load(text)["peptidoform"][100] == form
