"""The recipe of a tiered database: read it from TOML, and find the file of each source that it uses.

docs/databases.md describes format 1. A source's file is given with the build, lies on disk, or is downloaded.
"""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import quote

from protsift.core.messages import InputError, listing, note, warn
from protsift.io import download
from protsift.io.download import SCHEMES
from protsift.io.source import PathOrSource, Source, as_source, with_file_names
from protsift.io.uniprot import peff_release, read_records, sequence_format
from protsift.tiers import Component, Recipe, RecipeError, Record

FORMAT = 1
SHIPPED = Path(__file__).parent / "recipes"

_Place: TypeAlias = tuple[str | int, ...]
_TOP = {
    **{"format": int, "name": str, "merge_identical": bool, "variables": dict},
    **{"sources": dict, "components": dict, "tiers": list, "mapping": dict},
}
_SOURCE = {"path": str, "url": str, "sha256": str, "release": str, "optional": bool}
_COMPONENT = {
    **{"from": tuple, "match": str, "exclude": str, "not_in": tuple},
    **{"contaminant": bool, "variants": bool, "flank": int, "skip_cosmic_only": bool},
}
_KINDS = {
    int: "a whole number",
    str: "text in quotes",
    bool: "true or false",
    dict: "a table",
    list: "tables, each under [[tiers]]",
    tuple: "a name in quotes, or a list of names",
}


class Location(NamedTuple):
    """Where a source is. With neither path nor URL, its file must be given with the build."""

    path: str | None = None  # from the recipe's folder
    url: str | None = None
    sha256: str | None = None
    release: str | None = None
    optional: bool = False  # a build that may not reach it goes without it


class RecipeFile(NamedTuple):
    """A recipe, and where its sources are."""

    recipe: Recipe
    locations: dict[str, Location]
    name: str | None = None
    file: Source | None = None  # None if it was made from a list of files


def read_recipe(file: PathOrSource, variables: Mapping[str, str] | None = None) -> RecipeFile:
    """A checked recipe. `variables` replace the values of its [variables]."""
    source = as_source(file)
    lines = [line for _, line in source.lines()]
    try:
        return _recipe(source, tomllib.loads("\n".join(lines)), variables or {})
    except tomllib.TOMLDecodeError as error:
        hint = "Put a path or pattern with \\ in single quotes" if "\\" in str(error) else "Correct it there"
        raise source.error(f"this is not TOML: {error}. {hint}") from None
    except RecipeError as error:
        raise source.error(str(error), _line(lines, error.place)) from None


def recipe_for_files(
    tiers: Sequence[Sequence[Source]], contaminants: Sequence[Source], variants: Sequence[Source]
) -> tuple[RecipeFile, dict[str, Source]]:
    """The recipe, and the files by their names in it. Contaminants join tier 1, and variants the mapping."""
    parts = [*tiers, contaminants, variants]
    files = dict(with_file_names([file for part in parts for file in part]))
    names = iter(files)
    *tier_names, contaminant_names, variant_names = (tuple(next(names) for _ in part) for part in parts)
    components = {}
    if contaminants:
        components["(contaminants)"] = Component(contaminant_names, contaminant=True)
        tier_names[0] += ("(contaminants)",)
    if variants:
        components["(variants)"] = Component(variant_names, variants=True)
    recipe = Recipe(tuple(tier_names), components, ("(variants)",) if variants else None)
    return RecipeFile(recipe, dict.fromkeys(files, Location())), files


