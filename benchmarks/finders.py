"""Outside motif finders, with their defaults. Each answer is put where `ems` would write it.

Those that take no peaks get the 100 bp around each summit, as in MEME-ChIP.
"""

import gzip
import os
import re
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from ems.io.atomic import write_text
from ems.io.tables import tsv

_WIDTH = 100
"""The width of the window around each summit, in bp."""
_HOMER_PVALUE_CUTOFF = 1e-12
"""The p-value above which HOMER marks a motif as a possible false positive."""
_HOMER_REGIONS = 5000
"""The number of background regions for HOMER.

Its default of 50,000 is two fifths of the yeast genome, and far slower.
"""
_MEME_SITE = re.compile(r"^(\S+) +(?:[+-] +)?(\d+) +\S+e[-+]\d+ ", re.MULTILINE)


def _sequences(work: Namespace, folder: Path) -> tuple[str, str]:
    """Return the name of a FASTA file of the input, written first for peaks, and its alphabet."""
    from ems.io.peaks import with_genome
    from ems.io.reader import read_sequences
    from ems.planted.generator import fasta

    genome, width = (folder / work.genome, _WIDTH) if work.genome else (None, None)
    read = read_sequences(with_genome(folder / work.file, genome, width, None))
    if not genome:
        return work.file, read.alphabet.name
    texts = {f"peak{n}": read.alphabet.decode(codes) for n, codes in enumerate(read.codes)}
    write_text(folder / "windows.fa", fasta(texts))
    return "windows.fa", read.alphabet.name


def _controls(flag: str, work: Namespace) -> list[str]:
    return [flag, work.control] if work.control else []


def _write_matrices(folder: Path, motifs: Iterable[tuple[str, float]]) -> None:
    """Write motifs in MEME format, each given as its rows of frequencies and its E-value."""
    blocks = (f"MOTIF m\nletter-probability matrix: E= {e}\n{rows}\n\n" for rows, e in motifs)
    write_text(folder / "found/motifs.meme", "".join(blocks))


def _write_sites(folder: Path, spans: Iterable[tuple[str, int, int]]) -> None:
    header = ("motif", "sequence", "start_1based", "end_1based", "cigar")
    write_text(folder / "found/motifs.tsv", tsv([("motif",), ("m",)]))
    write_text(folder / "found/sites.tsv", tsv([header, *(("m", *span, "") for span in spans)]))


def streme_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    file, alphabet = _sequences(work, folder)
    return [str(program), "--p", file, *_controls("--n", work), f"--{alphabet}", "--text"]


def streme_answer(printed: str, folder: Path) -> None:
    write_text(folder / "found/motifs.meme", printed)


def meme_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    """Return the command line of MEME. For peaks it asks for three motifs, as MEME-ChIP does."""
    file, alphabet = _sequences(work, folder)
    options = ["-revcomp"] if alphabet == "dna" and work.strand != "forward" else []
    options += ["-objfun", "de", "-neg", work.control] if work.control else []
    options += ["-nmotifs", "3"] if work.genome else []
    return [str(program), file, f"-{alphabet}", *options, "-text", "-nostatus"]


def meme_answer(printed: str, folder: Path) -> None:
    write_text(folder / "found/motifs.meme", printed)
    first = "".join(printed.split("sites sorted by position p-value")[1:2]).split("block diagrams")
    found, widths = _MEME_SITE.findall(first[0]), re.findall(r"\swidth = +(\d+)", printed)
    _write_sites(folder, ((name, int(at), int(at) + int(widths[0]) - 1) for name, at in found))


def glam2_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    file, alphabet = _sequences(work, folder)
    strands = ["-2"] if alphabet == "dna" and work.strand != "forward" else []
    return [str(program), *strands, "p" if alphabet == "protein" else "n", file]


def glam2_answer(printed: str, folder: Path) -> None:
    from ems.trials.site_scores import glam2_sites

    spans, _ = glam2_sites(printed)
    _write_sites(folder, ((name, min(ends), max(ends)) for name, *ends in spans))


def homer_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    """Return the command line of HOMER, where `program` is findMotifs.pl.

    HOMER calls its other programs by name, so their folder is put on the PATH.
    """
    start = ["env", f"PATH={program.parent}:{os.environ['PATH']}"]
    new_motifs_only = ["-noknown", "-basic"]
    if work.genome:
        (folder / "genome.fa").write_bytes(gzip.decompress((folder / work.genome).read_bytes()))
        options = ["genome.fa", "out", "-size", str(_WIDTH), "-N", str(_HOMER_REGIONS)]
        options += new_motifs_only
        return [*start, str(program.with_name("findMotifsGenome.pl")), work.file, *options]
    options = ["-rna"] if _sequences(work, folder)[1] == "rna" else []
    options += _controls("-fasta", work)
    return [*start, str(program), work.file, "fasta", "out", *options, *new_motifs_only]


def homer_answer(printed: str, folder: Path) -> None:
    motifs: list[tuple[str, float]] = []
    while (file := folder / f"out/homerResults/motif{len(motifs) + 1}.motif").exists():
        title, rows = file.read_text().split("\n", 1)
        pvalue = float(title.rsplit("P:", 1)[1].split(",")[0].split()[0])
        motifs.append((rows, 0.05 * pvalue / _HOMER_PVALUE_CUTOFF))
    _write_matrices(folder, motifs)


def sea_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    file, _ = _sequences(work, folder)
    return [str(program), "--p", file, *_controls("--n", work), "--m", work.known, "--text"]


def sea_answer(printed: str, folder: Path) -> None:
    known = (folder / "known.meme").read_text()
    rows = dict(re.findall(r"^MOTIF (\S+).*\n.*\n((?:[\d. ]+\n)+)", known, re.MULTILINE))
    header, *table = (line.split("\t") for line in printed.splitlines() if "\t" in line)
    identifier, evalue = header.index("ID"), header.index("EVALUE")
    _write_matrices(folder, ((rows[row[identifier]], float(row[evalue])) for row in table))
