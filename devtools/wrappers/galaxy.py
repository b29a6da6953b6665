"""A Galaxy wrapper for each tool."""

from collections.abc import Sequence

from lxml import etree

import protsift
from devtools.wrappers import conda
from devtools.wrappers.galaxy_command import command
from devtools.wrappers.galaxy_form import add_inputs
from devtools.wrappers.galaxy_help import help_text
from devtools.wrappers.galaxy_outputs import add_outputs
from devtools.wrappers.galaxy_tests import add_test
from devtools.wrappers.markup import NOTICE, Element, Tool, add, xml_text
from protsift.core.citations import CITATIONS

SUFFIX = 0  # of the wrappers' version: 0 for each version of protsift, and raised if only the wrappers change
_SHED = f"""\
# {NOTICE}
# Whoever publishes adds homepage_url and remote_repository_url, and makes owner their account.
name: protsift
owner: protsift
description: From peptide-spectrum matches to proteins, clusters and differences
long_description: |
  Tools for the work before and after a shotgun proteomics database search: tiered databases with decoys,
  false discovery rates, parsimony, clustering of protein groups, quantities from spectral counts or
  intensities, differential tests and a report.
categories:
  - Proteomics
type: unrestricted
# Each repository gets its wrapper and macros.xml. test-data is a link, which planemo skips unless named.
include:
  - "*.xml"
  - test-data/**
auto_tool_repositories:
  name_template: "{{{{ tool_id }}}}"
  description_template: "{{{{ tool_name }}}}: {{{{ description }}}}"
suite:
  name: suite_protsift
  description: The protsift tools for protein inference and quantification
  type: repository_suite_definition
"""


def files(tools: Sequence[Tool]) -> dict[str, str]:
    wrappers = {f"tool_xml/{tool.name.replace('-', '_')}.xml": xml_text(_wrapper(tool)) for tool in tools}
    return wrappers | {"tool_xml/macros.xml": xml_text(_macros()), "tool_xml/.shed.yml": _SHED}


def tool_id(tool: Tool) -> str:
    return "protsift_" + tool.name.replace("-", "_")


def _macros() -> Element:
    root = etree.Element("macros")
    add(root, "token", protsift.__version__, name="@TOOL_VERSION@")
    add(root, "token", str(SUFFIX), name="@VERSION_SUFFIX@")
    add(root, "token", "24.0", name="@PROFILE@")
    requirements = add(root, "xml", name="requirements")
    add(add(requirements, "edam_topics"), "edam_topic", "topic_0121")  # Proteomics
    add(
        add(requirements, "requirements"),
        "requirement",
        conda.NAME,
        type="package",
        version="@TOOL_VERSION@",
    )
    add(requirements, "version_command", "protsift --version")
    for key, work in CITATIONS.items():
        venue = work.venue.replace("&", r"\&")
        fields = {"author": work.authors, "year": work.year, "title": work.title, "note": venue}
        bibtex = f"@misc{{{key}, " + ", ".join(f"{name}={{{value}}}" for name, value in fields.items()) + "}"
        add(add(root, "xml", name=key), "citation", work.doi or bibtex, type="doi" if work.doi else "bibtex")
    return root


def _wrapper(tool: Tool) -> Element:
    identity = {"id": tool_id(tool), "name": f"protsift {tool.name}"}
    root = etree.Element(
        "tool",
        identity
        | {"version": "@TOOL_VERSION@+galaxy@VERSION_SUFFIX@", "profile": "@PROFILE@", "license": "MIT"},
    )
    add(root, "description", tool.purpose)
    add(add(root, "macros"), "import", "macros.xml")
    add(root, "expand", macro="requirements")
    add(root, "command", etree.CDATA("\n".join(["", *command(tool), "    "])), detect_errors="exit_code")
    add_inputs(add(root, "inputs"), tool)
    add_outputs(add(root, "outputs"), tool)
    tests = add(root, "tests")
    for example in tool.examples:
        add_test(tests, tool, example)
    add(root, "help", etree.CDATA(f"\n{help_text(tool)}\n    "))
    citations = add(root, "citations")
    for key in tool.citations:
        add(citations, "expand", macro=key)
    return root
