# Written by `make generate` from the declarations in tools/.
name: protsift_scaffold_cluster
description: "Cluster protein groups that share much of their peptide probability, in the manner of Scaffold. Two groups are linked when their shared peptides' probabilities add up to a least sum, and to a least fraction of either group's total. Clusters are the connected sets. A peptide has the best probability of its PSMs, or 1 where the table has none."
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
