"""The workflow's steps for distances: blocks of pairs, their matrix, and planted trees."""

import io
import json
from pathlib import Path

from ems.core.errors import EmsError
from ems.distance.formats import phylip
from ems.distance.lengths import Comparer, genome_length
from ems.distance.matrix import assemble, pair_distances
from ems.distance.orientation import chosen_strand
from ems.distance.outputs import write_tree_outputs
from ems.distance.taxa import read_taxa
from ems.distance.trees import check_tree_size, splits
from ems.io.atomic import write_text
from ems.io.source import Table
from ems.io.text import read_lines
from ems.kernels.threads import Shard
from ems.planted import evolution
from ems.planted.generator import fasta


def evolve(*, n: int, m: int, seed: int, sequences: str, truth: str) -> None:
    tree, leaves = evolution.evolve(n, m, seed)
    write_text(sequences, fasta(leaves))
    write_text(truth, tree)


def compute_block(
    *,
    sequences: str,
    k: int,
    part: int,
    parts: int,
    threads: int,
    output: str,
    strand: str | None = None,
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    sequence_column: str | None = None,
    name_column: str | None = None,
) -> None:
    source = Table(sequences, sequences=sequence_column, names=name_column)
    taxa, shard = read_taxa([source], alphabet, mask_lowercase), Shard(part, parts)
    check_tree_size(len(taxa.names))
    comparer = Comparer(taxa.alphabet, k, chosen_strand(taxa, strand))
    comparer.vet(list(map(genome_length, taxa.genomes)), threads, False, 1 / shard.total)
    pairs = list(pair_distances(taxa, comparer, threads, shard))
    write_text(output, json.dumps({"names": taxa.names, "pairs": pairs}))


def join_blocks(*, blocks: str, matrix: str, tree: str, plot: str, printable: str) -> None:
    """Join the blocks of a distance matrix, and write the matrix, the tree and the plots.

    `blocks` is a file that lists the block files. `printable` is the path of the plot as PDF.
    """
    parts = [json.loads(Path(path).read_text()) for path in read_lines(blocks)]
    joined = assemble(parts[0]["names"], (pair for part in parts for pair in part["pairs"]))
    write_text(matrix, phylip(joined))
    write_tree_outputs(joined, tree, plot, printable)


def verify_tree(*, truth: str, tree: str, output: str) -> None:
    from Bio.Phylo import NewickIO

    true, found = (
        splits(next(NewickIO.parse(io.StringIO(Path(path).read_text())))) for path in (truth, tree)
    )
    if true != found:
        raise EmsError(f"verification failed: {tree} lacks {len(true - found)} of the true splits")
    write_text(output, f"all {len(true)} splits of the true tree recovered\n")
