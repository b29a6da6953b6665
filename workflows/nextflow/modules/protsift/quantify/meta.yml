# Written by `make generate` from the declarations in tools/.
name: protsift_quantify
description: "Work out the abundance of each protein group or cluster in each sample, from intensities. A group is quantified from the ions that no other group has, so a protein that is absent does not get the signal of a relative. The abundances are normalised and not logged. A cell is empty where nothing was measured: nothing is imputed. Label-free, DIA, TMT and iTRAQ results are read, and tables of proteins. The rows may also be peptides, or the sites of a modification. For phosphopeptides they are sites by default."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - intensities:
      type: file
      description: "Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns."
  - groups:
      type: file
      description: "A table of protein groups or clusters, such as parsimony writes. A table of proteins needs none. [] for none."
  - design:
      type: file
      description: "A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT. [] for none."
  - psms:
      type: file
      description: "The filtered PSMs that the groups were made from, if those are not the intensities' own. They say which peptides are accepted, and which proteins hold them. [] for none."
  - fasta:
      type: file
      description: "The FASTA that was searched. It gives the positions and windows of sites. [] for none."
output:
  - result:
      type: file
      description: "Abundances to write."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
