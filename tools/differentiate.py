#!/usr/bin/env python3
"""Find the protein groups whose spectral counts or intensities changed between conditions.

The column call says what happened to each group: up, down, none, or shared. Shared means that it is
significant only by peptides that it shares, so another protein may be the one that changed. With intensities,
only_a and only_b are significant changes of a group that has no value in the other condition. Donors in the
design are the replicates, and pairs and batches are allowed for. A formula tests several factors and
covariates. Give groups with PSMs or intensities, or else a table of proteins with their intensities, or a
ready count table. The rows may also be peptides or modified sites, and for phosphopeptides they are sites by
default.
"""

from typing import TYPE_CHECKING

from protsift.cli import Example, Job, Tool, common, declare
from protsift.core.messages import UsageError

if TYPE_CHECKING:
    from protsift.quant.differential import Differences


class Options(common.Comparing, common.Featuring, common.Quantifying):
    psms = common.PSMS
    intensities = common.INTENSITIES.but(
        help=f"{common.INTENSITIES.help} They are compared in place of the counts. Any PSMs then say which "
        "peptides are accepted, and which proteins hold them."
    )
    groups = common.GROUPS
    counts = declare.input_file(
        "Counts",
        "In place of PSMs and groups: a table with a column group, Accession or Protein, and a column of "
        "counts per sample. Annotations such as gene or length are left out.",
        formats=common.TABLE,
    )
    design = common.DESIGN.as_required()
    output = common.output("Differences")
    peptide_groups = declare.output_file(
        "Peptide groups",
        "A table of each peptide group's quantities and test. A peptide group is the peptides that belong to "
        "the same protein groups.",
    )
    any_difference = declare.output_file(
        "Any difference",
        "A table with one test per group, for any difference among all conditions that are compared. Use "
        "it with three conditions or more. With a formula it has that test for each term.",
    )
    fasta = common.FASTA_FOR_SITES
    proteome = common.PROTEOME
    file_name = common.Quantifying.file_name.but(names_of=("--psms", "--intensities", "--proteome"))
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    differences = compare(options)
    job.write(options.output, differences.of_groups())
    if options.peptide_groups:
        job.write(options.peptide_groups, differences.of_peptide_groups())
    if options.any_difference:
        job.write(options.any_difference, differences.among_all())


def compare(options: Options) -> "Differences":
    from protsift import io, quant
    from protsift.design import refuse_channels
    from protsift.io.search.reader import read_proteome
    from protsift.quant.counts import Counts
    from protsift.quant.differential import Differences
    from protsift.quant.features import counted_features
    from protsift.quant.ions import mention_intensities
    from protsift.study import Study

    given = bool(options.psms or options.intensities), bool(options.groups), bool(options.counts)
    may_be_proteins = given == (True, False, False) and not options.psms
    if given not in ((True, True, False), (False, False, True)) and not may_be_proteins:
        raise UsageError("give either --psms and --groups, or --intensities and --groups, or --counts.")
    common.check_proteome(options.proteome, options.intensities, options.design)
    comparison, tags = options.comparison(of_intensities=bool(options.intensities)), options.tags()
    design = io.read_design(options.design, options.design_formula)
    if options.counts:
        counts = io.read_counts(options.counts, [*design["sample"], *design["run"]])
        return quant.differences_in_table(counts, design, comparison, tags)
    groups = io.read_groups(options.groups) if options.groups else None
    entries = io.read_fasta(options.fasta) if options.fasta else ()
    if options.intensities:
        table = io.read_intensities(options.intensities, design, options.intensity_settings())
        psms = io.read_psms(options.psms, options.read_settings()) if options.psms else None
        proteome = read_proteome(options.proteome, design, tags)
        return quant.differences_in_intensities(
            table, groups, design, comparison, psms, options.fdr, tags, entries, proteome
        )
    assert groups is not None
    study = Study(io.read_psms(options.psms, options.read_settings()), design, options.peptide_key, tags)
    refuse_channels(study.design)
    mention_intensities(study.psms)
    rows = counted_features(study.with_entries(entries), Counts.of(study, groups), comparison.features)
    return Differences(rows, comparison)


TOOL = Tool(
    name="differentiate",
    stage="Quantities",
    purpose="find the groups that changed between conditions",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --design test-data/design.tsv "
            "--contrast control treated --output differential.tsv --peptide-groups peptide_groups.tsv",
            {"differential.tsv": "shared_driven", "peptide_groups.tsv": "occurrence"},
        ),
        Example(
            "--intensities test-data/intensities.tsv --psms test-data/psms.tsv --groups test-data/groups.tsv "
            "--design test-data/design.tsv --output differential.tsv",
            {"differential.tsv": "abundance_a"},
        ),
        Example(
            "--intensities test-data/phospho.tsv --groups test-data/phospho_groups.tsv --design "
            "test-data/design.tsv --fasta test-data/proteins.fasta --proteome test-data/intensities.tsv "
            "--output differential.tsv",
            {"differential.tsv": "protein_adjusted"},
        ),
        Example(
            "--counts test-data/counts.tsv --design test-data/design_with_ages.tsv --control treated "
            "--design-formula '~ condition * age' --min-fold-change 1.2 --output differential.tsv",
            {"differential.tsv": "condition:age"},
        ),
        Example(
            "--counts test-data/counts.tsv --design test-data/design.tsv --contrast control mutant "
            "--output differential.tsv",
            fails="no condition mutant",
        ),
    ),
    citations=("chen2012", "smyth2004", "kohler2023"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
