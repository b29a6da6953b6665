# Written by `make generate` from the declarations in tools/.
name: protsift_export
description: "Write PSMs and protein groups in a format that other software reads. mzid is mzIdentML 1.2 with protein groups, mztab is mzTab 1.0, and graphml is the graph of protein groups and peptide groups, for Cytoscape. The search's own settings and the spectra's files are not in our tables, so a repository may ask you to add them."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "PSM tables, or search results in any known format."
  - groups:
      type: file
      description: "A group table, of groups or of clusters."
  - format:
      type: string
      description: "What to write."
output:
  - result:
      type: file
      description: "Exported file to write."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
