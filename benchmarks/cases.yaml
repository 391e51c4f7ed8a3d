# The cases of `make benchmark`, by group. A row has a `name`, and:
#
#   work      the `ems` command to time
#   make      the steps that write its input: an `ems` command, `file` and the name of a data file,
#             or a recipe of inputs.py, which writes input.fa or the file named after `>`
#   compare   how answers are summed up and compared: a judge of answers.py (default: bytes)
#   peer      outside programs of peers.py, to do the same work
#   versus    options to add to the work, each for one more run that must give the same answer.
#             $engine stands for each that `auto` may pick
#   give_up   stop those runs at this multiple of our own time; `peer_give_up` stops the peers
#   time_limit  stop any other run after these seconds
#   larger    the same work on ten times the input
#   seeds     run once with each $seed from 1 to this, and average the answers
#   each      or run once with each of these as $each
#   cold      start with no compiled kernels
#   keep      a folder that the work writes, to copy beside the table

peers:
  - name: (16,3)
    make: [data planted_l16_d3.txt]
    work: find input.fa -l 16 -d 3 -t 2
    peer: ems2
  - name: (11,3)
    make: [data planted_l11_d3.txt]
    work: find input.fa -l 11 -d 3 -t 2
    peer: ems2
  - name: (12,2), engine ems2p
    make: [data planted_l12_d2.txt]
    work: find input.fa -l 12 -d 2 -t 2 --engine ems2p
    peer: ems2
  - name: (12,2), engine ems2
    make: [data planted_l12_d2.txt]
    work: find input.fa -l 12 -d 2 -t 2 --engine ems2
    peer: ems2
  - name: (12,2), engine ems1
    make: [data planted_l12_d2.txt]
    work: find input.fa -l 12 -d 2 -t 2 --engine ems1
    peer: ems2
  - name: Hamming (15,5), one thread
    make: [ems plant -l 15 -d 5 --metric hamming -o input.fa]
    work: find input.fa -l 15 -d 5 --metric hamming -t 1
    peer: qpms9
  - name: Hamming (17,6), one thread
    make: [ems plant -l 17 -d 6 --metric hamming -o input.fa]
    work: find input.fa -l 17 -d 6 --metric hamming -t 1
    peer: qpms9
  - name: three E. coli, k = 0
    make: [data DH1.fasta.gz > a.fa, data MG1655-K12.fasta.gz > b.fa, data mg1655_contigs.fasta.gz > c.fa]
    work: distance a.fa b.fa c.fa -k 0 --strand both -t 2
    peer: andi
    compare: nothing
  - name: subtilis.fa, two boxes of 6
    make: [data subtilis.fa]
    work: structured input.fa --template 'N{6}[16,18]N{6}' --mismatches 1 --quorum 12% -t 2
    peer: smile
    compare: first column
  - name: primates.fa, k = 2
    make: [data primates.fa]
    work: distance input.fa -k 2 -t 2
    peer: alfred
    compare: distances
  - name: the first 8 of primates.fa, k = 4
    make: [data primates.fa 8]
    work: distance input.fa -k 4 -t 2
    peer: alfred
    compare: distances
  - name: two of 1 Mb, k = 2
    make: [diverged 1000000]
    work: distance input.fa -k 2 -t 2
    peer: alfred
    compare: distances

frontier:
  - name: (20,4)
    make: [ems plant -l 20 -d 4 -o input.fa]
    work: find input.fa -l 20 -d 4 -t 2
    compare: planted
  - name: (24,5)
    make: [ems plant -l 24 -d 5 -o input.fa]
    work: find input.fa -l 24 -d 5 -t 2
    compare: planted
  - name: (28,6)
    make: [ems plant -l 28 -d 6 -o input.fa]
    work: find input.fa -l 28 -d 6 -t 2
    compare: planted
  - name: (32,7)
    make: [ems plant -l 32 -d 7 -o input.fa]
    work: find input.fa -l 32 -d 7 -t 2
    compare: planted
  - name: protein (12,4)
    make: [ems plant -l 12 -d 4 --alphabet protein -o input.fa]
    work: find input.fa -l 12 -d 4 -t 2
    compare: planted
  - name: (12,2) in 3, engine ems2
    make: [ems plant -l 12 -d 2 -n 3 -o input.fa]
    work: find input.fa -l 12 -d 2 --engine ems2
    versus: [--engine ems2m]
  - name: (13,4), written
    make: [data planted_l13_d4.txt]
    work: find input.fa -l 13 -d 4 -t 2
  - name: friendhood of one (16,3) sequence
    make: [data planted_l16_d3.txt]
    work: friendhood input.fa -l 16 -d 3 -o array
    versus: [--packed]
    compare: nothing

