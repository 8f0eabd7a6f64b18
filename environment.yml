# For conda users: `conda env create` in this folder. Each range runs from pyproject.toml's floor to the locked minor
# version, which a test checks. What conda-forge lacks comes from pip at the locked version.
name: gmxb
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - ipykernel>=6,<7.5
  - jupyterlab>=4.2,<4.8
  - jupytext>=1.16,<1.20
  - lazy-loader>=0.4,<0.7
  - matplotlib-base>=3.9,<3.12
  - nbclient>=0.10,<0.12
  - nbval<0.12
  - numba>=0.61,<0.69
  - numpy>=2,<2.5
  - openpyxl>=3.1,<3.2
  - pandas>=2.2.2,<3.2
  - pyarrow>=16,<26.1
  - pydantic>=2.7,<2.15
  - pytest<9.3
  - pytest-xdist<3.10
  - pyyaml>=6.0.1,<6.1
  - scipy>=1.15,<1.18
  - statsmodels>=0.14.4,<0.16
  - tqdm>=4.66,<4.71
  - pip
  - pip:
      - arch==9.0.0
      - clarabel==0.11.1
      - lifelib==0.17.6
      - modelx==0.33.0
      - pymort==2.0.1
      - quantlib==1.44
      - snakemake==9.27.2
      - --editable .
