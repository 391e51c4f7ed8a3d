"""An output folder holds the results of one run, and whatever the user put there."""

import itertools
import json
import random
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import ems
from ems.io import folder as folders
from tests.cases import fasta
from tests.discovery.cases import holding

TEXTS = holding(random.Random(1), 40, 40, lambda: "GTTACCCGG")
CLUSTERS = [number % 2 for number in range(len(TEXTS))]


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}


def discover(folder, **options):
    ems.discover_motifs(TEXTS, folder, known="none", threads=1, max_motifs=2, **options)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Two discoveries in fresh folders, for tests to copy and compare with."""
    folder = tmp_path_factory.mktemp("finished")
    discover(folder / "plain")
    discover(folder / "clusters", cluster=CLUSTERS)
    return folder


@pytest.mark.parametrize("has_record", [True, False])
def test_a_run_replaces_all_of_the_last_and_nothing_else(tmp_path, finished, has_record):
    shutil.copytree(finished / "clusters", tmp_path / "used")
    assert (tmp_path / "used/clusters.tsv").exists()
    if not has_record:
        for name in (folders.RECORD, "matrix.tsv"):  # As before there were records.
            (tmp_path / "used" / name).unlink()
    own = {"notes.txt": b"mine", "figures/mine.svg": b"mine"}
    for name, text in own.items():
        (tmp_path / "used" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "used" / name).write_bytes(text)
    discover(tmp_path / "used")
    assert contents(tmp_path / "used") == contents(finished / "plain") | own


def test_a_users_file_with_the_name_of_a_result_is_kept(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    (tmp_path / "clusters.tsv").write_text("mine too")
    with pytest.warns(match="kept as report.kept1.html"):
        discover(tmp_path)
    assert (tmp_path / "report.kept1.html").read_text() == "mine"
    assert (tmp_path / "clusters.tsv").read_text() == "mine too"


def test_figures_are_the_users_in_a_folder_that_never_had_a_run(tmp_path):
    (tmp_path / "figures").mkdir()
    for name in ("clusters.svg", "motif1_logo.svg"):
        (tmp_path / "figures" / name).write_text("mine")
    with pytest.warns(match="kept as motif1_logo.kept1.svg"):
        discover(tmp_path)
    assert (tmp_path / "figures/clusters.svg").read_text() == "mine"
    assert (tmp_path / "figures/motif1_logo.kept1.svg").read_text() == "mine"


def test_an_input_is_not_removed_as_a_result_of_the_last_run(tmp_path):
    folders.replace_results(tmp_path, {"clusters.tsv": fasta(TEXTS)}, list, "first")
    with pytest.raises(ems.EmsError, match=r"clusters\.tsv: this is also an input"):
        ems.discover_motifs(tmp_path / "clusters.tsv", tmp_path)


def test_an_edited_record_cannot_remove_other_files(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "mine.txt").write_text("mine")
    (tmp_path / "out" / folders.RECORD).write_text('{"files": ["../mine.txt"]}')
    discover(tmp_path / "out")
    assert (tmp_path / "mine.txt").exists()


@pytest.mark.parametrize("table", ["motifs.tsv", "renamed.tsv"])
def test_enrich_leaves_a_discovery_whole(tmp_path, finished, table):
    shutil.copytree(finished / "plain", tmp_path, dirs_exist_ok=True)
    (tmp_path / "motifs.tsv").rename(tmp_path / table)
    before = contents(tmp_path)
    ems.enrich_motifs(TEXTS, tmp_path, species="yeast", threads=1)
    after = contents(tmp_path)
    assert {name: after[name] for name in after if not name.startswith("enrich/")} == before
    assert b"REB1" in after["enrich/enriched.tsv"]


def test_the_subfolder_of_enrich_goes_with_its_discovery(tmp_path, finished):
    shutil.copytree(finished / "clusters", tmp_path, dirs_exist_ok=True)
    ems.enrich_motifs(TEXTS, tmp_path, species="yeast", threads=1)
    discover(tmp_path)
    assert contents(tmp_path) == contents(finished / "plain")
    assert not (tmp_path / "enrich").exists()


def replace_with(folder, text):
    files = dict.fromkeys("abcde", text)
    folders.replace_results(folder, files, lambda: [*files], text)


@pytest.mark.parametrize("moves", [0, 1, 4])
@pytest.mark.parametrize("cause", [KeyboardInterrupt, OSError])
def test_a_run_that_is_stopped_in_the_swap_leaves_a_whole_set(tmp_path, monkeypatch, moves, cause):
    def move(*paths, calls=itertools.count(), real=shutil.move):  # noqa: B008
        if next(calls) == moves:
            raise cause
        real(*paths)

    replace_with(tmp_path, "old")
    monkeypatch.setattr(shutil, "move", move)
    with pytest.raises(cause):
        replace_with(tmp_path, "new")
    [whole] = tmp_path.glob(".ems-*") if cause is OSError else [tmp_path]
    assert [(whole / name).read_text() for name in "abcde"] == ["new"] * 5
    assert b"old" not in contents(tmp_path).values()
    replace_with(tmp_path, "third")
    assert sorted(contents(tmp_path)) == [*"abcde", folders.RECORD]


def test_a_signal_in_the_swap_waits_for_it(tmp_path):
    replace_with(tmp_path, "old")
    code = """
import os, pathlib, shutil, signal, time
from ems.cli.process import run_to_exit
from ems.io.folder import replace_results
def move(*paths, real=shutil.move):
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(0.1)
    real(*paths)
shutil.move, files = move, dict.fromkeys("abcde", "new")
run_to_exit(lambda: replace_results(pathlib.Path(), files, lambda: [*files], "") or time.sleep(9))
"""
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode < 0
    assert {n: t for n, t in contents(tmp_path).items() if n != folders.RECORD} == dict.fromkeys(
        "abcde", b"new"
    )


def test_runs_into_one_folder_take_turns(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(partial(replace_with, tmp_path), map(str, range(40))))
    command = json.loads((tmp_path / folders.RECORD).read_text())["command"]
    assert [(tmp_path / name).read_text() for name in "abcde"] == [command] * 5


def test_a_failure_while_writing_leaves_the_last_run_whole(tmp_path):
    folders.replace_results(tmp_path, {"a": "old"}, list, "first")
    before = contents(tmp_path)
    with pytest.raises(OSError, match="a/b"):
        folders.replace_results(tmp_path, {"a": "new", "a/b": "new"}, lambda: ["a"], "second")
    assert contents(tmp_path) == before


def test_the_recorded_command_makes_the_same_folder(tmp_path, write):
    from ems.cli import main

    path = write("my $peaks.fa", fasta(TEXTS))
    ems.discover_motifs(path, tmp_path / "a", known="none", l=[8, 9], seed=3, mask_lowercase=True)
    record = json.loads((tmp_path / "a" / folders.RECORD).read_text())
    assert record["version"] == ems.__version__
    assert {*record["files"], folders.RECORD} == contents(tmp_path / "a").keys()
    main([*shlex.split(record["command"])[1:], "-o", str(tmp_path / "b")])
    assert contents(tmp_path / "b") == contents(tmp_path / "a")