edge:
  - name: (15,4)
    make: [ems plant -l 15 -d 4 -o input.fa]
    work: find input.fa -l 15 -d 4 -t 2
    compare: planted
  - name: (18,5)
    make: [ems plant -l 18 -d 5 -o input.fa]
    work: find input.fa -l 18 -d 5 -t 2
    compare: planted
  - name: (21,6)
    make: [ems plant -l 21 -d 6 -o input.fa]
    work: find input.fa -l 21 -d 6 -t 2
    compare: planted
  - name: Hamming (19,7), one thread
    make: [ems plant -l 19 -d 7 --metric hamming -o input.fa]
    work: find input.fa -l 19 -d 7 --metric hamming -t 1
    peer: qpms9
  - name: Hamming (21,8), one thread
    make: [ems plant -l 21 -d 8 --metric hamming -o input.fa]
    work: find input.fa -l 21 -d 8 --metric hamming -t 1
    compare: planted
  - name: Hamming (23,9)
    make: [ems plant -l 23 -d 9 --metric hamming -o input.fa]
    work: find input.fa -l 23 -d 9 --metric hamming -t 2
    compare: planted

proteins:
  - name: Hamming (11,5), one thread
    make: [ems plant -l 11 -d 5 --metric hamming --alphabet protein -o input.fa]
    work: find input.fa -l 11 -d 5 --metric hamming -t 1
    peer: qpms9
  - name: Hamming (13,7), one thread
    make: [ems plant -l 13 -d 7 --metric hamming --alphabet protein -o input.fa]
    work: find input.fa -l 13 -d 7 --metric hamming -t 1
    peer: qpms9
  - name: Hamming (11,6), one thread
    make: [ems plant -l 11 -d 6 --metric hamming --alphabet protein -o input.fa]
    work: find input.fa -l 11 -d 6 --metric hamming -t 1
    peer: qpms9
  - name: Hamming (11,5) in half, one thread
    make: [ems plant -l 11 -d 5 --metric hamming --quorum 50% --alphabet protein -o input.fa]
    work: find input.fa -l 11 -d 5 --metric hamming --quorum 50% -t 1
    peer: qpms9
  - name: Hamming (9,5)
    make: [ems plant -l 9 -d 5 --metric hamming --alphabet protein -o input.fa]
    work: find input.fa -l 9 -d 5 --metric hamming -t 2
    compare: planted
  - name: Hamming (15,9)
    make: [ems plant -l 15 -d 9 --metric hamming --alphabet protein -o input.fa]
    work: find input.fa -l 15 -d 9 --metric hamming -t 2
    compare: planted
  - name: (9,4)
    make: [ems plant -l 9 -d 4 --alphabet protein -o input.fa]
    work: find input.fa -l 9 -d 4 -t 2
    compare: planted
  - name: (11,5)
    make: [ems plant -l 11 -d 5 --alphabet protein -o input.fa]
    work: find input.fa -l 11 -d 5 -t 2
    compare: planted
  - name: (12,1) in 3, engine ems2
    make: [ems plant -l 12 -d 1 -n 3 --alphabet protein -o input.fa]
    work: find input.fa -l 12 -d 1 --engine ems2
    versus: [--engine ems2m]
  - name: (8,2) in 3, engine ems2
    make: [ems plant -l 8 -d 2 -n 3 --alphabet protein -o input.fa]
    work: find input.fa -l 8 -d 2 --engine ems2
    versus: [--engine ems2m]

