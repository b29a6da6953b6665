# Written by `make generate` from the declarations in tools/.
name: protsift_paw_cluster
description: "Merge protein groups that too little evidence tells apart, by the three rules of the PAW pipeline. For two groups, S is the number of PSMs that they share, and U the number that only one of them has. They merge if (1) U is very small beside S for both, (2) U is very small beside S for one of them, or (3) shared PSMs dominate one of them. The table of merges calls these rules pseudo-redundant, pseudo-subset and shared-dominates."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "Search results in any known format, or PSM tables from protsift."
  - groups:
      type: file
      description: "A table of protein groups or clusters, such as parsimony writes."
  - design:
      type: file
      description: "A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT. [] for none."
output:
  - result:
      type: file
      description: "Group table to write."
  - merges:
      type: file
      description: "A table of each merge, with its rule and counts."
  - cluster_sizes:
      type: file
      description: "A table of how many target clusters were merged from one group, from two, and so on."
  - shared_peptides:
      type: file
      description: "A table of how many peptides and PSMs are shared among the accessions, the groups and the clusters."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
