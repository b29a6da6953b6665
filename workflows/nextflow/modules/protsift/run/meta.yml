# Written by `make generate` from the declarations in tools/.
name: protsift_run
description: "From search results to proteins, clusters and differences, in one step. It imports the results, remaps the peptides if given a FASTA, and combines the engines if there are several. It filters the PSMs to an FDR, infers groups and filters those too, clusters and counts them, and tests for differences if the design has conditions. With intensities it also works out abundances, and the tests compare those. For phosphopeptides and the like, the rows are the modified sites. A table of proteins skips the steps that need peptides. It sums all that up in one table, a workbook and a report. The tables are the same, byte for byte, as those of the single tools in a row. Open report.html first."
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
      description: "Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns. Without PSMs, they are the identifications too. [] for none."
  - fasta:
      type: file
      description: "The FASTA that was searched, in one file or several. For a tiered database give every tier, smallest first. If each holds the one before, an earlier tier then leads a group, and --by tier works. [] for none."
  - design:
      type: file
      description: "A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT. [] for none."
  - proteome:
      type: file
      description: "The intensities of the same samples without enrichment, of peptides or proteins. The change of a site or a peptide is then that beyond its protein's. The design has the runs of both. [] for none."
  - decoy_psms:
      type: file
      description: "The results of a separate decoy search. Every hit in them is a decoy, with or without a tag. [] for none."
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
