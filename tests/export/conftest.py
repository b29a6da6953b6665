import pytest

from export_support import FORMS, ROWS
from protsift import io
from protsift.inference import infer_groups, paw_cluster
from support import hits


@pytest.fixture
def psms(cli):
    table = hits(
        *ROWS,
        peptidoform=[FORMS.get(row[0], row[0]) for row in ROWS],
        run=["one"] * 20 + ["two 2"] * 15,
        engine=["x"] * 34 + ["y"],
        spectrum=[f"controllerType=0 controllerNumber=1 scan={n}" for n in range(1, 35)] + ["index=3"],
        charge=2,
        q_value=0.001,
        pep=0.01,
        mass_error_ppm=3.0,
    )
    io.write_table(table, "psms.tsv")
    io.write_table(
        paw_cluster(
            table, infer_groups(table).groups.assign(q_value=0.005, description='=<a> "b"\tc')
        ).groups,
        "groups.tsv",
    )
    return table
