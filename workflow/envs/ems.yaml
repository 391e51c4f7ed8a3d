# Used only with --software-deployment-method conda. ems itself then is the copy that Snakemake runs.
channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python >=3.11
  - argcomplete >=3.5
  - biopython >=1.85
  - jinja2 >=3.1
  - jsonschema >=4.20
  - llvmlite >=0.45,<0.51
  - matplotlib-base >=3.9
  - numba >=0.62,<0.69
  - numpy >=2.0
  - psutil >=6
  - pygments  # Snakemake's extra `reports`
  - pyyaml >=6
  - snakemake-minimal >=9.27,<10
  - tqdm >=4.66
  - xopen >=2.1
  - pip
  - pip: ["pydivsufsort>=0.0.18", "pyfaidx>=0.8", "pyjaspar>=4,<5", "python-calamine>=0.12"]
