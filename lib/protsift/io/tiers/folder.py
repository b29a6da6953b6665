"""The folder of a tiered database: its files, its manifest, and on request the BagIt bag around them.

The bag follows RFC 8493. It is written here because the bagit package dates its bags, and makes them
in place rather than whole or not at all.
"""

import hashlib
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

import protsift
from protsift import arrays
from protsift.core.account import note
from protsift.core.errors import InputError, UsageError, listing
from protsift.database.decoys import Decoys
from protsift.database.entry import Entry
from protsift.database.scramble import ScrambleMap
from protsift.database.stats import database_statistics
from protsift.io.files import delimited
from protsift.io.files.outputs import Outputs
from protsift.io.files.source import PathOrSource, Source, as_source
from protsift.io.files.writer import write_rows
from protsift.io.sequences.fasta import fasta_bytes
from protsift.io.sequences.scramble_map import map_bytes
from protsift.io.tiers.recipe import RecipeFile
from protsift.io.tiers.sources import Opened
from protsift.tiers import Tiers

FORMAT = 1
MANIFEST, ORIGINS, SCRAMBLES = "manifest.json", "origins.tsv", "scrambles.txt"
_PAYLOAD = re.compile(
    r"(tier\d+(_decoy)?|mapping)\.fasta|(stats|origins|changes)\.tsv|scrambles\.txt|manifest\.json"
)
_TAG_FILES = ("bagit.txt", "bag-info.txt", "manifest-sha256.txt", "tagmanifest-sha256.txt")
_ORIGINS = ("accession", "tier", "source", "merged_into", "sequence_hash", "header_hash")


def read_origins(file: PathOrSource) -> pd.DataFrame:
    source = as_source(file)
    batch = delimited.whole(source, delimited.require_header(source, "a table of origins", *_ORIGINS))
    batch.require_distinct("accession")
    return pd.DataFrame({name: arrays.text(batch.text(name)) for name in _ORIGINS})


class TierFolder:
    """Stages a build in `outputs`. What an earlier build left and this one does not write is removed."""

    def __init__(self, folder: Path, outputs: Outputs, bag: bool) -> None:
        self._folder, self._outputs, self._bag = folder, outputs, bag
        self._payload = folder / "data" if bag else folder
        self._files: dict[str, tuple[str, int]] = {}  # checksum and size
        self._earlier = self._find_earlier()
        if bag and self._payload.is_dir():
            strangers = sorted(set(self._payload.iterdir()) - set(self._earlier))
            if strangers:
                raise InputError(
                    f"{self._payload} holds {listing(path.name for path in strangers)}, which is not part of "
                    "the build. Move that away, or choose another --output-dir."
                )

    def _find_earlier(self) -> dict[Path, str | None]:
        """The files that an earlier build's manifest lists, and their checksums."""
        was_bag = (self._folder / _TAG_FILES[0]).is_file()
        manifest = self._folder / ("data" if was_bag else "") / MANIFEST
        if not manifest.is_file():
            return {}
        try:
            files = {
                name: file["sha256"] for name, file in json.loads(manifest.read_bytes())["files"].items()
            }
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{manifest} was not written by build-tiers. Move it, or choose another --output-dir."
            ) from None
        found = {
            manifest.with_name(name): digest for name, digest in files.items() if _PAYLOAD.fullmatch(name)
        }
        return found | dict.fromkeys([manifest, *(self._folder / name for name in _TAG_FILES if was_bag)])

    def earlier(self, name: str) -> Source | None:
        """This file of the build that stands in the folder."""
        for path, digest in self._earlier.items():
            if path.name == name:
                if not path.is_file() or (source := Source(path)).checksum != digest:
                    raise InputError(
                        f"{path} is missing or was changed. Restore it, or start anew with --fresh."
                    )
                note("build-tiers", f"Using {name} of the earlier build.", from_earlier_build=[name])
                return source
        return None

    def write(self, name: str, pieces: Iterable[bytes]) -> None:
        self._files[name] = self._write(self._payload / name, pieces)

    def write_table(self, name: str, table: pd.DataFrame) -> None:
        write_rows(table, stream := io.BytesIO())
        self.write(name, [stream.getvalue()])

    def write_targets(self, tiers: Tiers) -> None:
        """The tiers without decoys, the mapping database, their statistics and the origins."""
        rows = []
        for name, entries in _databases(tiers):
            self.write(name, fasta_bytes(entries))
            rows.append({"database": name, **database_statistics(entries)._asdict()})
        self.write_table("stats.tsv", pd.DataFrame(rows))
        self.write_table(ORIGINS, tiers.origins)

    def write_decoys(self, sizes: Iterable[int], decoys: Decoys, order: str, scrambles: ScrambleMap) -> None:
        for number, size in enumerate(sizes, 1):
            self.write(f"tier{number}_decoy.fasta", fasta_bytes(decoys.with_targets(order, size)))
        self.write(SCRAMBLES, map_bytes(scrambles))

    def finish(
        self,
        plan: RecipeFile,
        recipe: Source | None,
        sources: Iterable[Opened],
        sizes: Iterable[int],
        settings: Mapping[str, Any],
    ) -> None:
        """Write the manifest, which says how the files were made, and the bag's own files."""
        manifest = {
            "format": FORMAT,
            "protsift": protsift.__version__,
            "name": plan.name,
            "recipe": {"file": recipe.label, "sha256": recipe.checksum} if recipe else None,
            "options": {**settings, "merge_identical": plan.recipe.merge_identical},
            "sources": [source.described() for source in sources],
            "tiers": [
                {"components": names, "entries": size}
                for names, size in zip(plan.recipe.tiers, sizes, strict=True)
            ],
            "files": {
                name: {"sha256": digest, "bytes": size}
                for name, (digest, size) in sorted(self._files.items())
            },
        }
        self.write(MANIFEST, [json.dumps(manifest, indent=2).encode(), b"\n"])
        if self._bag:
            self._write_bag()
        for path in self._earlier:
            with suppress(UsageError):  # it is reserved already, or is an input now and must stay
                self._outputs.remove_unless_written(path)

    def _write_bag(self) -> None:
        octets = sum(size for _, size in self._files.values())
        texts = [
            "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
            f"Bag-Software-Agent: protsift {protsift.__version__}\nPayload-Oxum: "
            f"{octets}.{len(self._files)}\n",
            "".join(f"{digest}  data/{name}\n" for name, (digest, _) in sorted(self._files.items())),
        ]
        listed = [
            f"{self._write(self._folder / name, [text.encode()])[0]}  {name}\n".encode()
            for name, text in zip(_TAG_FILES[:-1], texts, strict=True)
        ]
        self._write(self._folder / _TAG_FILES[-1], listed)

    def _write(self, path: Path, pieces: Iterable[bytes]) -> tuple[str, int]:
        digest, size = hashlib.sha256(), 0
        with self._outputs.open(path) as stream:
            for piece in pieces:
                digest.update(piece)
                size += stream.write(piece)
        return digest.hexdigest(), size


def _databases(tiers: Tiers) -> Iterator[tuple[str, list[Entry]]]:
    for number, size in enumerate(tiers.sizes, 1):
        yield f"tier{number}.fasta", tiers.entries[:size]
    if tiers.mapping is not None:
        yield "mapping.fasta", tiers.mapping
