#!/usr/bin/env python3
"""Rank the changed groups by the evidence of several search engines.

vote ranks by how many engines call a group, at a threshold checked against shuffled p-values. count-sum
tests the added counts. stouffer combines the engines' adjusted p-values and rank-sum their ranks; both
leave out groups that an engine lacks.

Give each engine's filtered PSMs with groups inferred from them all, or each engine's own result of
differentiate.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options
from protsift.core.errors import UsageError


def work(job: Job) -> None:
    from protsift import engines, io
    from protsift.cli import steps

    given = job.options
    if not (bool(given.psms) == bool(given.groups) == bool(given.design) != bool(given.results)):
        raise UsageError("give either --psms, --groups and --design, or --results.")
    if len(given.contrast or ()) > 1 or (given.count_once and given.results):
        raise UsageError("a ranking is of one --contrast, and --count-once needs --psms.")
    voting, weights = engines.Voting(**job.chosen("alpha", "select", "shuffles", "seed")), steps.weights(job)
    if given.results:
        results = {
            name: io.read_differential(file) for name, file in steps.by_name(job, given.results).items()
        }
        ranking = engines.combine_results(
            results, given.model, (given.contrast or [None])[0], voting=voting, weights=weights
        )
    else:
        tables = steps.read_psms(job), steps.read_groups(job), io.read_design(given.design)
        ranking = engines.combine_engines(
            *tables,
            given.model,
            steps.comparison(job),
            voting=voting,
            weights=weights,
            count_once=given.count_once,
            **steps.common(job),
        )
    job.write(given.output, ranking)


TOOL = Tool(
    name="combine-engines",
    purpose="rank changes by the evidence of several engines",
    description=__doc__,
    options=(
        replace(options.PSMS, required=False),
        replace(options.GROUPS, required=False),
        replace(options.DESIGN, help="A table of run, condition and, to pool fractions, sample."),
        Option(
            "--results",
            "input",
            "Results",
            "In place of PSMs, groups and design: a table of differences per engine.",
            values="+",
            formats=options.TABLE,
        ),
        options.output("Ranking"),
        Option(
            "--model",
            "choice",
            "Model",
            "How the engines are combined.",
            default="vote",
            choices=("vote", "count-sum", "stouffer", "rank-sum"),
        ),
        replace(
            options.CONTRAST,
            help="Two conditions; a fold change is B over A. Needed where there are more than two.",
        ),
        Option(
            "--select",
            "integer",
            "Groups to select",
            "For vote: so many groups must keep a vote as the threshold is lowered.",
            default=50,
            least=1,
        ),
        Option("--count-once", "flag", "Count a spectrum once", "For count-sum: once, not once per engine."),
        replace(options.ALPHA, help="For vote: the adjusted p at which the search for a threshold starts."),
        Option(
            "--shuffles",
            "integer",
            "Shuffles",
            "For vote: how often the p-values are shuffled.",
            default=1000,
            least=1,
            advanced=True,
        ),
        Option(
            "--weights",
            "text",
            "Weight",
            "For stouffer: an engine's name, or a result's file name without extension, and its weight. "
            "Others weigh 1.",
            values="+",
            metavar="ENGINE=X",
            advanced=True,
        ),
        options.SEED,
        *(replace(option, advanced=True) for option in (options.TEST_LEVEL, *options.TESTING)),
        options.DROP_CONTAMINANTS,
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/engine_a.tsv test-data/engine_b.tsv --groups test-data/groups.tsv --design "
            "test-data/design.tsv --select 3 --output ranking.tsv",
            {"ranking.tsv": "votes"},
        ),
        Example(
            "--results test-data/groups.tsv test-data/counts.tsv --output ranking.tsv",
            fails="a table of differences needs",
        ),
    ),
    citations=("chen2012",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
