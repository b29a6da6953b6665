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
      description: "PSM tables, or search results in any known format."
  - groups:
      type: file
      description: "A group table, of groups or of clusters."
  - design:
      type: file
      description: "For the counts per sample, and each peptide group's change. [] for none."
  - fasta:
      type: file
      description: "For the genes and descriptions of all proteins, dropped ones too. [] for none."
  - fates:
      type: file
      description: "From parsimony. [] for none."
  - merges:
      type: file
      description: "From the clustering. [] for none."
  - differential:
      type: file
      description: "From differentiate, on the same groups. [] for none."
  - summaries:
      type: file
      description: "Those of the steps, in their order: for what each kept, the methods, and the settings of the tests. [] for none."
  - tables:
      type: file
      description: "Any others, such as counts or a ranking. Their first rows are shown. [] for none."
output:
  - result:
      type: file
      description: "Report to write."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
