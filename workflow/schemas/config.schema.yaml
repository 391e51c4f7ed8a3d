$schema: https://json-schema.org/draft/2020-12/schema
description: The ems workflow's configuration. config/README.md explains it with examples.
type: object
additionalProperties: false

$defs:
  count: { type: integer, minimum: 1 }
  l:
    description: Motif length. A list makes a grid with d.
    type: [integer, array]
    minimum: 1
    maximum: 32
    minItems: 1
    items: { type: integer, minimum: 1, maximum: 32 }
  d:
    description: Edits allowed. A list makes a grid with l, which leaves out pairs with d >= l.
    type: [integer, array]
    minimum: 0
    minItems: 1
    items: { type: integer, minimum: 0 }
  counts:
    description: A number, or a list of numbers to sweep.
    type: [integer, array]
    minimum: 1
    minItems: 1
    items: { type: integer, minimum: 1 }
  kind:
    description: What the planted copies carry. The search goes by the metric, whatever they carry.
    enum: [edits, substitutions]
  alphabet: { enum: [dna, rna, protein] }
  alphabets:
    description: An alphabet, or a list of them to sweep.
    if: { type: array }
    then: { minItems: 1, uniqueItems: true, items: { $ref: "#/$defs/alphabet" } }
    else: { $ref: "#/$defs/alphabet" }
  metric: { enum: [edit, hamming] }
  strand: { enum: [forward, both] }
  quorum:
    description: Sequences that must hold a motif, as a count or a percentage such as 20%. null is all.
    type: [integer, string, "null"]
    minimum: 1
    pattern: '^[0-9]+(\.[0-9]+)? ?%$|^[0-9]+$'
  quorums:
    description: A quorum, or a list of them to sweep.
    if: { type: array }
    then: { minItems: 1, uniqueItems: true, items: { $ref: "#/$defs/quorum" } }
    else: { $ref: "#/$defs/quorum" }
  engines:
    description: The engines of `ems find`, and friendhood for the route through sorted arrays.
    type: array
    minItems: 1
    uniqueItems: true
    items: { type: string } # The names are filled in from the table of engines.
  shards:
    description: Jobs to cut the work into. Not for the engines of the EMS2 paper.
    type: integer
    minimum: 1
    maximum: 10000
  template: { type: string, description: "Boxes and gaps, such as N{6}[16,18]N{6}." }
  mismatches:
    description: Substitutions in a box, as one number for all or a list of one a box.
    type: [integer, array]
    minimum: 0
    items: { type: integer, minimum: 0 }
  k: { type: integer, minimum: 0, maximum: 1000, description: Mismatches allowed in a match. }
  species: { type: string, description: "Keeps JASPAR to a group, such as that of human." }
  annotation: { type: string, minLength: 1, description: "Genes as GTF or GFF3, for discovery." }
  region: { type: string, description: "Of listed genes: promoter, 5utr, 3utr or introns." }
  promoter:
    description: Letters before a gene's start, or before and after it, such as 500,100.
    type: [integer, string, array]
  control: { type: string, description: "A file to compare with, or shuffles." }

