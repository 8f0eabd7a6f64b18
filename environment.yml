# For conda users. The dependencies are those of pyproject.toml.
name: gmxb
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip>=25.1
  - pip:
      - --editable .[notebooks,test]
