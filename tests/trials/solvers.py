"""A small solver of the problem with substitutions only, with a choice of faults."""

import shlex
import sys

CODE = """
import itertools, sys
fault, path, l, d = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
texts = open(path).read().split()[1::2]
quorum, support = int(sys.argv[5]) if sys.argv[5:] else len(texts), {}
for text in texts:
    words = {text[i : i + l] for i in range(len(text) - l + 1 - (fault == "last-window"))}
    for _ in range(d):
        words = {w[:i] + c + w[i + 1 :] for w in words for i in range(l) for c in "ACGT"}
    for word in words:
        support[word] = support.get(word, 0) + 1
motifs = sorted(word for word, count in support.items() if count >= quorum)
print(*(motifs[::2] if fault == "half" else motifs))
"""


def solver(folder, fault="none", more=""):
    """Write it into a folder, and return its command."""
    (folder / "solver.py").write_text(CODE)
    return (
        f"{shlex.quote(sys.executable)} -S solver.py {fault} {{input}} {{l}} {{d}} {more}".strip()
    )
