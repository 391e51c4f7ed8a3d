"""The workflow's figures, tables and report.html."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from matplotlib.figure import Figure

from ems.core.record import FAILED
from ems.io.atomic import atomic_output, write_text
from ems.io.tables import as_text, read_table, tsv
from ems.pipeline.contents import COSTS, FIGURE_TYPES, TABLE_TYPES, Contents
from ems.pipeline.findings import Findings
from ems.pipeline.plan import read_sweep
from ems.pipeline.results import fuzz_records
from ems.pipeline.steps.summary import faults, wrong_answers
from ems.report.canvas import image_bytes, styled
from ems.report.page import render
from ems.report.sweep import chance, compact, race_tables, route
from ems.report.sweep.cells import MEMORY, programs_of, time_column
from ems.report.sweep.comparison import choose_baseline, comparison_table
from ems.report.sweep.cost_plots import MOST_ROWS, cost_plot, curve_plot, program_looks
from ems.report.sweep.grid_plot import grid_plot
from ems.report.sweep.instances import AXES
from ems.report.sweep.thread_plot import thread_plot
from ems.report.table import Table, Value, plain_number, shown

Drawer = Callable[[], Figure | None]
"""A function that draws a figure, or returns None if no finished run gives it data."""


def _drawers(found: Findings) -> dict[str, Drawer]:
    """Return the function that draws each possible figure, keyed by the figure's name."""
    contents, repeats, cells = found.contents, f"{found.sweep.results}/repeats.tsv", found.cells
    looks, columns = program_looks(cells), {"time": time_column(cells), "memory": MEMORY}
    drawers: dict[str, Drawer] = {
        "heat_map": lambda: grid_plot(cells, contents.grids, found.edges, columns["time"]),
        "speedup": lambda: thread_plot(cells),
        "stages": lambda: route.stages_plot(found.routes),
        "intersection": lambda: route.intersection_plot(found.routes),
        "chance": lambda: chance.chance_plot(found.recoveries),
        "repeats": lambda: compact.repeats_plot(read_table(repeats)),
    }
    for cost in COSTS:
        drawers[cost] = partial(cost_plot, cells, looks, columns[cost])
        for axis in AXES:
            series = contents.curves.get(axis, {})
            drawers[f"{cost}_by_{axis}"] = partial(
                curve_plot, cells, looks, series, axis, columns[cost]
            )
    return drawers


def _tabulators(found: Findings) -> dict[str, Callable[[], Table]]:
    """Return the function that builds each possible table, keyed by the table's name."""
    return {
        "comparison": lambda: comparison_table(
            found.cells, choose_baseline(found.cells, found.sweep.baseline), found.setting
        ),
        "runs": lambda: race_tables.runs_table(found.all_cells, found.setting),
        "paper_table3": lambda: race_tables.paper_table(found.cells),
        "threads": lambda: race_tables.threads_table(found.cells, found.setting),
        "stages": lambda: route.stages_table(found.routes),
        "intersection": lambda: route.intersection_table(found.routes),
        "expansion": lambda: compact.expansion_table(found.expansions),
        "recovery": lambda: chance.recovery_table(found.recoveries, found.setting),
        "expected": lambda: chance.expectation_table(found.expected),
        "other_recoveries": found.other_recoveries_table,
        "sites": found.sites_table,
        "discoveries": found.discoveries_table,
        "searches": found.searches_table,
        "environment": found.environment_table,
    }


def _stand_in() -> Figure:
    """Return a placeholder for a figure with no data, whose files Snakemake still expects."""
    figure = Figure((4, 0.5))
    figure.text(
        0.5, 0.5, "This sweep has nothing for this figure to show.", ha="center", va="center"
    )
    return figure


