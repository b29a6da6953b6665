"""Time and memory as the input grows."""

import filecmp
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import inputs
import real_inputs
from real_inputs import DATA, preferred
from timing import PROTSIFT, Timing, require, side_by_side, timed

Rows = Iterator[tuple[str, Timing]]


def _run(study: Path, folder: Path) -> Timing:
    psms = ("--psms", study / "target.psms", study / "decoy.psms")
    fasta = ("--fasta", study / "proteins.fasta") if (study / "proteins.fasta").exists() else ()
    return timed(
        *PROTSIFT, "run", *psms, *fasta, "--design", study / "design.tsv", "--output-dir", folder / "out"
    )


def psms(folder: Path) -> Rows:
    """Repeated searches add no peptides, so a simulated study of a whole proteome is timed too."""
    for size in (1_000_000, 10_000_000):
        yield f"`run`, {size:,} PSMs from Percolator", _run(preferred.percolator(folder, size), folder)
    yield "`run`, 10,000,000 simulated PSMs", _run(inputs.study(folder, 10_000_000, 500), folder)


def imports(folder: Path) -> Rows:
    """The last task of the Nextflow pipeline."""
    for ending in ("tsv", "parquet") if DATA.is_dir() else ():
        tables = sorted(real_inputs.imports(folder, 10_000_000, ending).iterdir())
        timing = timed(*PROTSIFT, "run", "--psms", *tables, "--output-dir", folder / "out")
        yield f"`run`, 10,000,000 PSMs in {len(tables)} imported tables, as {ending}", timing


def dia(folder: Path) -> Rows:
    for runs in (20, 200) if DATA.is_dir() else ():
        made = real_inputs.dia(folder, runs)
        given = ("--intensities", made / "report.parquet", "--design", made / "design.tsv")
        yield f"`run`, DIA-NN, {runs} runs", timed(*PROTSIFT, "run", *given, "--output-dir", folder / "out")


def intensities(folder: Path) -> Rows:
    for samples in (20, 100, 500):
        made = inputs.intensities(folder, samples)
        given = ("--intensities", made / "intensities.tsv", "--design", made / "design.tsv")
        yield f"`run`, {samples} samples", timed(*PROTSIFT, "run", *given, "--output-dir", folder / "out")


def sites(folder: Path) -> Rows:
    for proteins in (200, 10_000):
        made = inputs.phosphoproteome(folder, proteins)
        given = (
            "--intensities",
            made / "report.tsv",
            "--design",
            made / "design.tsv",
            "--fasta",
            made / "proteins.fasta",
        )
        run = (*PROTSIFT, "run", *given, "--output-dir", folder / "out")
        yield f"`run`, the sites of {proteins:,} proteins", timed(*run)
        yield "The same with `--proteome`", timed(*run, "--proteome", made / "proteome.tsv")
        for kind in ("h5ad", "msstats"):
            tables = (
                "--groups",
                folder / "out" / "clusters.tsv",
                "--format",
                kind,
                "--output",
                folder / "exported",
            )
            yield f"`export` as {kind}", timed(*PROTSIFT, "export", *given, *tables)


def real(folder: Path) -> Rows:
    if not DATA.is_dir():
        return
    iprg, prest, out = DATA / "iprg2015", DATA / "prest", ("--output-dir", folder / "out")
    psms = ("--psms", *iprg.glob("*_peptide_results_8.txt.gz"))
    yield "`run`, iPRG 2015", timed(*PROTSIFT, "run", *psms, "--design", iprg / "design.tsv", *out)
    psms = ("--psms", *prest.glob("andromeda_*.psms.gz"))
    yield "`run`, PrEST", timed(*PROTSIFT, "run", *psms, "--design", prest / "design.tsv", *out)
    yeast = ("--fasta", DATA / "fasta" / "yeast_ensembl.fasta.gz")
    yield "`decoy`, yeast", timed(*PROTSIFT, "decoy", *yeast, "--output", folder / "out.fasta")


def threads(folder: Path) -> Rows:
    searches = [preferred.pepxml(folder, run) for run in range(1, 5)]
    tables = sorted(preferred.percolator(folder, 800_000).glob("*.psms"))
    calls = {
        "`import-psms`, four pepXML files of 70 MB": ("import-psms", "--psms", *searches),
        "`import-psms`, 800,000 PSMs in two files": ("import-psms", "--psms", *tables),
        "`decoy`, 200,000 proteins": ("decoy", "--fasta", preferred.proteome(folder, 200_000)),
    }
    for work, call in calls.items():
        outputs = {count: folder / f"out-{count}" for count in (1, 2)}
        commands = [(*PROTSIFT, *call, "--threads", count, "--output", out) for count, out in outputs.items()]
        timings = side_by_side(commands, 3)
        require(filecmp.cmp(*outputs.values(), shallow=False), "threads changed the output")
        for count, timing in zip(outputs, timings, strict=True):
            yield f"{work}, `--threads {count}`", timing


def database(folder: Path) -> Rows:
    fasta, out = preferred.proteome(folder, 2_000_000), ("--output", folder / "out.tsv")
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


def donors(folder: Path) -> Rows:
    if not (maker := DATA.parent / "makers" / "awkward.py").exists():
        return
    made = folder / "awkward"
    timed(sys.executable, maker, made, "10")
    files = "--counts", made / "counts.tsv", "--design", made / "blocks.tsv", "--output", folder / "out.tsv"
    yield (
        "`differentiate`, 3,000 groups in 200 pairs and 50 batches",
        timed(*PROTSIFT, "differentiate", *files),
    )


CASES: dict[str, Callable[[Path], Rows]] = {
    case.__name__: case
    for case in (real, threads, component, psms, imports, intensities, sites, dia, donors, database)
}
