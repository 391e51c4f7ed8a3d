"""The programs that a researcher adds to a sweep."""

import re
from typing import NamedTuple

from ems.core.errors import EmsError
from ems.pipeline.config import Config
from ems.trials.solver import check_command, files_of


class Solver(NamedTuple):
    command: str
    metric: str
    alphabets: tuple[str, ...]
    label: str
    is_exact: bool

    @property
    def files(self) -> list[str]:
        return files_of(self.command)

    @property
    def is_parallel(self) -> bool:
        return "{threads}" in self.command

    @property
    def fuzzing_flags(self) -> list[str]:
        return [
            f"--command={self.command}",
            f"--metric={self.metric}",
            "--alphabet",
            *self.alphabets,
        ]

    def suits(self, entry: Config) -> bool:
        """Return whether the solver supports an entry's metric, alphabet, strand and quorum."""
        has_quorum = entry["quorum"] is None or "{quorum}" in self.command
        is_of_its_kind = entry["metric"] == self.metric and entry["alphabet"] in self.alphabets
        return has_quorum and is_of_its_kind and entry["strand"] == "forward"


def read_solvers(config: Config) -> dict[str, Solver]:
    """Return the config's solvers by name, once each has been checked."""
    solvers: dict[str, Solver] = {}
    for entry in config.get("solvers", []):
        name, alphabet = entry["name"], entry["alphabet"]
        place, label = f"config: solver {name}", " ".join(str(entry.get("label", "")).split())
        if not re.fullmatch("[a-z0-9-]{1,40}", name):
            raise EmsError(f"{place}: name it with up to 40 lowercase letters, digits and hyphens")
        if name in solvers:
            raise EmsError(f"{place}: another solver has that name; choose a new one")
        check_command(entry["command"], place)
        alphabets = tuple(alphabet) if isinstance(alphabet, list) else (alphabet,)
        solvers[name] = Solver(
            entry["command"], entry["metric"], alphabets, label or name, entry.get("exact", True)
        )
    return solvers
