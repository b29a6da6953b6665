"""Sequence databases and their decoys."""

from protsift.cli import declare

ENZYMES = ("trypsin", "trypsin-p", "lys-c", "lys-c-p", "arg-c",
           "asp-n", "glu-c", "chymotrypsin", "pepsin-a", "cnbr")  # fmt: skip

DECOY_TAG = declare.text(
    "Decoy tag",
    "The text that marks a decoy. It goes before the accession, or after it if the tag starts with an "
    "underscore.",
    default="DECOY_",
)
MAP_IN = declare.input_file(
    "Earlier scramble map",
    "The scramble map of an earlier database. Its peptides get the same decoys again.",
    formats=("txt",),
)
FILE_NAME = declare.repeated_text(
    "File name",
    "The real name of a FASTA that a workflow engine has renamed. Give it once per file, in order.",
    metavar="NAME",
    names_of=("--fasta",),
    advanced=True,
)
