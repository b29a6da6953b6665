"""Put the report together as one page that needs nothing else."""

from importlib import resources

import jinja2
import pandas as pd
from markupsafe import Markup

import protsift
from protsift.core.messages import note
from protsift.database.entries import Catalogue
from protsift.findings import Findings
from protsift.quant.quantities import totalled_things
from protsift.report import views
from protsift.report.contents import Contents, Results, Summaries, short_descriptions
from protsift.report.payload import Room, payload
from protsift.study import Study

_SCRIPTS = "model dom download figures lookup answers table values coverage graph protein route"  # in order
_FIRST_PROTEINS = 100  # that are listed where no script runs


def render_report(results: Results, title: str = "protsift report") -> str:
    """The HTML of one page that explains the `results`, under this `title`. It works offline."""
    study = Study(results.psms, results.design, results.peptide_key, results.tags, Catalogue(results.entries))
    summaries = Summaries(results.summaries)
    differential = summaries.with_calls(results.differential)
    findings = Findings(
        study, results.groups, results.fates, results.failed, results.counts, results.abundances, differential
    )
    findings.describe("report")
    return render(
        Contents(findings, results.merges, results.peptide_groups, summaries, results.tables), title
    )


def render(contents: Contents, title: str) -> str:
    """The page's HTML. Users' text is escaped wherever it stands."""
    room, contrasts = Room(contents), views.list_contrasts(contents)
    for what in room.left_out():
        note("report", f"To stay quick, the report leaves out {what}.", left_out=[what])
    folder = resources.files("protsift.report") / "templates"

    def text_of(name: str) -> str:
        return (folder / name).read_text("utf-8")

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(text_of),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["number"] = _number
    return environment.get_template("report.html").render(
        title=title,
        version=protsift.__version__,
        counted=totalled_things(contents.findings.study),
        contrasts=contrasts,
        overview=views.overview(contents, contrasts),
        samples=views.samples(contents),
        changes=views.changes(contents, contrasts),
        methods=views.methods(contents),
        first_proteins=_first_proteins(contents),
        proteins=len(contents.findings.proteins),
        left_out=room.left_out(),
        style=Markup(text_of("report.css")),
        unpack=Markup(text_of("unpack.js")),
        script=Markup("\n".join(text_of(f"{name}.js") for name in _SCRIPTS.split())),
        data=payload(contents, room),
    )


def _first_proteins(contents: Contents) -> list[object]:
    rows = contents.findings.results.rows.head(_FIRST_PROTEINS)
    return list(rows.assign(description=short_descriptions(rows["description"])).to_dict("records"))


def _number(value: float | None, pattern: str = ",") -> str:
    """With a true minus sign, and empty where there is none."""
    if pd.isna(value):
        return ""
    text = format(value, pattern)
    return f"−{text[1:]}" if text.startswith("-") else text
