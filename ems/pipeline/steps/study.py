"""The tables and the report of a study: its samples' motifs side by side."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np

from ems.core.errors import EmsError
from ems.core.matrix import Matrix
from ems.discovery.output.folder import write_figures
from ems.enrichment.statistics import SIGNIFICANT
from ems.io.atomic import write_text
from ems.io.matrices import parse_matrices
from ems.io.tables import as_text, from_text, read_table, tsv
from ems.io.text import read_text
from ems.models.matrix.groups import founders
from ems.pipeline.plan import Sweep, read_sweep
from ems.pipeline.steps.failed_sample import failure_of
from ems.report.heat_map import Tile, clustered, colours, heat_map_picture
from ems.report.logo import Logo, logo_svg
from ems.report.page import render

Cells = dict[str, str]
_KNOWN_COLUMNS = (
    *("name", "id", "family", "case_share", "control_share", "enrichment", "evalue", "status"),
    *("group_evalue", "group_id", "effect", "cluster"),
)
_NEW_COLUMNS = (
    *("rank", "consensus", "support", "control_support", "evalue", "known_as", "repeat"),
    *("effect", "cluster"),
)
_FIGURES = re.compile(r"motif\d+_logo|heat_map")
_MOST_SHOWN = 150
"""The maximum number of heat map columns, and of de novo motifs, shown. The tables have all."""


class _Sample(NamedTuple):
    name: str
    condition: str
    link: str
    leaders: dict[str, Cells]
    """The row of the best matrix in each group of similar known motifs, by `group_id`."""
    motifs: list[tuple[Cells, Matrix]]
    """The table row and the matrix of each significant de novo motif."""
    failure: str
    """Why the sample has no results, or "" if it has some."""


class _Found(NamedTuple):
    sample: _Sample
    cells: Cells
    matrix: Matrix


def _strength(evalue: str) -> float:
    """Return -log10 of an E-value, even of one that is too small for a float."""
    return -float(Decimal(evalue).log10())


def _samples(sweep: Sweep, output: str) -> Iterator[_Sample]:
    for sample in sweep.samples.values():
        if (folder := f"{sample.folder}/discover") not in sweep.discoveries:
            continue
        leaders: dict[str, Cells] = {}
        # Tables that an earlier release wrote lack the last columns.
        for row in read_table(f"{folder}/enriched.tsv"):
            if row["group_id"] not in leaders:
                leaders[row["group_id"]] = {
                    column: row.get(column, "") for column in _KNOWN_COLUMNS
                }
        rows, file = read_table(f"{folder}/motifs.tsv"), f"{folder}/motifs.meme"
        pairs = zip(rows, parse_matrices(read_text(file), file) if rows else [], strict=True)
        significant = [pair for pair in pairs if float(pair[0]["evalue"]) < SIGNIFICANT]
        link = quote(os.path.relpath(f"{folder}/report.html", output))
        condition = str(sample.entry.get("condition", ""))
        yield _Sample(sample.name, condition, link, leaders, significant, failure_of(folder))


def _best_leaders(samples: list[_Sample]) -> dict[str, Cells]:
    """Return each group's best matrix over all samples, with the most significant group first."""
    rows = (row for sample in samples for row in sample.leaders.values())
    best: dict[str, Cells] = {}
    for row in sorted(rows, key=lambda r: (-_strength(r["group_evalue"]), -_strength(r["evalue"]))):
        best.setdefault(row["group_id"], row)
    return best


def _group_names(best: dict[str, Cells]) -> dict[str, str]:
    names: dict[str, str] = {}
    for key, row in best.items():
        name = from_text(row["name"])
        names[key] = f"{name} ({from_text(key)})" if name in names.values() else name
    return names


def _merged(samples: list[_Sample]) -> list[list[_Found]]:
    """Group similar de novo motifs across samples, with the most significant first in each.

    Groups that occur in more samples come first, and repeats come last.
    """
    by_alphabet, merged = defaultdict(list), defaultdict(list)
    for found in (_Found(sample, *motif) for sample in samples for motif in sample.motifs):
        by_alphabet[found.matrix.alphabet].append(found)
    for alphabet, motifs in by_alphabet.items():
        motifs.sort(key=lambda found: -_strength(found.cells["evalue"]))
        frequencies = [found.matrix.frequencies for found in motifs]
        leaders = founders(frequencies, np.arange(len(motifs)), alphabet.name == "dna")
        for leader, found in zip(leaders.tolist(), motifs, strict=True):
            merged[alphabet, leader].append(found)
    return sorted(
        merged.values(),
        key=lambda group: (group[0].cells["repeat"] != "no", -len({f.sample.name for f in group})),
    )


