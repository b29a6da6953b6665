#!/usr/bin/env python3
"""Add one decoy protein for each target, for a search whose false discovery rate is to be estimated.

Scrambling keeps each protein's length, cleavage sites and peptide masses. A peptide gets one scramble
wherever it occurs, so decoys are as redundant as targets; a saved map gives a later database the same
scrambles. The tool reports how many decoy peptides equal a target.
"""

from protsift.cli import Example, Job, Tool, ToolOptions, common, declare
from protsift.core.messages import UsageError


class Options(ToolOptions):
    fasta = common.FASTA.but(
        label="Target proteins", help="Protein FASTA without decoys, in one file or several."
    ).as_required()
    output = common.output("FASTA", ("fasta",))
    method = declare.choice(
        "Method",
        "scramble shuffles each tryptic peptide. reverse reverses each whole protein. reverse-peptides "
        "reverses each tryptic peptide, but keeps its final K or R in place.",
        choices=("scramble", "reverse", "reverse-peptides"),
        default="scramble",
    )
    decoy_tag = common.DECOY_TAG
    order = declare.choice(
        "Order",
        "interleaved writes each decoy after its target, appended all decoys after all targets, and "
        "decoys-only no targets.",
        choices=("interleaved", "appended", "decoys-only"),
        default="interleaved",
    )
    map_in = common.MAP_IN
    map_out = declare.output_file(
        "Scramble map",
        "A file with every peptide's scramble, for --map-in of a later database.",
        formats=("txt",),
        only_with=("--method", "scramble"),
    )
    seed = common.SEED
    threads = common.THREADS


def work(options: Options, job: Job) -> None:
    from protsift.database import ScrambleMap, make_decoys
    from protsift.io.fasta import fasta_bytes, map_bytes, read_fasta, read_scramble_map

    if options.method != "scramble" and (options.map_in or options.map_out):
        raise UsageError("--map-in and --map-out need --method scramble.")
    scrambles = read_scramble_map(options.map_in) if options.map_in else ScrambleMap()
    targets = list(read_fasta(options.fasta))

    name = ", ".join(file.name for file in options.fasta)
    decoys = make_decoys(
        targets, options.method, tag=options.decoy_tag, scrambles=scrambles, seed=options.seed, name=name
    )

    with job.outputs.open(options.output) as stream:
        stream.writelines(fasta_bytes(decoys.with_targets(options.order)))
    if options.map_out:
        with job.outputs.open(options.map_out) as stream:
            stream.writelines(map_bytes(scrambles))


TOOL = Tool(
    name="decoy",
    stage="Databases",
    purpose="add scrambled or reversed decoys to a protein database",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--fasta test-data/tiers/reviewed.fasta --output search.fasta --map-out scrambles.txt",
            {"search.fasta": "DECOY_sp|Z0AA01|ALPHA_TOY", "scrambles.txt": "format 1"},
        ),
        Example(
            "--fasta test-data/tiers/reviewed.fasta --method reverse --decoy-tag rev_ --output search.fasta",
            {"search.fasta": "rev_sp|Z0AA01|ALPHA_TOY"},
        ),
        Example("--fasta test-data/design.tsv --output search.fasta", fails="not FASTA"),
    ),
    citations=("deutsch2016",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
