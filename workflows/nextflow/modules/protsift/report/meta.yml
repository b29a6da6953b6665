# Written by `make generate` from the declarations in tools/.
name: protsift_report
description: "Write one HTML page that explains a result, and works offline. It has an overview with charts and a paragraph of methods; a search that says what became of any protein; and for each cluster its graph, its merges and the peptides that carry its change. Only PSMs and groups are needed. Each further table adds its part."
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
      description: "The design. It adds the counts per sample. [] for none."
  - fasta:
      type: file
      description: "The FASTA that was searched. It adds every protein's gene and description. [] for none."
  - fates:
      type: file
      description: "The table of fates from parsimony. [] for none."
  - merges:
      type: file
      description: "The table of merges from the clustering. [] for none."
  - differential:
      type: file
      description: "The table from differentiate, for the same groups. [] for none."
  - summaries:
      type: file
      description: "The summaries of the earlier steps, in their order. They add what each step kept, and the paragraph of methods. [] for none."
  - tables:
      type: file
      description: "Any other tables, such as counts or a ranking. Their first rows are shown. [] for none."
output:
  - result:
      type: file
      description: "Report to write."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
