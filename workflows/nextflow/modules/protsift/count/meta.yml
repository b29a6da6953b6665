# Written by `make generate` from the declarations in tools/.
name: protsift_count
description: "Count the target PSMs of each protein group or cluster in each sample. It also reports the quantitative information content (QIC), the share of PSMs that are unique, for the database, the groups and the clusters."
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
      description: "Count table to write."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
