# Table 3 and Figures 5 and 6 of Pal, Xiao and Rajasekaran (2016), beside the fast engine:
#   snakemake --cores 16 --configfile config/paper.yaml
# To run the original program too, add:  --config 'peers={ems2: path/to/ems}'
results: results/paper
replicates: 3
engines: [auto, ems1, ems2, ems2m, ems2p]
instances:
  - { l: 8, d: 1 }
  - { l: 9, d: 2 }
  - { l: 12, d: 2 }
  - { l: 11, d: 3 }
  - { l: 16, d: 3 }
  - { l: 13, d: 4 }
structured_instances: []
tree_instances: []
samples: []
benchmark:
  exclusive: true
  threads: [1, 2, 4, 8, 16] # cut down to the cores at hand
  time_limit_s: 45 # the paper allowed 72 hours: 259200
  memory_limit_mb: 12000
