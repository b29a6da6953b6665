# Written by `make generate` from the declarations in tools/.
name: protsift_import_psms
description: "Read the results of any search engine into one PSM table. The tool detects the format, the score and its direction, and the decoy and contaminant tags, and says what it found. It keeps the first-ranked hits of each spectrum. Nothing is filtered: run fdr-filter next."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "Search results in any known format, or PSM tables from protsift."
  - decoy_psms:
      type: file
      description: "The results of a separate decoy search. Every hit in them is a decoy, with or without a tag. [] for none."
output:
  - result:
      type: file
      description: "PSM table to write."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
