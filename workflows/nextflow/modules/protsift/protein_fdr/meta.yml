# Written by `make generate` from the declarations in tools/.
name: protsift_protein_fdr
description: "Keep the protein groups or clusters that pass a false discovery rate. One percent of wrong PSMs makes many percent of wrong proteins, and more with each experiment added. By default a group is scored by its best unique peptide and competes with its own decoy; a group of one peptide also answers for that peptide's own chance of error. Both tables must still hold their decoys."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "PSM tables, or search results in any known format."
  - groups:
      type: file
      description: "A group table, of groups or of clusters."
  - design:
      type: file
      description: "A table of run, condition and, to pool fractions, sample. Without one each run is a sample. [] for none."
output:
  - result:
      type: file
      description: "Group table to write."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
