"""Time ems beside outside programs on the same input, and check that their answers agree."""

import os
import shutil
from argparse import Namespace
from pathlib import Path

from benchmarking import (
    Timing,
    data_file,
    diverged_pair,
    main,
    row,
    time_ems,
    time_program,
    write_fasta,
)

from ems.io.ems2 import output_name
from ems.io.reader import read_sequences


def compare(work: str, ours: Timing, theirs: Timing, agree: bool) -> None:
    row(
        work, ours, theirs, f"{theirs.seconds / ours.seconds:.3g}", "same" if agree else "DIFFERENT"
    )


def printed() -> list[str]:
    return Path("printed").read_text().split()


def plain_texts(path: Path) -> list[str]:
    sequences = read_sequences(path)
    return list(map(sequences.alphabet.decode, sequences.codes))


def ems2(options: Namespace) -> None:
    cases = [
        (16, 3, "auto", "2p"),
        (11, 3, "auto", "2p"),
        (12, 2, "ems2p", "2p"),
        (12, 2, "ems2", "2"),
    ]
    for l, d, engine, version in cases:
        file = write_fasta("in.fa", plain_texts(data_file(options, f"planted_l{l}_d{d}.txt")))
        ours, motifs = time_ems("find", file, "-l", l, "-d", d, "--engine", engine), printed()
        command = [options.ems2, "-s", version, "-l", l, "-d", d, "-t", 2, file]
        theirs = time_program(command, repeats=3 if engine == "ems2p" else 1)
        agree = motifs == Path(output_name(file, version, l, d)).read_text().split()
        compare(f"({l},{d}), {engine} and EMS{version.upper()}", ours, theirs, agree)


def qpms9(options: Namespace) -> None:
    for l, d in ((15, 5), (17, 6)):
        time_ems("plant", "-l", l, "-d", d, "--metric", "hamming", "-o", "in.fa", repeats=1)
        ours = time_ems("find", "in.fa", "-l", l, "-d", d, "--metric", "hamming", threads=1)
        motifs, theirs = printed(), time_program([options.qpms9, "in.fa", "-l", l, "-d", d])
        compare(f"Hamming ({l},{d}), 1 thread", ours, theirs, motifs == sorted(set(printed())))


_SMILE_SETTINGS = """FASTA file in.fa
Output file out
Alphabet file alphabet
Quorum 12
Total min length 12
Total max length 12
Total substitutions 2
Boxes 2

BOX 1
Min length 6
Max length 6
Substitutions 1
Min spacer length 16
Max spacer length 18

BOX 2
Min length 6
Max length 6
Substitutions 1

"""


def smile(options: Namespace) -> None:
    # SMILE's launcher looks for its programs in a sibling of the current folder.
    Path("P_BLOCS").symlink_to(options.smile.parent.parent / "P_BLOCS")
    Path("smile").mkdir()
    os.chdir("smile")
    file = write_fasta("in.fa", plain_texts(data_file(options, "subtilis.fa")))
    ours = time_ems(
        "structured", file, "--template=N{6}[16,18]N{6}", "--mismatches=1", "--quorum=12%"
    )
    motifs = {motif.replace("[16,18]", "_") for motif in printed()[::2]}
    Path("alphabet").write_text("Type:Nucleotides\nA\nC\nG\nT\n")
    Path("settings").write_text(_SMILE_SETTINGS)
    theirs = time_program(["perl", options.smile, "settings"])
    found = {
        word for word in Path("out").read_text().split() if word[6:7] == "_" and word[0] in "ACGT"
    }
    compare("subtilis.fa, two boxes of 6", ours, theirs, motifs == found)


def _distances(path: str) -> list[float]:
    lines = Path(path).read_text().splitlines()[1:]
    return sorted(float(value) for line in lines for value in line.split()[1:])


def alfred(options: Namespace) -> None:
    primates = plain_texts(data_file(options, "primates.fa"))
    cases = [
        ("primates.fa", primates, 2),
        ("the first 8 of primates.fa", primates[:8], 4),
        ("two of 1 Mb", diverged_pair(1_000_000), 2),
    ]
    for name, texts, k in cases:
        shutil.rmtree("taxa", ignore_errors=True)
        Path("taxa").mkdir()
        files = [write_fasta(f"taxa/t{i}.fa", [text]) for i, text in enumerate(texts)]
        ours = time_ems("distance", *files, "-k", k, "-o", "ours.phy")
        theirs = time_program([options.alfred, "-i", "taxa/", "-k", k, "-o", "theirs.phy"])
        # ALFRED lets N match N, which moves a few distances slightly.
        pairs = zip(_distances("ours.phy"), _distances("theirs.phy"), strict=True)
        compare(f"{name}, k = {k}", ours, theirs, all(abs(a - b) < 1e-3 for a, b in pairs))


if __name__ == "__main__":
    groups = {"ems2": ems2, "qpms9": qpms9, "smile": smile, "alfred": alfred}
    main(groups, peers=list(groups))
