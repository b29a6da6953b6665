#!/usr/bin/env python3
"""Find the protein groups whose spectral counts changed between conditions.

Peptides that belong to the same groups form a peptide group. Each of these is tested, and a protein
group's tests are combined, with less weight on the shared ones. A group that is significant only by its
shared peptides is marked shared_driven: another protein may be the one that changed. Give PSMs and
groups, or a ready count table.
"""

from protsift.cli import Example, Job, Tool, declare
from protsift.cli.options import common, comparing, reading
from protsift.core.errors import UsageError


class Options(comparing.Comparing, reading.Reading):
    psms = common.PSMS
    groups = common.GROUPS
    counts = declare.input_file(
        "Counts",
        "In place of PSMs and groups: a table with a column group, Accession or Protein, and a column of "
        "counts per sample. Annotations such as gene or length are left out.",
        formats=common.TABLE,
    )
    design = common.DESIGN.as_required()
    output = common.output("Differences")
    peptide_key = reading.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.quant import count_table, differentiation
    from protsift.study import Study

    comparison = options.comparison()
    if options.psms and options.groups and not options.counts:
        design = io.read_design(options.design)
        psms = io.read_psms(options.psms, options.read_settings())
        groups = io.read_groups(options.groups)
        study = Study(psms, design, options.peptide_key, options.tags())
        changes = differentiation.find_changes(study, groups, comparison)
    elif options.counts and not (options.psms or options.groups):
        design = io.read_design(options.design)
        counts = io.read_counts(options.counts, [*design["sample"], *design["run"]])
        changes = count_table.differentiate_counts(counts, design, comparison, tags=options.tags())
    else:
        raise UsageError("give either --psms and --groups, or --counts.")
    job.write(options.output, changes)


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
            "--contrast control treated --output differential.tsv",
            {"differential.tsv": "shared_driven"},
        ),
        Example(
            "--counts test-data/counts.tsv --design test-data/design.tsv --contrast control mutant "
            "--output differential.tsv",
            fails="no condition mutant",
        ),
    ),
    citations=("chen2012",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
