# Written by `make generate` from the declarations in tools/.
name: protsift_protein_fdr
description: "Keep the protein groups or clusters that pass a false discovery rate (FDR). One percent of wrong PSMs makes many percent of wrong proteins, and more with each experiment added. By default the proteins are first grouped again by their high-confidence peptides, so that a poor match cannot put an isoform in the place of its protein. Each group then competes with its own decoy. The PSMs must still hold their decoys."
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
  - failed:
      type: file
      description: "A table of the target proteins that this step loses, each with its q-value and the reason. Give it to summarise and report, so that they can say where those went."
  - yields:
      type: file
      description: "A table of the groups, peptides and FDRs that other thresholds would give, on PSMs or on groups."
  - yield_plot:
      type: file
      description: "A chart of the yields, as SVG."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
