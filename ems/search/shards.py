"""Check that motif lists are all the shards of one search, and merge them."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from ems import __version__
from ems.core.alphabet import Alphabet, Motifs
from ems.core.errors import EmsError, warn
from ems.core.problem import Problem
from ems.io.motifs import read_sorted_motifs, write_motifs
from ems.io.shard_labels import read_label
from ems.io.text import PathLike, display_name
from ems.search.merge import MotifSet, merge_sorted
from ems.search.plan import Plan

_OPEN_AT_ONCE = 32
"""The maximum number of files that are merged directly, all open together."""
_CAPITALS = Alphabet("capitals", "ABCDEFGHIJKLMNOPQRSTUVWXYZ")


def describe_search(problem: Problem, plan: Plan) -> dict[str, str]:
    """Return the description of a search for a shard's label.

    It includes the engine and the version, since those divide the work differently.
    """
    digest = hashlib.sha256(problem.sequences.lengths.tobytes())
    for codes in problem.sequences.codes:
        digest.update(codes.tobytes())
    return {
        "l": str(problem.l),
        "d": str(problem.d),
        "quorum": str(problem.quorum),
        "strand": "both" if problem.both_strands else "forward",
        "metric": "edit" if problem.indels else "hamming",
        "alphabet": problem.alphabet.name,
        "input": digest.hexdigest()[:16],
        "engine": f"{plan.engine} {plan.settings}".strip(),
        "version": __version__,
    }


def check_shards(paths: Sequence[PathLike]) -> None:
    """Check that some lists are all the shards of one search. Those with no label pass."""
    labels = {path: label for path in paths if (label := read_label(path))}
    if not labels:
        return
    searches = {p: {**label.search, "number of shards": label.parts} for p, label in labels.items()}
    counts = Counter(map(str, searches.values()))
    usual = max(labels, key=lambda path: counts[str(searches[path])])
    for path, search in searches.items():
        for key in (key for key in search if search[key] != searches[usual].get(key)):
            raise EmsError(
                f"{path} is from another search than {usual}: its {key} is {search[key]}, not "
                f"{searches[usual].get(key)}; run all shards with the same input and options"
            )
    parts, present = labels[usual].parts, {label.part for label in labels.values()}
    missing = (f"{part}/{parts}" for part in range(1, parts + 1) if part not in present)
    count, plain = parts - len(present), len(set(paths)) - len(labels)
    named = ", ".join(islice(missing, 5)) + (f" and {count - 5:,} more" if count > 5 else "")
    if count > plain:
        raise EmsError(
            f"shard {named} is missing; give every shard, or --partial to merge only some"
        )
    if count:
        warn(f"no list is labelled as shard {named}; the lists with no label were taken for that")


def merge_lists(
    paths: Sequence[PathLike], output: PathLike | None, count_only: bool = False
) -> int:
    lengths: dict[int, PathLike] = {}

    def read(path: PathLike) -> Iterator[Motifs]:
        for letters in read_sorted_motifs(path):
            lengths.setdefault(letters.shape[1], path)
            if len(lengths) > 1:
                found = " and ".join(f"{l} in {display_name(p)}" for l, p in lengths.items())
                raise EmsError(f"the motifs have length {found}; merge the shards of one search")
            yield letters - ord("A")

    def merged() -> Iterator[Motifs]:
        if len(paths) <= _OPEN_AT_ONCE:
            return merge_sorted(map(read, paths))
        union = None
        for block in (block for path in paths for block in read(path)):
            union = union or MotifSet(block.shape[1])
            union.add(block)
        return union.drain() if union else iter(())

    return write_motifs(merged(), _CAPITALS, output, count_only)
