# Written by `make generate` from the declarations in tools/.
name: protsift_evaluate_clusters
description: "Judge whether clusters join proteins that belong together, by sequence and by function. With a FASTA, each cluster gets a silhouette from global alignments: near 1 where its members are far more like each other than like any other cluster. With an ontology and annotations, it gets its enriched GO terms, and is coherent if one of them covers all its genes. That is also given for process terms and for function terms separately. With a table of differences too, the terms enriched among the changed groups are listed."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - groups:
      type: file
      description: "A table of protein groups or clusters, such as parsimony writes."
  - fasta:
      type: file
      description: "The FASTA that was searched, for the silhouettes and the genes. [] for none."
  - obo:
      type: file
      description: "The Gene Ontology in OBO format. [] for none."
  - annotations:
      type: file
      description: "A GAF file, or a table of proteins and their GO ids. [] for none."
  - differential:
      type: file
      description: "The table from differentiate, to find the terms enriched among the changed groups. [] for none."
output:
  - result:
      type: file
      description: "Table of clusters to write."
  - enriched:
      type: file
      description: "A table of the terms enriched among the changed groups. The summary has the first ten. Only if ext.args has --enriched \"${prefix}.evaluate-clusters.enriched.${suffix}\"."
  - coherence:
      type: file
      description: "A table of the share of clusters of several genes that are coherent, by process and by function. Only if ext.args has --coherence \"${prefix}.evaluate-clusters.coherence.${suffix}\"."
  - coherence_plot:
      type: file
      description: "A chart of those shares, as SVG. Only if ext.args has --coherence-plot \"${prefix}.evaluate-clusters.coherence_plot.svg\"."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
