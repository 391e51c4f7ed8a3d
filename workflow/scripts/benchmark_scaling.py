"""Time every command at a usual size and at ten times that."""

from argparse import Namespace
from pathlib import Path

import numpy as np
from benchmarking import Word, data_file, diverged_pair, main, row, time_ems, write_fasta

from ems.discovery.shuffle import shuffled
from ems.io.reader import read_sequences


def both_sizes(
    work: str, command: str, usual: list[Word], larger: list[Word], options: str
) -> None:
    small = time_ems(command, *usual, *options.split())
    large = time_ems(command, *larger, *options.split(), repeats=1)
    row(work, small, large, f"{large.seconds / small.seconds:.1f}")


def tenfold(source: Path, joined: bool = False) -> str:
    """The sequences with nine shuffles of each: beside it, or joined on to it."""
    read, chance = read_sequences(source), np.random.default_rng(1)
    sets = [read.codes, *(shuffled(read.codes, read.alphabet, chance) for _ in range(9))]
    groups = [list(map(read.alphabet.decode, group)) for group in zip(*sets, strict=True)]
    texts = list(map("".join, groups)) if joined else [text for group in groups for text in group]
    return write_fasta("tenfold.fa", texts)


def motifs(options: Namespace) -> None:
    oct4, subtilis = data_file(options, "oct4.fa"), data_file(options, "subtilis.fa")
    search = "-l12 -d2 --quorum=20% --strand=both"
    both_sizes("find, oct4.fa, more sequences", "find", [oct4], [tenfold(oct4)], search)
    both_sizes("find, oct4.fa, longer sequences", "find", [oct4], [tenfold(oct4, True)], search)
    template = "--template=N{6}[16,18]N{6} --mismatches=1 --quorum=12%"
    both_sizes("structured, subtilis.fa", "structured", [subtilis], [tenfold(subtilis)], template)
    both_sizes("discover, oct4.fa", "discover", [oct4], [tenfold(oct4)], "-o found")


def genomes(options: Namespace) -> None:
    usual, larger = (
        [write_fasta(f"{length}-{i}.fa", [text]) for i, text in enumerate(diverged_pair(length))]
        for length in (1_000_000, 10_000_000)
    )
    both_sizes("distance, two of 1 Mb, k = 1", "distance", [*usual], [*larger], "-k1")
    both_sizes("lcs, two of 1 Mb, k = 1", "lcs", [*usual], [*larger], "-k1")
    Path("100.fa").write_text(">chr1\n" + Path(larger[0]).read_text().split()[1] * 10 + "\n")
    scan = "--motif=CCACCAGGGGGCGC -d2 --strand=both"
    both_sizes("scan, 10 Mb", "scan", [larger[0]], ["100.fa"], scan)


def repeats(options: Namespace) -> None:
    """Inputs that make a plain suffix method quadratic."""
    for name, unit in (
        ("identical", None),
        ("tandem repeat", "ACGTTGA"),
        ("one letter", "A"),
        ("N run", "N"),
    ):
        files: list[list[Word]] = []
        for length in (50_000, 500_000):
            text = diverged_pair(length)[0]
            middle = length // 10 + length * 4 // 5
            text = (
                text[: length // 10] + (unit * length)[: length * 4 // 5] + text[middle:]
                if unit
                else text
            )
            files.append([write_fasta(f"{length}.fa", [text, text])])
        both_sizes(
            f"distance, two of 50 kb, {name}, k = 2",
            "distance",
            files[0],
            files[1],
            options="-k2 --engine=suffix",
        )


def tools(options: Namespace) -> None:
    size = "-l11 -d3"
    both_sizes("plant, 1,000 x 600", "plant", ["-n1000", "-o1.fa"], ["-n10000", "-o10.fa"], size)
    both_sizes("expect, 20 x 600", "expect", ["-m600"], ["-m6000"], "-l12 -d3")
    for times in (1, 10):
        time_ems("plant", "-l14", "-d3", f"-m{600 * times}", f"-o{times}.fa", repeats=1)
    both_sizes(
        "friendhood, (14,3), 600 letters",
        "friendhood",
        ["1.fa", "-o1.array"],
        ["10.fa", "-o10.array"],
        "-l14 -d3",
    )
    both_sizes("intersect, 2 of those", "intersect", ["1.array"] * 2, ["1.array"] * 20, "--count")
    for times in (1, 10):
        time_ems("plant", *size.split(), f"-n{20 * times}", f"-o{times}.fa", repeats=1)
        time_ems("find", f"{times}.fa", *size.split(), f"-o{times}.txt", repeats=1)
    both_sizes(
        "verify, (11,3), 20 sequences", "verify", ["1.fa", "1.txt"], ["10.fa", "10.txt"], size
    )
    both_sizes("merge, 4 lists of a million", "merge", ["1.txt"] * 4, ["1.txt"] * 40, "")


if __name__ == "__main__":
    main({"motifs": motifs, "genomes": genomes, "repeats": repeats, "tools": tools})
