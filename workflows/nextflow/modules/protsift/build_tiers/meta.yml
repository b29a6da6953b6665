# Written by `make generate` from the declarations in tools/.
name: protsift_build_tiers
description: "Build nested search databases, each with and without decoys, from FASTA files or from a recipe. Each tier holds the one before, and all share one scramble map. A recipe names sources, derives components from them, and lists each tier's components. Variant peptides go into a mapping database, which is for tier-gain and not for searching. Building again into the same folder fetches only the sources that changed, keeps every scramble, and lists the entries added, removed and changed. A build that fails leaves the earlier one whole."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - tier:
      type: file
      description: "The files that one tier adds to the one before. Give it once per tier. FASTA, PEFF, and UniProt text or XML are read. Each file makes one. [] for none."
  - contaminants:
      type: file
      description: "With --tier: proteins to tag as contaminants and add to tier 1. [] for none."
  - variants:
      type: file
      description: "With --tier: PEFF, or UniProt text or XML, whose substitutions go into the mapping database. [] for none."
  - recipe:
      type: file
      description: "A recipe in TOML, in place of --tier. [] for none."
  - source:
      type: file
      description: "A file to use in place of one source's path or URL. May be repeated. [] for none."
  - source_name:
      type: string
      description: "The name that a --source has in the recipe. Give it once for each, in order. [] for none."
  - map_in:
      type: file
      description: "A scramble map to keep, in place of the one in the output folder. [] for none."
  - previous:
      type: file
      description: "An origins.tsv to list the changes against, in place of the one in the output folder. [] for none."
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
