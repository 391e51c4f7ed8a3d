"""One (l,d) search of the workflow, the runs that solve it, and the files they write."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ems.core.flags import flags
from ems.search.engines import ENGINES, GENERAL

FAST_ENGINES = ("auto", *GENERAL)
PARALLEL_ENGINES = ("auto", "peer-ems2p", *(name for name in ENGINES if ENGINES[name].parallel))
PEER = "peer-"
"""The prefix of the engine name of a published program."""
SOLVER = "solver-"
"""The prefix of the engine name of a program that the user supplies."""
OUTSIDE = (PEER, SOLVER)
"""The prefixes of the engine names of all programs other than ems."""

_USUAL = {
    "n": 20,
    "m": 600,
    "alphabet": "dna",
    "metric": "edit",
    "strand": "forward",
    "quorum": None,
    "kind": "edits",
}
"""The setting of the EMS2 paper. Folder names and labels mention only departures from it."""
PROBLEM_OPTIONS = ("l", "d", "quorum", "strand", "metric", "alphabet")


def built_in_name(engine: str) -> str:
    """Return the display name of an engine of ems or of a published program."""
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
    """The thread count, or None for all available cores."""
    trial: bool
    """Whether the run may stop or fail. Its result is then a folder, which may lack motifs."""
    shards: int

    @property
    def name(self) -> str:
        return self.engine + (f".t{self.threads}" if self.threads else "")

    @property
    def peer(self) -> str:
        """The program's key in the config's `peers`, or "" if it is not a published program."""
        if not self.engine.startswith(PEER):
            return ""
        return "qpms9" if self.engine == "peer-qpms9" else "ems2"

    @property
    def is_outside(self) -> bool:
        return self.engine.startswith(OUTSIDE)


@dataclass(frozen=True)
class Search:
    """One (l,d) problem on one input, with all the runs that solve it."""

    folder: str
    sequences: str
    options: dict[str, Any]
    """The options that `ems find` and `ems verify` have in common."""
    runs: dict[str, Run]
    n: int
    m: int
    label: str
    sample: str = ""
    replicate: int = 1
    first_replicate: str = ""
    """The folder of the same instance's first replicate."""
    kind: str = "edits"
    """The kind of mutations in the planted copies: `edits` or `substitutions`."""
    raced_alphabet: str = ""
    """The alphabet of a user's file on which programs are timed, and otherwise ""."""
    untimed: Run | None = None
    """A reference run that the others are checked against. It has no limits, and is not shown."""

    @property
    def is_timed(self) -> bool:
        return not self.sample or bool(self.raced_alphabet)

    @property
    def plain_sequences(self) -> str:
        """The path of the input as plain FASTA, the only format given to outside programs."""
        return f"{self.folder}/sequences.fa"

    @property
    def plain_options(self) -> dict[str, Any]:
        """The options that pose the problem on `plain_sequences`."""
        options = {key: self.options[key] for key in PROBLEM_OPTIONS}
        return options | {"alphabet": self.raced_alphabet or options["alphabet"]}

    @property
    def reading_options(self) -> dict[str, Any]:
        """The options that say how to read `sequences`."""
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
        """The folder for the files that all replicates of a planted instance share."""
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
        """The untimed run's result, as a list of at most one path.

        All replicates on a user's file share that of the first.
        """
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
        """Return the paths of the timing records of all jobs of a run."""
        if run.trial:
            return [f"{self.result(run)}/record.json"]
        last = self.result(run).removesuffix(".txt") + ".json"
        if run.engine == "friendhood":
            return [*self.friendhood_parts(".json"), last]
        return [*(self.shard_parts(run, ".json") if run.shards > 1 else []), last]
