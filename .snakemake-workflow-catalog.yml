usage:
  mandatory-flags:
    desc: The package ems must be installed beside Snakemake.
    flags: ""
  software-stack-deployment:
    conda: true
  report: true
