"""Time and memory as the input grows."""

import filecmp
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import inputs
from timing import PROTSIFT, Timing, require, side_by_side, timed

DATA = Path(os.environ.get("PROTSIFT_DATA", Path(__file__).parents[2] / "shared" / "data"))
Rows = Iterator[tuple[str, Timing]]


def _run(study: Path, folder: Path) -> Timing:
    psms = ("--psms", study / "target.psms", study / "decoy.psms")
    rest = ("--fasta", study / "proteins.fasta", "--design", study / "design.tsv")
    return timed(*PROTSIFT, "run", *psms, *rest, "--output-dir", folder / "out")


def psms(folder: Path) -> Rows:
    for size, runs in ((1_000_000, 50), (10_000_000, 500)):
        yield f"`run`, {size:,} PSMs of {runs} runs", _run(inputs.study(folder, size, runs), folder)


def cohort(folder: Path) -> Rows:
    study = inputs.copies(inputs.study(folder, 10_000_000, 500), 5)
    yield "`run`, 50,000,000 PSMs of 2,500 runs", _run(study, folder)


def intensities(folder: Path) -> Rows:
    for samples in (20, 100, 500):
        made = inputs.intensities(folder, samples)
        given = ("--intensities", made / "intensities.tsv", "--design", made / "design.tsv")
        yield f"`run`, {samples} samples", timed(*PROTSIFT, "run", *given, "--output-dir", folder / "out")


def real(folder: Path) -> Rows:
    if not DATA.is_dir():
        print(f"No real data in {DATA}, so its cases are left out.", file=sys.stderr)
        return
    iprg, prest, out = DATA / "iprg2015", DATA / "prest", ("--output-dir", folder / "out")
    psms = ("--psms", *iprg.glob("*_peptide_results_8.txt.gz"))
    yield "`run`, iPRG 2015", timed(*PROTSIFT, "run", *psms, "--design", iprg / "design.tsv", *out)
    psms = ("--psms", *prest.glob("andromeda_*.psms.gz"))
    yield "`run`, PrEST", timed(*PROTSIFT, "run", *psms, "--design", prest / "design.tsv", *out)
    yeast = ("--fasta", DATA / "fasta" / "yeast_ensembl.fasta.gz")
    yield "`decoy`, yeast", timed(*PROTSIFT, "decoy", *yeast, "--output", folder / "out.fasta")


def threads(folder: Path) -> Rows:
    study = inputs.study(folder, 800_000, 40)
    calls = {
        "`import-psms`, 70 MB of pepXML four times": ("import-psms", "--psms", *[inputs.pepxml(folder)] * 4),
        "`import-psms`, 800,000 PSMs in two files": (
            "import-psms",
            "--psms",
            *sorted(study.glob("[td]*.psms")),
        ),
        "`decoy`, 200,000 proteins": ("decoy", "--fasta", inputs.proteome(folder, 200_000)),
    }
    for work, call in calls.items():
        outputs = {count: folder / f"out-{count}" for count in (1, 2)}
        commands = [(*PROTSIFT, *call, "--threads", count, "--output", out) for count, out in outputs.items()]
        timings = side_by_side(commands, 3)
        require(filecmp.cmp(*outputs.values(), shallow=False), "threads changed the output")
        for count, timing in zip(outputs, timings, strict=True):
            yield f"{work}, `--threads {count}`", timing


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
    groups, out = folder / "groups.tsv", ("--output", folder / "out.tsv")
    calls = {"parsimony": (), "paw-cluster": ("--groups", groups), "scaffold-cluster": ("--groups", groups)}
    for size in (2_000, 20_000):
        family = ("--psms", inputs.component(folder, size))
        timed(*PROTSIFT, "parsimony", *family, "--method", "none", "--output", groups)
        timings = side_by_side([(*PROTSIFT, tool, *family, *more, *out) for tool, more in calls.items()], 3)
        for tool, timing in zip(calls, timings, strict=True):
            yield f"`{tool}`, one component of {size:,}", timing


CASES: dict[str, Callable[[Path], Rows]] = {
    case.__name__: case for case in (real, threads, component, psms, intensities, database, cohort)
}
