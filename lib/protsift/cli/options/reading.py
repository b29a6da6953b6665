"""How PSMs are read, and mapped to a FASTA."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from protsift.cli import declare
from protsift.cli.options import common, sequences
from protsift.cli.tool_options import ToolOptions, name_value_pairs

if TYPE_CHECKING:
    from protsift.io import Settings
    from protsift.psms import Tags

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
    choices=("auto", *sequences.ENZYMES, "none"),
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

    threads = common.THREADS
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

        return Settings(self.tags(), self.score, self.score_direction, chimeric=self.chimeric)


class Importing(Reading):
    """For the tools that start from a search engine's own files."""

    decoy_psms = declare.input_files(
        "Decoy PSMs",
        "The results of a separate decoy search. Every hit in them is a decoy, with or without a tag.",
        formats=common.SEARCH_RESULTS,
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
        "Leave out the intensities of rows whose q-value is above this.",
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
