"""The sweep's figures and tables, from made-up records."""

import pytest

from ems.core.record import Record, with_stats
from ems.report.canvas import image_bytes, styled
from ems.report.sweep import chance, race_tables, route
from ems.report.sweep.cells import Program, Result, gather_cells
from ems.report.sweep.comparison import choose_baseline, comparison_table
from ems.report.sweep.cost_plots import cost_plot, curve_plot, program_looks
from ems.report.sweep.grid_plot import grid_plot
from ems.report.sweep.instances import Instance, curves, series
from ems.report.sweep.thread_plot import thread_plot
from ems.report.table import shown


def instance(l, d, n=20, m=600):
    return Instance(f"({l},{d})", l, d, n, m, ())


SMALL, LARGE = instance(12, 2), instance(16, 3)


def cells_of(*runs):
    """A run is an instance, an engine, its threads, and each replicate's seconds and status."""
    return gather_cells(
        (
            each,
            Result(
                Program(engine, threads, engine),
                number,
                Record(status, "", *[seconds] * 3, **dict(more)),
            ),
        )
        for each, engine, threads, *replicates in runs
        for number, (seconds, status, *more) in enumerate(replicates, 1)
    )


RACE = cells_of(
    (SMALL, "ems2p", 1, (4, "ok")),
    (SMALL, "ems2p", 2, (2.5, "ok")),
    (SMALL, "solver-x", 1, (20, "unverified")),
    (LARGE, "ems2p", 1, (30, "ok")),
    (LARGE, "ems2p", 2, (45, "memory limit")),
    (LARGE, "solver-x", 1, (60, "time limit")),
)


def shown_rows(table):
    return [list(map(shown, row)) for row in table.rows]


def compared(cells, baseline=None):
    return comparison_table(cells, choose_baseline(cells, baseline), "")


@pytest.mark.parametrize(
    ("replicates", "time", "finished"),
    [
        ([(1, "ok"), (2, "ok"), (9, "time limit")], "2*", "2 of 3"),
        ([(9, "time limit"), (1, "ok"), (2, "ok")], "2*", "2 of 3"),
        ([(1, "ok"), (9, "time limit"), (9, "time limit")], ">9*", "1 of 3"),
        ([(1, "ok"), (0.5, "memory limit"), (3, "ok")], ">1*", "2 of 3"),
        ([(1, "ok"), (0.01, "failed"), (3, "ok")], "3*", "2 of 3"),
        ([(1, "ok"), (0.01, "failed"), (0.01, "failed")], "2 failed (1/3)", "1 of 3"),
        ([(1, "ok"), (1, "ok"), (1, "wrong")], "wrong", "2 of 3"),
        ([(1, "ok"), (1, "ok"), (1, "ok", ("processor", "another"))], "1†", "3 of 3"),
        ([(1, "ok", ("compiled", True))], "1‡", "1 of 1"),
    ],
)
def test_a_bad_replicate_never_flatters_the_median_and_always_shows(replicates, time, finished):
    table = compared(cells_of((SMALL, "auto", 1, *replicates)))
    plain = {measure: shown(value) for _, measure, value in table.plain_rows}
    assert (plain["time (s)"], plain["finished"]) == (time, finished)
    assert all(f"with {sign} " in table.caption for sign in ">*†‡" if sign in time)
    assert time == "wrong" or finished.replace(" of ", "/") in table.latex("t")


def test_two_equal_solvers_that_each_stall_once_get_equal_cells():
    good, stalled = (0.02, "ok"), (2, "time limit")
    table = compared(
        cells_of((SMALL, "a", 1, stalled, good, good), (SMALL, "b", 1, good, stalled, good)), "a"
    )
    assert [row[2:] for row in shown_rows(table)[:2]] == [["0.02*", "0.02*"], ["1", "1*"]]
    assert r"\textbf" not in table.latex("t")


def test_speed_ups_are_paired_by_replicate_and_have_their_range():
    """The medians of the times would give 10 / 4."""
    runs = [
        (SMALL, "a", 1, (1, "ok"), (10, "ok"), (100, "ok")),
        (SMALL, "b", 1, (0.5, "ok"), (4, "ok"), (50, "ok")),
    ]
    _, (*_, gain), _ = compared(cells_of(*runs)).rows
    assert (gain.value, gain.note) == (2, "(2\N{EN DASH}2.5)")
    (*_, first, second), (*_, loss, one), _ = compared(cells_of(*runs), "b").rows
    assert (first.is_best, second.is_best, loss.value, one.value) == (False, True, 0.5, 1)


