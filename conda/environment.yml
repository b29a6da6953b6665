# Written by `make generate` from setup.cfg.
# All that protsift needs, without protsift itself. pip adds what conda-forge lacks.
name: protsift
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11
  - biopython >=1.81
  - formulaic >=1.2
  - jinja2 >=3.1
  - lazy-loader >=0.4
  - loky >=3.5
  - lxml >=5.0
  - markupsafe >=2.0
  - matplotlib-base >=3.10
  - networkx >=3.2
  - numpy >=2.0
  - openpyxl >=3.1
  - pandas >=3.0
  - psims >=1.3.4
  - pyarrow >=18
  - pyteomics >=4.7.1
  - requests >=2.32.2
  - scipy >=1.15
  - tenacity >=8.2
  - tqdm >=4.66
  - urllib3 >=2.6.3
  - xlsxwriter >=3.2
  - xopen >=2.1
  - h5py >=3.11
  - pip
  - pip:
      - obonet>=1.1
