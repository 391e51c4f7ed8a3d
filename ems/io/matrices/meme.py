"""Write matrices in MEME's minimal format."""

from collections.abc import Iterable
from typing import NamedTuple

from ems.core.alphabet import Alphabet, Array


class MemeMotif(NamedTuple):
    identifier: str
    name: str
    frequencies: Array
    sites: int
    evalue: str


def meme_text(
    alphabet: Alphabet, strand: str, background: Array, motifs: Iterable[MemeMotif]
) -> str:
    lines = [f"MEME version 4\n\nALPHABET= {alphabet.letters}\n"]
    if alphabet.is_nucleic:
        lines.append("strands: + -\n" if strand == "both" else "strands: +\n")
    pairs = zip(alphabet.letters, background, strict=True)
    lines.append("Background letter frequencies")
    lines.append(" ".join(f"{letter} {value:.5f}" for letter, value in pairs) + "\n")
    for identifier, name, frequencies, sites, evalue in motifs:
        lines.append(" ".join(["MOTIF", *("_".join(word.split()) for word in (identifier, name))]))
        lines.append(
            f"letter-probability matrix: alength= {alphabet.size} w= {len(frequencies)} "
            f"nsites= {sites} E= {evalue}"
        )
        lines += [*(" ".join(f"{value:.6f}" for value in row) for row in frequencies.tolist()), ""]
    return "\n".join(lines) + "\n"
