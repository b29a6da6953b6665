"""The options that several tools share, by subject. A tool names each one in its own Options class."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from protsift.cli import declare
from protsift.cli.declare import Option, ToolOptions, name_value_pairs
from protsift.core.messages import UsageError

if TYPE_CHECKING:
    from protsift.io import Settings
    from protsift.psms import Tags
    from protsift.quant import Comparison, Features

# The usual inputs and outputs, the seed and the threads.

# Galaxy's datatypes.
TABLE = ("tabular", "txt", "csv", "xlsx", "parquet")
SEARCH_RESULTS = (*TABLE, "pepxml", "mzid", "idxml", "tandem", "mztab", "percin", "xml")


def output(what: str, formats: tuple[str, ...] = ("tabular",)) -> Option[str]:
    """A tool's main result, for `--output`."""
    return declare.output_file(what, f"{what} to write.", formats=formats).as_required()


OUTPUT_DIR = declare.output_folder("Results", "The folder to write into.")
PSMS = declare.input_files(
    "PSMs",
    "Search results in any known format, or PSM tables from protsift.",
    formats=SEARCH_RESULTS,
    folder_of="psms",
)
INTENSITIES = declare.input_files(
    "Intensities",
    "Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, "
    "DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns.",
    formats=TABLE,
    folder_of="intensities",
)
GROUPS = declare.input_file(
    "Protein groups", "A table of protein groups or clusters, such as parsimony writes.", formats=TABLE
)
DESIGN = declare.input_file(
    "Design",
    "A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run "
    "is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does "
    "the design for FragPipe, MaxQuant, MSstats or MSstatsTMT.",
    formats=TABLE,
)
FASTA = declare.input_files(
    "Protein database", "The FASTA that was searched, in one file or several.", formats=("fasta", "peff")
)
TITLE = declare.text("Title", "The heading of the report.", default="protsift report", advanced=True)
SEED = declare.integer(
    "Seed",
    "The seed of the random numbers. The same seed gives the same result.",
    default=1,
    least=0,
    advanced=True,
)
THREADS = declare.integer(
    "Threads",
    "How many cores to use. The result is the same for any number.",
    default=2,
    least=1,
    advanced=True,
    on_server="hidden",
)


# Sequence databases and their decoys.

ENZYMES = ("trypsin", "trypsin-p", "lys-c", "lys-c-p", "arg-c",
           "asp-n", "glu-c", "chymotrypsin", "pepsin-a", "cnbr")  # fmt: skip

DECOY_TAG = declare.text(
    "Decoy tag",
    "The text that marks a decoy. It goes before the accession, or after it if the tag starts with an "
    "underscore.",
    default="DECOY_",
)
MAP_IN = declare.input_file(
    "Earlier scramble map",
    "The scramble map of an earlier database. Its peptides get the same decoys again.",
    formats=("txt",),
)
FILE_NAME = declare.repeated_text(
    "File name",
    "The real name of a FASTA that a workflow engine has renamed. Give it once per file, in order.",
    metavar="NAME",
    names_of=("--fasta",),
    advanced=True,
)


# How PSMs are read, and mapped to a FASTA.

MAX_UNMAPPED = declare.number(
    "Largest unmapped share",
    "Stop if more than this share of the target peptides is not in the FASTA, which is then likely the "
    "wrong one.",
    default=0.2,
    least=0,
    most=1,
    advanced=True,
)
ENZYME = declare.choice(
    "Enzyme",
    "A peptide is given to the proteins in which it has the most termini of this enzyme. auto tells the "
    "enzyme from the peptides. none is a non-specific digest: every protein that contains the peptide gets "
    "it. A name that ends in -p also cuts before proline.",
    choices=("auto", *ENZYMES, "none"),
    default="auto",
    advanced=True,
)
PEPTIDE_KEY = declare.choice(
    "What counts as one peptide",
    "sequence ignores modifications and charge; modified tells modified forms apart; ion also tells charges "
    "apart. I and L are always the same.",
    choices=("sequence", "modified", "ion"),
    default="sequence",
    advanced=True,
)
COLUMNS = declare.texts(
    "Column",
    "For a table of unknown format: which of its columns holds what, as in peptide=Sequence "
    "proteins=Accession score=Ions. Write run=none for what it does not hold, and samples=FIRST..LAST "
    "for a range of columns with one intensity or count per sample.",
    metavar="OURS=THEIRS",
    advanced=True,
)


