"""The workflow's steps for distances: blocks of pairs, their matrix, and planted trees."""

import io
import json
from pathlib import Path

from ems.distance.lengths import Comparer, genome_length
from ems.distance.matrix import assemble, pair_distances, phylip
from ems.distance.outputs import write_tree_outputs
from ems.distance.taxa import read_taxa
from ems.distance.trees import check_tree_size, splits
from ems.errors import EmsError
from ems.io.atomic import write_text
from ems.planted import evolution
from ems.planted.generator import fasta
from ems.search.problem import Shard


def evolve(settings_json: str, sequences_file: str, truth_file: str) -> None:
    settings = json.loads(settings_json)
    tree, sequences = evolution.evolve(settings["n"], settings["m"], settings["seed"])
    write_text(sequences_file, fasta(sequences))
    write_text(truth_file, tree)


def compute_block(
    options_json: str, part: str, parts: str, threads: str, sequences: str, output: str
) -> None:
    options, shard = json.loads(options_json), Shard(int(part), int(parts))
    taxa = read_taxa([sequences], options.get("alphabet"), options.get("mask_lowercase", False))
    check_tree_size(len(taxa.names))
    comparer = Comparer(taxa.alphabet, options["k"], options.get("strand", "forward"))
    comparer.vet(list(map(genome_length, taxa.genomes)), int(threads), False, 1 / shard.total)
    pairs = list(pair_distances(taxa, comparer, int(threads), shard))
    write_text(output, json.dumps({"names": taxa.names, "pairs": pairs}))


def join_blocks(matrix_file: str, tree_file: str, plot_file: str, *block_files: str) -> None:
    blocks = [json.loads(Path(path).read_text()) for path in block_files]
    matrix = assemble(blocks[0]["names"], (pair for block in blocks for pair in block["pairs"]))
    write_text(matrix_file, phylip(matrix))
    write_tree_outputs(matrix, tree_file, plot_file)


def verify_tree(truth_file: str, tree_file: str, output: str) -> None:
    from Bio.Phylo import NewickIO

    true, found = (
        splits(next(NewickIO.parse(io.StringIO(Path(path).read_text()))))
        for path in (truth_file, tree_file)
    )
    if true != found:
        raise EmsError(
            f"verification failed: {tree_file} lacks {len(true - found)} of the true splits"
        )
    write_text(output, f"all {len(true)} splits of the true tree recovered\n")
