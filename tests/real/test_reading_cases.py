"""Made-up results of many programs, each with a trap. A folder's case.json says what `run` must give."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

from protsift.cli.main import main
from support import ROOT

_DATA = Path(os.environ.get("PROTSIFT_DATA", ROOT.parent / "shared" / "data"))
_CASES = sorted(path.parent.name for path in _DATA.parent.glob("cases/reading/*/case.json"))


def _check(check, folder):
    kind = next(name for name in ("rows", "samples", "cell", "calls") if name in check)
    table = pd.read_csv(folder / check[kind], sep="\t", dtype=str, keep_default_na=False)
    for column, value in check.get("where", {}).items():
        table = table[table[column] == value]
    if kind == "samples":
        assert len(table.columns) - 1 == check["count"], check
    elif kind == "cell" and "equals" in check:
        assert list(table[check["column"]]) == [check["equals"]], check
    else:
        if kind == "cell":
            (cell,) = table[check["column"]]
            value = float(cell)
        else:
            value = (
                len(table) if kind == "rows" else table["call"].isin(["up", "down", "only_a", "only_b"]).sum()
            )
        assert check["between"][0] <= value <= check["between"][1], check


@pytest.mark.parametrize("name", _CASES or ["none"])
def test_case(name, data, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(data.parent / "cases" / "reading" / name)
    case = json.loads(Path("case.json").read_text())
    status = main(["run", *case["arguments"], "--output-dir", str(tmp_path), "--no-report"])
    if status == 1 and case.get("may_refuse"):
        assert "--" in capsys.readouterr().err.splitlines()[-1]  # it names the option that mends it
        return
    assert status == 0, capsys.readouterr().err
    for check in case["checks"]:
        _check(check, tmp_path)
