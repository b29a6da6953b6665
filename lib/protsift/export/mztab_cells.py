"""How mzTab spells a value, a parameter and a modification."""

import math
import re
from typing import Any

import pandas as pd

from protsift.export.modifications import Modification, modifications
from protsift.export.terms import Parameter, clean

_UNKNOWN_MODIFICATION = ("MS:1001460", "unknown modification")


def cell(value: Any) -> str:
    if isinstance(value, str):
        # As in our tables, an apostrophe keeps a spreadsheet from running a formula. A lone - is a terminus.
        return ("'" if value[:1] in "=+-@" and len(value) > 1 else "") + clean(value).strip() or "null"
    return "null" if pd.isna(value) or math.isinf(value) else str(value)


def parameter(one: Parameter) -> str:
    name, value = (_field(part) for part in (one.name, "" if one.value is None else one.value))
    return f"[{one.accession.partition(':')[0]}, {one.accession}, {name}, {value}]"


def _field(value: str | float) -> str:
    text = re.sub(r'["\[\]|]', " ", str(value))
    return f'"{text}"' if "," in text else text


def modification_term(one: Modification) -> Parameter:
    if one.unimod:
        return Parameter(f"UNIMOD:{one.unimod}", one.name)
    if one.mass is not None:
        return Parameter(f"CHEMMOD:{one.mass:+.4f}", "unknown modification")
    return Parameter(*_UNKNOWN_MODIFICATION, one.name.replace(",", " "))


def listed_modifications(peptidoform: str) -> str:
    """CHEMMOD is for masses and formulas, so a modification that has only a name stands as a parameter."""
    items = []
    for position, _, one in modifications(peptidoform):
        term = modification_term(one)
        identifier = parameter(term) if one.mass is None else term.accession
        items.append(f"{'null' if position is None else position}-{identifier}")
    return ",".join(items)
