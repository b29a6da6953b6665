"""A wrapper's help, in reStructuredText, for a reader who has not seen the manual."""

import re

from devtools.wrappers.galaxy_command import parameters
from devtools.wrappers.galaxy_outputs import outputs
from devtools.wrappers.markup import Tool

_TERMS = {
    "PSM": "A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.",
    "Decoy": "A made-up protein. Hits on decoys are wrong, so they show how many of the others are.",
    "FDR": "The false discovery rate: the share of wrong entries to expect in a list. 0.01 is 1%.",
    "q-value": "The lowest FDR at which an entry is still in the list.",
    "Group": "Proteins that the identified peptides cannot tell apart.",
    "Parsimony": "Keeping only as many groups as it takes to explain all peptides.",
    "Cluster": "Groups that share most of their evidence, such as close homologues, counted as one.",
    "Tier": "One of several nested databases, from a small, curated one to a large, less certain one.",
}
_DESIGN = """\
The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated"""
_SERVER = (
    "In Galaxy every build starts anew and nothing is fetched. A recipe's paths and URLs are not followed: "
    "give each of its sources as a dataset, under the source's name. To keep an earlier build's scrambles "
    "and to list the changes, give its scrambles and origins under the advanced options."
)
_HTML = (
    "If Galaxy shows the report as source code, download it, unpack it and open it in a browser, or ask the "
    "administrator to allow this tool's HTML."
)


def help_text(tool: Tool) -> str:
    inputs = [option for option in parameters(tool) if option.kind == "input"]
    parts = ["**What it does**", *tool.paragraphs]
    if any(option.on_server == "always" for option in tool.all_options):
        parts.append(_SERVER)
    parts += ["**Inputs**", _listed({o.label + " (optional)" * (not o.required): o.help for o in inputs})]
    if any(option.flag == "--design" for option in inputs):
        parts.append(_DESIGN)
    holds = {
        output.label: output.help.replace(" to write.", ", the main result.") for output in outputs(tool)
    }
    parts += ["**Outputs**", _listed(holds)]
    if any("html" in output.datatypes for output in outputs(tool)):
        parts.append(_HTML)
    parts.append("Open an output's details to read what the tool detected and dropped, and any warning.")
    used = {term: what for term, what in _TERMS.items() if re.search(rf"(?i)\b{term}", " ".join(parts))}
    return "\n\n".join([*parts, *(("**Terms**", _listed(used)) if used else ())])


def _listed(entries: dict[str, str]) -> str:
    return "\n".join(f"- *{name}*: {text}" for name, text in entries.items())
