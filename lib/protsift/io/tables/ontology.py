"""Read an ontology in OBO, and annotations in GAF or a plain table."""

import re

from protsift.evaluate.ontology import Ontology
from protsift.io.files.source import PathOrSource, as_source

_TERM = re.compile(r"\bGO:\d+")
_GAF_COLUMNS = 15


def read_ontology(file: PathOrSource) -> Ontology:
    """The terms of an OBO `file`, with their names and parents.

    An alternative or replaced id has its successor as its parent.
    """
    source, ontology = as_source(file), Ontology()
    term, inside, default = "", False, ""
    for _, line in source.lines():
        tag, _, value = (part.strip() for part in line.partition(":"))
        words = value.split() or [""]
        if line.startswith("["):
            term, inside = "", tag == "[Term]"
        elif tag == "default-namespace":
            default = value
        elif inside and tag == "id":
            term = words[0]
            ontology.names[term], ontology.namespaces[term], ontology.parents[term] = "", default, []
        elif not term:
            continue
        elif tag in ("name", "namespace"):
            (ontology.names if tag == "name" else ontology.namespaces)[term] = value
        elif tag in ("is_a", "replaced_by") or (tag == "relationship" and words[0] == "part_of"):
            ontology.parents[term] += words[tag == "relationship" :][:1]
        elif tag == "alt_id":
            ontology.parents[words[0]] = [term]
        elif tag == "is_obsolete" and words[0] == "true":
            ontology.namespaces[term] = ""
    if not ontology.names:
        raise source.error(
            "it has no [Term], so it is no ontology in OBO format. Give one such as go-basic.obo"
        )
    return ontology


def read_annotations(file: PathOrSource) -> dict[str, set[str]]:
    """The GO terms of each protein or gene id in a `file`.

    It is in GAF, or a plain table with an id first and GO ids anywhere after it. In GAF, NOT lines are left
    out, and the terms are also filed under each symbol and synonym that is not the id of another.
    """
    source = as_source(file)
    by_id: dict[str, set[str]] = {}
    by_name: dict[str, set[str]] = {}
    for _, line in source.lines():
        if line.startswith(("!", "#")) or not (terms := _TERM.findall(line)):
            continue
        cells = line.split("\t")
        if len(cells) >= _GAF_COLUMNS and _TERM.fullmatch(cells[4]) and cells[8] in ("P", "F", "C"):
            if "NOT" not in cells[3].split("|"):
                by_id.setdefault(cells[1], set()).add(cells[4])
                for name in (cells[2], *cells[10].split("|")):
                    by_name.setdefault(name, set()).add(cells[4])
        elif names := [name for name in re.split(r"[\s,;\"]+", line) if name and not _TERM.fullmatch(name)]:
            by_id.setdefault(names[0], set()).update(terms)
    if not by_id:
        raise source.error(
            "no line holds an id and a GO term. Give a GAF file, or a table of protein and GO ids"
        )
    return by_id | {name: terms for name, terms in by_name.items() if name and name not in by_id}
