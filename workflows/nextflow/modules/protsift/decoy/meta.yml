# Written by `make generate` from the declarations in tools/.
name: protsift_decoy
description: "Add one decoy protein for each target, for a search whose false discovery rate is to be estimated. Scrambling keeps each protein's length, cleavage sites and peptide masses. A peptide gets one scramble wherever it occurs, so decoys are as redundant as targets; a saved map gives a later database the same scrambles. The tool reports how many decoy peptides equal a target."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - fasta:
      type: file
      description: "Protein FASTA without decoys, in one file or several."
  - map_in:
      type: file
      description: "The scramble map of an earlier database. Its peptides get the same decoys again. [] for none."
output:
  - result:
      type: file
      description: "FASTA to write."
  - map_out:
      type: file
      description: "A file with every peptide's scramble, for --map-in of a later database. Only if ext.args has --map-out \"${prefix}.decoy.map_out.txt\"."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
