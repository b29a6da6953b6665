# Written by `make generate` from the declarations in tools/.
name: protsift_combine_engines
description: "Rank the changed groups by the evidence of several search engines. vote ranks by how many engines call a group, at a threshold checked against shuffled p-values. count-sum tests the added counts. stouffer combines the engines' adjusted p-values and rank-sum their ranks; both leave out groups that an engine lacks. Give each engine's filtered PSMs with groups inferred from them all, or each engine's own result of differentiate."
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
  - design:
      type: file
      description: "A table of run, condition and, to pool fractions, sample. [] for none."
  - results:
      type: file
      description: "In place of PSMs, groups and design: a table of differences per engine. [] for none."
output:
  - result:
      type: file
      description: "Ranking to write."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
