# Proteins, with substitutions only and with edits, on one thread:
#   snakemake --cores 16 --configfile config/proteins.yaml
# To race qPMS9 on the substitutions, add:  --config 'peers={qpms9: path/to/qpms9}'
results: results/proteins
alphabet: protein
instances:
  - { l: 11, d: [5, 6], metric: hamming }
  - { l: 13, d: 7, metric: hamming }
  - { l: 9, d: 4 }
  - { l: 12, d: 4 }
  # The memory of the EMS2 paper's two tries
  - { l: [8, 12], d: 1, engines: [auto, ems2, ems2m] }
  - { l: 8, d: 2, m: 200, engines: [auto, ems2, ems2m] }
structured_instances: []
tree_instances: []
samples: []
benchmark:
  exclusive: true
  threads: [1]
  time_limit_s: 900
