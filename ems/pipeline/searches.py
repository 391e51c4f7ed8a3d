"""One (l,d) search of the workflow, the runs that solve it, and the files they write."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ems.core.flags import flags
from ems.search.engines import ENGINES, GENERAL

FAST_ENGINES = ("auto", *GENERAL)
PARALLEL_ENGINES = ("auto", "peer-ems2p", *(name for name in ENGINES if ENGINES[name].parallel))
PEER, SOLVER = "peer-", "solver-"
OUTSIDE = (PEER, SOLVER)
"""How the names of programs other than ems start."""

_USUAL = {
    "n": 20,
    "m": 600,
    "alphabet": "dna",
    "metric": "edit",
    "strand": "forward",
    "quorum": None,
    "kind": "edits",
}
PROBLEM_OPTIONS = ("l", "d", "quorum", "strand", "metric", "alphabet")


def built_in_name(engine: str) -> str:
    """Return what every table and figure calls an engine of ems, or a published program."""
    if engine.startswith(PEER):
        return (
            "qPMS9" if engine == "peer-qpms9" else f"{engine.removeprefix(PEER).upper()} (original)"
        )
    if engine.startswith("ems"):
        return f"{engine.upper()} (ours)"
    return "ems" if engine == "auto" else f"ems {engine}"


def unusual_options(options: dict[str, Any]) -> list[str]:
    """Return short tags for what differs from the paper's setting, such as n10 or hamming."""
    prefixes = {"n": "n", "m": "m", "quorum": "q"}
    return [
        prefixes.get(key, "") + str(options[key]).replace("%", "pct").replace(" ", "")
        for key, usual in _USUAL.items()
        if options.get(key) not in (usual, None)
    ]


class Run(NamedTuple):
    """One engine at one thread count: a cell of the report."""

    engine: str
    threads: int | None
    """None takes the cores at hand."""
    trial: bool
    """A trial may be stopped at a limit, so it has a folder that may hold no motifs."""
    shards: int

    @property
    def name(self) -> str:
        return self.engine + (f".t{self.threads}" if self.threads else "")

    @property
    def peer(self) -> str:
        """The key under `peers` of the published program that it is, or nothing."""
        if not self.engine.startswith(PEER):
            return ""
        return "qpms9" if self.engine == "peer-qpms9" else "ems2"

    @property
    def is_outside(self) -> bool:
        return self.engine.startswith(OUTSIDE)


@dataclass(frozen=True)
class Search:
    folder: str
    sequences: str
    options: dict[str, Any]
    """Those that `ems find` and `ems verify` share."""
    runs: dict[str, Run]
    n: int
    m: int
    label: str
    sample: str = ""
    replicate: int = 1
    first_replicate: str = ""
    """The folder of the same instance's first replicate."""
    kind: str = "edits"
    """What the planted copies carry."""
    raced_alphabet: str = ""
    """Set for a user's file on which programs race."""
    untimed: Run | None = None
    """A further run that no limit stops and no table shows. The others are compared with it."""

    @property
    def is_timed(self) -> bool:
        return not self.sample or bool(self.raced_alphabet)

    @property
    def plain_sequences(self) -> str:
        """The input as plain FASTA, which is all that an outside program can be given."""
        return f"{self.folder}/sequences.fa"

    @property
    def plain_options(self) -> dict[str, Any]:
        """Those that go with `plain_sequences`."""
        options = {key: self.options[key] for key in PROBLEM_OPTIONS}
        return options | {"alphabet": self.raced_alphabet or options["alphabet"]}

    @property
    def reading_options(self) -> dict[str, Any]:
        """Those that say how to read `sequences`."""
        reading = {key: value for key, value in self.options.items() if key not in PROBLEM_OPTIONS}
        return reading | {"alphabet": self.options["alphabet"]}

    def flags_of(self, run: Run) -> list[str]:
        """Return the options that pose the problem to a run. The friendhood route takes fewer."""
        words = flags(self.plain_options if run.trial else self.options)
        return [
            word
            for word in words
            if run.engine != "friendhood" or not word.startswith(("--strand", "--metric"))
        ]

    def run_named(self, name: str) -> Run:
        if self.untimed and name not in self.runs:
            return self.untimed
        return self.runs[name]

    @property
    def truth(self) -> list[str]:
        return [] if self.sample else [f"{self.folder}/truth.tsv"]

    @property
    def verified(self) -> str:
        return f"{self.folder}/verified.tsv"

    @property
    def instance_folder(self) -> str:
        """What the replicates of a planted instance share is here."""
        return self.folder.rsplit("/", 1)[0]

    @property
    def expected(self) -> str:
        return f"{self.instance_folder}/expected.tsv"

    @property
    def planting_flags(self) -> list[str]:
        metric = "hamming" if self.kind == "substitutions" else self.options["metric"]
        return flags({**self.options, "metric": metric, "n": self.n, "m": self.m})

    @property
    def untimed_result(self) -> list[str]:
        """One file or none. The replicates of a user's file share theirs."""
        if not self.untimed:
            return []
        solved = replace(self, folder=self.first_replicate) if self.sample else self
        return [solved.result(self.untimed)]

    @property
    def results(self) -> list[str]:
        return [*self.untimed_result, *map(self.result, self.runs.values())]

    def friendhood_parts(self, suffix: str) -> list[str]:
        return [f"{self.folder}/friendhood/{i + 1}{suffix}" for i in range(self.n)]

    def shard_parts(self, run: Run, suffix: str) -> list[str]:
        stem = f"{self.folder}/shards/{run.name}"
        return [f"{stem}/{i + 1}-of-{run.shards}{suffix}" for i in range(run.shards)]

    def result(self, run: Run) -> str:
        if run.trial:
            return f"{self.folder}/trials/{run.name}"
        kind = "merged" if run.shards > 1 else "motifs"
        return f"{self.folder}/{run.name}.{kind}.txt"

    def motifs(self, run: Run) -> str:
        return self.result(run) + ("/motifs.txt" if run.trial else "")

    def records(self, run: Run) -> list[str]:
        """Return the measurements of every job of a run."""
        if run.trial:
            return [f"{self.result(run)}/record.json"]
        last = self.result(run).removesuffix(".txt") + ".json"
        if run.engine == "friendhood":
            return [*self.friendhood_parts(".json"), last]
        return [*(self.shard_parts(run, ".json") if run.shards > 1 else []), last]
