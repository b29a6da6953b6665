"""The usual inputs and outputs, the seed and the threads."""

from protsift.cli import declare
from protsift.cli.option import Option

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
    "Results with the intensities of peptides, such as those of MaxQuant, FragPipe, Sage, DIA-NN, "
    "Spectronaut, Skyline or Proteome Discoverer. In another table, the design's runs name the columns.",
    formats=TABLE,
    folder_of="intensities",
)
GROUPS = declare.input_file(
    "Protein groups", "A table of protein groups or clusters, such as parsimony writes.", formats=TABLE
)
DESIGN = declare.input_file(
    "Design",
    "A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run "
    "is a sample. With TMT or iTRAQ it has a row per run and channel.",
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