quorums:
  - name: (18,5) in 90%
    make: [ems plant -l 18 -d 5 --quorum 90% -o input.fa]
    work: find input.fa -l 18 -d 5 --quorum 90% -t 2
    compare: planted
  - name: Hamming (20,6) in half, one thread
    make: [ems plant -l 20 -d 6 --metric hamming --quorum 50% -o input.fa]
    work: find input.fa -l 20 -d 6 --metric hamming --quorum 50% -t 1
    peer: qpms9

beyond:
  - name: (24,7)
    make: [ems plant -l 24 -d 7 -o input.fa]
    work: find input.fa -l 24 -d 7 -t 2
    compare: planted

genomes:
  - name: five chromosomes, (24,0)
    make: [chromosomes MG1655-K12.fasta.gz DH1.fasta.gz G27.fasta.gz COL.fasta.gz O395.fasta.gz]
    work: find input.fa -l 24 -d 0 --strand both -t 2
  - name: five of 300 kb, (24,0)
    make: [random 5 300000, random 5 3000000 > ten.fa]
    work: find input.fa -l 24 -d 0 --strand both -t 2
    larger: find ten.fa -l 24 -d 0 --strand both -t 2
  - name: five chromosomes, (24,1)
    make: [chromosomes MG1655-K12.fasta.gz DH1.fasta.gz G27.fasta.gz COL.fasta.gz O395.fasta.gz]
    work: find input.fa -l 24 -d 1 --strand both -t 2
  - name: five of 300 kb, (24,1)
    make: [random 5 300000, random 5 3000000 > ten.fa]
    work: find input.fa -l 24 -d 1 --strand both -t 2
    larger: find ten.fa -l 24 -d 1 --strand both -t 2
  - name: oct4.fa, (20,0) in 3
    make: [data oct4.fa]
    work: find input.fa -l 20 -d 0 --quorum 3 --strand both -t 2
  - name: oct4.fa, (20,3) in 5%
    make: [data oct4.fa]
    work: find input.fa -l 20 -d 3 --quorum 5% --strand both -t 2

threads:
  - name: (24,5), two threads
    make: [ems plant -l 24 -d 5 -o input.fa]
    work: find input.fa -l 24 -d 5 --stats stats.json -t 2
    versus: ["-t 1"]
  - name: (32,7), two threads
    make: [ems plant -l 32 -d 7 -o input.fa]
    work: find input.fa -l 32 -d 7 --stats stats.json -t 2
    versus: ["-t 1"]

startup:
  - name: (8,1)
    make: [ems plant -l 8 -d 1 -o input.fa]
    work: find input.fa -l 8 -d 1 -t 2
  - name: (16,3), first run
    make: [ems plant -l 16 -d 3 -o input.fa]
    work: find input.fa -l 16 -d 3 -t 2
    cold: true
  - name: the default sweep, first run
    work: workflow --cores 16
    compare: nothing
    cold: true

discovery:
  - name: ctcf.fa
    make: [data ctcf.fa]
    work: discover input.fa -o found -t 2
    compare: best motifs
  - name: Puf3p.s
    make: [data Puf3p.s]
    work: discover input.fa -o found -t 2
    compare: best motifs
  - name: oct4.fa
    make: [data oct4.fa]
    work: discover input.fa -o found -t 2
    compare: best motifs
  - name: adh.s
    make: [data adh.s]
    work: discover input.fa -o found -t 2
    compare: best motifs
  - name: crp0.s
    make: [data crp0.s]
    work: discover input.fa -o found -t 2
    compare: best motifs
  - name: 100,000 sequences
    make: [ems plant -l 12 -d 1 -n 100000 -m 100 --quorum 30% --strand both -o input.fa]
    work: discover input.fa -o found -t 2
    compare: best motifs
  - name: Gcn4 peaks
    make: [file GCN4.bed, file sacCer3.fa.gz]
    work: discover GCN4.bed --genome sacCer3.fa.gz -o found -t 2
    compare: best motifs
  - name: HepG2 against K562
    make: [data hepg2.fa, data hepg2.control.fa > c.fa]
    work: discover input.fa --control c.fa -o found -t 2
    compare: best motifs
  - name: 100,000 peaks in 3 Gb
    make: [peaks 100000 3000]
    work: discover peaks.bed --genome genome.fa -o found -t 2
    compare: best motifs

