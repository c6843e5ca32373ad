# conda env create -f environment.yml; the ranges are those of pyproject.toml.
name: nikkei-options
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - cycler>=0.12
  - holidays>=0.93
  - ipykernel>=6.29.5
  - ipython>=8.20
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyter_client>=8.6
  - jupyter_core>=5.7
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - myst-nb>=1.2
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - papermill>=2.6
  - pillow>=10.0
  - scipy>=1.16
  - sphinx>=8.0
  - sphinx-book-theme>=1.1
  - statsmodels>=0.14.5
  - tqdm>=4.66
  - pip:
      - arch>=7.0
      - nolds==0.6.3
      - sphinx-exercise>=1.0
      - sphinx-mathjax-offline>=0.0.2
      - --editable .
