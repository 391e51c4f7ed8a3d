"""The real process: start-up, pipes, signals and full disks."""

import gzip
import os
import pty
import random
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.cases import fasta, random_text

pytestmark = pytest.mark.slow

EMS = [sys.executable, "-m", "ems"]
RANDOM = fasta([random_text(random.Random(seed), 600) for seed in range(20)])


def test_help_imports_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *EMS[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "ems.cli.find" in imported
    assert not imported & {"numba", "numpy", "Bio", "matplotlib"}
    assert "discover" in done.stdout


def test_compressed_standard_input():
    piped = gzip.compress(b">a\nGATTACA\n")
    done = subprocess.run([*EMS, "find", "-", "-l7", "-d0"], input=piped, capture_output=True)
    assert done.stdout == b"GATTACA\n"


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_is_quiet(write, monkeypatch, unbuffered):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    command = [*EMS, "find", write("in.fa", RANDOM), "-l9", "-d3"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert len(process.stdout.readline()) == 10
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 141


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_keeps_the_old_output(write, tmp_path, number):
    output = write("out.txt", "old\n")
    command = [*EMS, "find", write("in.fa", RANDOM), "-l19", "-d5", "-t1", "-o", output]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not list(tmp_path.glob(".out.txt.*")):
            time.sleep(0.02)
        process.send_signal(number)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == -number
    assert output.read_text() == "old\n"
    assert number == signal.SIGKILL or not list(tmp_path.glob(".out.txt.*"))


def test_a_write_that_fails_leaves_nothing(write, tmp_path):
    def cap_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))

    command = [*EMS, "find", write("in.fa", RANDOM), "-l9", "-d3", "-o", tmp_path / "out.txt"]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap_file_size)
    assert done.returncode == 1
    assert "out.txt: File too large" in done.stderr
    assert "Traceback" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.fa"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_behind_standard_output(write):
    with Path("/dev/full").open("wb") as full:
        command = [*EMS, "find", write("in.fa", RANDOM), "-l6", "-d1"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert "No space left" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_terminal_gets_a_progress_bar(write):
    reader, terminal = pty.openpty()
    command = [*EMS, "find", write("in.fa", RANDOM), "-l19", "-d5", "-t1", "--count"]
    with subprocess.Popen(
        command, stderr=terminal, env={**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    ) as process:
        os.close(terminal)
        shown = b""
        while b"to go" not in shown:
            shown += os.read(reader, 1000)
        process.kill()
    os.close(reader)
    assert b"searching" in shown


@pytest.mark.parametrize(
    "command",
    [
        "find in.fa -l 4 -d 1 -o {}",
        "friendhood in.fa -l 4 -d 1 -o {}",
        "intersect in.fa -o {}",
        "merge in.fa -o {}",
        "verify in.fa list -l 4 -d 1 -o {}",
        "scan in.fa --motif ACGT -d 0 -o {}",
        "structured in.fa --template NN --sites {}",
        "distance in.fa -k 0 --tree {}",
        "lcs other in.fa -k 0 -o {}",
        "discover other --control sites.bed -o .",
    ],
)
def test_an_output_never_overwrites_an_input(cli, write, command):
    source = write("in.fa", RANDOM)
    Path("sites.bed").symlink_to(source)
    outcome = cli(*command.format("sites.bed").split())
    assert outcome.status == 1
    assert "also an input" in outcome.err
    assert source.read_text() == RANDOM


def test_kernels_run_where_they_cannot_be_kept(write, tmp_path):
    """As on a full disk: the cache folder exists, and writing into it fails."""

    def cap_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    command = [*EMS, "scan", write("in.fa", ">a\nGATTACA\n"), "--motif=GATTACA", "-d0"]
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        command, capture_output=True, text=True, env=env, preexec_fn=cap_file_size
    )
    assert "compiling" in done.stderr
    assert done.stdout.endswith("7=\n")
