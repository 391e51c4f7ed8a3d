"""Neighbour-joining trees, by Biopython."""

import re
from typing import Any

from ems.core import limits
from ems.core.errors import EmsError
from ems.distance.matrix import DistanceMatrix

Tree = Any
"""A `Bio.Phylo` tree."""


def check_tree_size(taxa: int) -> None:
    if taxa > limits.TREE_TAXA:
        raise EmsError(
            f"a tree of {taxa:,} taxa is over the limit of {limits.TREE_TAXA}; "
            "write the matrix and give it to a tree program such as FastME"
        )


def neighbour_joining(matrix: DistanceMatrix) -> Tree:
    """Return an unrooted tree. Negative branch lengths, which the method can give, become zero."""
    from Bio.Phylo import TreeConstruction

    # Numbers for names, since Biopython names inner nodes too and a taxon might clash with them.
    triangle = [row[: i + 1] for i, row in enumerate(matrix.values.tolist())]
    distances = TreeConstruction.DistanceMatrix(list(map(str, range(len(triangle)))), triangle)
    tree = TreeConstruction.DistanceTreeConstructor().nj(distances)
    for clade in tree.find_clades(order="level"):
        clade.name = matrix.names[int(clade.name)] if clade.is_terminal() else None
        clade.branch_length = max(0.0, clade.branch_length or 0.0)
    return tree


def _quoted(name: str) -> str:
    """Return a name as a Newick label. Readers turn an `_` into a blank unless it is quoted."""
    return name if re.fullmatch(r"[^\s()\[\]':;,_]+", name) else "'" + name.replace("'", "''") + "'"


def newick(tree: Tree) -> str:
    texts: dict[int, str] = {}
    for clade in reversed(list(tree.find_clades(order="level"))):
        inner = ",".join(texts.pop(id(child)) for child in clade.clades)
        label = f"({inner})" if inner else _quoted(clade.name)
        texts[id(clade)] = f"{label}:{clade.branch_length:1.8g}"
    return f"{texts[id(tree.root)]};\n"


def splits(tree: Tree) -> set[frozenset[str]]:
    """Return the inner edges of an unrooted tree, each as the side without the first taxon."""
    taxa = {leaf.name for leaf in tree.get_terminals()}
    sides = [{leaf.name for leaf in clade.get_terminals()} for clade in tree.get_nonterminals()]
    sides = [taxa - side if min(taxa) in side else side for side in sides]
    return {frozenset(side) for side in sides if 1 < len(side) < len(taxa) - 1}