def _caption(found: Findings, kind: str, captions: Path) -> str:
    """Return a figure's fixed caption, followed by the details of this sweep."""
    sentences = [(captions / f"{kind}.rst").read_text().strip()]
    has_replicates = found.sweep.config["replicates"] > 1
    if kind in ("time", "memory", "curves") and has_replicates:
        sentences.append("A point is the median over replicates, and its bar their range.")
    elif kind == "heat_map" and has_replicates:
        sentences.append("A cell is the median over replicates.")
    if kind in ("time", "memory") and len(found.cells) > MOST_ROWS:
        sentences.append(f"Only the first {MOST_ROWS} instances are drawn.")
    return " ".join([*sentences, found.setting * (kind != "repeats")]).strip()


@styled
def _write_figures(found: Findings, captions: Path) -> dict[str, dict[str, Any]]:
    """Write the figures, remove any left by an earlier config, and return those for the page."""
    contents, for_page = found.contents, {}
    for name, draw in _drawers(found).items():
        if name not in contents.figures:
            for ending in FIGURE_TYPES:
                Path(contents.figure_file(name, ending)).unlink(missing_ok=True)
            continue
        figure = draw()
        images = {ending: image_bytes(figure or _stand_in(), ending) for ending in FIGURE_TYPES}
        for ending, image in images.items():
            with atomic_output(contents.figure_file(name, ending)) as file:
                file.write(image)
        if figure:
            caption = _caption(found, contents.figures[name], captions)
            for_page[name] = {"svg": images["svg"], "caption": caption}
    return for_page


def _plain_cell(value: Value) -> str:
    if value is None:
        return ""
    return as_text(value) if isinstance(value, str) else plain_number(value)


def _write_tables(found: Findings) -> dict[str, Table]:
    """Write the tables, remove any left by an earlier config, and return those for the page."""
    contents, for_page = found.contents, {}
    for name, tabulate in _tabulators(found).items():
        if name not in contents.tables:
            for ending in TABLE_TYPES:
                Path(contents.table_file(name, ending)).unlink(missing_ok=True)
            continue
        table = tabulate()
        cells = (
            map(_plain_cell, row) for row in [table.headings, *(table.plain_rows or table.rows)]
        )
        write_text(contents.table_file(name, "tsv"), tsv(cells))
        write_text(contents.table_file(name, "tex"), table.latex(name))
        if table.rows:
            for_page[name] = table
    return for_page


def _config_to_rerun(found: Findings) -> str:
    """Return the config as YAML, under a comment with the command that runs it again."""
    config = dict(found.sweep.config)
    if sheet := config.pop("sheet", None):
        config["samples"] = sheet
    threads = max((each.result.record.threads for each in found.outcomes), default=1)
    settings = yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None)
    command = f"ems workflow --cores {threads} --configfile rerun.yaml"
    return f"# Save this as rerun.yaml, and run: {command}\n{settings}"


def write_report(*, settings: str, captions: str, output: str) -> None:
    sweep = read_sweep(settings)
    found = Findings(Contents(sweep))
    fuzzed = {sweep.name_of(engine): record for engine, record in fuzz_records(sweep).items()}
    page = render(
        "sweep.html",
        figures=_write_figures(found, Path(captions)),
        tables=_write_tables(found),
        axes=AXES,
        recoveries=found.recoveries,
        statuses=Counter(each.result.record.status for each in found.outcomes),
        is_race=len(programs_of(found.cells)) > 1,
        has_outside=sweep.has_outside_programs,
        wrong=list(wrong_answers(sweep, found.all_outcomes)),
        fuzzed=fuzzed,
        failed=[
            (name, len(runs), runs[0].result.record.reason, found.relative(runs[0].log))
            for name, runs in faults(found.all_outcomes, FAILED).items()
        ],
        has_study=bool(sweep.sheet),
        discovery_pages=[
            (task.label, found.relative(f"{task.folder}/report.html"))
            for task in sweep.discoveries.values()
        ],
        trees=[
            (task.label, Path(task.folder, "tree.svg").read_bytes(), found.relative(task.folder))
            for task in sweep.distances.values()
        ],
        benchmark=sweep.config["benchmark"],
        config=_config_to_rerun(found),
        shown=shown,
    )
    write_text(output, page)