class Reading(ToolOptions):
    """The base for a tool that takes --psms. The tool declares `psms` itself, so that it is listed first."""

    threads = THREADS
    decoy_tag = declare.text(
        "Decoy tag",
        "The prefix or suffix of decoy accessions. Usual ones, such as DECOY_ and rev_, are found without "
        "it.",
        default=None,
        advanced=True,
    )
    contaminant_tag = declare.text(
        "Contaminant tag",
        "The prefix or suffix of contaminant accessions. Usual ones, such as CON__, are found without it.",
        default=None,
        advanced=True,
    )
    score = declare.text(
        "Score",
        "The name of the score that ranks the PSMs. Without it, protsift chooses one and says which.",
        default=None,
        advanced=True,
    )
    score_direction = declare.choice(
        "Better scores are",
        "Whether higher or lower scores are better. Needed only for a score that protsift does not know.",
        choices=("higher", "lower"),
        default=None,
        advanced=True,
    )
    chimeric = declare.flag(
        "Chimeric spectra",
        "Let a spectrum keep several peptides, of any rank. Use it for searches that look for them, such as "
        "MSFragger's DDA+ and Sage's chimera mode.",
        advanced=True,
    )
    file_name = declare.repeated_text(
        "File name",
        "The real name of a PSM file that a workflow engine has renamed. Give it once per file, in order. It "
        "names the run if the file's content does not.",
        metavar="NAME",
        names_of=("--psms",),
        advanced=True,
    )

    def tags(self) -> "Tags":
        """The decoy and contaminant tags to look for."""
        from protsift.psms import Tags

        return Tags.given(self.decoy_tag, self.contaminant_tag)

    def read_settings(self) -> "Settings":
        """The second argument of `io.read_psms`."""
        from protsift.io import Settings

        modification = vars(self).get("modification")  # if the tool has that option
        return Settings(
            self.tags(), self.score, self.score_direction, chimeric=self.chimeric, modification=modification
        )


class Importing(Reading):
    """For the tools that start from a search engine's own files."""

    decoy_psms = declare.input_files(
        "Decoy PSMs",
        "The results of a separate decoy search. Every hit in them is a decoy, with or without a tag.",
        formats=SEARCH_RESULTS,
        folder_of="psms",
    )
    engine = declare.text(
        "Engine",
        "The name of the search engine. Without it, the name is taken from the file.",
        default=None,
        metavar="NAME",
        advanced=True,
    )
    columns = COLUMNS
    id_pattern = declare.text(
        "Pattern of PSM ids",
        "For PSM ids that are not run_scan_charge_rank: a regular expression with a group named scan. Groups "
        "named run, charge and rank are optional.",
        default=None,
        metavar="REGEX",
        advanced=True,
    )
    file_name = Reading.file_name.but(names_of=("--psms", "--decoy-psms"))

    def read_settings(self) -> "Settings":
        return replace(
            super().read_settings(),
            engine=self.engine,
            columns=_pairs(self.columns),
            id_pattern=self.id_pattern,
        )


class Quantifying(Reading):
    """For the tools that take --intensities beside ready groups, and perhaps the PSMs behind those."""

    fdr = declare.number(
        "Largest q-value",
        "Leave out the intensities of rows whose q-value is above this. In a table of proteins, that is the "
        "protein's.",
        default=0.01,
        above=0,
        most=1,
        is_error_rate=True,
        advanced=True,
    )
    columns = COLUMNS.but(help=f"{COLUMNS.help} It describes the intensities.")
    file_name = Reading.file_name.but(names_of=("--psms", "--intensities"))

    def intensity_settings(self) -> "Settings":
        """The third argument of `io.read_intensities`."""
        return replace(self.read_settings(), columns=_pairs(self.columns))


def _pairs(columns: Sequence[str]) -> dict[str, str]:
    return name_value_pairs(columns, "--columns takes OURS=THEIRS, such as peptide=Sequence")


