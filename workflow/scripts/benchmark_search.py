"""Time the hard searches, and the planner's choice against each engine."""

import json
import random
from argparse import Namespace
from pathlib import Path

from benchmarking import data_file, main, row, time_ems, write_fasta

from ems.planted.generator import random_letters
from ems.sweep.measure import Limits, measure_ems
from ems.sweep.summary import read_table

_GRID = [
    *(
        f"-l {l} -d {d}"
        for l, d in ((9, 2), (11, 3), (14, 3), (16, 3), (15, 4), (17, 4), (18, 4), (20, 4))
    ),
    "-l 16 -d 3 --quorum 50%",
    "-l 16 -d 3 --quorum 80% --strand both",
    "-l 15 -d 4 --metric hamming",
    "-l 17 -d 5 --metric hamming",
    "-l 6 -d 2 --alphabet protein",
    "-l 7 -d 3 --alphabet protein",
]


def _search_seconds() -> float:
    return float(json.loads(Path("stats.json").read_text())["search_seconds"])


def frontier(options: Namespace) -> None:
    first = data_file(options, "planted_l16_d3.txt")
    row(
        "friendhood of one (16,3) sequence",
        time_ems("friendhood", first, "-l16", "-d3", "-o", "array"),
    )
    row(
        "(13,4), written", time_ems("find", data_file(options, "planted_l13_d4.txt"), "-l13", "-d4")
    )
    for size in ("-l20 -d4", "-l24 -d5", "-l28 -d6", "-l32 -d7", "-l12 -d4 --alphabet=protein"):
        time_ems("plant", *size.split(), "-o", "in.fa", "--truth", "truth.tsv", repeats=1)
        timing = time_ems("find", "in.fa", *size.split())
        recovered = read_table("truth.tsv")[0]["motif"] in Path("printed").read_text().split()
        row(size, timing, "recovered" if recovered else "MISSED")


def threads(options: Namespace) -> None:
    for size in ("-l24 -d5", "-l32 -d7"):
        time_ems("plant", *size.split(), "-o", "in.fa", repeats=1)
        whole: dict[int, list[float]] = {1: [], 2: []}
        alone: dict[int, list[float]] = {1: [], 2: []}
        for count in (1, 2) * 5:
            words = ("in.fa", *size.split(), "--stats=stats.json")
            whole[count].append(time_ems("find", *words, threads=count, repeats=1).seconds)
            alone[count].append(_search_seconds())
        gains = (sorted(times[1])[2] / sorted(times[2])[2] for times in (whole, alone))
        row(size, "whole process {:.2f}, search alone {:.2f}".format(*gains))


def planner(options: Namespace) -> None:
    """An engine is given up at three times the planner's choice: it is then not the best."""
    messages = Path("messages").open("wb")  # noqa: SIM115  (goes with the scratch folder)
    for size in _GRID:
        letters = "ACDEFGHIKLMNPQRSTVWY" if "protein" in size else "ACGT"
        chance = random.Random(1)
        file = write_fasta("in.fa", [random_letters(chance, letters, 600) for _ in range(20)])
        search = ["find", file, *size.split(), "--count", "-o", "count", "--force", "-t2"]
        chosen = measure_ems(search, stderr=messages)
        limit = Limits(seconds=3 * chosen["seconds"])
        rivals = [
            measure_ems([*search, "--engine", e], limit, messages)["seconds"]
            for e in ("sieve", "pairs")
        ]
        row(
            size,
            chosen["engine"],
            chosen["seconds"],
            *rivals,
            f"{chosen['seconds'] / min(rivals):.2f}",
        )


if __name__ == "__main__":
    main({"frontier": frontier, "threads": threads, "planner": planner})
