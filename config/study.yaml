# A study of your own samples. config/README.md lists every key, and the columns of the sheet.
# As it stands, it runs on the data of `ems example demo`.
samples: config/samples.tsv
genome: demo/genome.fa # for every sample that is a file of peaks
# species: human # needless for a well-known genome
