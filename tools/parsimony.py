#!/usr/bin/env python3
"""Make protein groups from filtered PSMs, and keep those that are needed to explain the peptides.

Proteins with the same peptides form one group, led by the reviewed, canonical and whole entry if there is
one. The table of fates says what became of every protein that was hit, and which groups explain its
peptides. A FASTA helps to choose the leads, and gives each group its description, gene, length and
coverage. To take the proteins themselves from a FASTA, run map-peptides first.
"""

from protsift.cli import Example, Job, Tool, common, declare


class Options(common.Reading):
    psms = common.PSMS.as_required()
    output = common.output("Group table")
    method = common.PARSIMONY
    min_peptides = common.MIN_PEPTIDES
    per_sample = common.PER_SAMPLE
    fasta = common.FASTA
    design = common.DESIGN
    fates = declare.output_file(
        "Fates", "A table of what became of every protein, and which groups explain it."
    )
    associations = declare.output_file(
        "Associations",
        "A table of each set of peptides that the same groups hold, with those groups and its PSMs. This is "
        "IDPicker's association table.",
    )
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.database.entries import Catalogue
    from protsift.inference import parsimony, peptides, protein_fdr
    from protsift.io.fasta import FastaFiles
    from protsift.study import Study

    psms = io.read_psms(options.psms, options.read_settings())
    design = io.read_design(options.design) if options.design else None

    study = Study(psms, design, options.peptide_key, options.tags())
    if options.fasta:
        fasta = FastaFiles(options.fasta)
        hit = Catalogue.of(fasta, study.evidence.accessions, study.tags)
        study = study.with_catalogue(fasta.catalogue(hit.entries))
    groups, fates = parsimony.infer(
        study, options.method, min_peptides=options.min_peptides, per_sample=options.per_sample
    )
    if options.fasta:
        groups = protein_fdr.annotate_for_picking(study, groups)

    job.write(options.output, groups)
    job.write(options.fates, fates)
    if options.associations:
        job.write(options.associations, peptides.association_table(study, groups))


TOOL = Tool(
    name="parsimony",
    stage="Protein groups",
    purpose="infer the protein groups that explain the peptides",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --fasta test-data/proteins.fasta --output groups.tsv --fates "
            "fates.tsv",
            {"groups.tsv": "coverage", "fates.tsv": "subset"},
        ),
        Example(
            "--psms test-data/psms.tsv --output groups.tsv --associations associations.tsv",
            {"associations.tsv": "peptide_group"},
        ),
        Example(
            "--psms test-data/psms.tsv --design test-data/groups.tsv --output groups.tsv",
            fails="a design needs the column",
        ),
    ),
    citations=("zhang2007", "madhira2016"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
