"""The options that several tools share, by step. `steps` reads them."""

from protsift.cli.option import Option

SEARCH_RESULTS = (
    "tabular",
    "txt",
    "csv",
    "xlsx",
    "pepxml",
    "mzid",
    "idxml",
    "tandem",
    "mztab",
    "percin",
    "xml",
)
TABLE = ("tabular", "txt", "csv", "xlsx")


def output(what: str, formats: tuple[str, ...] = ("tabular",)) -> Option:
    return Option("--output", "output", what, f"{what} to write.", required=True, formats=formats)


OUTPUT_DIR = Option("--output-dir", "folder", "Results", "The folder to write into.", required=True)
SEED = Option(
    "--seed", "integer", "Seed", "Where all randomness comes from.", default=1, least=0, advanced=True
)
PSMS = Option(
    "--psms",
    "input",
    "PSMs",
    "PSM tables, or search results in any known format.",
    required=True,
    values="+",
    formats=SEARCH_RESULTS,
)
GROUPS = Option(
    "--groups",
    "input",
    "Protein groups",
    "A group table, of groups or of clusters.",
    required=True,
    formats=TABLE,
)
DESIGN = Option(
    "--design",
    "input",
    "Design",
    "A table of run, condition and, to pool fractions, sample. Without one each run is a sample.",
    formats=TABLE,
)
FASTA = Option(
    "--fasta",
    "input",
    "Protein database",
    "The FASTA that was searched, in one file or several.",
    values="+",
    formats=("fasta", "peff"),
)
TITLE = Option(
    "--title", "text", "Title", "The heading of the report.", default="protsift report", advanced=True
)
MERGES = Option("--merges", "output", "Merges", "A table of each merge, with its rule and counts.")
PEPTIDE_KEY = Option(
    "--peptide-key",
    "choice",
    "What counts as one peptide",
    "A bare sequence, a modified form, or a form and charge. I always equals L.",
    default="sequence",
    choices=("sequence", "modified", "ion"),
    advanced=True,
)
DROP_DECOYS = Option(
    "--drop-decoys", "flag", "Drop decoys", "Leave the passing decoys out of the output. No q-value changes."
)
DROP_CONTAMINANTS = Option(
    "--drop-contaminants", "flag", "Drop contaminants", "Leave out groups of nothing but contaminants."
)

