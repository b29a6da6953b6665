#!/usr/bin/env python3
"""Keep the PSMs that pass a false discovery rate (FDR), estimated from decoys.

Each spectrum first keeps only its best hit, across charges and files. These hits get a q-value among
PSMs, a q-value among peptides, and a probability. Each search engine is ranked on its own. Decoys that
pass stay in the table with a flag, because the protein FDR needs them.
"""

from protsift.cli import Example, Job, Tool, common


class Options(common.Reading):
    psms = common.PSMS.as_required()
    output = common.output("PSM table")
    level = common.LEVEL
    fdr = common.FDR
    by = common.BY
    prefiltered = common.PREFILTERED
    formula = common.FORMULA
    ambiguous = common.AMBIGUOUS
    learn = common.LEARN
    seed = common.SEED
    failed = common.FAILED
    drop_decoys = common.DROP_DECOYS
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import fdr, io
    from protsift.fates import without_a_psm
    from protsift.fdr.filtering import PsmFilter

    common.check_learning(options.learn, options.prefiltered)
    psms = io.read_psms(options.psms, options.read_settings())
    if options.learn:
        psms = fdr.learn_scores(psms, options.seed)
    psm_filter = PsmFilter(
        options.fdr,
        options.level,
        options.by,
        options.formula,
        options.ambiguous,
        options.prefiltered,
        options.peptide_key,
        options.tags(),
    )
    passing, given, has_won, q = psm_filter.apply(psms, options.drop_decoys)
    job.write(options.output, passing)
    if options.failed:
        job.write(options.failed, without_a_psm(given, passing, has_won, q, options.fdr))


TOOL = Tool(
    name="fdr-filter",
    stage="PSMs",
    purpose="filter PSMs to a false discovery rate",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/target.psms test-data/decoy.psms --fdr 0.01 --output filtered.tsv",
            {"filtered.tsv": "peptide_q_value"},
        ),
        Example("--psms test-data/psms.tsv --by run tier --output filtered.tsv", fails="no column tier"),
    ),
    citations=("zhang2007",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
