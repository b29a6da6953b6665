#!/usr/bin/env python3
"""Work out the abundance of each protein group or cluster in each sample, from intensities.

A group is quantified from the ions that no other group has, so a protein that is absent does not get the
signal of a relative. The abundances are normalised and not logged. A cell is empty where nothing was
measured: nothing is imputed. Label-free, DIA, TMT and iTRAQ results are read, and tables of proteins.
The rows may also be peptides, or the sites of a modification. For phosphopeptides they are sites by default.
"""

from protsift.cli import Example, Job, Tool, common


class Options(common.Featuring, common.Quantifying):
    intensities = common.INTENSITIES.as_required()
    groups = common.GROUPS.but(help=f"{common.GROUPS.help} A table of proteins needs none.")
    output = common.output("Abundances")
    design = common.DESIGN
    psms = common.PSMS.but(
        help="The filtered PSMs that the groups were made from, if those are not the intensities' own. They "
        "say which peptides are accepted, and which proteins hold them."
    )
    fasta = common.FASTA_FOR_SITES
    normalise = common.Comparing.normalise
    reference = common.Comparing.reference
    drop_contaminants = common.Comparing.drop_contaminants


def work(options: Options, job: Job) -> None:
    from protsift import io, quant

    design = io.read_design(options.design) if options.design else None
    abundances = quant.quantify(
        io.read_intensities(options.intensities, design, options.intensity_settings()),
        io.read_groups(options.groups) if options.groups else None,
        design,
        psms=io.read_psms(options.psms, options.read_settings()) if options.psms else None,
        normalise=options.normalise,
        reference=options.reference,
        fdr=options.fdr,
        drop_contaminants=options.drop_contaminants,
        tags=options.tags(),
        features=options.rows(),
        entries=io.read_fasta(options.fasta) if options.fasta else (),
    )
    job.write(options.output, abundances)


TOOL = Tool(
    name="quantify",
    stage="Quantities",
    purpose="work out abundances per group and sample from intensities",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--intensities test-data/intensities.tsv --psms test-data/psms.tsv --groups test-data/groups.tsv "
            "--design test-data/design.tsv --output abundances.tsv",
            {"abundances.tsv": "treated_3"},
        ),
        Example(
            "--intensities test-data/phospho.tsv --groups test-data/phospho_groups.tsv --design "
            "test-data/design.tsv --fasta test-data/proteins.fasta --output abundances.tsv",
            {"abundances.tsv": "feature"},
        ),
        Example(
            "--intensities test-data/psms.tsv --groups test-data/groups.tsv --output abundances.tsv",
            fails="have none",
        ),
    ),
    citations=("madhira2016",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
