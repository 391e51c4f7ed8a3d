# Needs the extra: pip install '.[slurm]'. config/README.md has the command.
executor: slurm
jobs: 100
latency-wait: 60
rerun-incomplete: true
keep-going: true
default-resources:
  runtime: 240 # minutes
  # slurm_account: your-account
  # slurm_partition: your-partition
