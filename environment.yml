# conda env create -f environment.yml
name: linehunt
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.13
  - matplotlib>=3.9
  - ipywidgets>=8.1
  - ipympl>=0.9.7
  - ipykernel>=7.4
  - jupyterlab>=4.7
  - h5py>=3.11
  - soundfile>=0.12.1
  - pooch>=1.8
  - tqdm>=4.66
  - pip
  - pip:
      - finufft>=2.3
      - --editable .
