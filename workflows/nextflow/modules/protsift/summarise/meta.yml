# Written by `make generate` from the declarations in tools/.
name: protsift_summarise
description: "Sum an analysis up for people: one table, one workbook, and the fate of every protein. results.tsv has a row per protein or site, with its names, its evidence, each sample's quantity and each contrast's change. results.xlsx is the same for a spreadsheet, and explains the columns. proteins.tsv says what became of every target protein that was hit. samples.tsv says whether a sample looks like an outlier or swapped. Only PSMs and groups are needed. Each further table adds its part."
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
      description: "The FASTA that was searched. It adds genes, descriptions and coverage. [] for none."
  - counts:
      type: file
      description: "The table from count. Without it, a shared PSM is counted for each of its groups. [] for none."
  - abundances:
      type: file
      description: "The table from quantify. It is shown in place of the counts. [] for none."
  - differential:
      type: file
      description: "The table from differentiate, for the same groups. [] for none."
  - fates:
      type: file
      description: "The table of fates from parsimony. [] for none."
  - failed:
      type: file
      description: "The tables that fdr-filter, protein-fdr and combine-psms write with --failed, or a proteins.tsv. They say where the proteins that did not pass went. [] for none."
output:
  - result:
      type: directory
      description: "The folder to write into."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