scanning:
  - name: 50 guides, yeast
    make: [data sacCer3.fa.gz, guides 50]
    work: scan input.fa --motifs motifs -d 3 --strand both --all --format bed -t 2
    peer: sassy
    compare: sites
  - name: 50 guides, 100 Mb
    make: [random 20 5000000, guides 50]
    work: scan input.fa --motifs motifs -d 3 --strand both --all --format bed -t 2
    peer: sassy
    compare: sites
  - name: 100 matrices, yeast, MOODS
    make: [data sacCer3.fa.gz, matrices 100]
    work: scan input.fa --motifs motifs --all --format bed -t 2
    peer: moods
    compare: sites
  - name: 100 matrices, yeast, memelite
    make: [data sacCer3.fa.gz, matrices 100]
    work: scan input.fa --motifs motifs --all --format bed -t 2
    peer: memelite
    compare: sites

real:
  - name: 42 yeast factors
    make: [file sacCer3.fa.gz, file yeast/$each.bed, file yeast/expected.meme, set $each]
    work: discover $each.bed --genome sacCer3.fa.gz -o found -t 1
    compare: families
    peer: streme
    each: &yeast
      [ABF1, AFT2, BAS1, CBF1, CIN5, CUP9, FHL1, FKH2, GAL4, GCR1, GLN3, HAL9, HAP2, HAP5, INO2,
       LEU3, MAC1, MBP1, MET31, MIG1, NRG1, PDR3, PIP2, RAP1, RFX1, ROX1, RPN4, RTG3, SFP1, SKO1,
       SOK2, SPT2, STB4, STE12, STP2, SUM1, SWI4, TBF1, TEA1, URC2, YAP5, YRR1]
  - name: every third yeast factor
    make: [file sacCer3.fa.gz, file yeast/$each.bed, file yeast/expected.meme, set $each]
    work: discover $each.bed --genome sacCer3.fa.gz -o found -t 1
    compare: families
    peer: streme homer
    each: [ABF1, CBF1, FHL1, GCR1, HAP2, LEU3, MET31, PDR3, RFX1, RTG3, SOK2, STE12, SWI4, URC2]
  - name: yeast factors with under 100 peaks
    make: [file sacCer3.fa.gz, file yeast/$each.bed, file yeast/expected.meme, set $each]
    work: discover $each.bed --genome sacCer3.fa.gz -o found -t 1
    compare: families
    peer: streme meme # MEME's time grows with the square of the input.
    each:
      [AFT2, BAS1, GAL4, HAL9, HAP2, HAP5, INO2, LEU3, MAC1, NRG1, PDR3, PIP2, RFX1, RPN4, RTG3, STB4,
       TEA1, URC2, YAP5]
  - name: HepG2 open chromatin
    make: [file hepg2.fa, file hepg2.control.fa, file mixtures/expected.meme, set hepg2]
    work: discover hepg2.fa --control hepg2.control.fa -o found -t 1
    compare: families
    peer: streme homer
  - name: retinal enhancers
    make: [file retina.fa, file retina.control.fa, file mixtures/expected.meme, set retina]
    work: discover retina.fa --control retina.control.fa -o found -t 1
    compare: families
    peer: streme homer
  - name: pooled ChIP-seq
    make: [file pooled_chip.fa, file mixtures/expected.meme, set pooled_chip]
    work: discover pooled_chip.fa -o found -t 1
    compare: families
    peer: streme homer
  - name: pooled yeast peaks
    make: [file sacCer3.fa.gz, file pooled_yeast.bed, file mixtures/expected.meme, set pooled_yeast]
    work: discover pooled_yeast.bed --genome sacCer3.fa.gz -o found -t 1
    compare: families
    peer: streme homer
  - name: 3 sets of enhancers and promoters
    make: [file $each.fa, file $each.control.fa, file enhancers/expected.meme, set $each]
    work: discover $each.fa --control $each.control.fa -o found -t 1
    compare: families
    peer: streme homer
    each: [forebrain, promoter, fibroblast]
  - name: 5 unseen sets of enhancers
    make: [file $each.fa, file $each.control.fa, file unseen/expected.meme, set $each]
    work: discover $each.fa --control $each.control.fa -o found -t 1
    compare: families
    peer: streme homer
    each: [macrophage, lymphoblast, limb, neuron, stem_cell]
  - name: 4 CLIP sets
    make: [file rna/$each.fa, file rna/$each.control.fa, file rna/expected.meme, set $each]
    work: discover $each.fa --control $each.control.fa -o found -t 1
    compare: families
    peer: streme homer
    each: [ELAVL1, HNRNPC, HNRNPLL, TIA1]