properties:
  results:
    description: The folder for everything that the workflow writes.
    type: string
    pattern: '^[^{}]+$'
    default: results
  seed: { type: integer, minimum: 0, default: 1 }
  replicates: { $ref: "#/$defs/count", default: 1 }

  # What each planted instance has unless it says otherwise.
  n: { $ref: "#/$defs/counts", description: Number of sequences., default: 20 }
  m: { $ref: "#/$defs/counts", description: Length of each sequence., default: 600 }
  kind: { $ref: "#/$defs/kind", default: edits }
  alphabet: { $ref: "#/$defs/alphabets", default: dna }
  metric: { $ref: "#/$defs/metric", default: edit }
  strand: { $ref: "#/$defs/strand", default: forward }
  quorum: { $ref: "#/$defs/quorums", default: null }
  engines: { $ref: "#/$defs/engines", default: [auto] }
  shards: { $ref: "#/$defs/shards", default: 1 }

  instances:
    description: Planted instances to generate, solve and verify.
    type: array
    default: []
    items:
      type: object
      required: [l, d]
      additionalProperties: false
      properties:
        l: { $ref: "#/$defs/l" }
        d: { $ref: "#/$defs/d" }
        n: { $ref: "#/$defs/counts" }
        m: { $ref: "#/$defs/counts" }
        kind: { $ref: "#/$defs/kind" }
        alphabet: { $ref: "#/$defs/alphabets" }
        metric: { $ref: "#/$defs/metric" }
        strand: { $ref: "#/$defs/strand" }
        quorum: { $ref: "#/$defs/quorums" }
        engines: { $ref: "#/$defs/engines" }
        shards: { $ref: "#/$defs/shards" }

  chance_instances:
    description: Problems that are not solved, but whose motifs expected by chance are estimated.
    type: array
    default: []
    items:
      type: object
      required: [l, d]
      additionalProperties: false
      properties:
        l: { $ref: "#/$defs/l" }
        d: { $ref: "#/$defs/d" }
        n: { $ref: "#/$defs/counts" }
        m: { $ref: "#/$defs/counts" }
        alphabet: { $ref: "#/$defs/alphabets" }
        metric: { $ref: "#/$defs/metric" }
        strand: { $ref: "#/$defs/strand" }
        quorum: { $ref: "#/$defs/quorums" }

  structured_instances:
    description: Planted structured motifs to generate and recover.
    type: array
    default: []
    items:
      type: object
      required: [template]
      additionalProperties: false
      properties:
        template: { $ref: "#/$defs/template" }
        mismatches: { $ref: "#/$defs/mismatches", default: 0 }
        n: { $ref: "#/$defs/count", default: 30 }
        m: { $ref: "#/$defs/count", default: 200 }

  tree_instances:
    description: Sequences to evolve along a random tree, which the distances must recover.
    type: array
    default: []
    items:
      type: object
      additionalProperties: false
      properties:
        n: { type: integer, minimum: 4, maximum: 500, default: 8 }
        m: { type: integer, minimum: 100, default: 10000 }
        k: { $ref: "#/$defs/k", default: 1 }
        shards: { $ref: "#/$defs/shards", default: 1 }

  site_instances:
    description: Motifs to plant, to score the sites that discovery reports.
    type: array
    default: []
    items:
      type: object
      required: [l, d]
      additionalProperties: false
      properties:
        l: { type: integer, minimum: 1, maximum: 32 }
        d: { type: integer, minimum: 0 }
        n: { type: integer, minimum: 2, default: 40 }
        m: { $ref: "#/$defs/count", default: 200 }
        kind: { enum: [edits, substitutions, deletion, insertion, spacer] }
        quorum: { $ref: "#/$defs/quorum", type: [integer, string], description: The default is half. }

  genome: { type: string, minLength: 1, description: For samples that are peaks and name none. }
  annotation: { $ref: "#/$defs/annotation" }
  region: { $ref: "#/$defs/region" }
  promoter: { $ref: "#/$defs/promoter" }
  species: { $ref: "#/$defs/species" }
  known: { type: string, description: "Matrices for samples that name none, instead of JASPAR." }

  samples:
    description: Your own sequence files, and what to do with each; or the path of a sample sheet.
    type: [array, string]
    default: []
    items:
      type: object
      required: [path]
      additionalProperties: false
      properties:
        path: { type: string, minLength: 1 }
        name: { type: [string, integer], description: The default is the file's name. }
        condition: { type: [string, number], description: Shown beside the name in a study. }
        species: { $ref: "#/$defs/species" }
        alphabet: { $ref: "#/$defs/alphabet", description: The default is to detect it. }
        mask_lowercase: { type: boolean, default: false }
        sequence_column: { type: [string, integer], description: Of a table; by heading or number. }
        name_column: { type: [string, integer] }
        genome: { type: string, minLength: 1, description: FASTA or 2bit. The path is then peaks. }
        summit: { type: [string, integer], description: "Of peaks: a heading, a number or none." }
        width:
          description: Letters around each peak's summit or middle, or whole.
          type: [integer, string]
          minimum: 1
          maximum: 1000000
          pattern: "^whole$"
        find:
          description: Exact searches.
          type: array
          default: []
          items:
            type: object
            required: [l, d]
            additionalProperties: false
            properties:
              l: { $ref: "#/$defs/l" }
              d: { $ref: "#/$defs/d" }
              metric: { $ref: "#/$defs/metric", default: edit }
              strand: { $ref: "#/$defs/strand", default: forward }
              quorum: { $ref: "#/$defs/quorums", default: null }
              engines: { $ref: "#/$defs/engines", default: [auto] }
              shards: { $ref: "#/$defs/shards", default: 1 }
              race:
                description: Benchmark it. The default is to, if several programs can solve it.
                type: boolean
        discover:
          description: true, false or options. It runs by default if nothing else is asked for.
          type: [boolean, object]
          additionalProperties: false
          properties:
            control: { $ref: "#/$defs/control" }
            score_column:
              type: [string, integer]
              description: A number for each sequence or peak, in place of controls.
            cluster_column:
              type: [string, integer]
              description: Each one's cluster, which is set against the rest.
            annotation: { $ref: "#/$defs/annotation" }
            region: { $ref: "#/$defs/region" }
            promoter: { $ref: "#/$defs/promoter" }
            known: { type: string, description: "Matrices to name motifs after, or none." }
            model: { enum: [auto, profile, string] }
            max_motifs: { $ref: "#/$defs/count" }
            species: { $ref: "#/$defs/species" }
            l: { $ref: "#/$defs/l" }
            d: { $ref: "#/$defs/d" }
            metric: { $ref: "#/$defs/metric" }
            strand: { $ref: "#/$defs/strand" }
        structured:
          type: array
          default: []
          items:
            type: object
            required: [template]
            additionalProperties: false
            properties:
              template: { $ref: "#/$defs/template" }
              mismatches: { $ref: "#/$defs/mismatches", default: 0 }
              quorum: { $ref: "#/$defs/quorum" }
              strand: { $ref: "#/$defs/strand" }
              support: { enum: [sequences, occurrences] }
              rank: { type: boolean }
              control: { $ref: "#/$defs/control" }
              sites: { type: boolean, description: Also write every occurrence as BED12. }
        distance:
          description: Distances among the file's records, with a tree.
          type: array
          default: []
          items:
            type: object
            required: [k]
            additionalProperties: false
            properties:
              k: { $ref: "#/$defs/k" }
              strand: { $ref: "#/$defs/strand" }
              shards: { $ref: "#/$defs/shards", default: 1 }

  keep_arrays:
    description: Keep the friendhood arrays, which are large, after they are intersected.
    type: boolean
    default: false
  packed_arrays:
    description: Write those arrays packed. The default is to, unless they are kept.
    type: boolean

  benchmark:
    type: object
    default: {}
    additionalProperties: false
    properties:
      exclusive:
        description: Run nothing beside a timed job.
        type: boolean
        default: false
      threads:
        description: Thread counts at which to time each parallel engine. Empty is all cores.
        type: array
        uniqueItems: true
        items: { $ref: "#/$defs/count" }
        default: []
      time_limit_s:
        description: A timed search that takes longer is stopped and marked.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
      memory_limit_mb:
        description: A timed search that grows larger is stopped and marked.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
      baseline:
        description: The program that speed-ups are measured against. The default is the slowest.
        type: [string, "null"]
        default: null
      fuzz:
        description: Test each exact solver on small problems before it is timed.
        type: boolean
        default: true
      untimed_check:
        description: Under limits, also solve without any, so that every outside answer is compared.
        type: boolean
        default: false

  solvers:
    description: Your own programs, to time and check on the planted instances and your files.
    type: array
    default: []
    items:
      type: object
      required: [name, command]
      additionalProperties: false
      properties:
        name: { type: string }
        command:
          description: "It prints the motifs, or writes them to {output}. It may also have {input}, {l}, {d}, {quorum} and {threads}."
          type: string
        metric: { enum: [edit, hamming], default: edit }
        alphabet: { $ref: "#/$defs/alphabets", default: dna }
        label: { type: [string, number], description: What the report calls it. The default is its name. }
        exact:
          description: With false, other motifs than ours are no fault, and its recall and precision are shown.
          type: boolean
          default: true

  peers:
    description: Paths of outside programs to run on the same problems.
    type: object
    default: {}
    additionalProperties: false
    properties:
      ems2: { type: string }
      qpms9: { type: string }
      glam2: { type: string }
