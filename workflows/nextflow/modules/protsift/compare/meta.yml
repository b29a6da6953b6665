# Written by `make generate` from the declarations in tools/.
name: protsift_compare
description: "Compare lists of groups from different databases, engines, clusterings or experiments. The tool counts the groups of each list and those that lists have in common, and says how much the counts vary. The list of a table of differences is its changed groups, and that of a ranking its first rows. A change that only shared peptides carry is not listed. An answer key adds precision, recall, F1 and the entrapment rate. For a list with scores it also adds the ROC curve with its area, and the number of true groups at the top. For tables of differences, and for the engines of a ranking, it shows how well their p-values agree."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - groups:
      type: file
      description: "Group tables to compare. [] for none."
  - results:
      type: file
      description: "Tables of differences, or rankings, to compare. [] for none."
  - truth:
      type: file
      description: "The true accessions, one per line. Or a table with the column protein and any of present, changed and entrapment. [] for none."
  - paired:
      type: file
      description: "The same experiments after a change such as clustering, in the same order. They are compared with the first by a paired t test and an F test. [] for none."
output:
  - result:
      type: file
      description: "Comparison to write."
  - overlap:
      type: file
      description: "A table of what each pair of lists has in common."
  - variation:
      type: file
      description: "A table of each count's mean and coefficient of variation, and the tests."
  - plot:
      type: file
      description: "A chart of the counts and their overlap, as SVG."
  - roc:
      type: file
      description: "A table of the points of each list's ROC curve. Only if ext.args has --roc \"${prefix}.compare.roc.${suffix}\"."
  - roc_plot:
      type: file
      description: "A chart of the ROC curves, as SVG. Only if ext.args has --roc-plot \"${prefix}.compare.roc_plot.svg\"."
  - agreement:
      type: file
      description: "A table of the correlations of p-values and fold changes, for each pair of tables of differences and each pair of engines in a ranking."
  - agreement_plot:
      type: file
      description: "A scatter plot of each such pair's p-values, as SVG."
  - summary:
      type: file
      description: "A JSON file with the options, the inputs' checksums and what was counted."
  - versions:
      type: file
      description: "The version of protsift."
