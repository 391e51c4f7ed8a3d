# Beyond the EMS2 paper, which stops at (16,3):
#   snakemake --cores 16 --configfile config/frontier.yaml
results: results/frontier
instances:
  - { l: 20, d: 4 }
  - { l: 24, d: 5 }
  - { l: 28, d: 6 }
  - { l: 32, d: 7, shards: 4 }
  - { l: 15, d: 4 }
  - { l: 18, d: 5 }
  - { l: 21, d: 6, shards: 8 }
  - { l: 24, d: [0, 1], n: 5, m: 3000000, strand: both }
  - { l: 12, d: 4, alphabet: protein }
  - { l: 15, d: 5, metric: hamming }
  - { l: 17, d: 6, metric: hamming }
  - { l: 19, d: 7, metric: hamming }
  - { l: 20, d: 4, quorum: 75%, strand: both, shards: 4 }
structured_instances: []
tree_instances: []
samples: []
benchmark:
  exclusive: true
