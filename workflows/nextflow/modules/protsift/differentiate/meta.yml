# Written by `make generate` from the declarations in tools/.
name: protsift_differentiate
description: "Find the protein groups whose spectral counts changed between conditions. Each peptide group is tested, and a protein group's tests are combined, with less weight on what it shares. A call that its unique peptides do not bear out is marked shared_driven: another protein may be the one that changed. Give PSMs and groups, or a ready count table."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "PSM tables, or search results in any known format. [] for none."
  - groups:
      type: file
      description: "A group table, of groups or of clusters. [] for none."
  - counts:
      type: file
      description: "In place of PSMs and groups: a table of group, then a column per sample. [] for none."
  - design:
      type: file
      description: "A table of run, condition and, to pool fractions, sample."
output:
  - result:
      type: file
      description: "Differences to write."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
