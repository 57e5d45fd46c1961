# Forecause under conda. From this folder: conda env create --file environment.yaml
name: forecause
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.13
  - pip
  - pip: # Snakemake is not on conda-forge, and these are the versions that made the committed figures
      - --constraint constraints.txt
      - --editable .
