"""The options that the tools on sequence databases share."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from protsift.cli.job import rename
from protsift.cli.option import Option

if TYPE_CHECKING:
    from protsift.io.files.source import Source

DECOY_TAG = Option(
    "--decoy-tag",
    "text",
    "Decoy tag",
    "Put before each decoy's accession, or behind it if the tag starts with an underscore.",
    default="DECOY_",
)
ORDER = Option(
    "--order",
    "choice",
    "Order",
    "Each decoy after its target, all decoys after all targets, or the decoys alone.",
    default="interleaved",
    choices=("interleaved", "appended", "decoys-only"),
)
MAP_IN = Option(
    "--map-in", "input", "Earlier scramble map", "A map whose scrambles are to be kept.", formats=("txt",)
)

FILE_NAME = Option(
    "--file-name",
    "text",
    "File name",
    "The real name of a FASTA that a workflow engine has renamed; once per file, in order.",
    repeat=True,
    metavar="NAME",
    names_of=("--fasta",),
    advanced=True,
)


def named(
    files: "Sequence[Source]", names: Sequence[str] | None, flag: str = "--file-name"
) -> "list[tuple[str, Source]]":
    """Each file under its real name. Files of one name are numbered."""
    rename(files, names, flag)
    times = Counter(source.label for source in files)
    return [
        (source.label + f" ({number})" * (times[source.label] > 1), source)
        for number, source in enumerate(files, 1)
    ]
