"""Names for files in tables, where each file is a row or a column."""

from collections import Counter
from collections.abc import Sequence

from protsift.io.files.source import Source
from protsift.psms.runs import run_name


def with_file_names(files: Sequence[Source]) -> list[tuple[str, Source]]:
    """Each file with its name, as in `tier1.fasta`. Files of one name are numbered."""
    times = Counter(file.label for file in files)
    return [
        (f"{file.label} ({number})" if times[file.label] > 1 else file.label, file)
        for number, file in enumerate(files, 1)
    ]


def by_short_name(files: Sequence[Source]) -> dict[str, Source]:
    """The files by name without extension; where two have the same, with their folders, or else numbered."""
    short = [run_name(file.label) for file in files]
    in_folders = [f"{file.path.absolute().parent.name}/{run_name(file.label)}" for file in files]
    numbered = [f"{name} {number}" for number, name in enumerate(short, 1)]
    names = next(names for names in (short, in_folders, numbered) if len(set(names)) == len(files))
    return dict(zip(names, files, strict=True))