known:
  - name: 42 yeast factors
    make: [file sacCer3.fa.gz, file yeast/$each.bed, file yeast/expected.meme, set $each, jaspar fungi]
    work: enrich $each.bed --genome sacCer3.fa.gz --known known.meme -o found -t 1
    compare: families
    peer: sea
    each: *yeast
  - name: HepG2 and retina
    make: [file $each.fa, file $each.control.fa, file mixtures/expected.meme, set $each, jaspar vertebrates]
    work: enrich $each.fa --control $each.control.fa --known known.meme -o found -t 1
    compare: families
    peer: sea
    each: [hepg2, retina]

annotated:
  - name: 6 short protein motifs
    make: [file $each.fa, file $each.sites.tsv]
    work: discover $each.fa -o found -t 1
    compare: site f1
    peer: glam2 meme
    each: [elm_EH, elm_LxCxE, elm_NES, elm_PIP, elm_PTAP, elm_TRCP]
  - name: 3 protein domains
    make: [file $each.fa, file $each.sites.tsv]
    work: discover $each.fa -o found -t 1
    compare: site f1
    peer: glam2 meme
    each: [ps_C2H2, ps_EGFCa, ps_Ploop]
  - name: 2 sets of kinase substrates
    make: [file $each.fa, file $each.sites.tsv]
    work: discover $each.fa -o found -t 1
    compare: site f1
    peer: glam2 meme
    each: [kin_CK2, kin_PKA]
  - name: 2 sets of MHC peptides
    make: [file $each.fa, file $each.sites.tsv]
    work: discover $each.fa -o found -t 1
    compare: site f1
    peer: glam2 # MEME had no motif after 11 minutes.
    each: [mhc_H2Db, mhc_mixA0101]
  - name: 2 sets of promoters
    make: [file $each.fa, file $each.sites.tsv]
    work: discover $each.fa --strand forward -o found -t 1
    compare: site f1
    peer: glam2 meme
    each: [dna_sigma24, dna_sigma70]
  - name: TFAP2A in SELEX reads
    make: [file dna_tfap2a.fa, file dna_tfap2a.sites.tsv]
    work: discover dna_tfap2a.fa -o found -t 1
    compare: site f1
    peer: glam2 meme

quality:
  - name: 21 sets, trained on half
    make: [half $each.fa odd, half $each.fa even > unseen.fa]
    work: discover input.fa -o found -t 1
    compare: unseen auc
    peer: streme
    each:
      [ABF2_ARATH, CEBPA, CTCF, ELK1, FOXA1, GATA1, GCN4_YEAST, IRF4, JUND, NTCA_NOSTOC, PUF3_YEAST,
       PUM2, QKI, REST, SIGMA70_ECOLI, SOX2, SP1, SRF, SRSF1, TP73, ZNF143]

