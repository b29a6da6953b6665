# Written by `make generate` from the declarations in tools/.
name: protsift_report
description: "Write one HTML page that explains a result, and works offline. It opens on the result: how many proteins, what changed, and whether the samples look sound. It has checks of the samples, volcano plots and heat maps, a page for each protein, and a search that says where any protein went. Each figure can be saved as SVG. Only PSMs and groups are needed. Each further table adds its part."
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
  - fasta:
      type: file
      description: "The FASTA that was searched. It adds genes, descriptions and maps of coverage, and lets the search find the proteins that were never hit. [] for none."
  - fates:
      type: file
      description: "The table of fates from parsimony. [] for none."
  - merges:
      type: file
      description: "The table of merges from the clustering. [] for none."
  - differential:
      type: file
      description: "The table from differentiate, for the same groups. [] for none."
  - peptide_groups:
      type: file
      description: "The table of peptide groups from differentiate. It shows which peptides carry each change. [] for none."
  - summaries:
      type: file
      description: "The summaries of the earlier steps, in their order. They add what each step kept, and the paragraph of methods. [] for none."
  - tables:
      type: file
      description: "Any other tables, such as counts or a ranking. Their first rows are shown. [] for none."
  - failed:
      type: file
      description: "The tables that fdr-filter, protein-fdr and combine-psms write with --failed, or a proteins.tsv. They say where the proteins that did not pass went. [] for none."
  - counts:
      type: file
      description: "The table from count. Without it, a shared PSM is counted for each of its groups. [] for none."
  - abundances:
      type: file
      description: "The table from quantify. It is shown in place of the counts. [] for none."
  - intensities:
      type: file
      description: "In place of the table of abundances: the files that quantify took. The report then also shows each peptide group's values, and the intensities before they were normalised. [] for none."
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
