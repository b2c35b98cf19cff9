# From the repository's root: conda env create -f environment.yml
name: robustsm
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r config/requirements.txt
      - -e .
