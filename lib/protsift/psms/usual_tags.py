"""What engines and databases put on the accessions of decoys and contaminants."""

DECOY_TAGS = (
    "DECOY_",
    "decoy_",
    "rev_",
    "REV__",
    "REV_",
    "Reverse_",
    "XXX_",
    "random_",
    "_REVERSED",
    "reverse_",
    "#DECOY#",
)
CONTAMINANT_TAGS = ("CON__", "CONT_", "contam_", "Cont_", "cRAP", "contaminant_", "CONTAMINANT_", "#CONTAM#")
