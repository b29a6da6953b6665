"""Counting, and comparing conditions."""

from typing import TYPE_CHECKING

from protsift.cli import declare
from protsift.cli.tool_options import ToolOptions
from protsift.core.errors import UsageError
from protsift.core.names import fold

if TYPE_CHECKING:
    from protsift.quant import Comparison

COUNT_MODE = declare.choice(
    "Shared PSMs",
    "How a PSM that several groups share is counted. total: for each of them. unique: for none. split: "
    "divided in proportion to their unique counts.",
    choices=("total", "unique", "split"),
    default="total",
)


class Comparing(ToolOptions):
    """The base for a tool that tests for differences."""

    contrast = declare.repeated_pair(
        "Contrast",
        "Two conditions to compare; the fold change is B over A. May be repeated. Without it, all pairs are "
        "compared, in the order of the design.",
        metavar=("A", "B"),
    )
    block = declare.texts(
        "Block",
        "A column of the design whose samples belong together, such as those of one donor or batch. The "
        "tests allow for it. A column called block, batch, pair, subject, donor or patient is used without "
        "this option. Give none to prevent that.",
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
        "How samples are scaled. robust takes most proteins to be unchanged, so enriched or abundant ones "
        "cannot skew it. total uses the samples' totals. none does not scale them, which suits a "
        "pull-down with next to no background.",
        choices=("robust", "total", "none"),
        default="robust",
        also_spelled="--normalize",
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
        from protsift.quant import Comparison

        if of_intensities and (self.test not in ("auto", "moderated") or self.adjust != "groups"):
            raise UsageError(
                "intensities have one test. Leave out --test and --adjust, which are for counts."
            )
        if self.adjust == "peptide-groups" and self.level != "peptide-group":
            raise UsageError("--adjust peptide-groups needs --level peptide-group.")
        if self.test == "fisher" and any(fold(column) != "none" for column in self.block):
            raise UsageError("--test fisher cannot allow for a --block. Leave out one of the two.")
        return Comparison(
            contrasts=self.contrast,
            level=self.level,
            test=self.test,
            adjust=self.adjust,
            normalise=self.normalise,
            alpha=self.alpha,
            drop_contaminants=self.drop_contaminants,
            blocks=self.block,
        )
