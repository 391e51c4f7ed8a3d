"""Unite the motif lists of shards."""

from collections.abc import Iterator, Sequence

from ems.core.alphabet import Alphabet, Motifs
from ems.core.errors import EmsError
from ems.io.motifs import read_sorted_motifs, write_motifs
from ems.io.text import PathLike, display_name
from ems.search.merge import MotifSet, merge_sorted

_OPEN_AT_ONCE = 32
_CAPITALS = Alphabet("capitals", "ABCDEFGHIJKLMNOPQRSTUVWXYZ")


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