def _cell(strength: float, leader: Cells | None) -> tuple[tuple[str, str] | None, Cells | None]:
    lowers = leader is not None and leader["effect"].startswith("-")
    return colours(strength, lowers), leader


def _heat_map(samples: list[_Sample], best: dict[str, Cells], names: dict[str, str]) -> Any:
    keys = [key for key, row in best.items() if row["status"] == "finding"]
    shown, strengths = keys[:_MOST_SHOWN], np.zeros((len(samples), min(len(keys), _MOST_SHOWN)))
    for row, sample in zip(strengths, samples, strict=True):
        for column, cells in enumerate(map(sample.leaders.get, shown)):
            if cells and cells["status"] != "chance":
                row[column] = max(1, _strength(cells["group_evalue"]))
    rows, columns = clustered(strengths)
    return {
        "left_out": len(keys) - len(shown),
        "groups": [(names[shown[c]], from_text(best[shown[c]]["family"])) for c in columns],
        "rows": [
            (
                samples[r],
                [_cell(strengths[r, c], samples[r].leaders.get(shown[c])) for c in columns],
            )
            for r in rows
        ],
        "scale": [(colours(strength), f"1e-{strength}") for strength in (2, 5, 10, 30, 100)],
    }


def _heat_map_picture(values: Any) -> bytes:
    def tile(shade: tuple[str, str] | None, row: Cells | None) -> Tile:
        is_explained = shade and row and row["status"] != "finding"
        return Tile("○", None) if is_explained else Tile("", shade)

    rows = [
        (
            f"{sample.name} (no results)" if sample.failure else sample.name,
            [tile(*c) for c in cells],
        )
        for sample, cells in values["rows"]
    ]
    scale = [Tile(evalue, shade) for shade, evalue in values["scale"]]
    return heat_map_picture([name for name, _ in values["groups"]], rows, "E-value", scale)


def _new_motif(group: list[_Found]) -> dict[str, Any]:
    _, cells, matrix = group[0]
    return {
        "cells": {column: from_text(cell) for column, cell in cells.items()},
        "spelling": cells["consensus" if matrix.alphabet.is_nucleic else "pattern"],
        "logo": logo_svg(Logo(matrix.frequencies, matrix.alphabet)),
        "samples": list({found.sample.name: found.sample for found in group}.values()),
    }


def write_study(*, settings: str, output: str) -> None:
    samples = list(_samples(read_sweep(settings), output))
    if samples and all(sample.failure for sample in samples):
        raise EmsError(f"no sample could be searched; {samples[0].name}: {samples[0].failure}")
    best, merged = _best_leaders(samples), _merged(samples)
    names = _group_names(best)
    known = (
        [*map(as_text, (sample.name, sample.condition, names[key])), *sample.leaders[key].values()]
        for sample in samples
        for key in best
        if key in sample.leaders
    )
    new = (
        [
            number,
            *map(as_text, (sample.name, sample.condition)),
            *(cells.get(c, "") for c in _NEW_COLUMNS),
        ]
        for number, group in enumerate(merged, 1)
        for sample, cells, _ in group
    )
    heat_map = _heat_map(samples, best, names)
    motifs = [_new_motif(group) for group in merged[:_MOST_SHOWN]]
    figures = {f"motif{number}_logo": motif["logo"] for number, motif in enumerate(motifs, 1)}
    if heat_map["groups"]:
        figures["heat_map"] = _heat_map_picture(heat_map)
    write_figures(Path(output), figures, _FIGURES)
    page = render(
        "study.html",
        samples=samples,
        heat_map=heat_map,
        motifs=motifs,
        more_motifs=len(merged[_MOST_SHOWN:]),
        threshold=SIGNIFICANT,
    )
    header = ["sample", "condition"]
    write_text(Path(output, "enrichment.tsv"), tsv([[*header, "group", *_KNOWN_COLUMNS], *known]))
    write_text(Path(output, "motifs.tsv"), tsv([["merged", *header, *_NEW_COLUMNS], *new]))
    write_text(Path(output, "report.html"), page)
