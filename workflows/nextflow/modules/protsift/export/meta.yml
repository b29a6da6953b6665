# Written by `make generate` from the declarations in tools/.
name: protsift_export
description: "Write PSMs, protein groups or quantities in a format that other software reads. mzid is mzIdentML 1.2 with protein groups, and mztab is mzTab 1.0 with quantities. For a repository such as PRIDE, name the peak files and give the FASTA. graphml is the graph of protein groups and peptide groups, for Cytoscape. h5ad is AnnData for scanpy: samples by features, with the design and the changes. msstats is the long table of ions for MSstats or MSstatsTMT, with our groups as its proteins."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - psms:
      type: file
      description: "Search results in any known format, or PSM tables from protsift. For h5ad and msstats, the intensities may stand for them. [] for none."
  - groups:
      type: file
      description: "A table of protein groups or clusters, such as parsimony writes. Intensities that are a table of proteins need none. [] for none."
  - format:
      type: string
      description: "The format to write."
  - fasta:
      type: file
      description: "The FASTA that was searched. It adds the proteins' sequences and the peptides' places in them. [] for none."
  - design:
      type: file
      description: "For mztab, h5ad and msstats: the design, which names the samples and their conditions. [] for none."
  - abundances:
      type: file
      description: "For mztab and h5ad: the table from quantify. [] for none."
  - counts:
      type: file
      description: "For mztab and h5ad without abundances: the table from count. [] for none."
  - intensities:
      type: file
      description: "For msstats, and for h5ad without abundances: the files that quantify takes. [] for none."
  - differential:
      type: file
      description: "For h5ad: the table from differentiate. Without it, the intensities are tested by default. [] for none."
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
