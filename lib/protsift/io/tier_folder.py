"""The folder of a tiered database: its files, its manifest, and on request the BagIt bag around them.

The bag follows RFC 8493. It is written here because the bagit package dates its bags, and makes them
in place rather than whole or not at all.
"""

import hashlib
import io
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import protsift
from protsift import arrays
from protsift.core.messages import InputError, listing, note
from protsift.database.decoys import Decoys, ScrambleMap
from protsift.database.digest import database_statistics
from protsift.io import delimited
from protsift.io.fasta import fasta_bytes, map_bytes
from protsift.io.outputs import Outputs
from protsift.io.recipe import Opened, RecipeFile
from protsift.io.source import PathOrSource, Source
from protsift.io.writer import write_rows
from protsift.tiers import Tiers

FORMAT = 1
MANIFEST, ORIGINS, SCRAMBLES = "manifest.json", "origins.tsv", "scrambles.txt"
_PAYLOAD = re.compile(
    r"(tier\d+(_decoy)?|mapping)\.fasta|(stats|origins|changes)\.tsv|scrambles\.txt|manifest\.json"
)
_TAG_FILES = ("bagit.txt", "bag-info.txt", "manifest-sha256.txt", "tagmanifest-sha256.txt")
_OWN_CHECKSUM = "own_sha256"  # of the manifest without this key
_ORIGINS = ("accession", "tier", "source", "merged_into", "sequence_hash", "header_hash")


def read_origins(file: PathOrSource) -> pd.DataFrame:
    batch = delimited.read_table(file, "a table of origins", *_ORIGINS)
    batch.require_distinct("accession")
    return pd.DataFrame({name: arrays.text(batch.text(name)) for name in _ORIGINS})


