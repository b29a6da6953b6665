- doc: Two simulated engines on the same six runs
  job:
    Search results:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: engine_a.tsv, path: ../../test-data/engine_a.tsv}
        - {class: File, identifier: engine_b.tsv, path: ../../test-data/engine_b.tsv}
    Design: {class: File, path: ../../test-data/design.tsv}
    PSM FDR: 0.01
    Protein FDR: 0.01
    Condition A: control
    Condition B: treated
    Groups to select: 3
  outputs:
    Ranking:
      asserts:
        - {that: has_text, text: votes}
        - {that: has_line_matching, expression: "1\\tSIM0\\d+\\t[^\\t]+\\t2\\t.*"}
