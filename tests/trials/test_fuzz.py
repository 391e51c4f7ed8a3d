import pytest

from tests import oracles
from tests.trials.solvers import solver

HAMMING = ("--metric", "hamming")


@pytest.mark.parametrize(
    ("more", "options"), [("", ()), ("{quorum}", ()), ("{quorum}", ("--quorum", "50%"))]
)
def test_a_right_solver_passes(cli, tmp_path, more, options):
    outcome = cli("fuzz", solver(tmp_path, more=more), *HAMMING, "--cases", 15, *options)
    assert (outcome.status, outcome.out, "all 15 cases" in outcome.err) == (0, "", True)


def test_a_solver_that_misses_the_last_window_gets_a_small_case_that_shows_it(cli, tmp_path):
    outcome = cli("fuzz", solver(tmp_path, "last-window"), *HAMMING, "-l", 6, "-d", 1)
    texts = outcome.out.split()[1::2]
    assert (outcome.status, [*map(len, texts)]) == (1, [6, 6])
    missing = outcome.err.split("missing: ")[1].split("\n")[0].split()
    assert missing[0] in oracles.motifs(texts, 6, 1, metric="hamming")


def test_a_solver_of_another_problem_is_wrong(cli, tmp_path):
    outcome = cli("fuzz", solver(tmp_path))
    assert (outcome.status, "motifs missing and 0 extra" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("sh -c 'echo oh >&2; exit 3' {input}", (), "it said: oh"),
        ("cat {input}", (), "which is not a motif"),
        ("cat", (), "must have {input}"),
        ("cat {input}", ("--quorum", "many"), "give a count"),
        ("cat {input}", ("-l", 4, "-d", 4), "d "),
        ("cat {input}", ("--time-limit", 0), "above 0"),
    ],
)
def test_a_solver_that_gives_no_answer_and_bad_options(cli, command, options, message):
    outcome = cli("fuzz", command, *options)
    assert (outcome.status, message in outcome.err) == (1, True)
