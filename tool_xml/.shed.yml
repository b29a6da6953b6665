name: protsift
owner: protsift
description: From peptide-spectrum matches to proteins, clusters and differences
long_description: |
  Tools for the work before and after a shotgun proteomics database search: tiered databases with decoys,
  false discovery rates, parsimony, clustering of protein groups, spectral counting and differential tests.
categories:
  - Proteomics
type: unrestricted
auto_tool_repositories:
  name_template: "{{ tool_id }}"
  description_template: "protsift: {{ tool_name }}"
suite:
  name: suite_protsift
  description: The protsift tools for protein inference and spectral counting
