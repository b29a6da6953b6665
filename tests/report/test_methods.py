"""The table of what each step kept."""

import pytest
from lxml import html

from protsift import io
from report_support import REPORT
from support import hits, peptide


def psm_fdr_row(cli, *options, **columns):
    """Of 200 clear targets, a weak decoy, and a spectrum where two peptides tie."""
    rows = [(peptide(n), f"P{n}", 50 + n) for n in range(200)]
    rows += [(peptide(200), "DECOY_P1", 1), (peptide(201), "A", 99), (peptide(202), "B", 99)]
    io.write_table(hits(*rows, scan=[*range(1, 203), 202], **columns), "hits.tsv")
    cli("run", "--psms", "hits.tsv", *options, "--output-dir", "out")
    return html.parse(REPORT).xpath("//tr[th='PSM FDR']/td/text()")


@pytest.mark.parametrize(("ambiguous", "targets", "is_dropped"), [("drop", 200, True), ("keep", 202, False)])
def test_tied_spectra_are_listed_as_dropped_only_if_they_were(cli, ambiguous, targets, is_dropped):
    kept, dropped = psm_fdr_row(cli, "--ambiguous", ambiguous)
    assert kept.startswith(f"{targets} target PSMs")
    assert ("two best matches" in dropped) == is_dropped


def test_psms_that_had_no_contest_still_have_the_step(cli):
    kept, dropped = psm_fdr_row(cli, prefiltered=True)
    assert kept.startswith("202 target PSMs")
    assert dropped == "the PSMs above the threshold"