def test_replicates_on_other_threads_are_not_pooled():
    table = compared(cells_of((SMALL, "a", 1, *[(2, "ok")] * 3), (SMALL, "a", 2, *[(1, "ok")] * 2)))
    assert table.headings[2:] == ["a", "a, 2 threads"]
    assert [row[2:] for row in table.plain_rows if row[1] == "finished"] == [["3 of 3", "2 of 2"]]


def test_speed_ups_carry_the_marks_of_their_times():
    table = compared(RACE)
    assert "time of solver-x over" in table.caption
    assert [row[2:] for row in shown_rows(table) if row[1] == "speed-up"] == [
        ["5?", "8?", "1"],
        [">2", "", "1"],
    ]


def test_the_papers_figures_stand_beside_ours_only_for_its_problems():
    assert shown_rows(race_tables.paper_table(RACE))[:2] == [
        [
            *("(12,2)", "time (s)", "published", "19.9", "15.6", "16.6"),
            "2.71",
            "1.94",
            "1.44",
            "0.89",
            "0.55",
        ],
        ["(12,2)", "time (s)", "our code, here", "", "", "", "4", "2.5", "", "", ""],
    ]
    assert shown_rows(race_tables.threads_table(RACE, ""))[1][1:] == [
        "2",
        "2.5",
        "1.6",
        "1.94",
        "1.4",
    ]
    shorter = cells_of((instance(12, 2, m=100), "ems2p", 1, (4, "ok")))
    assert race_tables.paper_table(shorter).rows == []
    expected = chance.expectation_table({SMALL: 1e-15, instance(8, 1, n=5): 7.0})
    assert [row[2:] for row in shown_rows(expected)] == [
        ["ems expect", "", "<0.01"],
        ["published", "", "295"],
        ["ems expect", "7", ""],
    ]


def test_curves_run_along_what_was_swept():
    grid = [instance(l, 2, n) for l in (10, 12) for n in (5, 10)]
    assert {axis: list(found) for axis, found in curves(grid).items()} == {
        "l": ["d = 2, n = 5, m = 600", "d = 2, n = 10, m = 600"],
        "n": ["l = 10, d = 2, m = 600", "l = 12, d = 2, m = 600"],
    }
    assert curves([LARGE, SMALL]) == {"ld": {"n = 20, m = 600": [SMALL, LARGE]}}
    assert curves([SMALL]) == {}


@styled
def test_figures_mark_limits_and_unverified_answers():
    grids = series(RACE, "ld")
    curve = image_bytes(curve_plot(RACE, program_looks(RACE), grids, "ld", "seconds")).decode()
    assert "stopped at a limit" in curve
    assert "answer not verified" in curve
    heat = image_bytes(
        grid_plot(RACE, grids, {"n = 20, m = 600": {2: 12, 3: 13}}, "seconds")
    ).decode()
    assert all(text in heat for text in ("edge of chance", "&gt;60", "20?"))
    assert "EMS2P, published" in image_bytes(thread_plot(RACE)).decode()


def test_a_figure_with_nothing_to_show_is_none():
    failed = cells_of(
        *((each, "solver-x", t, (1, "failed")) for each in (SMALL, LARGE) for t in (1, 2))
    )
    grids = series(failed, "ld")
    assert cost_plot(failed, program_looks(failed), "seconds") is None
    assert curve_plot(failed, program_looks(failed), grids, "ld", "seconds") is None
    assert grid_plot(failed, grids, {}, "seconds") is None
    assert thread_plot(failed) is None


def test_the_routes_stages_add_up_to_its_time():
    making = {"seconds": 2, "generate_seconds": 0.25, "sort_seconds": 1, "write_seconds": 0.5}
    intersecting = {"seconds": 1, "intersect_seconds": 0.5, "survivors": [9, 3]}
    found = route.typical_route(
        [[with_stats({"status": "ok"} | each) for each in (making, making, intersecting)]]
    )
    assert list(found.seconds.values()) == [1, 0.5, 2, 1, 0.5]
    assert route.typical_route([[Record("ok", seconds=2), Record("ok", seconds=1)]]) is None
