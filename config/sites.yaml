# How well discovery finds planted sites with edits anywhere, one indel, a spacer or neither:
#   snakemake --cores 16 --configfile config/sites.yaml
# To run GLAM2 too (Debian: apt install glam2), add:  --config 'peers={glam2: /usr/bin/glam2}'
results: results/sites
replicates: 4
site_instances:
  - { l: 12, d: 1 }
  - { l: 15, d: 2 }
  - { l: 20, d: 3 }
  - { l: 12, d: 2, n: 100, m: 100 }
  - { l: 12, d: 2, n: 300, m: 100, kind: substitutions }
  - { l: 14, d: 2, n: 300, m: 100, kind: deletion }
  - { l: 14, d: 2, n: 300, m: 100, kind: insertion }
  - { l: 12, d: 1, n: 300, m: 100, kind: spacer, quorum: 100% }
instances: []
structured_instances: []
tree_instances: []
samples: []
