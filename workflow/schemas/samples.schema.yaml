$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  A row of a sample sheet, whose cells are text. Headings may be in any case, and other columns are
  not used. Each description finishes the sentence "This column takes ...".
type: object
required: [name, path]
additionalProperties: false
properties:
  name: { description: "the sample's name. It may be headed sample, sample_name, sample_id or SampleID" }
  path: { description: "a file of sequences, peaks or genes. It may be headed file, filename, fasta, Peaks or peak_file" }
  replicate: { description: any text that tells apart the samples that share a name }
  condition: { description: any text to show beside the name }
  control: { description: "another sample's name, a file, or `shuffles`" }
  control_replicate: { description: "the control's replicate, if it is not the sample's own" }
  score_column: { description: the heading or number of a column of measurements }
  cluster_column: { description: the heading or number of a column of clusters }
  genome: { description: a FASTA or 2bit file }
  annotation: { description: a GTF or GFF3 file }
  region: { description: "the part of each gene to search, as --region does" }
  promoter: { description: "the size of a promoter, as --promoter does" }
  width: { description: "a whole number of bp, or `whole`", pattern: '^(\d+(\.0*)?|\d+[eE]\+?\d+|whole)$' }
  summit: { description: "the heading or number of the peaks' column of summits, or `none`" }
  species: { description: "a common or Latin name, an assembly, or a group of JASPAR" }
  known: { description: "a file of matrices, or `none`" }
  alphabet: { description: "`dna`, `rna` or `protein`" }
  strand: { description: "`forward` or `both`" }
  mask_lowercase: { description: "`true` or `false`" }
  sequence_column: { description: the heading or number of a table's column of sequences }
  name_column: { description: the heading or number of a table's column of names }
  model: { description: "the kind of motif, as --model does" }
  metric: { description: "`edit` or `hamming`" }
  max_motifs: { description: a whole number, pattern: '^(\d+(\.0*)?|\d+[eE]\+?\d+)$' }
  l: { description: one or more lengths of motifs }
  d: { description: one or more numbers of edits }
