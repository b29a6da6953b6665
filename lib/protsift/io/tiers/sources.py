"""Find the file of each source that a recipe uses: given with the build, on disk, or at a URL."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing
from protsift.io.files.source import Source
from protsift.io.sequences.peff import peff_release
from protsift.io.sequences.reader import read_records, sequence_format
from protsift.io.tiers import download
from protsift.io.tiers.recipe import Location, RecipeFile
from protsift.tiers.components import Record

_WHY_UNIPROT_HAS_NONE = (
    ". Since release 2026_02, UniProtKB has few entries outside reference proteomes. Choose a reference "
    "proteome and its own taxon, or download your proteome from UniParc and give it as --tier"
)


@dataclass(frozen=True)
class Access:
    """What a recipe may reach."""

    given_only: bool = False
    offline: bool = False
    cache: Path | None = None


class Opened(NamedTuple):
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
    plan: RecipeFile, given: Mapping[str, Source], recipe: Source | None, access: Access = Access()
) -> list[Opened]:
    """A given file takes the place of whatever the recipe says. All else is checked before any download."""
    where = recipe.name if recipe else "the recipe"
    if unknown := [name for name in given if name not in plan.locations]:
        raise InputError(f"{where} has no source {unknown[0]!r}. Choose from {listing(plan.locations, 20)}.")
    needed = plan.recipe.needs()
    if unused := [name for name in (*plan.locations, *plan.recipe.components) if name not in needed]:
        warn(f"{where}: no tier uses {listing(unused)}.")
    used = {name: location for name, location in plan.locations.items() if name in needed}
    for name in [name for name in used if name not in given and _goes_without(used[name], access)]:
        warn(f"The optional source {name} is left out. To add it, give --source FILE --source-name {name}.")
        del used[name]
    files = dict(given)
    for name, location in used.items():
        if name in given:
            continue
        if access.given_only or not (location.path or location.url):
            why = "only given files may be read" if access.given_only else "it has no path or url"
            raise InputError(
                f"{where}: sources.{name}: {why}. Give its file: --source FILE --source-name {name}."
            )
        if location.path:
            try:
                files[name] = Source(Path(where).parent / location.path)
            except InputError as error:
                raise InputError(f"{where}: sources.{name}.path: {error}") from None
    opened = {name: _local(name, files[name], used[name]) for name in used if name in files}
    return [opened.get(name) or _remote(name, location, access) for name, location in used.items()]


def _goes_without(location: Location, access: Access) -> bool:
    """Whether the source is optional and may not be reached. A download that fails is still an error."""
    if not location.optional:
        return False
    if access.given_only or not (location.path or location.url):
        return True
    cache = access.cache or download.default_cache()
    return bool(
        access.offline and location.url and not download.is_cached(location.url, cache, location.sha256)
    )


def _local(name: str, file: Source, location: Location) -> Opened:
    if location.sha256 not in (None, file.checksum):
        raise file.error(
            f"its SHA-256 is {file.checksum}. Give the file that sources.{name}.sha256 stands for"
        )
    return Opened(name, file, None, location.release or peff_release(file))


def _remote(name: str, location: Location, access: Access) -> Opened:
    assert location.url
    cache = access.cache or download.default_cache()
    file, release, modified = download.fetch(
        location.url, cache, _require_entries, location.sha256, access.offline
    )
    return Opened(name, file, location.url, location.release or release or peff_release(file) or modified)


def _require_entries(file: Source) -> None:
    """Servers send error pages, empty answers and half files with the status of success."""
    if file.is_empty or not sum(1 for _ in read_records(file, "")):
        is_uniprot_query = "/uniprotkb/" in file.name and "query=" in file.name
        raise file.error("it holds no proteins" + _WHY_UNIPROT_HAS_NONE * is_uniprot_query)
