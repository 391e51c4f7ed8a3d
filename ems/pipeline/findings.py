"""Read what a sweep's jobs have written, in the forms that its report takes."""

import os
from collections import Counter, defaultdict
from functools import cached_property
from pathlib import Path

from ems.io.tables import from_text, read_table
from ems.io.text import read_lines
from ems.pipeline.contents import Contents, expectation_instance
from ems.pipeline.records import read_records
from ems.pipeline.results import Outcome, outcomes
from ems.pipeline.searches import Search
from ems.report.machine import describe_machine
from ems.report.sweep.cells import Cells, gather_cells, without
from ems.report.sweep.chance import Recovery
from ems.report.sweep.ems2_paper import Expansion
from ems.report.sweep.grid_plot import Edge
from ems.report.sweep.instances import Instance
from ems.report.sweep.route import Route, typical_route
from ems.report.table import Table, Value


class Findings:
    def __init__(self, contents: Contents) -> None:
        self.contents, self.sweep = contents, contents.sweep

    def relative(self, path: str) -> str:
        return os.path.relpath(path, self.sweep.results)

    @cached_property
    def all_outcomes(self) -> list[Outcome]:
        return list(outcomes(self.sweep))

    @cached_property
    def outcomes(self) -> list[Outcome]:
        return [each for each in self.all_outcomes if each.search.is_timed]

    @cached_property
    def all_cells(self) -> Cells:
        instances = self.contents.instances
        return gather_cells((instances[each.search.label], each.result) for each in self.outcomes)

    @cached_property
    def cells(self) -> Cells:
        """The cells that the report compares.

        The friendhood route is left out unless it is the baseline or the only engine, because its
        time is mostly the start-up of its many jobs.
        """
        if self.sweep.baseline == "friendhood":
            return self.all_cells
        return without(self.all_cells, "friendhood") or self.all_cells

    @property
    def setting(self) -> str:
        """A description of the input data, in a sentence or two for a caption."""
        planted = [instance for instance in self.contents.replicates if not instance.sample]
        sentences = []
        if planted:
            n, m = (
                " or ".join(
                    f"{size:,}" for size in sorted({getattr(each, key) for each in planted})
                )
                for key in "nm"
            )
            shared = [
                word for word in planted[0].setting if all(word in each.setting for each in planted)
            ]
            sentences.append(
                f"Generated instances have n = {n} sequences of m = {m} letters"
                + (f" ({', '.join(shared)})." if shared else ".")
            )
        for instance in {
            each.sample: each for each in self.contents.replicates if each.sample
        }.values():
            sentences.append(
                f"{instance.sample} is a file of n = {instance.n:,} sequences "
                f"of up to m = {instance.m:,} letters."
            )
        return " ".join(sentences)

    def _trusted_verdict(self, search: Search) -> dict[str, str] | None:
        """Return the first row of a search's verified.tsv that reports no fault, if any."""
        return next((row for row in read_table(search.verified) if not row.get("fault")), None)

    @cached_property
    def recoveries(self) -> list[Recovery]:
        recoveries = []
        for instance, searches in self.contents.replicates.items():
            if instance.sample:
                continue
            verdicts = [row for search in searches if (row := self._trusted_verdict(search))]
            [expectation] = read_table(searches[0].expected)
            recoveries.append(
                Recovery(
                    instance,
                    replicates=len(searches),
                    recovered=sum(row["planted_recovered"] == "true" for row in verdicts),
                    others=[int(row["motifs"]) - 1 for row in verdicts],
                    expected=float(expectation["expected_motifs"]),
                    standard_error=float(expectation["standard_error"]),
                )
            )
        return recoveries

    @property
    def expected(self) -> dict[Instance, float]:
        return {
            expectation_instance(options): float(read_table(path)[0]["expected_motifs"])
            for path, options in self.sweep.expectations.items()
        }

    @property
    def edges(self) -> dict[str, Edge]:
        return {
            title: {int(row["d"]): int(row["first_l_beyond_chance"]) for row in read_table(path)}
            for title, path in self.contents.edges.items()
        }

    @property
    def expansions(self) -> dict[Instance, Expansion]:
        expansions = {}
        for instance, path in self.contents.expansions.items():
            [row] = read_table(path)
            expansions[instance] = Expansion(
                expanded=int(row["expanded"]),
                compact=int(row["compact"]),
                distinct=int(row["distinct"]),
                expanded_seconds=float(row["expanded_seconds"]),
                compact_seconds=float(row["compact_seconds"]),
            )
        return expansions

    @cached_property
    def routes(self) -> dict[Instance, Route]:
        routes = {}
        for instance, searches in self.contents.replicates.items():
            run = searches[0].runs.get("friendhood")
            if run and (route := typical_route([read_records(each, run) for each in searches])):
                routes[instance] = route
        return routes

    def other_recoveries_table(self) -> Table:
        tasks = [*self.sweep.structured.values(), *self.sweep.distances.values()]
        rows = [
            [task.label, Path(task.folder, "recovered.txt").read_text().strip()]
            for task in tasks
            if task.planted
        ]
        return Table("Planted structured motifs and trees.", ["Instance", "Result"], rows)

    def sites_table(self) -> Table:
        totals: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        for task in self.sweep.site_trials.values():
            for method in self.sweep.site_methods:
                [row] = read_table(f"{task.folder}/{method}.score.tsv")
                totals[task.label, method].update({name: int(cell) for name, cell in row.items()})
        rows: list[list[Value]] = [
            [
                label,
                "GLAM2" if method == "glam2" else f"ems discover, {method}",
                counts["correct"] / max(1, counts["reported"]),
                counts["correct"] / counts["planted"],
                2 * counts["correct"] / (counts["reported"] + counts["planted"]),
                counts["whole"] / counts["planted"],
                counts["with_indels"] / max(1, counts["reported"]),
            ]
            for (label, method), counts in totals.items()
        ]
        return Table(
            "The sites of each method's best motif in generated sequences, pooled over replicates. "
            "A site is correct if it and a planted copy overlap by half of each. The last columns "
            "are the fraction of copies that a site covers from end to end, and the fraction of "
            "sites with an indel.",
            ["Instance", "Method", "Precision", "Recall", "F1", "Covered whole", "With indels"],
            rows,
        )

    def discoveries_table(self) -> Table:
        rows: list[list[Value]] = [
            [
                task.label,
                motif["motif"],
                motif["consensus"],
                from_text(motif.get("known_as", "")),
                motif.get("model", "string"),
                *(_number(motif[name]) for name in ("support", "control_support", "evalue")),
            ]
            for task in self.sweep.discoveries.values()
            for motif in read_table(f"{task.folder}/motifs.tsv")
        ]
        headings = ["Sample", "Motif", "Consensus", "Resembles", "Model"]
        caption = "The motifs discovered in each sample."
        return Table(caption, [*headings, "Sequences", "Controls", "E-value"], rows)

    def searches_table(self) -> Table:
        rows: list[list[Value]] = []
        for search in self.sweep.searches.values():
            if search.sample and search.replicate == 1:
                path, count = search.results[0], int(read_table(search.verified)[0]["motifs"])
                rows.append([search.label, count, self.relative(path)])
        for task in self.sweep.structured.values():
            if not task.planted:
                path = f"{task.folder}/motifs.tsv"
                rows.append([task.label, sum(1 for _ in read_lines(path)), self.relative(path)])
        return Table("The exact searches of given files.", ["Search", "Motifs", "File"], rows)

    def environment_table(self) -> Table:
        """Return the machines and the software as the runs recorded them."""
        records = [each.result.record for each in self.outcomes]
        rows: list[list[Value]] = []
        described = {
            "Machine": [
                ", ".join(filter(None, [each.processor, each.machine])) for each in records
            ],
            "Software": [
                each.version and f"ems {each.version}, {each.libraries}" for each in records
            ],
            "Commit": [each.commit for each in records]
            if any(each.commit for each in records)
            else [],
        }
        for name, values in described.items():
            counts = Counter(value or "not recorded" for value in values).most_common()
            rows += [
                [name, f"{value} ({count:,} runs)" if counts[1:] else value]
                for value, count in counts
            ]
        rows = rows or [[name, value] for name, value in describe_machine().items()]
        if dates := sorted({each.started[:10] for each in records if each.started}):
            rows.append(["Run on", " to ".join(dict.fromkeys([dates[0], dates[-1]]))])
        if self.sweep.planted:
            seed = self.sweep.config["seed"]
            rows.append(
                [
                    "Seeds",
                    f"{seed}, followed by l and d in two digits each and the replicate in six",
                ]
            )
        return Table("The machine, the software and the seeds.", ["Item", "Value"], rows)


def _number(cell: str) -> Value:
    if not cell:
        return None
    return int(cell) if cell.isdigit() else float(cell)