# The false discovery rates of PSMs and of protein groups.

FDR = declare.number(
    "FDR",
    "The false discovery rate of the PSMs: the highest q-value that passes. 0.01 is 1%.",
    default=0.01,
    above=0,
    most=1,
    is_error_rate=True,
)
LEVEL = declare.choice(
    "FDR level",
    "psm controls the FDR among PSMs. peptide controls it among peptides, and keeps all PSMs of a peptide "
    "that passes.",
    choices=("psm", "peptide"),
    default="psm",
)
BY = declare.texts(
    "Column to split by",
    "Estimate the FDR separately for each value of these columns, such as run, charge, modified, "
    "tryptic_termini or tier. mass_error_ppm gives a few mass windows.",
    metavar="COLUMN",
)
PREFILTERED = declare.flag(
    "Already filtered", "The PSMs are already filtered: keep them all, with the q-values that they have."
)
FORMULA = declare.choice(
    "FDR formula",
    "How the FDR is estimated. tdc is (decoys + 1) / targets; idpicker is 2 x decoys / (targets + decoys).",
    choices=("tdc", "idpicker"),
    default="tdc",
    advanced=True,
)
AMBIGUOUS = declare.choice(
    "Ties for best",
    "What to do with a spectrum for which different peptides have the same best score. If it is kept, it "
    "counts once towards the FDR.",
    choices=("drop", "keep"),
    default="drop",
    advanced=True,
)
LEARN = declare.flag(
    "Learn a score",
    "Before filtering, combine all the scores of an engine into a better one, much as Percolator does.",
)
AGREEMENT = declare.choice(
    "Agreement between engines",
    "Whether a PSM scores higher when several engines found it. auto allows that only if the engines "
    "searched the same decoys, because otherwise the FDR comes out too low.",
    choices=("auto", "reward", "ignore"),
    default="auto",
    advanced=True,
)
DROP_DECOYS = declare.flag("Drop decoys", "Leave the decoys that pass out of the output. No q-value changes.")
FAILED = declare.output_file(
    "Failed proteins",
    "A table of the target proteins that this step loses, each with its q-value and the reason. Give it to "
    "summarise and report, so that they can say where those went.",
)

PROTEIN_FDR = FDR.but(
    label="Protein FDR",
    help="The false discovery rate of the protein groups: the highest q-value that passes. 0.01 is 1%. "
    "If you give none and the list is too short to show 1%, the lowest value within reach is used, up to 5%.",
    default_gives_way=True,
)
PROTEIN_METHOD = declare.choice(
    "Protein FDR method",
    "picked lets each group compete with its own decoy. inferencer is the method of ProteinInferencer "
    "(Zhang 2015).",
    choices=("picked", "inferencer"),
    default="picked",
)
PLAIN_PICKING = declare.flag(
    "Plain picking",
    "Rank the groups of parsimony as they are, by their best unique peptide. Without this, only "
    "high-confidence peptides decide the groups and their leads, and one low-confidence peptide is not "
    "enough to report a group.",
    advanced=True,
)


def check_learning(learn: bool, prefiltered: bool) -> None:
    """Refuse the two flags together."""
    if learn and prefiltered:
        raise UsageError("--learn needs unfiltered PSMs, so it cannot go with --prefiltered.")


# Parsimony and clustering.

PARSIMONY = declare.choice(
    "Parsimony",
    "Which groups to keep. exact: the fewest that explain every peptide. greedy: nearly the fewest, as in "
    "IDPicker. subset: all but those contained in another, as in PAW. none: all.",
    choices=("exact", "greedy", "subset", "none"),
    default="exact",
)
MIN_PEPTIDES = declare.integer(
    "Fewest peptides", "Drop proteins with fewer peptides than this, before parsimony.", default=1, least=1
)
PER_SAMPLE = declare.flag(
    "Within one sample",
    "A protein must reach --min-peptides within one sample, as in PAW. Otherwise all samples count together.",
    advanced=True,
)

