"""Which swaps of two samples' labels are found in real studies: `make sample-checks DATA=folder`."""

import itertools
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd
from timing import PROTSIFT, timed

from devtools.simulate.intensities import IntensityPlan, simulate_intensities
from protsift import io, quant
from protsift.core.messages import silenced
from protsift.quant import outliers, qc
from protsift.quant.quantities import ABUNDANCE, PSMS, Quantities

STUDIES = {
    "iprg2015": ("--psms", "*_peptide_results_8.txt.gz"),
    "prest": ("--psms", "andromeda_*"),
    "intensities/ecoli_in_human": ("--intensities", "peptides.txt.gz"),
    "intensities/three_species": ("--intensities", "skyline.tsv.gz"),
    "intensities/three_labs": ("--intensities", "peptides.tsv.gz"),
    "intensities/tmt_three_plexes": ("--intensities", "discoverer_psms.txt.gz"),
    "studies/er_pulldown": ("--intensities", "peptides.tsv.gz"),
    "studies/ubiquitin_chains": ("--intensities", "proteinGroups.txt.gz"),
}


def studies(data: Path, out: Path) -> Iterator[tuple[str, Quantities]]:
    for name, (flag, pattern) in STUDIES.items():
        design = data / name / "design.tsv"
        timed(*PROTSIFT, "run", flag, *(data / name).glob(pattern), "--design", design, "--output-dir", out)
        file, unit = ("counts.tsv", PSMS) if flag == "--psms" else ("abundances.tsv", ABUNDANCE)
        table = pd.read_csv(out / file, sep="\t")
        yield name, Quantities.of(io.read_design(design), table, table, unit)
    donors = io.read_design(data / "paired" / "design.tsv")
    table = io.read_counts(data / "paired" / "counts.txt.gz", list(donors["run"]))
    yield "paired", Quantities.of(donors, table, table, PSMS)


def describe(name: str, quantities: Quantities) -> None:
    """The labels are swapped in the table of quantities, which was normalised with the right ones."""
    log2, tally, found_between = qc.well_measured(quantities), Counter[str](), Counter[str]()
    as_given = {one.sample: one.finding for one in outliers.flag_samples(quantities, log2).flagged}
    for first, second in itertools.combinations(range(len(quantities.samples.names)), 2):
        labels = list(quantities.samples.conditions)
        if labels[first] == labels[second]:
            continue
        pair = "/".join(sorted((labels[first], labels[second])))
        labels[first], labels[second] = labels[second], labels[first]
        swapped = replace(quantities, samples=replace(quantities.samples, conditions=labels))
        named = {one.sample for one in outliers.flag_samples(swapped, log2).flagged} - set(as_given)
        tally.update(swaps=1, both={first, second} <= named, wrong=bool(named - {first, second}))
        found_between[pair] += {first, second} <= named
    given = ", ".join(
        f"{quantities.samples.names[sample]} ({finding})" for sample, finding in as_given.items()
    )
    print(
        f"| {name} | {given or 'None'} | {tally['both']} of {tally['swaps']} | {tally['wrong']} |",
        dict(+found_between),
    )


def simulated_alarms() -> None:
    """Studies with the right labels, half of them without any change."""
    designs = [IntensityPlan(500, (n, n), changed=share) for n in (2, 3, 4, 6, 10) for share in (0, 0.1)]
    alarms = 0
    for seed, plan in enumerate(designs * 20, 1000):
        study = simulate_intensities(seed, plan)
        with silenced():
            table = quant.quantify(study.table, study.groups, study.design)
        quantities = Quantities.of(study.design, table, table, ABUNDANCE)
        alarms += bool(outliers.flag_samples(quantities, qc.well_measured(quantities)).flagged)
    print(f"\nA sample is named in {alarms} of {20 * len(designs)} simulated studies with the right labels.")


if __name__ == "__main__":
    print("| Data | Named as given | Swaps with both samples named | Swaps with another sample named |")
    with tempfile.TemporaryDirectory() as temporary:
        for study in studies(Path(sys.argv[1]), Path(temporary)):
            describe(*study)
    simulated_alarms()