def _recipe(file: Source, document: dict[str, Any], given: Mapping[str, str]) -> RecipeFile:
    if isinstance(version := document.get("format"), int) and version > FORMAT:
        raise RecipeError(("format",), f"format {version} needs a later protsift. Upgrade")
    top = _table(document, (), _TOP)
    if version != FORMAT:
        raise RecipeError(("format",), f"it is missing or unknown. Begin the recipe with format = {FORMAT}")
    declared = top.get("variables", {})
    variables = _table(declared, ("variables",), dict.fromkeys(declared, str))
    if unknown := [name for name in given if name not in variables]:
        problem = f"there is no {unknown[0]!r} to set. There are: {listing(variables)}"
        raise RecipeError(("variables",), problem)
    locations = {
        name: _location(table, ("sources", name), {**variables, **given})
        for name, table in top.get("sources", {}).items()
    }
    recipe = Recipe(
        tuple(_members(table, ("tiers", number)) for number, table in enumerate(top.get("tiers", []), 1)),
        {name: _component(table, ("components", name)) for name, table in top.get("components", {}).items()},
        _members(top["mapping"], ("mapping",), empty=True) if "mapping" in top else None,
        top.get("merge_identical", False),
    )
    recipe.check(locations)
    return RecipeFile(recipe, locations, top.get("name"), file)


def _table(table: Any, place: _Place, kinds: Mapping[str, type]) -> dict[str, Any]:
    """The table, once its keys are known and their values of the right kind. Names become tuples."""
    if not isinstance(table, dict):
        raise RecipeError(place, "this must be a table. Put its keys under a heading in brackets")
    checked = {}
    for key, value in table.items():
        if key not in kinds:
            close = ", ".join(difflib.get_close_matches(key, kinds, 1) or kinds)
            raise RecipeError((*place, key), f"there is no such key here. Did you mean one of: {close}")
        names = [value] if isinstance(value, str) else value
        if kinds[key] is tuple and isinstance(names, list) and all(isinstance(name, str) for name in names):
            value = tuple(names)
        if type(value) is not kinds[key]:
            raise RecipeError((*place, key), f"the value must be {_KINDS[kinds[key]]}")
        checked[key] = value
    return checked


def _members(table: Any, place: _Place, empty: bool = False) -> tuple[str, ...]:
    names: tuple[str, ...] = _table(table, place, {"components": tuple}).get("components", ())
    if not names and not empty:
        raise RecipeError(place, 'it has no components. Add components = ["..."]')
    return names


def _location(table: Any, place: _Place, variables: Mapping[str, str]) -> Location:
    values = _table(table, place, _SOURCE)
    if ";" in str(place[-1]):
        raise RecipeError(place, "a ; separates the items of our lists. Choose a name without one")
    if "path" in values and "url" in values:
        raise RecipeError(place, "it has both a path and a url. Remove one")
    for key in values.keys() & {"path", "url"}:
        for name in re.findall(r"\{(\w+)\}", values[key]):
            if not variables.get(name):
                raise RecipeError(
                    (*place, key), f"{{{name}}} has no value. Give it one under [variables], or --set"
                )
            text = quote(variables[name], safe="/:") if key == "url" else variables[name]
            values[key] = values[key].replace(f"{{{name}}}", text)
    if "url" in values:
        if not values["url"].startswith(SCHEMES):
            raise RecipeError(
                (*place, "url"), f"it must start with {', '.join(SCHEMES)}. For a file, use path"
            )
        if "@" in values["url"].split("/")[2]:
            raise RecipeError((*place, "url"), "a login would be published in the manifest. Use a path")
        values["url"] = quote(values["url"], safe="%/:=&?~#+!$,;'@()*[]")
    if "sha256" in values:
        values["sha256"] = values["sha256"].lower()
        if not re.fullmatch("[0-9a-f]{64}", values["sha256"]):
            raise RecipeError((*place, "sha256"), "the value must be 64 hexadecimal digits")
    return Location(**values)


def _component(table: Any, place: _Place) -> Component:
    values = _table(table, place, _COMPONENT)
    if not values.get("from"):
        raise RecipeError(place, 'it draws on nothing. Add from = "a source or component"')
    for key in ("match", "exclude"):
        try:
            re.compile(values.get(key, ""))
        except (re.error, OverflowError) as error:
            raise RecipeError((*place, key), f"this is no regular expression ({error}). Correct it") from None
    for key in ("flank", "skip_cosmic_only"):
        if key in values and not values.get("variants"):
            raise RecipeError(
                (*place, key), "this applies to variants only. Add variants = true, or remove it"
            )
    if values.get("flank", 0) < 0:
        raise RecipeError((*place, "flank"), "the value must be at least 0")
    return Component(values.pop("from"), **values)


