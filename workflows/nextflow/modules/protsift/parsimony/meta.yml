# Written by `make generate` from the declarations in tools/.
name: protsift_parsimony
description: "Make protein groups from filtered PSMs, and keep those that are needed to explain the peptides. Proteins with the same peptides form one group. The table of fates says what became of every protein that was hit, and which groups explain its peptides. With a FASTA, each group gets its description, gene, length and coverage; to take the proteins themselves from a FASTA, run map-peptides first."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "PSM tables, or search results in any known format."
  - fasta:
      type: file
      description: "The FASTA that was searched, in one file or several. [] for none."
  - design:
      type: file
      description: "A table of run, condition and, to pool fractions, sample. Without one each run is a sample. [] for none."
output:
  - result:
      type: file
      description: "Group table to write."
  - fates:
      type: file
      description: "A table of every protein's fate, and the groups that explain it."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
