"""Time and memory as the input grows."""

from collections.abc import Callable, Iterator
from pathlib import Path

import inputs
from timing import PROTSIFT, Timing, timed

Rows = Iterator[tuple[str, Timing]]


def psms(folder: Path) -> Rows:
    for size, runs in ((1_000_000, 50), (10_000_000, 500)):
        study = inputs.study(folder, size, runs)
        files = (
            "--psms",
            study / "target.psms",
            study / "decoy.psms",
            "--fasta",
            study / "proteins.fasta",
            "--design",
            study / "design.tsv",
        )
        yield (
            f"`run`, {size:,} PSMs of {runs} runs",
            timed(*PROTSIFT, "run", *files, "--output-dir", folder / "out"),
        )


def database(folder: Path) -> Rows:
    fasta, out = inputs.proteome(folder, 2_000_000), ("--output", folder / "out.tsv")
    ten = inputs.peptides(folder, fasta, 10)
    yield (
        "`map-peptides`, 10 PSMs on 2,000,000 proteins",
        timed(*PROTSIFT, "map-peptides", "--psms", ten, "--fasta", fasta, *out),
    )
    yield "`db-stats`, 2,000,000 proteins", timed(*PROTSIFT, "db-stats", "--fasta", fasta, *out)
    yield (
        "`build-tiers`, 2,000,000 proteins",
        timed(*PROTSIFT, "build-tiers", "--tier", fasta, "--fresh", "--output-dir", folder / "tiers"),
    )


def component(folder: Path) -> Rows:
    for size in (2_000, 20_000):
        family, groups, out = (
            ("--psms", inputs.component(folder, size)),
            folder / "groups.tsv",
            ("--output", folder / "out.tsv"),
        )
        yield f"`parsimony`, one component of {size:,}", timed(*PROTSIFT, "parsimony", *family, *out)
        timed(*PROTSIFT, "parsimony", *family, "--method", "none", "--output", groups)
        for tool in ("paw-cluster", "scaffold-cluster"):
            yield (
                f"`{tool}`, one component of {size:,}",
                timed(*PROTSIFT, tool, *family, "--groups", groups, *out),
            )


CASES: dict[str, Callable[[Path], Rows]] = {case.__name__: case for case in (component, psms, database)}
