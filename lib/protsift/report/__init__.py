"""One HTML page that explains a result, and needs nothing else.

`contents` holds what it is made from. `views` and `methods` fill the templates, and `figures` draws the
charts. `payload` packs the data for the page's scripts, which make its table, search and protein pages.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

import protsift
from protsift.core.messages import note
from protsift.database.entries import Catalogue, Entry
from protsift.findings import Findings
from protsift.psms.tags import Tags
from protsift.quant.quantities import totalled_things
from protsift.report import views
from protsift.report.contents import Contents, Summaries
from protsift.report.figures.evaluation import comparison_chart
from protsift.report.payload import Room, packed_data
from protsift.study import Study

__all__ = ["Results", "comparison_chart", "render_report"]

_SCRIPTS = (
    "model dom download figures lookup answers table values coverage graph sites protein route"  # in order
)
_FIRST_PROTEINS = 100  # that are listed where no script runs


@dataclass(frozen=True)
class Results:
    """The tables for `render_report`. Only the filtered `psms` and their `groups` are needed.

    The `design`, the `fates` of parsimony, the `merges` of clustering, the `differential` table and that of
    its `peptide_groups` each add a part. `entries` are those of the FASTA, by accession. `summaries` are the
    JSON summaries of the tools that made the tables, in their order. `tables` are any others, by title, to
    show as they are. `peptide_key` and `tags` are as in `fdr.filter_psms`, and `counts`, `abundances` and
    `failed` as in `findings.summarise`.
    """

    psms: pd.DataFrame
    groups: pd.DataFrame
    design: pd.DataFrame | None = None
    fates: pd.DataFrame | None = None
    merges: pd.DataFrame | None = None
    differential: pd.DataFrame | None = None
    entries: Mapping[str, Entry] = field(default_factory=dict)
    summaries: Sequence[Mapping[str, Any]] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    peptide_key: str = "sequence"
    tags: Tags = field(default_factory=Tags)
    peptide_groups: pd.DataFrame | None = None
    counts: pd.DataFrame | None = None
    abundances: pd.DataFrame | None = None
    failed: Sequence[pd.DataFrame] = ()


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
    room, proteins = Room(contents), contents.findings.results.rows.assign(description=contents.descriptions)
    contrasts = [views.Contrast(contents, place, name) for place, name in enumerate(contents.contrasts)]
    for what in room.left_out:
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
    environment.globals["noun"] = contents.findings.quantities.noun  # which the macros need too
    environment.filters["number"] = _number
    return environment.get_template("report.html").render(
        title=title,
        version=protsift.__version__,
        counted=totalled_things(contents.findings.study),
        has_peptides=not contents.findings.study.is_of_proteins,
        contrasts=contrasts,
        overview=views.overview(contents, contrasts),
        samples=views.samples(contents),
        changes=views.changes(contents, contrasts),
        methods=views.methods(contents),
        first_proteins=proteins.head(_FIRST_PROTEINS).to_dict("records"),
        proteins=len(proteins),
        left_out=room.left_out,
        style=Markup(text_of("report.css")),
        unpack=Markup(text_of("unpack.js")),
        script=Markup("\n".join(text_of(f"{name}.js") for name in _SCRIPTS.split())),
        data=packed_data(contents, room),
    )


def _number(value: float | None, pattern: str = ",") -> str:
    """With a true minus sign, and empty where there is none."""
    if pd.isna(value):
        return ""
    text = format(value, pattern)
    return f"−{text[1:]}" if text.startswith("-") else text