class TierFolder:
    """Stages a build in `outputs`. A file of the earlier build that this one lacks goes, unless edited."""

    def __init__(self, folder: Path, outputs: Outputs, bag: bool) -> None:
        self._folder, self._outputs, self._bag = folder, outputs, bag
        self._payload = folder / "data" if bag else folder
        self._files: dict[str, tuple[str, int]] = {}  # checksum and size
        self._earlier = self._find_earlier()
        if bag and self._payload.is_dir():
            self._refuse_in_bag(sorted(set(self._payload.iterdir()) - set(self._earlier)))

    def _refuse_in_bag(self, strangers: list[Path]) -> None:
        """A bag is not valid if data/ holds a file that it does not list."""
        if strangers:
            raise InputError(
                f"{self._payload} holds {listing(path.name for path in strangers)}, which is not part of "
                "the build. Move that away, or choose another --output-dir."
            )

    def _find_earlier(self) -> dict[Path, str | None]:
        """The files of an earlier build, and the checksums that they were written with, where known."""
        in_bag = self._folder / "data" / MANIFEST
        was_bag = (self._folder / _TAG_FILES[0]).is_file() and in_bag.is_file()
        path = in_bag if was_bag else self._folder / MANIFEST
        if not path.is_file():
            return {}
        text = path.read_bytes()
        try:
            manifest = json.loads(text)
            files = {name: (file["sha256"], int(file["bytes"])) for name, file in manifest["files"].items()}
            version = manifest["protsift"]
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{path} was not written by build-tiers. Move it, or choose another --output-dir."
            ) from None
        found = {path.with_name(name): files[name][0] for name in files if _PAYLOAD.fullmatch(name)}
        is_unedited = text == _manifest_bytes(manifest)
        if was_bag:
            tags = _tag_files(files | {MANIFEST: (_sha256(text), len(text))}, version)
            found |= {self._folder / name: _sha256(content) for name, content in tags.items()}
            # The manifest of release 0.1.0 has no checksum of its own, but its bag lists one.
            bag_list = self._folder / "manifest-sha256.txt"
            is_unedited |= bag_list.is_file() and bag_list.read_bytes() == tags[bag_list.name]
        return found | {path: _sha256(text) if is_unedited else None}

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
        digest, size = hashlib.sha256(), 0
        with self._outputs.open(self._payload / name) as stream:
            for piece in pieces:
                digest.update(piece)
                size += stream.write(piece)
        self._files[name] = digest.hexdigest(), size

    def write_table(self, name: str, table: pd.DataFrame) -> None:
        write_rows(table, stream := io.BytesIO())
        self.write(name, [stream.getvalue()])

    def write_targets(self, tiers: Tiers) -> None:
        """The tiers without decoys, the mapping database, their statistics and the origins."""
        databases = {f"tier{n}.fasta": tiers.entries[:size] for n, size in enumerate(tiers.sizes, 1)}
        if tiers.mapping is not None:
            databases["mapping.fasta"] = tiers.mapping
        rows = []
        for name, entries in databases.items():
            self.write(name, fasta_bytes(entries))
            rows.append({"database": name, **database_statistics(entries)._asdict()})
        self.write_table("stats.tsv", pd.DataFrame(rows))
        self.write_table(ORIGINS, tiers.origins)

    def write_decoys(self, sizes: Iterable[int], decoys: Decoys, order: str, scrambles: ScrambleMap) -> None:
        for number, size in enumerate(sizes, 1):
            self.write(f"tier{number}_decoy.fasta", fasta_bytes(decoys.with_targets(order, size)))
        self.write(SCRAMBLES, map_bytes(scrambles))

    def finish(
        self, plan: RecipeFile, sources: Iterable[Opened], sizes: Iterable[int], settings: Mapping[str, Any]
    ) -> None:
        """Write the manifest, which says how the files were made, and the bag's own files."""
        manifest = {
            "format": FORMAT,
            "protsift": protsift.__version__,
            "name": plan.name,
            "recipe": {"file": plan.file.label, "sha256": plan.file.checksum} if plan.file else None,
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
        self.write(MANIFEST, [_manifest_bytes(manifest)])
        if self._bag:
            for name, content in _tag_files(self._files, protsift.__version__).items():
                with self._outputs.open(self._folder / name) as stream:
                    stream.write(content)
        self._clear_leftovers()

    def _clear_leftovers(self) -> None:
        """Remove the earlier build's other files, and warn of any that only have such a name."""
        for path in [*self._folder.glob("*"), *self._folder.glob("data/*")]:
            if path in self._earlier or (path.parent == self._folder and _PAYLOAD.fullmatch(path.name)):
                self._outputs.remove_if_stale(path, self._earlier.get(path))
        if self._bag:
            left = [p for p in self._earlier if p.parent == self._payload and p.name not in self._files]
            self._refuse_in_bag(
                [p for p in left if p.exists() and not self._outputs.may_remove(p, self._earlier[p])]
            )


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _manifest_bytes(manifest: Mapping[str, Any]) -> bytes:
    """The manifest as JSON. It ends with a checksum of the rest, by which a later build sees an edit."""
    rest = {key: value for key, value in manifest.items() if key != _OWN_CHECKSUM}
    checksum = _sha256(json.dumps(rest, indent=2).encode())
    return json.dumps(rest | {_OWN_CHECKSUM: checksum}, indent=2).encode() + b"\n"


def _tag_files(payload: Mapping[str, tuple[str, int]], version: str) -> dict[str, bytes]:
    """The bag's own files by name, from the checksum and size of each file in data/."""
    octets = sum(size for _, size in payload.values())
    texts = [
        "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
        f"Bag-Software-Agent: protsift {version}\nPayload-Oxum: {octets}.{len(payload)}\n",
        "".join(f"{digest}  data/{name}\n" for name, (digest, _) in sorted(payload.items())),
    ]
    files = {name: text.encode() for name, text in zip(_TAG_FILES[:-1], texts, strict=True)}
    listed = "".join(f"{_sha256(content)}  {name}\n" for name, content in files.items())
    return files | {_TAG_FILES[-1]: listed.encode()}
