"""Sequences with known motifs."""

from functools import partial

import ems
from tests import oracles
from tests.cases import mutated, random_text

FIRST, SECOND = "CTGACGGATTAGCA", "GGTTCCAATCGT"

# Testing all of JASPAR would take as long as most of these searches. Other tests have the other
# cores, and output/test_files.py shows that threads change nothing.
discover_motifs = partial(ems.discover_motifs, known="none", threads=1)


def with_copies(chance, count, length, motifs, letters=oracles.DNA):
    """Each motif, with up to one edit, in 60% of the texts."""
    texts = []
    for _ in range(count):
        copies = [mutated(chance, m, 1, letters) for m in motifs if chance.random() < 0.6]
        if letters == oracles.DNA:
            copies = [chance.choice([c, oracles.reverse_complement(c)]) for c in copies]
        flanks = [
            random_text(chance, length // (len(copies) + 1), letters)
            for _ in range(len(copies) + 1)
        ]
        texts.append("".join(map(str.__add__, flanks, [*copies, ""])))
    return texts


def resembles(found, planted):
    shorter, longer = sorted((found, planted), key=len)
    return len(shorter) > len(longer) - 4 and oracles.occurs(shorter, longer, 1, strand="both")


def holding(chance, count, length, site, share=1.0, letters=oracles.DNA):
    """Random sequences, of which the first ones hold what `site()` gives."""
    texts = []
    for number in range(count):
        copy = site() if number < share * count else ""
        text, cut = (
            random_text(chance, length - len(copy), letters),
            chance.randint(0, length - len(copy)),
        )
        texts.append(text[:cut] + copy + text[cut:])
    return texts


def blurred(chance, text, rate=0.06):
    return "".join(chance.choice(oracles.DNA) if chance.random() < rate else c for c in text)


def significant(motifs):
    """One input in twenty has a false motif at 0.05, and these tests have hundreds."""
    return [motif for motif in motifs if motif.evalue < 0.001]


def jaspar(words):
    """A file's text, with a matrix for each named word."""

    def rows(word):
        return "".join(f"{a} [ {' '.join(str(99 * (a == b)) for b in word)} ]\n" for a in "ACGT")

    return "".join(f">M{n} {name}\n{rows(word)}" for n, (name, word) in enumerate(words.items()))


def regulated(chance, word, count=300, listed=25):
    """Return a genome, its GFF3, and the genes that have the word 60 letters before their start."""
    parts, lines = [], []
    for number in range(count):
        text = random_text(chance, 500)
        if number < listed:
            text = text[:340] + word + text[340 + len(word) :]
        strand, start = ("-", 500 * number + 1) if number % 3 == 0 else ("+", 500 * number + 401)
        parts.append(oracles.reverse_complement(text) if strand == "-" else text)
        lines.append(f"chr1\t.\tgene\t{start}\t{start + 99}\t.\t{strand}\t.\tID=g{number}\n")
    return f">chr1\n{''.join(parts)}\n", "".join(lines), [f"g{n}" for n in range(listed)]
