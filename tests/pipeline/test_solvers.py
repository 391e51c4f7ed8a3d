import json
import sys
from pathlib import Path

import pytest

from ems import EmsError
from ems.pipeline.config import load_config
from ems.pipeline.plan import Sweep
from ems.trials.trial import trial

ROOT = Path(__file__).parents[2]


def sweep(*commands, **config):
    solvers = [{"name": "mine", "command": command} for command in commands]
    schema = ROOT / "workflow/schemas/config.schema.yaml"
    return Sweep(load_config(ROOT / "config/config.yaml", {"solvers": solvers, **config}, schema))


def test_a_solver_runs_on_the_problems_that_it_solves():
    others = ({}, {"metric": "hamming"}, {"quorum": 5}, {"strand": "both"}, {"alphabet": "rna"})
    instances = [{"l": 8, "d": 1, **other} for other in others]
    planned = sweep("cat {input} {threads}", instances=instances, benchmark={"threads": [1, 2]})
    runs = [[run for run in search.runs if "solver" in run] for search in planned.planted]
    assert runs == [["solver-mine.t1", "solver-mine.t2"], [], [], [], []]


@pytest.mark.parametrize(
    ("commands", "config", "message"),
    [
        (["cat"], {}, "must have {input}"),
        (["cat {input} {k}"], {}, "no other name in braces"),
        (["cat '{input}"], {}, "no closing quotation"),
        (["cat < {input}"], {}, "no shell runs"),
        (["./absent {input}"], {}, "cannot run ./absent"),
        (["cat {input}"] * 2, {}, "another solver has that name"),
        (["cat {input}"], {"alphabet": "rna"}, "suits no instance"),
        (["cat {input}"], {"benchmark": {"baseline": "yours"}}, "choose from ems, mine"),
    ],
)
def test_a_bad_solver_is_refused_at_once(commands, config, message):
    with pytest.raises(EmsError, match=message):
        sweep(*commands, **config)


def test_lists_of_quorums_and_alphabets_and_a_solver_that_takes_them():
    solvers = [{"name": "mine", "command": "cat {input} {quorum}", "alphabet": ["dna", "protein"]}]
    instances = [{"l": 8, "d": 1, "quorum": [None, "50%"]}]
    planned = sweep(solvers=solvers, instances=instances, alphabet=["dna", "rna", "protein"])
    assert [search.label for search in planned.planted if "solver-mine" in search.runs] == [
        *("(8,1)", "(8,1) q50pct", "(8,1) protein", "(8,1) protein q50pct")
    ]
    assert len(planned.planted) == 6


def test_a_solver_gets_no_title_that_names_the_motif_and_no_file_beside_its_input(
    write, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    command = (
        "sh -c 'cat $0 > seen; ls -R $(dirname $0) >> seen; echo $0 $1 > given' {input} {quorum}"
    )
    sequences = write("in.fa", ">s1 motif=AC\nACGT\n>s2\nACGT\n>s3\nACGT\n")
    trial(
        "-l=2",
        "-d=1",
        "--quorum=50%",
        sequences=sequences,
        folder="out",
        engine="solver-x",
        threads=1,
        command=command,
    )
    path, quorum = Path("given").read_text().split()
    assert ("motif=" in Path("seen").read_text(), quorum) == (False, "2")
    assert not Path(path).is_relative_to(tmp_path)


@pytest.mark.parametrize(("status", "motifs"), [(0, "AC\nGT\n"), (3, None)])
def test_its_output_is_sorted_and_its_failure_recorded(status, motifs, write, tmp_path):
    code = f"import sys; print('gt AC', 'GTA'[:int(sys.argv[1])]); sys.exit({status})"
    folder, command = tmp_path / "a folder", f'"{sys.executable}" -c "{code}" {{l}} {{input}}'
    settings = {"engine": "solver-mine", "threads": 1, "command": command}
    trial("-l=2", "-d=1", sequences=write("in", ">s\nACGT\n"), folder=folder, **settings)
    assert json.loads((folder / "record.json").read_text())["status"] == (
        "failed" if status else "ok"
    )
    assert [file.read_text() for file in folder.glob("motifs.txt")] == [motifs] * (not status)


def test_a_message_among_its_motifs_is_named(write, tmp_path):
    settings = {"engine": "solver-mine", "threads": 1, "command": "cat {input}"}
    trial("-l=2", "-d=1", sequences=write("in", ">s\nAC\n"), folder=tmp_path, **settings)
    record = json.loads((tmp_path / "record.json").read_text())
    assert record["status"] == "failed"
    assert "printed '>s', which is not a motif of 2" in record["reason"]


@pytest.mark.parametrize(("code", "status"), [("echo gt AC > $1", "ok"), ("true", "failed")])
def test_it_may_write_a_file_and_print_what_it_likes(code, status, write, tmp_path):
    command = f"sh -c 'echo Time: 3; {code}' {{input}} {{output}}"
    settings = {"engine": "solver-mine", "threads": 1, "command": command}
    trial("-l=2", "-d=1", sequences=write("in", ">s\nACGT\n"), folder=tmp_path, **settings)
    assert json.loads((tmp_path / "record.json").read_text())["status"] == status
    answers = [file.read_text() for file in tmp_path.glob("motifs.txt")]
    assert answers == (["AC\nGT\n"] if status == "ok" else [])


@pytest.mark.parametrize(
    ("entry", "runs"),
    [
        ({}, [["auto.t1", "auto.t2", "solver-mine"]] * 2),
        ({"race": False}, [["auto"]]),
        ({"strand": "both"}, [["auto"]]),
        ({"strand": "both", "race": True}, [["auto.t1", "auto.t2"]] * 2),
    ],
)
def test_a_users_file_is_raced_if_there_is_a_rival(entry, runs, write):
    samples = [{"path": str(write("in.fa", ">s\nACGTAC\n")), "find": [{"l": 4, "d": 1, **entry}]}]
    benchmark = {"threads": [1, 2], "time_limit_s": 5}
    planned = sweep("cat {input}", samples=samples, benchmark=benchmark, replicates=2)
    searches = [search for search in planned.searches.values() if search.sample]
    assert [list(search.runs) for search in searches] == runs
    assert {search.results[0] for search in searches} == {
        "results/samples/in/l4_d1{}/auto.motifs.txt".format("_both" if "strand" in entry else "")
    }