trees:
  - name: fish, k = 0
    make: [file $each/sequences.fa, file $each/reference.nwk]
    work: distance sequences.fa -k 0 --tree tree.nwk -t 2
    compare: unshared splits
    each: &fish [fish_mito]
  - name: fish, k = 2
    make: [file $each/sequences.fa, file $each/reference.nwk]
    work: distance sequences.fa -k 2 --tree tree.nwk -t 2
    compare: unshared splits
    each: *fish
  - name: fish, k = 5
    make: [file $each/sequences.fa, file $each/reference.nwk]
    work: distance sequences.fa -k 5 --tree tree.nwk -t 2
    compare: unshared splits
    each: *fish
  - name: fish, k = 8
    make: [file $each/sequences.fa, file $each/reference.nwk]
    work: distance sequences.fa -k 8 --tree tree.nwk -t 2
    compare: unshared splits
    each: *fish
  - name: proteins, k = 0
    make: [file $each/sequences.fa, file $each/reference.nwk]
    work: distance sequences.fa -k 0 --tree tree.nwk -t 2
    compare: unshared splits
    each: &proteins [swisstree_ST001, swisstree_ST002, swisstree_ST003, swisstree_ST004, swisstree_ST005]
  - name: proteins, k = 2
    make: [file $each/sequences.fa, file $each/reference.nwk]
    work: distance sequences.fa -k 2 --tree tree.nwk -t 2
    compare: unshared splits
    each: *proteins
  - name: proteins, k = 5
    make: [file $each/sequences.fa, file $each/reference.nwk]
    work: distance sequences.fa -k 5 --tree tree.nwk -t 2
    compare: unshared splits
    each: *proteins
  - name: proteins, k = 8
    make: [file $each/sequences.fa, file $each/reference.nwk]
    work: distance sequences.fa -k 8 --tree tree.nwk -t 2
    compare: unshared splits
    each: *proteins

