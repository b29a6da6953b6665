"""Read an ontology in OBO, and annotations in GAF or a plain table.

obonet parses the stanzas. Its graph is not used, since that fails on two blanks in a relationship, and logs
to the root logger.
"""

import re
from collections.abc import Iterator
from typing import Any

from protsift.core.messages import shorten
from protsift.evaluate.clusters import Ontology
from protsift.io.source import PathOrSource, Source, as_source

_TERM = re.compile(r"\bGO:\d+")
_GAF_COLUMNS = 15
_ESCAPES = dict.fromkeys("Wnt", " ")  # any other sign behind a backslash stands for itself


def read_ontology(file: PathOrSource) -> Ontology:
    """The terms of an OBO `file`, with their names and parents.

    An alternative or replaced id has its successor as its parent. An obsolete term has no namespace.
    """
    source, ontology = as_source(file), Ontology()
    terms, header = _stanzas(source) if "[Term]" in source.head else ([], {})
    default_namespace = header.get("default-namespace", [""])[-1]
    for name, term in _by_id(terms).items():
        is_obsolete = _first_word(term.get("is_obsolete", "")) == "true"
        ontology.names[name] = re.sub(
            r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), term.get("name", "")
        ).strip()
        ontology.namespaces[name] = (
            "" if is_obsolete else _first_word(term.get("namespace", default_namespace))
        )
        ontology.parents[name] = _parents(term)
        ontology.parents |= {_first_word(other): [name] for other in term.get("alt_id", ())}
    if not ontology.names:
        raise source.error(
            "it has no [Term], so it is no ontology in OBO format. Give one such as go-basic.obo"
        )
    return ontology


def _by_id(terms: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Several stanzas of one id are one term."""
    joined: dict[str, dict[str, Any]] = {}
    for term in terms:
        own = joined.setdefault(_first_word(term["id"]), {}) if "id" in term else {}
        own |= {
            tag: own.get(tag, []) + value if isinstance(value, list) else value for tag, value in term.items()
        }
    return joined


def _stanzas(source: Source) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The terms and the header."""
    from obonet.read import get_sections  # it imports networkx, which is slow

    try:
        _, terms, _, header = get_sections(_spaced_lines(source))
    except ValueError as error:
        text = str(error).partition("\n")[2]
        line = next((number for number, own in source.lines() if own.strip() == text), None)
        raise source.error(f"{shorten(text)!r} is not OBO. Give the line a tag, or remove it", line) from None
    return terms, header


def _spaced_lines(source: Source) -> Iterator[str]:
    """obonet ends a stanza at a blank line and nowhere else, while OBO gives those no meaning."""
    yield "format-version: 1.2"  # it warns of a file without a header
    for _, line in source.lines():
        if line.startswith("["):
            yield ""
        if line.strip():
            yield line.strip()


def _parents(term: dict[str, Any]) -> list[str]:
    relationships = (value.split() for value in term.get("relationship", ()))
    wholes = [words[1] for words in relationships if len(words) > 1 and words[0] == "part_of"]
    return [_first_word(value) for value in (*term.get("is_a", ()), *wholes, *term.get("replaced_by", ()))]


def _first_word(value: str) -> str:
    """obonet leaves a modifier or a comment in the value if it has braces inside, or no blank before it."""
    return re.split(r"[\s!{]", value.strip(), maxsplit=1)[0]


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
