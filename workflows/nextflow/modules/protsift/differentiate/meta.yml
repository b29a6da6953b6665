# Written by `make generate` from the declarations in tools/.
name: protsift_differentiate
description: "Find the protein groups whose spectral counts or intensities changed between conditions. The column call says what happened to each group: up, down, none, or shared. Shared means that it is significant only by peptides that it shares, so another protein may be the one that changed. With intensities, only_a and only_b are significant changes of a group that has no value in the other condition. Donors in the design are the replicates, and pairs and batches are allowed for. A formula tests several factors and covariates. Give groups with PSMs or intensities, or else a table of proteins with their intensities, or a ready count table. The rows may also be peptides or modified sites, and for phosphopeptides they are sites by default."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "Search results in any known format, or PSM tables from protsift. [] for none."
  - intensities:
      type: file
      description: "Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns. They are compared in place of the counts. Any PSMs then say which peptides are accepted, and which proteins hold them. [] for none."
  - groups:
      type: file
      description: "A table of protein groups or clusters, such as parsimony writes. [] for none."
  - counts:
      type: file
      description: "In place of PSMs and groups: a table with a column group, Accession or Protein, and a column of counts per sample. Annotations such as gene or length are left out. [] for none."
  - design:
      type: file
      description: "A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT."
  - fasta:
      type: file
      description: "The FASTA that was searched. It gives the positions and windows of sites. [] for none."
  - proteome:
      type: file
      description: "The intensities of the same samples without enrichment, of peptides or proteins. The change of a site or a peptide is then that beyond its protein's. The design has the runs of both. [] for none."
output:
  - result:
      type: file
      description: "Differences to write."
  - peptide_groups:
      type: file
      description: "A table of each peptide group's quantities and test. A peptide group is the peptides that belong to the same protein groups."
  - any_difference:
      type: file
      description: "A table with one test per group, for any difference among all conditions that are compared. Use it with three conditions or more. With a formula it has that test for each term."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
