#!/usr/bin/env python3
"""Rank the changed groups by the evidence of several search engines.

There are four models. vote ranks a group by the number of engines in which it is significant. count-sum
adds the engines' counts and tests the sum. stouffer combines the engines' adjusted p-values, and rank-sum
their ranks; these two leave out groups that an engine lacks. A change that only shared peptides carry gets
no vote, and is ranked last.

Give each engine's filtered PSMs, with groups that were inferred from them all. Or give each engine's own
result of differentiate.
"""

import re

from protsift.cli import Example, Job, Tool, common, declare
from protsift.core.messages import UsageError


class Options(common.Comparing, common.Reading):
    psms = common.PSMS
    groups = common.GROUPS
    design = common.DESIGN
    results = declare.input_files(
        "Results",
        "In place of PSMs, groups and design: each engine's table from differentiate.",
        formats=common.TABLE,
    )
    output = common.output("Ranking")
    model = declare.choice(
        "Model",
        "How the engines are combined.",
        choices=("vote", "count-sum", "stouffer", "rank-sum"),
        default="vote",
    )
    contrast = common.Comparing.contrast.but(
        help="The two conditions to compare; the fold change is B over A. Needed if there are more than two."
    )
    select = declare.integer(
        "Groups to select",
        "For vote: about how many changes you expect. The threshold is tightened only while this many "
        "groups keep a vote.",
        default=50,
        least=1,
    )
    count_once = declare.flag(
        "Count a spectrum once", "For count-sum: count a spectrum once, however many engines found it."
    )
    alpha = common.Comparing.alpha.but(
        help="The adjusted p-value up to which a change is called. For vote, it is the loosest at which an "
        "engine votes."
    )
    shuffles = declare.integer(
        "Shuffles",
        "For vote: how often the p-values are shuffled, to see how many votes agree by chance.",
        default=1000,
        least=1,
        advanced=True,
    )
    weights = declare.texts(
        "Weight",
        "For stouffer: an engine's weight, as in Comet=2. With --results, an engine is named by its file, "
        "without extension. Other engines weigh 1.",
        metavar="ENGINE=X",
        advanced=True,
    )
    seed = common.SEED
    level = common.Comparing.level.but(advanced=True)
    test = common.Comparing.test.but(advanced=True)
    normalise = common.Comparing.normalise.but(advanced=True)
    reference = common.Comparing.reference.but(advanced=True)
    peptide_key = common.PEPTIDE_KEY
    file_name = common.Reading.file_name.but(names_of=("--psms", "--results"))


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.engines import Voting, rankings
    from protsift.io.source import by_short_name

    if len(options.contrast) > 1:
        raise UsageError("a ranking is for one contrast. Give --contrast only once.")
    if options.count_once and options.results:
        raise UsageError("--count-once needs --psms, because --results do not name the spectra.")
    if options.results and (
        options.block
        or options.design_formula
        or options.control
        or options.min_fold_change > 1
        or options.reference
    ):
        raise UsageError(
            "--block, --design-formula, --control, --min-fold-change and --reference need --psms. With "
            "--results, give them to differentiate."
        )
    voting = Voting(alpha=options.alpha, select=options.select, shuffles=options.shuffles, seed=options.seed)
    weights = engine_weights(options.weights)

    if options.psms and options.groups and options.design and not options.results:
        psms = io.read_psms(options.psms, options.read_settings())
        ranking = rankings.combine_engines(
            psms,
            io.read_groups(options.groups),
            io.read_design(options.design, options.design_formula),
            options.model,
            options.comparison(),
            voting=voting,
            weights=weights,
            count_once=options.count_once,
            peptide_key=options.peptide_key,
            tags=options.tags(),
        )
    elif options.results and not (options.psms or options.groups or options.design):
        results = {name: io.read_differential(file) for name, file in by_short_name(options.results).items()}
        contrast = options.contrast[0] if options.contrast else None
        ranking = rankings.combine_results(results, options.model, contrast, voting=voting, weights=weights)
    else:
        raise UsageError("give either --psms, --groups and --design, or --results.")
    job.write(options.output, ranking)


def engine_weights(words: list[str]) -> dict[str, float]:
    """The words of --weights as a number for each engine."""
    weights = {}
    for word in words:
        name, _, weight = word.rpartition("=")
        if not (name and re.fullmatch(r"\d*\.?\d+", weight) and float(weight) > 0):
            raise UsageError(f"--weights takes a name and a number above 0, such as Comet=2, not {word!r}.")
        weights[name] = float(weight)
    return weights


TOOL = Tool(
    name="combine-engines",
    stage="Quantities",
    purpose="rank changes by the evidence of several engines",
    description=__doc__,
    options=Options,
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
