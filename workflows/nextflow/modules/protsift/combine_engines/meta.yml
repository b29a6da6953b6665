# Written by `make generate` from the declarations in tools/.
name: protsift_combine_engines
description: "Rank the changed groups by the evidence of several search engines. There are four models. vote ranks a group by the number of engines in which it is significant. count-sum adds the engines' counts and tests the sum. stouffer combines the engines' adjusted p-values, and rank-sum their ranks; these two leave out groups that an engine lacks. A change that only shared peptides carry gets no vote, and is ranked last. Give each engine's filtered PSMs, with groups that were inferred from them all. Or give each engine's own result of differentiate."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "Search results in any known format, or PSM tables from protsift. [] for none."
  - groups:
      type: file
      description: "A table of protein groups or clusters, such as parsimony writes. [] for none."
  - design:
      type: file
      description: "A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT. [] for none."
  - results:
      type: file
      description: "In place of PSMs, groups and design: each engine's table from differentiate. [] for none."
output:
  - result:
      type: file
      description: "Ranking to write."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
