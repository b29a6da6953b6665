# Written by `make generate` from the declarations in tools/.
name: protsift_import_psms
description: "Read search results of any engine into one PSM table. The format, the score and its direction, and the decoy and contaminant tags are detected and printed. Each query's first-ranked hits are kept. Targets and decoys do not compete until fdr-filter."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "PSM tables, or search results in any known format."
  - decoy_psms:
      type: file
      description: "Results of a separate decoy search, whose every hit is a decoy, tagged or not. [] for none."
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
