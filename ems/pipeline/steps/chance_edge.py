"""Find the edge of chance: for each d, the l at which random sequences stop sharing motifs."""

from ems.io.atomic import write_text
from ems.io.tables import tsv
from ems.search.chance.expectation import expects_a_motif

_SEED = 1
"""The default seed of `ems expect`, so that the edge agrees with that command's estimates."""


def write_edge(
    *,
    l: list[int],
    d: list[int],
    n: int,
    m: int,
    strand: str,
    metric: str,
    alphabet: str,
    threads: int,
    output: str,
    quorum: str | None = None,
) -> None:
    """Write, for each d, the shortest l at which fewer than one motif is expected by chance.

    Only the ranges that `l` and `d` span are searched. If no l in the range qualifies, the first l
    beyond it is written. The edge never falls as d grows, so each d resumes from the previous l.
    """
    setting = {"n": n, "m": m, "quorum": quorum, "strand": strand, "metric": metric}
    rows, length = [], min(l)
    for edits in range(min(d), max(d) + 1):
        while length <= max(l) and (
            length <= edits
            or expects_a_motif(
                length, edits, **setting, alphabet=alphabet, seed=_SEED, threads=threads
            )
        ):
            length += 1
        rows.append((edits, length))
    write_text(output, tsv([("d", "first_l_beyond_chance"), *rows]))
