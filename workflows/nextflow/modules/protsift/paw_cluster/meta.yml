# Written by `make generate` from the declarations in tools/.
name: protsift_paw_cluster
description: "Merge protein groups that too little evidence tells apart, by the three rules of the PAW pipeline. For two groups, S is the PSM count of the peptides that they share, and U that of the peptides which one has and the other lacks. They are pseudo-redundant if both U are tiny beside S, and one is a pseudo-subset if its U is. They also merge where shared evidence dominates one of them."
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
  - merges:
      type: file
      description: "A table of each merge, with its rule and counts."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
