name: protsift
owner: protsift
description: From peptide-spectrum matches to proteins, clusters and differences
categories:
  - Proteomics
type: unrestricted
auto_tool_repositories:
  name_template: "{{ tool_id }}"
  description_template: "protsift: {{ tool_name }}"
suite:
  name: suite_protsift
  description: The protsift tools for protein inference and spectral counting
