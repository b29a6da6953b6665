#!/usr/bin/env python3
"""Add one decoy protein for each target, for a search whose false discovery rate is to be estimated.

Scrambling keeps each protein's length, cleavage sites and peptide masses. A peptide gets one scramble
wherever it occurs, so decoys are as redundant as targets; a saved map gives a later database the same
scrambles. The tool reports how many decoy peptides equal a target.
"""

from protsift.cli import Example, Job, Option, Tool, options, sequence_options
from protsift.core.errors import UsageError


def work(job: Job) -> None:
    from protsift.database import ScrambleMap, make_decoys
    from protsift.io.sequences.fasta import fasta_bytes, read_fasta
    from protsift.io.sequences.scramble_map import map_bytes, read_scramble_map

    given = job.options
    if given.method != "scramble" and (given.map_in or given.map_out):
        raise UsageError("--map-in and --map-out need --method scramble.")
    scrambles = read_scramble_map(given.map_in) if given.map_in else ScrambleMap()
    decoys = make_decoys(
        list(read_fasta(given.fasta)),
        given.method,
        tag=given.decoy_tag,
        scrambles=scrambles,
        seed=given.seed,
        name=", ".join(source.name for source in given.fasta),
    )
    with job.outputs.open(given.output) as stream:
        stream.writelines(fasta_bytes(decoys.with_targets(given.order)))
    if given.map_out:
        with job.outputs.open(given.map_out) as stream:
            stream.writelines(map_bytes(scrambles))


TOOL = Tool(
    name="decoy",
    purpose="add scrambled or reversed decoys to a protein database",
    description=__doc__,
    options=(
        Option(
            "--fasta",
            "input",
            "Target proteins",
            "Protein FASTA without decoys, in one file or several.",
            required=True,
            values="+",
            formats=("fasta", "peff"),
        ),
        options.output("FASTA", ("fasta",)),
        Option(
            "--method",
            "choice",
            "Method",
            "Scramble each tryptic peptide; reverse each whole protein; or reverse each tryptic peptide but "
            "for its final K or R.",
            default="scramble",
            choices=("scramble", "reverse", "reverse-peptides"),
        ),
        sequence_options.DECOY_TAG,
        sequence_options.ORDER,
        sequence_options.MAP_IN,
        Option(
            "--map-out",
            "output",
            "Scramble map",
            "Every peptide's scramble, those of --map-in included.",
            formats=("txt",),
            only_with=("--method", "scramble"),
        ),
        options.SEED,
        options.THREADS,
    ),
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