def _line(lines: list[str], place: _Place) -> int | None:
    """The line that sets this place, or the nearest table around it. tomllib keeps no positions."""
    wanted = [str(key) for key in place]
    table: list[str] = []
    tiers, best, depth = 0, None, 0
    for number, line in enumerate(lines, 1):
        found = re.match(r"\s*(?:\[+([^]]+)\]|([^=#]+)=)", line)
        if not found:
            continue
        keys = [key.strip(" \t\"'") for key in (found[1] or found[2]).split(".")]
        if found[1]:
            tiers += keys == ["tiers"]
            table = [*keys, str(tiers)] if keys == ["tiers"] and len(wanted) > 1 else keys
        path = table if found[1] else table + keys
        if len(path) > depth and path == wanted[: len(path)]:
            best, depth = number, len(path)
    return best


# The files of the sources


class Opened(NamedTuple):
    """A source whose file is at hand."""

    name: str
    file: Source
    url: str | None
    release: str | None

    def records(self) -> Iterator[Record]:
        count = 0
        for record in read_records(self.file, self.name):
            count += 1
            yield record
        kind = sequence_format(self.file)
        facts = {"name": self.name, "format": kind, "entries": count}
        note("build-tiers", f"Source {self.name}: {count:,} entries of {kind}.", sources=[facts])

    def described(self) -> dict[str, str | None]:
        """For the manifest. No folder is named."""
        where = {"url": self.url} if self.url else {"file": self.file.label}
        return {"name": self.name, **where, "sha256": self.file.checksum, "release": self.release}


def open_sources(
    plan: RecipeFile, given: Mapping[str, Source], cache: Path | None, *, given_only: bool, offline: bool
) -> list[Opened]:
    """The sources in use. A `given` file takes the place of whatever the recipe says.

    All else is checked before any download. An optional source that may not be reached is left out, but a
    download that fails is still an error.
    """
    where = plan.file.name if plan.file else "the recipe"
    if unknown := [name for name in given if name not in plan.locations]:
        raise InputError(f"{where} has no source {unknown[0]!r}. Choose from {listing(plan.locations, 20)}.")
    needed = plan.recipe.needs()
    if unused := [name for name in (*plan.locations, *plan.recipe.components) if name not in needed]:
        warn(f"{where}: no tier uses {listing(unused)}.")
    opened, urls = {}, {}
    for name, (path, url, sha256, release, optional) in plan.locations.items():
        if name not in needed:
            continue
        file, remedy = given.get(name), f"--source FILE --source-name {name}"
        if not file and path and not given_only:
            try:
                file = Source(Path(where).parent / path)
            except InputError as error:
                raise InputError(f"{where}: sources.{name}.path: {error}") from None
        if file:
            if sha256 not in (None, file.checksum):
                problem = f"its SHA-256 is {file.checksum}"
                raise file.error(f"{problem}. Give the file that sources.{name}.sha256 stands for")
            opened[name] = Opened(name, file, None, release or peff_release(file))
        elif optional and (given_only or not url or (offline and not download.is_cached(url, cache, sha256))):
            warn(f"The optional source {name} is left out. To add it, give {remedy}.")
        elif given_only or not url:
            why = "only given files may be read" if given_only else "it has no path or url"
            raise InputError(f"{where}: sources.{name}: {why}. Give its file: {remedy}.")
        else:
            urls[name] = url
    for name, url in urls.items():
        file, release = download.fetch(url, cache, plan.locations[name].sha256, offline)
        opened[name] = Opened(name, file, url, plan.locations[name].release or release)
    return [opened[name] for name in plan.locations if name in opened]
