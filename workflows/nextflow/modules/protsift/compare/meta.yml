# Written by `make generate` from the declarations in tools/.
name: protsift_compare
description: "Compare lists of groups from different databases, engines, clusterings or experiments. It counts each list and what they have in common, and says how much the counts vary. A table of differences stands for the groups that it calls, and a ranking for its first rows. With an answer key it gives precision, recall, F1 and entrapment rate, and for what is ranked the ROC area and the true groups at the top."
keywords: [proteomics, mass spectrometry, protein inference]
input:
  - meta:
      type: map
      description: "Passed on to the outputs, which its id names."
  - groups:
      type: file
      description: "The tables to compare. [] for none."
  - results:
      type: file
      description: "Or tables of differences, or rankings. [] for none."
  - truth:
      type: file
      description: "The true accessions, one a line; or a table of protein with the flags present, changed or entrapment. [] for none."
  - paired:
      type: file
      description: "The same experiments after a change, such as clustering, in the same order: for a paired t test and an F test. [] for none."
output:
  - result:
      type: file
      description: "Comparison to write."
  - overlap:
      type: file
      description: "A table of what each pair has in common."
  - variation:
      type: file
      description: "A table of each count's mean and coefficient of variation, and the tests."
  - plot:
      type: file
      description: "A chart of the counts and their overlap, as SVG."
  - summary:
      type: file
      description: "Options, input checksums and counts, as JSON."
  - versions:
      type: file
      description: "The version of protsift."
