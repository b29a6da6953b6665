# Written by `make generate` from the declarations in tools/.
name: protsift_fdr_filter
description: "Keep the PSMs that pass a false discovery rate, estimated from decoys. First the hits of each spectrum compete, across charges and files. The winners get a q-value among PSMs, a q-value among peptides and a probability. Scores of different engines never share a ranking. Passing decoys stay in the table, flagged, for the steps that follow."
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
