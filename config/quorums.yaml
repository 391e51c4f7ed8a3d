# Motifs that only some of the sequences hold, on one thread:
#   snakemake --cores 16 --configfile config/quorums.yaml
# To race qPMS9 on the substitutions, add:  --config 'peers={qpms9: path/to/qpms9}'
results: results/quorums
instances:
  - { l: 15, d: 4, quorum: 90% }
  - { l: 18, d: 5, quorum: 90% }
  - { l: 9, d: 4, quorum: 90%, alphabet: protein }
  - { l: 15, d: 4, quorum: 50%, metric: hamming }
  - { l: 20, d: 6, quorum: 50%, metric: hamming }
  - { l: 11, d: 5, quorum: 50%, metric: hamming, alphabet: protein }
structured_instances: []
tree_instances: []
samples: []
benchmark:
  exclusive: true
  threads: [1]
  time_limit_s: 900
