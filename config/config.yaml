# The default sweep. config/README.md lists every key.
seed: 1
replicates: 1

# Planted instances: 20 random sequences of 600 letters, each with a mutated copy of one motif.
# For each d, the lengths start at the edge of chance. Five also take the EMS2 paper's own route.
instances:
  - { l: 7, d: 1 }
  - { l: 8, d: 1, engines: [auto, friendhood] }
  - { l: [10, 12], d: 1 }
  - { l: 9, d: 2, engines: [auto, friendhood] }
  - { l: 10, d: 2 }
  - { l: 12, d: 2, engines: [auto, friendhood] }
  - { l: [14, 16], d: 2 }
  - { l: 11, d: 3, engines: [auto, friendhood] }
  - { l: [12, 14], d: 3 }
  - { l: 16, d: 3, engines: [auto, friendhood] }
  - { l: [15, 16, 18, 20], d: 4 }

structured_instances:
  - { template: "N{6}[16,18]N{6}", mismatches: 1 }

tree_instances:
  - { n: 8, k: 1, shards: 2 }

# Your own files. To run only these, set the three lists above to [].
samples:
#  - path: data/peaks.fa # runs `ems discover`
#  - { path: data/peaks.bed, genome: data/genome.fa }
#  - path: data/promoters.fa
#    find: [{ l: 12, d: 2, quorum: 50%, strand: both }]
