# Needs snakemake-executor-plugin-slurm. config/README.md has the command.
executor: slurm
jobs: 100
latency-wait: 60
rerun-incomplete: true
keep-going: true
retries: 2 # each with more memory and time
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-partition
