"""Scan with a peer that is a Python package, and print sites as BED.

The peer's own Python runs this file, so it imports nothing of ems:

    python python_peers.py sassy|moods|memelite SEQUENCES MOTIFS D THREADS
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path

Row = tuple[str, int, int, object, str]
_PVALUE = 1e-4
_PSEUDOCOUNT = 0.1
_UNIFORM_BACKGROUND = [0.25] * 4


def _records(file: str) -> dict[str, list[str]]:
    blocks = (block.splitlines() for block in Path(file).read_text().split(">")[1:])
    return {title.split()[0]: lines for title, *lines in blocks}


def _counts(file: str) -> dict[str, list[list[float]]]:
    return {
        name: [list(map(float, row.split())) for row in rows]
        for name, rows in _records(file).items()
    }


def sassy(sequences: str, motifs: str, d: str, threads: str) -> Iterator[Row]:
    from sassy import Searcher

    texts, guides = _records(sequences), _records(motifs)
    patterns, targets = (
        ["".join(lines).encode() for lines in each.values()] for each in (guides, texts)
    )
    names, labels = list(texts), list(guides)
    for m in Searcher("dna").search_many(patterns, targets, int(d), int(threads), "single"):
        yield names[m.text_idx], m.text_start, m.text_end, labels[m.pattern_idx], m.strand


def moods(sequences: str, motifs: str, *_: str) -> Iterator[Row]:
    from MOODS import scan, tools

    counts = _counts(motifs)
    forward = [
        tools.log_odds(table, _UNIFORM_BACKGROUND, _PSEUDOCOUNT) for table in counts.values()
    ]
    thresholds = [
        tools.threshold_from_p(matrix, _UNIFORM_BACKGROUND, _PVALUE) for matrix in forward
    ]
    scanner = scan.Scanner(7)
    scanner.set_motifs(
        [*forward, *map(tools.reverse_complement, forward)], _UNIFORM_BACKGROUND, thresholds * 2
    )
    views = [(label, len(counts[label][0]), strand) for strand in "+-" for label in counts]
    for name, lines in _records(sequences).items():
        for (label, width, strand), hits in zip(views, scanner.scan("".join(lines)), strict=True):
            yield from ((name, hit.pos, hit.pos + width, label, strand) for hit in hits)


def memelite(sequences: str, motifs: str, *_: str) -> Iterator[Row]:
    import numpy as np
    from memelite import fimo

    matrices = {
        label: np.array(table) / np.sum(table, axis=0) for label, table in _counts(motifs).items()
    }
    for hits in fimo(matrices, sequences, threshold=_PVALUE):
        columns = (
            hits[name].tolist()
            for name in ("sequence_name", "start", "end", "motif_name", "strand")
        )
        yield from zip(*columns, strict=True)


if __name__ == "__main__":
    scanners: list[Callable[..., Iterator[Row]]] = [sassy, moods, memelite]
    for row in {each.__name__: each for each in scanners}[sys.argv[1]](*sys.argv[2:]):
        sys.stdout.write("{}\t{}\t{}\t{}\t0\t{}\n".format(*row))
