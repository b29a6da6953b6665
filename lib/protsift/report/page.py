"""Put the report together as one page that needs nothing else."""

import json
from importlib import resources

import jinja2
from markupsafe import Markup

import protsift
from protsift.core.account import note
from protsift.core.errors import InputError, listing
from protsift.inference import table
from protsift.report.overview import overview
from protsift.report.payload import payload
from protsift.report.results import Results
from protsift.study.evidence import Evidence

_SCRIPTS = ("model.js", "dom.js", "graph.js", "detail.js", "search.js")


def render_report(results: Results, title: str = "protsift report") -> str:
    """The page's HTML. Users' text is escaped wherever it stands."""
    evidence = Evidence.of(results.psms, results.peptide_key, results.tags)
    flags = {name: evidence.flags(results.groups, name) for name in ("is_decoy", "is_contaminant")}
    groups = table.counted(results.groups.assign(**flags), evidence.of_groups(results.groups), evidence)
    for name, other, column in (
        ("differences", results.differential, "group"),
        ("merges", results.merges, "cluster"),
    ):
        if other is not None and len(foreign := other[column][~other[column].isin(groups["group"])].unique()):
            raise InputError(
                f"the {name} are of other groups: {listing(foreign)}. Give the group table that they go with."
            )
    data = payload(results, evidence, groups)
    embedded = json.dumps(data, separators=(",", ":"), allow_nan=False)
    for character in "<>&":
        embedded = embedded.replace(character, f"\\u{ord(character):04x}")
    folder = resources.files("protsift.report") / "templates"
    style, template, *scripts = (
        (folder / name).read_text("utf-8") for name in ("report.css", "report.html", *_SCRIPTS)
    )
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
    )
    note(
        "report",
        f"Reported {len(groups):,} groups" + "".join(f"; left out {what}" for what in data["leftOut"]) + ".",
        groups=len(groups),
    )
    return environment.from_string(template).render(
        **overview(results, evidence, groups),
        title=title,
        version=protsift.__version__,
        left_out=data["leftOut"],
        style=Markup(style),
        script=Markup("\n".join(scripts)),
        data=Markup(embedded),
    )
