#!/usr/bin/env python3
"""Write PSMs and protein groups in a format that other software reads.

mzid is mzIdentML 1.2 with protein groups, mztab is mzTab 1.0 with quantities, and graphml is the graph of
protein groups and peptide groups, for Cytoscape. For a repository such as PRIDE, name the peak files and
give the FASTA.
"""

from protsift.cli import Example, Job, Tool, common, declare
from protsift.cli.declare import name_value_pairs
from protsift.core.messages import UsageError, warn


class Options(common.Reading):
    psms = common.PSMS.as_required()
    groups = common.GROUPS.as_required()
    output = common.output("Exported file", ("mzid", "mztab", "xml")).but(format_by="--format")
    format = declare.choice(
        "Format", "The format to write.", choices=("mzid", "mztab", "graphml"), default="mzid"
    )
    spectra = declare.texts(
        "Peak files",
        "The names of the peak files that were searched, as you will upload them. They are not opened. "
        "*.mzML stands for every run's name with that ending. Write RUN=FILE for a file with another name.",
        metavar="NAME",
    )
    fasta = common.FASTA.but(
        help="The FASTA that was searched. It adds the proteins' sequences and the peptides' places in them."
    )
    fixed_modifications = declare.texts(
        "Fixed modifications",
        "Those of the search, as in C=Carbamidomethyl N-term=TMT6plex K=229.1629, or the word none. They are "
        "added to peptides that lack them. Without it, a modification that is on all its sites is fixed.",
        metavar="SITE=NAME",
    )
    design = common.DESIGN.but(help="For mzTab: the design, which names the samples and their conditions.")
    abundances = common.ABUNDANCES.but(help="For mzTab: the table from quantify.")
    counts = common.COUNTS.but(help="For mzTab without abundances: the table from count.")
    file_name = common.Reading.file_name.but(
        help=f"{common.Reading.file_name.help} The FASTA files come last.", names_of=("--psms", "--fasta")
    )

    def fixed(self) -> dict[str, str] | None:
        """None where the user does not say."""
        if [word.lower() for word in self.fixed_modifications] == ["none"]:
            return {}
        usage = "--fixed-modifications takes SITE=NAME, such as C=Carbamidomethyl"
        by_site = name_value_pairs(self.fixed_modifications, usage)
        if len(by_site) < len(set(self.fixed_modifications)):
            raise UsageError("--fixed-modifications names a site twice. Give one mass, the sum, for it.")
        return by_site or None


def work(options: Options, job: Job) -> None:
    from protsift import export, io
    from protsift.io.sample_tables import read_abundances, read_sample_counts

    search = export.Search(
        spectra=options.spectra,
        fixed_modifications=options.fixed(),
        entries=io.read_fasta(options.fasta) if options.fasta else (),
        database=", ".join(file.label for file in options.fasta),
    )
    psms, tags = io.read_psms(options.psms, options.read_settings()), options.tags()
    groups = io.read_groups(options.groups)
    if options.format != "mztab" and (options.design or options.abundances or options.counts):
        warn("The design and the quantities are left out. Only --format mztab holds them.")

    with job.outputs.open(options.output) as stream:
        if options.format == "graphml":
            export.write_graphml(psms, groups, stream, tags=tags)
        elif options.format == "mzid":
            export.write_mzidentml(psms, groups, stream, tags=tags, search=search)
        else:
            design = io.read_design(options.design) if options.design else None
            export.write_mztab(
                psms,
                groups,
                stream,
                tags=tags,
                search=search,
                design=design,
                counts=read_sample_counts(options.counts, design) if options.counts else None,
                abundances=read_abundances(options.abundances, design) if options.abundances else None,
            )


TOOL = Tool(
    name="export",
    stage="Results",
    purpose="write mzIdentML, mzTab or GraphML",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            '--psms test-data/psms.tsv --groups test-data/clusters.tsv --format mzid --spectra "*.mzML" '
            "--fasta test-data/proteins.fasta --output study.mzid",
            {"study.mzid": "control_1.mzML"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/clusters.tsv --format mztab --design "
            "test-data/design.tsv --fixed-modifications C=Carbamidomethyl --output study.mztab",
            {"study.mztab": "protein_abundance_study_variable"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/design.tsv --output study.mzid",
            fails="a group table needs",
        ),
    ),
    citations=("zhang2007",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
