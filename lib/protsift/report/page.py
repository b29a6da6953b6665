"""Put the report together as one page that needs nothing else."""

import json
import math
from dataclasses import replace
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

import protsift
from protsift.core.account import note
from protsift.core.errors import InputError, listing
from protsift.inference import table
from protsift.report.overview import overview
from protsift.report.payload import payload
from protsift.report.results import Contents, Results
from protsift.study import Study

_SCRIPTS = ("model.js", "dom.js", "graph.js", "detail.js", "search.js")


def render_report(results: Results, title: str = "protsift report") -> str:
    """The HTML of one page that explains the `results`, under this `title`. It works offline."""
    contents = Contents(
        Study(results.psms, results.design, results.peptide_key, results.tags),
        results.groups,
        fates=results.fates,
        merges=results.merges,
        differential=results.differential,
        entries=results.entries,
        summaries=results.summaries,
        tables=results.tables,
        peptide_groups=results.peptide_groups,
    )
    return render(contents, title)


def render(contents: Contents, title: str) -> str:
    """The page's HTML. Users' text is escaped wherever it stands."""
    evidence = contents.study.evidence
    groups = table.counted(
        evidence.flagged(contents.groups), evidence.group_peptides(contents.groups), evidence
    )
    contents = replace(contents, groups=groups)
    _require_same_groups(contents)
    data = payload(contents)
    left_out = "".join(f"; left out {what}" for what in data["leftOut"])
    note("report", f"Reported {len(groups):,} groups{left_out}.", groups=len(groups))

    folder = resources.files("protsift.report") / "templates"
    style, template, *scripts = (
        (folder / name).read_text("utf-8") for name in ("report.css", "report.html", *_SCRIPTS)
    )
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
    )
    return environment.from_string(template).render(
        **overview(contents),
        number=lambda pattern, value: "" if math.isnan(value) else pattern % value,
        title=title,
        version=protsift.__version__,
        left_out=data["leftOut"],
        style=Markup(style),
        script=Markup("\n".join(scripts)),
        data=_embedded(data),
    )


def _require_same_groups(contents: Contents) -> None:
    for what, other, column in (
        ("differences", contents.differential, "group"),
        ("merges", contents.merges, "cluster"),
        ("peptide groups", contents.peptide_groups, "groups"),
    ):
        if other is None:
            continue
        names = other[column].drop_duplicates()
        names = names.str.split(";").explode() if column == "groups" else names
        foreign = names[~names.isin(contents.groups["group"])].unique()
        if len(foreign):
            raise InputError(
                f"the {what} are of other groups: {listing(foreign)}. Give the group table that they go with."
            )


def _embedded(data: dict[str, Any]) -> Markup:
    """JSON in which no text can end the element that holds it."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    for character in "<>&":
        text = text.replace(character, f"\\u{ord(character):04x}")
    return Markup(text)