noise:
  - name: 5 x 3,000 DNA
    make: [random 5 3000 dna $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 10
  - name: 40 ragged DNA
    make: [ragged 40 200 dna $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 10
  - name: 600 ragged DNA
    make: [ragged 600 100 dna $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 10
  - name: 300 x 30 RNA
    make: [random 300 30 rna $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 10
  - name: 30 peptides
    make: [random 30 15 protein $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 10
  - name: 250 ragged proteins
    make: [ragged 250 100 protein $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 10
  - name: 60 DNA, short controls
    make: [random 60 200 dna $seed, random 300 40 dna 1$seed > c.fa]
    work: discover input.fa -o found -t 2 --control c.fa
    compare: any significant
    seeds: 10
  - name: 400 DNA, ragged controls
    make: [random 400 100 dna $seed, ragged 400 100 dna $seed > c.fa]
    work: discover input.fa -o found -t 2 --control c.fa
    compare: any significant
    seeds: 10
  - name: 2,000 DNA, controls with less CpG
    make: [cpg 2000 200 0.8 $seed, cpg 2000 200 0.3 $seed > c.fa]
    work: discover input.fa -o found -t 2 --control c.fa
    compare: any significant
    seeds: 10
  - name: 200 proteins with a bias in pairs
    make: [paired 200 200 $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 10
  - name: 500 peptides with a bias in pairs
    make: [paired 500 20 $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 10
  - name: 200 such proteins, controls with none
    make: [paired 200 200 $seed, random 200 200 protein $seed > c.fa]
    work: discover input.fa -o found -t 2 --control c.fa
    compare: any significant
    seeds: 10
  - name: 3,000 peaks of hepg2.fa, random scores
    make: [data hepg2.fa 3000, table random $seed]
    work: discover table.tsv -o found -t 2 --score value
    compare: any significant
    seeds: 10
  - name: 3,000 ragged DNA, scores of GC and length
    make: [ragged 3000 100 dna $seed, table composition $seed]
    work: discover table.tsv -o found -t 2 --score value
    compare: any significant
    seeds: 10
  - name: 3,000 peaks of hepg2.fa, scores of GC
    make: [data hepg2.fa 3000, table composition $seed]
    work: discover table.tsv -o found -t 2 --score value
    compare: any significant
    seeds: 10
  - name: 2,000 peaks of hepg2.fa, random clusters
    make: [data hepg2.fa 2000, table clusters $seed]
    work: discover table.tsv -o found -t 2 --cluster value
    compare: any significant
    seeds: 10
  - name: shuffles of ctcf.fa
    make: [shuffle ctcf.fa $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 8
  - name: shuffles of Puf3p.s
    make: [shuffle Puf3p.s $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 8
  - name: shuffles of oct4.fa
    make: [shuffle oct4.fa $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 8
  - name: shuffles of adh.s
    make: [shuffle adh.s $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 8
  - name: shuffles of crp0.s
    make: [shuffle crp0.s $seed]
    work: discover input.fa -o found -t 2
    compare: any significant
    seeds: 8
  - name: 60 peaks of oct4.fa, split at random
    make: [split oct4.fa 60 $seed cases, split oct4.fa 60 $seed controls > c.fa]
    work: discover input.fa -o found -t 2 --control c.fa
    compare: any significant
    seeds: 20
  - name: 1000 peaks of hepg2.fa, split at random
    make: [split hepg2.fa 1000 $seed cases, split hepg2.fa 1000 $seed controls > c.fa]
    work: discover input.fa -o found -t 2 --control c.fa
    compare: any significant
    seeds: 20
  - name: 50 random places in yeast
    make: [file sacCer3.fa.gz, places sacCer3.fa.gz 50 $seed]
    work: discover peaks.bed --genome sacCer3.fa.gz -o found -t 2
    compare: any significant
    seeds: 20
  - name: 600 random places in yeast
    make: [file sacCer3.fa.gz, places sacCer3.fa.gz 600 $seed]
    work: discover peaks.bed --genome sacCer3.fa.gz -o found -t 2
    compare: any significant
    seeds: 20

scaling:
  - name: find, oct4.fa, more sequences
    make: [data oct4.fa, tenfold oct4.fa > ten.fa]
    work: find input.fa -l 12 -d 2 --quorum 20% --strand both -t 2
    larger: find ten.fa -l 12 -d 2 --quorum 20% --strand both -t 2
  - name: find, oct4.fa, longer sequences
    make: [data oct4.fa, tenfold oct4.fa joined > ten.fa]
    work: find input.fa -l 12 -d 2 --quorum 20% --strand both -t 2
    larger: find ten.fa -l 12 -d 2 --quorum 20% --strand both -t 2
  - name: structured, subtilis.fa
    make: [data subtilis.fa, tenfold subtilis.fa > ten.fa]
    work: structured input.fa --template 'N{6}[16,18]N{6}' --mismatches 1 --quorum 12% -t 2
    larger: structured ten.fa --template 'N{6}[16,18]N{6}' --mismatches 1 --quorum 12% -t 2
  - name: discover, oct4.fa
    make: [data oct4.fa, tenfold oct4.fa > ten.fa]
    work: discover input.fa -o found -t 2
    larger: discover ten.fa -o found -t 2
    compare: best motifs
  - name: scan, 10 Mb
    make: [random 1 10000000, random 1 100000000 > ten.fa]
    work: scan input.fa --motif CCACCAGGGGGCGC -d 2 --strand both -t 2
    larger: scan ten.fa --motif CCACCAGGGGGCGC -d 2 --strand both -t 2
  - name: distance, two of 1 Mb
    make: [diverged 1000000, diverged 10000000 > ten.fa]
    work: distance input.fa -k 1 -t 2
    larger: distance ten.fa -k 1 -t 2
  - name: lcs, two of 1 Mb
    make: [random 1 1000000 > a, random 1 1000000 dna 2 > b, random 1 10000000 > c, random 1 10000000 dna 2 > d]
    work: lcs a b -k 1 -t 2
    larger: lcs c d -k 1 -t 2
  - name: distance, two of 50 kb, identical
    make: [twins 50000, twins 500000 > ten.fa]
    work: distance input.fa -k 2 --engine suffix -t 2
    larger: distance ten.fa -k 2 --engine suffix -t 2
  - name: distance, two of 50 kb, tandem repeat
    make: [twins 50000 ACGTTGA, twins 500000 ACGTTGA > ten.fa]
    work: distance input.fa -k 2 --engine suffix -t 2
    larger: distance ten.fa -k 2 --engine suffix -t 2
  - name: distance, two of 50 kb, one letter
    make: [twins 50000 A, twins 500000 A > ten.fa]
    work: distance input.fa -k 2 --engine suffix -t 2
    larger: distance ten.fa -k 2 --engine suffix -t 2
  - name: distance, two of 50 kb, N run
    make: [twins 50000 N, twins 500000 N > ten.fa]
    work: distance input.fa -k 2 --engine suffix -t 2
    larger: distance ten.fa -k 2 --engine suffix -t 2
  - name: plant, 1,000 sequences
    work: plant -l 11 -d 3 -n 1000
    larger: plant -l 11 -d 3 -n 10000
  - name: expect, 600 letters
    work: expect -l 12 -d 3 -t 2
    larger: expect -l 12 -d 3 -m 6000 -t 2
  - name: friendhood, (14,3), 600 letters
    make: [random 1 600, random 1 6000 > ten.fa]
    work: friendhood input.fa -l 14 -d 3 -o array
    larger: friendhood ten.fa -l 14 -d 3 -o array
    compare: nothing
  - name: intersect, 2 of those arrays
    make: [random 1 600, ems friendhood input.fa -l 14 -d 3 -o a]
    work: intersect a a --count
    larger: intersect a a a a a a a a a a a a a a a a a a a a --count
  - name: verify, (11,3), 20 sequences
    make: [ems plant -l 11 -d 3 -o input.fa, ems find input.fa -l 11 -d 3 -o a, ems plant -l 11 -d 3 -n 200 -o ten.fa, ems find ten.fa -l 11 -d 3 -o b]
    work: verify input.fa a -l 11 -d 3
    larger: verify ten.fa b -l 11 -d 3
    compare: nothing
  - name: merge, 4 lists of a million
    make: [ems plant -l 11 -d 3 -o input.fa, ems find input.fa -l 11 -d 3 -o a]
    work: merge a a a a
    larger: merge a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a a

chance:
  - name: (6,1), expected
    work: expect -l 6 -d 1 -t 2
    compare: estimate
  - name: (6,1), counted
    make: [random 20 600 dna $seed]
    work: find input.fa -l 6 -d 1 --count -t 2
    compare: number
    seeds: 60
  - name: (7,1), expected
    work: expect -l 7 -d 1 -t 2
    compare: estimate
  - name: (7,1), counted
    make: [random 20 600 dna $seed]
    work: find input.fa -l 7 -d 1 --count -t 2
    compare: number
    seeds: 60
  - name: (8,1), expected
    work: expect -l 8 -d 1 -t 2
    compare: estimate
  - name: (8,1), counted
    make: [random 20 600 dna $seed]
    work: find input.fa -l 8 -d 1 --count -t 2
    compare: number
    seeds: 60
  - name: (9,2), expected
    work: expect -l 9 -d 2 -t 2
    compare: estimate
  - name: (9,2), counted
    make: [random 20 600 dna $seed]
    work: find input.fa -l 9 -d 2 --count -t 2
    compare: number
    seeds: 60
  - name: (10,2), expected
    work: expect -l 10 -d 2 -t 2
    compare: estimate
  - name: (10,2), counted
    make: [random 20 600 dna $seed]
    work: find input.fa -l 10 -d 2 --count -t 2
    compare: number
    seeds: 60
  - name: (12,2), expected
    work: expect -l 12 -d 2 -t 2
    compare: estimate
  - name: (12,2), counted
    make: [random 20 600 dna $seed]
    work: find input.fa -l 12 -d 2 --count -t 2
    compare: number
    seeds: 60
  - name: (12,3), expected
    work: expect -l 12 -d 3 -t 2
    compare: estimate
  - name: (12,3), counted
    make: [random 20 600 dna $seed]
    work: find input.fa -l 12 -d 3 --count -t 2
    compare: number
    seeds: 60
  - name: (15,4), expected
    work: expect -l 15 -d 4 -t 2
    compare: estimate
  - name: (15,4), counted
    make: [random 20 600 dna $seed]
    work: find input.fa -l 15 -d 4 --count -t 2
    compare: number
    seeds: 60

presets:
  - name: paper
    work: workflow --cores 16 --configfile $checkout/config/paper.yaml --config peers=$peers
    compare: nothing
    cold: true
    keep: results/paper
  - name: sites
    work: workflow --cores 16 --configfile $checkout/config/sites.yaml --config peers=$peers
    compare: nothing
    cold: true
    keep: results/sites
