# Written by `make generate` from the declarations in tools/.
name: protsift_run
description: "From search results to proteins, clusters and differences, in one step. It imports the results, remaps the peptides if given a FASTA, and combines the engines if there are several. It filters the PSMs to an FDR, infers groups and filters those too, clusters and counts them, and tests for differences if the design has conditions. The tables are the same, byte for byte, as those of the single tools in a row. Open report.html first."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "PSM tables, or search results in any known format."
  - fasta:
      type: file
      description: "The FASTA that was searched, in one file or several. [] for none."
  - design:
      type: file
      description: "A table of run, condition and, to pool fractions, sample. Without one each run is a sample. [] for none."
  - decoy_psms:
      type: file
      description: "Results of a separate decoy search, whose every hit is a decoy, tagged or not. [] for none."
output:
  - result:
      type: directory
      description: "The folder to write into."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
