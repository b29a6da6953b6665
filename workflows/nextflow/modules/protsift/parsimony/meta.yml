# Written by `make generate` from the declarations in tools/.
name: protsift_parsimony
description: "Make protein groups from filtered PSMs, and keep those that are needed to explain the peptides. Proteins with the same peptides form one group, led by the reviewed, canonical and whole entry if there is one. The table of fates says what became of every protein that was hit, and which groups explain its peptides. A FASTA helps to choose the leads, and gives each group its description, gene, length and coverage. To take the proteins themselves from a FASTA, run map-peptides first."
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
      description: "The FASTA that was searched, in one file or several. [] for none."
  - design:
      type: file
      description: "A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT. [] for none."
output:
  - result:
      type: file
      description: "Group table to write."
  - fates:
      type: file
      description: "A table of what became of every protein, and which groups explain it."
  - associations:
      type: file
      description: "A table of each set of peptides that the same groups hold, with those groups and its PSMs. This is IDPicker's association table."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