MERGES = declare.output_file("Merges", "A table of each merge, with its rule and counts.")
CLUSTER_SIZES = declare.output_file(
    "Cluster sizes", "A table of how many target clusters were merged from one group, from two, and so on."
)
SHARED_PEPTIDES = declare.output_file(
    "Shared peptides",
    "A table of how many peptides and PSMs are shared among the accessions, the groups and the clusters.",
)
PAW_PRESET = declare.choice(
    "PAW thresholds",
    "Thresholds for merging. Choose pipeline to match results of the PAW software, or thesis for those in "
    "Madhira 2016.",
    choices=("thesis", "pipeline"),
    default="thesis",
)
MIN_SHARED_FRACTION = declare.number(
    "Least shared fraction",
    "To be linked, two groups must share at least this fraction of the summed peptide probability of one of "
    "them.",
    default=0.5,
    least=0,
    most=1,
)
MIN_SHARED_PROBABILITY = declare.number(
    "Least shared probability",
    "To be linked, two groups must share peptides whose probabilities add up to at least this.",
    default=0.95,
    least=0,
)


# Counting, and comparing conditions.

COUNT_MODE = declare.choice(
    "Shared PSMs",
    "How a PSM that several groups share is counted. total: for each of them. unique: for none. split: "
    "divided in proportion to their unique counts.",
    choices=("total", "unique", "split"),
    default="total",
)


FASTA_FOR_SITES = FASTA.but(help="The FASTA that was searched. It gives the positions and windows of sites.")
PROTEOME = declare.input_files(
    "Proteome",
    "The intensities of the same samples without enrichment, of peptides or proteins. The change of a site "
    "or a peptide is then that beyond its protein's. The design has the runs of both.",
    formats=TABLE,
    folder_of="intensities",
)


class Featuring(ToolOptions):
    """The base for a tool whose rows may be sites or peptides."""

    features = declare.choice(
        "Rows",
        "What is quantified: proteins, peptides with each modified form apart, or modified sites. auto takes "
        "sites where most ions carry a modification that samples are enriched for, such as Phospho, GlyGly "
        "or Acetyl on lysine, and otherwise proteins.",
        choices=("auto", "protein", "peptide", "site"),
        default="auto",
    )
    modification = declare.text(
        "Modification",
        "The modification whose sites are the rows: a name such as Phospho, a Unimod accession or a mass. "
        "Without it, the commonest of those that samples are enriched for.",
        default=None,
        metavar="NAME",
        advanced=True,
    )
    min_localisation = declare.number(
        "Least localisation probability",
        "For sites: leave out the ions whose modification is localised less surely, if the input says that.",
        default=0.75,
        least=0,
        most=1,
        also_spelled="--min-localization",
        advanced=True,
    )

    def rows(self) -> "Features":
        """These options as the library takes them."""
        from protsift.quant import Features

        return Features(self.features, self.modification, self.min_localisation)


FEATURES_AS_TESTED = Featuring.features.but(
    help="The rows, where no table of abundances gives them. auto takes those of the differences, and "
    "otherwise is as in quantify.",
    advanced=True,
)


def check_proteome(proteome: Sequence[object], intensities: Sequence[object], design: object) -> None:
    if proteome and not (intensities and design):
        raise UsageError("--proteome needs --intensities and a --design.")