THREADS = Option(
    "--threads",
    "integer",
    "Threads",
    "How many cores to use. The output is the same.",
    default=2,
    least=1,
    advanced=True,
    on_server="hidden",
)
READING = (
    THREADS,
    Option(
        "--decoy-tag",
        "text",
        "Decoy tag",
        "The prefix or suffix of decoy accessions, if it is not a usual one.",
        advanced=True,
    ),
    Option(
        "--contaminant-tag",
        "text",
        "Contaminant tag",
        "The prefix or suffix of contaminant accessions, if it is not a usual one.",
        advanced=True,
    ),
    Option(
        "--score",
        "text",
        "Score",
        "The name of the score to rank by, in place of the one detected.",
        advanced=True,
    ),
    Option(
        "--score-direction",
        "choice",
        "Better scores are",
        "Which values of the score are better, if that is not known.",
        choices=("higher", "lower"),
        advanced=True,
    ),
    Option(
        "--file-name",
        "text",
        "File name",
        "The real name of a PSM file that a workflow engine has renamed; once per file, in order. It "
        "names the run where the content does not.",
        repeat=True,
        metavar="NAME",
        advanced=True,
    ),
)
IMPORTING = (
    Option(
        "--decoy-psms",
        "input",
        "Decoy PSMs",
        "Results of a separate decoy search, whose every hit is a decoy, tagged or not.",
        values="+",
        formats=SEARCH_RESULTS,
    ),
    Option(
        "--engine",
        "text",
        "Engine",
        "The search engine's name, in place of the one detected.",
        metavar="NAME",
        advanced=True,
    ),
    Option(
        "--columns",
        "text",
        "Column",
        "For any table of peptides: our column names and the file's, as in peptide=Sequence "
        "proteins=Accession score=Ions.",
        values="+",
        metavar="OURS=THEIRS",
        advanced=True,
    ),
    Option(
        "--id-pattern",
        "text",
        "Pattern of PSM ids",
        "A regular expression with the named groups scan and, at will, run, charge and rank, for ids that "
        "are not run_scan_charge_rank.",
        metavar="REGEX",
        advanced=True,
    ),
)
MAPPING = (
    Option(
        "--max-unmapped",
        "number",
        "Most unmapped",
        "Stop if more than this share of the target peptides is in no protein.",
        default=0.2,
        least=0,
        most=1,
        advanced=True,
    ),
)
FILTERING = (
    Option("--fdr", "number", "FDR", "The highest q-value that passes.", default=0.01, above=0, most=1),
    Option(
        "--by",
        "text",
        "Column to split by",
        "Rank separately for each value of these columns, such as run, charge, modified or tryptic_termini.",
        values="+",
        metavar="COLUMN",
    ),
    Option(
        "--prefiltered",
        "flag",
        "Already filtered",
        "Take the PSMs as they are: no competition, no new q-values, no filter.",
    ),
    Option(
        "--formula",
        "choice",
        "FDR formula",
        "tdc is (decoys + 1) / targets; idpicker is 2 x decoys / (targets + decoys).",
        default="tdc",
        choices=("tdc", "idpicker"),
        advanced=True,
    ),
    Option(
        "--ambiguous",
        "choice",
        "Ties for best",
        "What happens to a spectrum whose best score different peptides share. If kept, it counts once "
        "towards the FDR.",
        default="drop",
        choices=("drop", "keep"),
        advanced=True,
    ),
)
LEARNING = (
    Option(
        "--learn",
        "flag",
        "Learn a score",
        "First join all of an engine's scores and features into one, by a cross-validated linear "
        "discriminant.",
    ),
    SEED,
)
AGREEMENT = Option(
    "--agreement",
    "choice",
    "Agreement between engines",
    "auto rewards it only where the engines searched the same decoys. Rewarding it otherwise makes the "
    "FDR too low.",
    default="auto",
    choices=("auto", "reward", "ignore"),
    advanced=True,
)
PROTEIN_FDR = Option(
    "--fdr",
    "number",
    "Protein FDR",
    "The highest q-value of a group that passes.",
    default=0.01,
    above=0,
    most=1,
)
PROTEIN_METHOD = Option(
    "--method",
    "choice",
    "Protein FDR method",
    "picked lets a group compete with its own decoy; inferencer is ProteinInferencer's local confidence.",
    default="picked",
    choices=("picked", "inferencer"),
)
PLAIN_PICKING = Option(
    "--plain-picking",
    "flag",
    "Plain picking",
    "Do without the two rules by which a doubtful peptide can neither carry a group alone nor rule out a "
    "protein.",
    advanced=True,
)
FDR_LEVEL = Option(
    "--level",
    "choice",
    "FDR level",
    "Control the FDR among PSMs, or among peptides, each of which then keeps all its PSMs.",
    default="psm",
    choices=("psm", "peptide"),
)
PARSIMONY = Option(
    "--method",
    "choice",
    "Parsimony",
    "exact finds a smallest set of groups that explains every peptide; greedy is IDPicker's "
    "approximation; subset only drops groups contained in another, as PAW does; none keeps all.",
    default="exact",
    choices=("exact", "greedy", "subset", "none"),
)
MIN_PEPTIDES = (
    Option(
        "--min-peptides",
        "integer",
        "Fewest peptides",
        "Drop proteins with fewer peptides, before parsimony.",
        default=1,
        least=1,
    ),
    Option(
        "--per-sample",
        "flag",
        "Within one sample",
        "One sample must have --min-peptides, as in PAW, not just the whole experiment.",
        advanced=True,
    ),
)
PAW_PRESET = Option(
    "--preset",
    "choice",
    "PAW thresholds",
    "Those of the thesis, or of the released PAW pipeline, which has two of them the other way round.",
    default="thesis",
    choices=("thesis", "pipeline"),
)
SCAFFOLD = (
    Option(
        "--min-shared-fraction",
        "number",
        "Least shared fraction",
        "The share of either group's summed peptide probability that two groups must have in common.",
        default=0.5,
        least=0,
        most=1,
    ),
    Option(
        "--min-shared-probability",
        "number",
        "Least shared probability",
        "What the shared peptides' probabilities must add up to.",
        default=0.95,
        least=0,
    ),
)
COUNT_MODE = Option(
    "--mode",
    "choice",
    "Shared PSMs",
    "total counts a shared PSM for each of its groups, unique for none, and split divides it by their "
    "unique counts.",
    default="total",
    choices=("total", "unique", "split"),
)
CONTRAST = Option(
    "--contrast",
    "text",
    "Contrast",
    "Two conditions; a fold change is B over A. May be repeated. Without it, all pairs in the order "
    "of the design.",
    values=2,
    repeat=True,
    metavar=("A", "B"),
)
TESTING = (
    Option(
        "--test",
        "choice",
        "Test",
        "auto is moderated where both conditions have replicates, else fisher.",
        default="auto",
        choices=("auto", "moderated", "fisher", "quasi-poisson"),
    ),
    Option(
        "--normalise",
        "choice",
        "Normalisation",
        "Scale samples by their totals, or robustly, so that a few dominant proteins cannot skew the rest.",
        default="total",
        choices=("total", "robust"),
    ),
    Option(
        "--adjust",
        "choice",
        "Adjust p-values of",
        "The groups, which gives a false discovery rate, or the peptide groups before they are combined, "
        "as Chen does.",
        default="groups",
        choices=("groups", "peptide-groups"),
        advanced=True,
    ),
)
ALPHA = Option(
    "--alpha",
    "number",
    "Significance level",
    "The adjusted p at which a group is called, for the tally and for shared_driven.",
    default=0.05,
    above=0,
    most=1,
    advanced=True,
)
COMPARING = (CONTRAST, *TESTING, ALPHA)
TEST_LEVEL = Option(
    "--level",
    "choice",
    "What is tested",
    "Each peptide group, combined per protein group; a group's total count; or its unique count.",
    default="peptide-group",
    choices=("peptide-group", "protein", "unique"),
)
