"""The cases of cases.yaml, whose first lines explain the fields."""

from dataclasses import dataclass, field
from pathlib import Path

from ems.io.settings import read_yaml

CASES_FILE = Path(__file__).with_name("cases.yaml")


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    work: str
    make: list[str] = field(default_factory=list)
    compare: str = "bytes"
    peer: str = ""
    versus: list[str] = field(default_factory=list)
    larger: str = ""
    give_up: float | None = None
    peer_give_up: float | None = None
    time_limit: float | None = None
    seeds: int = 1
    each: list[str] = field(default_factory=list)
    cold: bool = False
    keep: str = ""


def read_cases(file: Path = CASES_FILE) -> list[Case]:
    return [Case(group, **row) for group, rows in read_yaml(file).items() for row in rows]
