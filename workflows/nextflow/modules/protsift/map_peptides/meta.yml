# Written by `make generate` from the declarations in tools/.
name: protsift_map_peptides
description: "Give each peptide every protein of a FASTA that could have yielded it, with I equal to L. Engines cut their protein lists short, and differ in what they list. A peptide goes to the proteins in which it has the most enzymatic termini, and their number is written as tryptic_termini. A peptide in both a target and a decoy becomes a target. Reported proteins that the FASTA lacks stay, such as the engine's own decoys and contaminants."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "Search results in any known format, or PSM tables from protsift."
  - fasta:
      type: file
      description: "The FASTA that was searched, in one file or several."
output:
  - result:
      type: file
      description: "PSM table to write."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
