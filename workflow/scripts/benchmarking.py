"""What the benchmark scripts share. docs/performance.md says how to run them."""

import argparse
import json
import os
import random
import subprocess
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ems import EmsWarning
from ems.planted.generator import fasta, random_letters
from ems.sweep.measure import EMS

Word = str | int | Path
# A child's peak memory starts from its parent's size, so a small process stands in between.
_MEASURER = (sys.executable, "-P", "-m", "ems.sweep", "measure", "record.json")


class Timing(NamedTuple):
    seconds: float
    memory_mb: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.memory_mb:,.0f} MB"


def time_program(command: Sequence[Word], repeats: int = 1) -> Timing:
    """The median of whole processes. Standard output is left in the file `printed`."""
    records = []
    for _ in range(repeats):
        with Path("printed").open("wb") as printed, Path("messages").open("wb") as messages:
            subprocess.run(
                [*_MEASURER, *map(str, command)], stdout=printed, stderr=messages, check=True
            )
        records.append(json.loads(Path("record.json").read_text()))
        if records[-1]["status"] != "ok":
            raise SystemExit(f"{command} failed:\n{Path('messages').read_text()[-2000:]}")
    return Timing(*(median(r[key] for r in records) for key in ("seconds", "max_rss_mb")))


def time_ems(command: str, *words: Word, repeats: int = 3, threads: int = 2) -> Timing:
    """With three repeats, the median leaves out a first run that compiles."""
    threaded = (
        []
        if command in ("friendhood", "intersect", "merge", "plant", "verify")
        else [f"-t{threads}"]
    )
    return time_program([*EMS, command, *words, *threaded], repeats)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def write_fasta(name: str, texts: Sequence[str]) -> str:
    Path(name).write_text(fasta({f"s{i + 1}": text for i, text in enumerate(texts)}))
    return name


def diverged_pair(length: int) -> list[str]:
    """Two random sequences that differ at a tenth of their positions."""
    chance = random.Random(1)
    first = random_letters(chance, "ACGT", length)
    second = list(first)
    for place in chance.sample(range(length), length // 10):
        second[place] = chance.choice("ACGT".replace(first[place], ""))
    return [first, "".join(second)]


def data_file(options: argparse.Namespace, name: str) -> Path:
    found: Path | None = next(options.data.rglob(name), None)
    if found is None:
        raise SystemExit(
            f"{name} is not under {options.data}; docs/performance.md gives its source"
        )
    return found


def main(
    groups: Mapping[str, Callable[[argparse.Namespace], None]], peers: Sequence[str] = ()
) -> None:
    """Run the chosen groups in a scratch folder."""
    parser = argparse.ArgumentParser()
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(groups)} (default: all)")
    for name in ("data", *peers):
        parser.add_argument(
            f"--{name}", type=lambda path: Path(path).absolute(), default=".", metavar="PATH"
        )
    options = parser.parse_args()
    warnings.simplefilter("ignore", EmsWarning)
    with TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in options.groups or groups:
            print(f"\n{name}", flush=True)
            groups[name](options)
