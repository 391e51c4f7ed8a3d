"""Run a case: make its input, race `ems` against its rivals, and compare their answers."""

import json
import shlex
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.answers import JUDGES, summed_up
from benchmarks.cases import Case
from benchmarks.inputs import FROM_A_FILE, GENERATED, WRITTEN, transplant
from benchmarks.runs import CHECKOUT, Runner
from ems.core.errors import EmsError
from ems.core.record import REFUSED
from ems.planted.generator import fasta
from ems.search.engines import GENERAL
from ems.trials.timing import EMS

COLUMNS = (
    *("group", "case", "seconds", "memory_mb", "answer"),
    *("rival", "rival_seconds", "rival_memory_mb", "rival_answer", "ratio", "verdict"),
)
Row = dict[str, str]
_WORTH_REPEATING_SECONDS = 20
"""The longest run that is repeated to take a median."""
_LEAST_PEER_SECONDS = 2.5
"""The minimum time limit for a peer, where `peer_give_up` sets it."""


class _Missing(Exception):
    """A data file that this machine lacks."""


def _figures(runner: Runner, prefix: str = "") -> Row:
    return {
        f"{prefix}seconds": f"{'> ' * runner.stopped}{runner.median('seconds'):.3g}",
        f"{prefix}memory_mb": f"{runner.median('max_rss_mb'):.0f}",
        f"{prefix}answer": summed_up(runner.answers),
    }


def _is_settled(runner: Runner, turn: int) -> bool:
    """Return whether a runner is too slow to repeat.

    The threshold is higher after the first run, which may be mostly compilation, even for a peer.
    """
    return runner.median("seconds") > _WORTH_REPEATING_SECONDS * (5 if turn == 1 else 1)


def _time_limit(case: Case, runner: Runner, ours: Runner) -> float | None:
    if runner.peer and case.peer_give_up and not ours.stopped:
        return max(_LEAST_PEER_SECONDS, case.peer_give_up * ours.median("seconds"))
    if runner.variant and case.give_up:
        return case.give_up * ours.median("seconds")
    return case.time_limit