class Comparing(ToolOptions):
    """The base for a tool that tests for differences."""

    contrast = declare.repeated_pair(
        "Contrast",
        "Two conditions to compare; the fold change is B over A. May be repeated. Without it, all pairs are "
        "compared, in the order of the design.",
        metavar=("A", "B"),
    )
    control = declare.text(
        "Control",
        "The condition with which every other is compared. With a formula, a level of one of its factors.",
        default=None,
        metavar="NAME",
    )
    design_formula = declare.text(
        "Design formula",
        "Columns of the design to test in place of its conditions, as in R: ~ genotype * drug + age. A "
        "column of numbers is a covariate, unless it is written C(dose). Every term is tested, and a "
        "factor's first level is its reference. Donors and blocks apply as without it.",
        default=None,
        metavar="FORMULA",
    )
    min_fold_change = declare.number(
        "Least fold change",
        "Test whether a change is larger than this factor, such as 1.5. That is stricter than leaving out "
        "the smaller changes afterwards, and keeps the false discovery rate.",
        default=1.0,
        least=1,
    )
    block = declare.texts(
        "Block",
        "A column of the design whose samples belong together, such as those of one day or batch. The "
        "tests allow for it. A column called block, batch, pair, plex or mixture is used without this "
        "option. So is one such as donor, patient or animal, which also names the replicates. Give none to "
        "use neither.",
        metavar="COLUMN",
    )
    level = declare.choice(
        "What is tested",
        "peptide-group gives a group's shared peptides less weight than its unique ones. protein tests its "
        "total count, and unique only the count of its unique peptides. With intensities, peptide-group "
        "takes shared peptides only for a group that has no others.",
        choices=("peptide-group", "protein", "unique"),
        default="peptide-group",
    )
    test = declare.choice(
        "Test",
        "The statistical test of counts. auto takes moderated, or fisher if no condition has replicates.",
        choices=("auto", "moderated", "fisher", "quasi-poisson"),
        default="auto",
    )
    normalise = declare.choice(
        "Normalisation",
        "How samples are scaled. robust finds the unchanged proteins, even where most have changed. within "
        "scales only the replicates of each condition, which suits a pull-down against a control from equal "
        "amounts of material. total uses the samples' totals. none does not scale them.",
        choices=("robust", "within", "total", "none"),
        default="robust",
        also_spelled="--normalize",
    )
    reference = declare.texts(
        "Reference protein",
        "The accession or gene of a protein that is made equal in all samples: a bait, a spiked standard or "
        "known background. Several are made equal on average.",
        metavar="PROTEIN",
    )
    adjust = declare.choice(
        "Adjust p-values of",
        "Which p-values are adjusted for multiple testing. groups controls the false discovery rate. "
        "peptide-groups adjusts before the tests are combined, as in Chen 2012.",
        choices=("groups", "peptide-groups"),
        default="groups",
        advanced=True,
    )
    alpha = declare.number(
        "Significance level",
        "A group is significant if its adjusted p-value is at most this.",
        default=0.05,
        above=0,
        most=1,
        is_error_rate=True,
        advanced=True,
    )
    drop_contaminants = declare.flag(
        "Drop contaminants", "Leave out the groups that no evidence sets apart from a contaminant."
    )

    def comparison(self, of_intensities: bool = False) -> "Comparison":
        """These options as the library takes them."""
        from protsift.quant import Comparison, Features

        comparison = Comparison(
            contrasts=self.contrast,
            level=self.level,
            test=self.test,
            adjust=self.adjust,
            normalise=self.normalise,
            alpha=self.alpha,
            drop_contaminants=self.drop_contaminants,
            blocks=self.block,
            design_formula=self.design_formula,
            control=self.control,
            min_fold_change=self.min_fold_change,
            reference=self.reference,
            features=self.rows() if isinstance(self, Featuring) else Features("protein"),
        )
        return comparison.for_intensities() if of_intensities else comparison


# The tables of earlier steps, as `summarise` and `report` take them.

FATES = declare.input_file("Fates", "The table of fates from parsimony.", formats=TABLE)
FAILED_TABLES = declare.input_files(
    "Failed proteins",
    "The tables that fdr-filter, protein-fdr and combine-psms write with --failed, or a proteins.tsv. They "
    "say where the proteins that did not pass went.",
    formats=TABLE,
)
COUNTS = declare.input_file(
    "Counts",
    "The table from count. Without it, a shared PSM is counted for each of its groups.",
    formats=TABLE,
)
ABUNDANCES = declare.input_file(
    "Abundances", "The table from quantify. It is shown in place of the counts.", formats=TABLE
)
DIFFERENTIAL = declare.input_file(
    "Differences", "The table from differentiate, for the same groups.", formats=TABLE
)
SUMMARY_FILES = {
    "results.tsv": "One row per protein, with its names, evidence, quantities and changes",
    "results.xlsx": "The same as a workbook, with a sheet that explains the columns",
    "proteins.tsv": "The fate of every target protein that was hit",
    "samples.tsv": "Each sample's identifications and checks",
}
