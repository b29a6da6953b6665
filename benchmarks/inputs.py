"""Simulated inputs for the benchmarks. Each is made once, and kept in the working folder."""

import re
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import xml_scaling

from devtools.simulate import Plan, make_study
from devtools.simulate.counts import CountPlan, simulate_counts
from devtools.simulate.files import write_study
from devtools.simulate.intensities import IntensityPlan, measured, simulate_intensities
from devtools.simulate.sites import SitePlan, simulate_sites
from protsift import io
from protsift.io.fasta import fasta_bytes

XML_BYTES = 70_000_000
# Percent of residues in Swiss-Prot, rounded.
_RESIDUES = dict(
    zip("ARNDCQEGHILKMFPSTWYV", (8, 6, 4, 5, 1, 4, 7, 7, 2, 6, 10, 6, 2, 4, 5, 7, 5, 1, 3, 7), strict=True)
)


def cached(path: Path, make: Callable[[Path], object]) -> Path:
    if not path.exists():
        unfinished = path.with_name("unfinished-" + path.name)
        shutil.rmtree(unfinished, ignore_errors=True)
        make(unfinished)
        unfinished.rename(path)
    return path


def pepxml(folder: Path, run: int = 1) -> Path:
    def make(path: Path) -> None:
        xml_scaling.write_pepxml(path, XML_BYTES / 1e6, seed=run)
        path.write_text(re.sub(r'="run(?=[".])', f'="run{run}', path.read_text()))

    return cached(folder / f"search-{run}.pep.xml", make)


def mzidentml(folder: Path) -> Path:
    return cached(folder / "search.mzid", lambda path: xml_scaling.write_mzidentml(path, XML_BYTES / 1e6))


def proteome(folder: Path, proteins: int) -> Path:
    """Unrelated proteins of 450 residues on average: the hardest case, since no peptide repeats."""

    def make(path: Path) -> None:
        rng = np.random.default_rng(1)
        letters = np.frombuffer(
            "".join(residue * share for residue, share in _RESIDUES.items()).encode(), "S1"
        )
        with path.open("wb") as stream:
            for number, size in enumerate(rng.integers(100, 800, proteins)):
                sequence = letters[rng.integers(len(letters), size=size)].tobytes()
                stream.write(b">P%07d protein %d\nM%s\n" % (number, number, sequence))

    return cached(folder / f"proteome-{proteins}.fasta", make)


def peptides(folder: Path, fasta: Path, count: int) -> Path:
    """A table of distinct tryptic peptides, three from each protein."""

    def make(path: Path) -> None:
        found: dict[str, None] = {}
        for entry in io.read_fasta(fasta):
            pieces = entry.sequence.replace("K", "K ").replace("R", "R ").split()
            found |= dict.fromkeys([piece for piece in pieces if 8 <= len(piece) <= 30][:3])
            if len(found) >= count:
                break
        io.write_table(pd.DataFrame({"peptide": list(found)[:count]}), path)

    return cached(folder / f"peptides-{count}-{fasta.stem}.tsv", make)


