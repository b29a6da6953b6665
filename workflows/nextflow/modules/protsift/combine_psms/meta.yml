# Written by `make generate` from the declarations in tools/.
name: protsift_combine_psms
description: "Make several engines' PSMs one table, with one peptide and one score per spectrum. Each engine's scores are calibrated on its own decoys. Agreement between engines raises a score only where they searched the same decoys. Give unfiltered results, and run fdr-filter next. Each engine's count is reported beside the combined one."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "PSM tables, or search results in any known format."
output:
  - result:
      type: file
      description: "PSM table to write."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