@dataclass(frozen=True)
class Harness:
    output: Path
    """The folder into which each case's `keep` folder is copied."""
    data: Path | None = None
    peers: dict[str, Path] = field(default_factory=dict)
    commits: dict[str, dict[str, str]] = field(default_factory=dict)
    """The environment variables that run each commit to race against."""
    repeats: int = 3

    def rows(self, case: Case) -> Iterator[Row]:
        """Run a case, and yield a row for each rival. A verdict in capitals is a failure."""
        start = {"group": case.group, "case": case.name}
        ours, rivals = Runner("ems", case.work), self._rivals(case)
        try:
            with TemporaryDirectory() as scratch:
                verdicts = self._race(case, ours, rivals, Path(scratch))
        except _Missing as missing:
            yield {**start, "verdict": f"skipped: no {missing} in the data folder"}
            return
        except (EmsError, OSError) as error:
            yield {**start, "verdict": "FAILED: " + " ".join(str(error).split())}
            return
        start |= _figures(ours)
        for rival in rivals:
            if rival.records[0].status == REFUSED:
                yield start | {"rival": rival.label, "verdict": "refused"}
                continue
            ratio = f"{'> ' * rival.stopped}{rival.median('seconds') / ours.median('seconds'):.3g}"
            found = {"rival": rival.label, "ratio": ratio, "verdict": verdicts.get(rival.label, "")}
            yield start | _figures(rival, "rival_") | found
        absent = [peer for peer in case.peer.split() if peer not in self.peers]
        yield from ({**start, "rival": p, "verdict": f"skipped: no path to {p}"} for p in absent)
        if not rivals and not absent:
            yield start

    def _rivals(self, case: Case) -> list[Runner]:
        versus = (options.replace("$engine", name) for options in case.versus for name in GENERAL)
        rivals = [
            Runner(each, f"{case.work} {each}", variant=True) for each in dict.fromkeys(versus)
        ]
        if case.larger:
            rivals.append(Runner("ten times the input", case.larger, comparable=False))
        for peer in filter(self.peers.__contains__, case.peer.split()):
            rivals.append(Runner(peer, case.work, {}, peer, self.peers[peer]))
        return rivals + [Runner(name, case.work, found) for name, found in self.commits.items()]

    def _words(self, text: str, case: Case, seed: int) -> list[str]:
        known = {name: str(self.peers[name]) for name in ("ems2", "glam2") if name in self.peers}
        values = {"$seed": str(seed), "$checkout": str(CHECKOUT), "$peers": json.dumps(known)}
        values["$each"] = case.each[seed - 1] if case.each else ""
        words = shlex.split(text)
        for name, value in values.items():
            words = [word.replace(name, value) for word in words]
        return words

    def _data_file(self, name: str) -> Path:
        if (found := next(self.data.rglob(name), None) if self.data else None) is None:
            raise _Missing(name)
        return found

    def _make_inputs(self, case: Case, seed: int, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for step in case.make:
            recipe, *words = self._words(step, case, seed)
            if recipe == "ems":
                done = subprocess.run([*EMS, *words], cwd=folder, capture_output=True, text=True)
                if done.returncode:
                    raise EmsError(f"{step}: {done.stderr}")
                continue
            if recipe == "file":
                (folder / Path(words[0]).name).symlink_to(self._data_file(words[0]).resolve())
                continue
            if recipe == "transplant":
                transplant(folder, list(map(self._data_file, words)))
                continue
            if recipe in WRITTEN:
                WRITTEN[recipe](folder, *words)
                continue
            *words, _, file = words if ">" in words else [*words, ">", "input.fa"]
            if recipe == "chromosomes":  # The first sequence of each of several files.
                texts = [FROM_A_FILE["data"](self._data_file(name), "1")[0] for name in words]
            elif recipe in FROM_A_FILE:
                texts = FROM_A_FILE[recipe](self._data_file(words[0]), *words[1:])
            else:
                texts = GENERATED[recipe](*words)
            (folder / file).write_text(fasta({f"s{i}": text for i, text in enumerate(texts, 1)}))

    def _race(self, case: Case, ours: Runner, rivals: list[Runner], scratch: Path) -> Row:
        """Run all programs on a case, and return the verdict on each, keyed by its label.

        The programs take turns, so that a burst of load on the machine slows them equally.
        """
        judge, inputs, verdicts = JUDGES[case.compare], scratch / "inputs", {}
        folders = [(runner, scratch / str(i)) for i, runner in enumerate([ours, *rivals])]
        seeds = len(case.each) or case.seeds
        for seed in range(1, seeds + 1):
            self._make_inputs(case, seed, inputs)
            for turn in range(1 + self.repeats if seeds == 1 else 1):
                for runner, folder in folders:
                    if turn and (case.cold or _is_settled(runner, turn)):
                        continue
                    limit = _time_limit(case, runner, ours)
                    words = self._words(runner.work, case, seed)
                    record = runner.run(words, inputs, folder, case.cold, limit)
                    if turn == 1:
                        runner.records.clear()  # The first run may have had to compile.
                    runner.records.append(record)
            for runner, folder in folders:
                if runner.stopped:
                    verdicts[runner.label] = "stopped"
                    continue
                runner.answers.append(judge.describe(folder))
                if runner is not ours and runner.comparable and judge.same and not ours.stopped:
                    if not judge.same(scratch / "0", folder):
                        verdicts[runner.label] = "DIFFERENT"
                    verdicts.setdefault(runner.label, "same")
        if case.keep:
            kept = self.output / Path(case.keep).name
            shutil.copytree(scratch / "0" / case.keep, kept, dirs_exist_ok=True)
        return verdicts
