# Written by `make generate` from the declarations in tools/.
name: protsift_export
description: "Write PSMs and protein groups in a format that other software reads. mzid is mzIdentML 1.2 with protein groups, mztab is mzTab 1.0 with quantities, and graphml is the graph of protein groups and peptide groups, for Cytoscape. For a repository such as PRIDE, name the peak files and give the FASTA."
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
  - format:
      type: string
      description: "The format to write."
  - fasta:
      type: file
      description: "The FASTA that was searched. It adds the proteins' sequences and the peptides' places in them. [] for none."
  - design:
      type: file
      description: "For mzTab: the design, which names the samples and their conditions. [] for none."
  - abundances:
      type: file
      description: "For mzTab: the table from quantify. [] for none."
  - counts:
      type: file
      description: "For mzTab without abundances: the table from count. [] for none."
output:
  - result:
      type: file
      description: "Exported file to write."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
