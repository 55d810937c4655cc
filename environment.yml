# conda env create -f environment.yml
name: linehunt
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.13
  - finufft>=2.3
  - matplotlib>=3.9
  - ipywidgets>=7.7.1
  - ipykernel>=6.17.1
  - jupyterlab>=4.2
  - anywidget>=0.9.18
  - h5py>=3.11
  - pysoundfile>=0.12.1
  - pooch>=1.8
  - tqdm>=4.67
  - threadpoolctl>=3.5
  - pip
  - pip:
      - itables>=2.9,<2.10
      - --editable .