def study(folder: Path, psms: int, runs: int) -> Path:
    """Percolator's target and decoy files, `psms` rows in all, from a proteome of some 20,000 proteins."""
    plan = Plan(families=9000, least_own=1, replicates=runs // 2, spectra=psms // runs // 2)
    return cached(folder / f"study-{psms}", lambda path: write_study(make_study(plan), path))


def percolator(folder: Path, psms: int) -> Path:
    """Such a study as picked-group-fdr needs it: with error probabilities, and with MaxQuant's decoy tag."""

    def make(path: Path) -> None:
        simulated = study(folder, psms, psms // 20_000)
        path.mkdir()
        shutil.copy(simulated / "design.tsv", path)
        for name in ("target.psms", "decoy.psms"):
            with (simulated / name).open() as lines, (path / name).open("w") as stream:
                stream.write(next(lines).replace("peptide", "q-value\tposterior_error_prob\tpeptide"))
                for psm, score, rest in (line.split("\t", 2) for line in lines):
                    error, rest = 1 / (1 + 30 ** (float(score) - 2.6)), rest.replace("DECOY_", "REV__")
                    stream.write(f"{psm}\t{score}\t{error / 5:.6g}\t{error:.6g}\t{rest}")

    return cached(folder / f"percolator-{psms}", make)


def counts(folder: Path, groups: int, samples: int) -> Path:
    def make(path: Path) -> None:
        made, _ = simulate_counts(1, CountPlan(groups, (samples // 2, samples // 2)))
        summed = pd.DataFrame((made.members @ made.values).astype(int), columns=made.samples.names)
        io.write_table(pd.concat([made.groups["group"], summed], axis=1), path / "counts.tsv")
        design = pd.DataFrame({"run": made.samples.names, "condition": made.samples.conditions})
        io.write_table(design, path / "design.tsv")

    return cached(folder / f"counts-{groups}", make)


def intensities(folder: Path, samples: int) -> Path:
    """A table with a column per sample, of some 20,000 peptides in 5,000 proteins."""

    def make(path: Path) -> None:
        table, _, design, _ = simulate_intensities(1, IntensityPlan(5000, (samples // 2, samples // 2)))
        wide = table.pivot(index=["peptide", "proteins"], columns="run", values="intensity")
        io.write_table(wide.set_axis(list(wide.columns), axis=1).reset_index(), path / "intensities.tsv")
        io.write_table(design, path / "design.tsv")

    return cached(folder / f"intensities-{samples}", make)


def cohort(folder: Path, proteins: int, samples: int) -> Path:
    """Intensities in seven conditions, with a FASTA of twice as many proteins.

    Each protein has eight tryptic peptides, and a fifth share two with another. A tenth change.
    """

    def make(path: Path) -> None:
        rng, entries = np.random.default_rng(1), list(io.read_fasta(proteome(folder, 2 * proteins)))
        sequences, ions = [entry.sequence for entry in entries], []
        for protein in range(proteins):
            pieces = re.findall(r"(?<=[KR])[^KRP][^KR]{6,24}[KR](?!P)", sequences[protein])[:8]
            ions += [(piece, protein) for piece in pieces]
            if protein % 10 == 0:
                sequences[protein + 1] += "".join(["K", *pieces[:2]])
        table = pd.DataFrame(ions, columns=["peptide", "protein"]).drop_duplicates("peptide")
        protein, condition = table.pop("protein").to_numpy(), np.arange(samples) % 7
        changes = rng.normal(0, 1, (proteins, 7)) * (rng.random((proteins, 1)) < 0.1)
        levels = (
            rng.normal(22, 1.5, (proteins, 1))
            + changes[:, condition]
            + rng.normal(0, 0.4, (proteins, samples))
        )
        runs = [f"sample_{number}" for number in range(samples)]
        values = measured(levels[protein] + rng.normal(0, 1.5, (len(table), 1)), 0.15, rng)
        io.write_table(table.join(pd.DataFrame(values, table.index, runs)), path / "intensities.tsv")
        io.write_table(
            pd.DataFrame({"run": runs, "condition": [f"day_{n}" for n in condition]}), path / "design.tsv"
        )
        with (path / "proteins.fasta").open("w") as stream:
            for number, sequence in enumerate(sequences):
                name = " ".join("".join(rng.choice(list("aeioulnrstkp"), 7)) for _ in range(4))
                stream.write(
                    f">sp|P{number:05d}|G{number}_HUMAN {name} OS=Homo sapiens GN=G{number}\n{sequence}\n"
                )

    return cached(folder / f"cohort-{proteins}-{samples}", make)


def phosphoproteome(folder: Path, proteins: int) -> Path:
    """A long report in Spectronaut's form, of 24 samples with 3.5 sites a protein, and their proteome."""

    def make(path: Path) -> None:
        made = simulate_sites(1, SitePlan(proteins, replicates=12, changed=0.2, missing=0.25))
        long = made.enriched.melt(["peptide", "charge", "proteins"], var_name="run").dropna()
        form = "_" + long["peptide"].str.replace("Phospho", "Phospho (STY)") + "_"
        percent = pd.Series(100 * np.random.default_rng(1).beta(8, 0.5, len(long)), long.index).round(1)
        halves = form.str.partition("(STY)")
        report = {
            "R.FileName": long["run"],
            "PG.ProteinGroups": long["proteins"],
            "EG.ModifiedSequence": form,
            "EG.PTMLocalizationProbabilities": halves[0] + "(STY): " + percent.astype(str) + "%" + halves[2],
            "FG.Charge": long["charge"],
            "FG.Quantity": long["value"],
        }
        io.write_table(pd.DataFrame(report), path / "report.tsv")
        io.write_table(made.proteome, path / "proteome.tsv")
        io.write_table(made.design, path / "design.tsv")
        (path / "proteins.fasta").write_bytes(b"".join(fasta_bytes(made.entries)))

    return cached(folder / f"phosphoproteome-{proteins}", make)


def component(folder: Path, proteins: int) -> Path:
    """One family: all share a peptide, neighbours share others, and most have one of their own."""

    def make(path: Path) -> None:
        rng, names = np.random.default_rng(1), [f"P{number:06d}" for number in range(proteins)]
        holders = [names, *(names[start : start + rng.integers(2, 6)] for start in range(proteins))]
        holders += [[name] for name in names if rng.random() < 0.7]
        spectra = [50, *rng.integers(1, 30, proteins), *rng.integers(1, 5, len(holders) - proteins - 1)]
        sequences = [
            "".join("ACDEFGHMNQ"[int(digit)] for digit in f"{number:07d}") + "K"
            for number in range(len(holders))
        ]
        io.write_table(
            pd.DataFrame({"peptide": sequences, "proteins": map(";".join, holders), "spectra": spectra}), path
        )

    return cached(folder / f"component-{proteins}.tsv", make)
