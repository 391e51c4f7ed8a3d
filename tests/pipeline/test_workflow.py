"""The workflow, for real, through `ems workflow` in an empty folder."""

import random
import re
import shutil
import subprocess
import sys

import pytest
import yaml

from ems.core.layout import workflow_root
from ems.io.tables import read_table
from tests import oracles
from tests.cases import fasta, related_texts
from tests.io.genomes import GENOME, SAVED

pytestmark = pytest.mark.slow

NOTHING = {"instances": [], "structured_instances": [], "tree_instances": []}
TEXTS = related_texts(random.Random(1), 3, 8, 1, flank=30)
ODD_PATH = "my data/é 'q' \"$x\" [1];.fa"


def workflow(folder, *options, **config):
    if config:
        # As Notepad would save it.
        (folder / "my.yaml").write_text(yaml.safe_dump({**NOTHING, **config}), encoding="utf-16")
    command = [sys.executable, "-m", "ems", "workflow", *options, "--configfile", "my.yaml"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def fake_ems2(folder, body):
    """A stand-in for the outside program, which gets -s S -l L -d D -t T FILE."""
    program = folder / "peer"
    program.write_text(f"#!/bin/sh\n{body}\n")
    program.chmod(0o755)
    return {"ems2": str(program)}


def test_a_small_sweep_of_everything(tmp_path):
    (tmp_path / "my data").mkdir()
    (tmp_path / ODD_PATH).write_text(fasta(TEXTS))
    sample = {
        "path": ODD_PATH,
        "name": "=é <script> 'x'",
        "find": [{"l": 8, "d": 1, "quorum": 2, "shards": 2}],
        "discover": {"l": [8], "model": "profile"},
        "structured": [{"template": "NN[0,1]NN", "sites": True, "rank": True}],
        "distance": [{"k": 1}],
    }
    (tmp_path / "g.2bit").write_bytes(SAVED["2bit"])
    (tmp_path / "p.bed").write_text("chr1\t10\t50\nchr1\t14\t54\n")
    peaks = {"path": "p.bed", "genome": "g.2bit", "width": 20, "find": [{"l": 16, "d": 0}]}
    peaks["discover"] = {"known": "none", "control": "shuffles"}
    config = {
        "n": 3,
        "m": 40,
        "instances": [{"l": 6, "d": 1, "engines": ["auto", "friendhood"]}],
        "structured_instances": [{"template": "N{4}[2,3]N{4}", "n": 8, "m": 40}],
        "tree_instances": [{"n": 5, "m": 3000, "shards": 2}],
        "site_instances": [{"l": 14, "d": 0, "n": 30, "m": 50, "kind": "spacer", "quorum": 30}],
        "samples": [sample, peaks],
    }
    status, log = workflow(tmp_path, "--cores", "16", **config)
    assert status == 0, log
    results = tmp_path / "results"
    rows = read_table(results / "summary.tsv")
    assert [(row["engine"], row["planted_recovered"]) for row in rows] == [
        ("auto", "true"),
        ("friendhood", "true"),
        ("auto", ""),
        ("auto", ""),
    ]
    assert rows[2]["sample"].startswith("'=")
    merged = results / "samples/é_script_x/l8_d1_q2/auto.merged.txt"
    assert merged.read_text().split() == oracles.motifs(TEXTS, 8, 1, 2)
    assert read_table(results / "samples/é_script_x/discover/motifs.tsv")[0]["model"] == "profile"
    assert int(read_table(next(results.glob("sites/*/r1/edit.score.tsv")))[0]["whole"]) >= 27
    assert (results / "samples/p/l16_d0/auto.motifs.txt").read_text() == GENOME["chr1"][
        24:40
    ] + "\n"
    assert "\tpeak" in (results / "samples/p/discover/sites.tsv").read_text()
    assert not list(results.rglob("*.array"))
    assert "sites.bed" in log.split("rule structured_with_sites")[1].split("log:")[0]
    page = (results / "report.html").read_text()
    assert "<script" not in page
    assert "splits of the true tree recovered" in page

    assert "Nothing to be done" in workflow(tmp_path)[1]
    # Snakemake makes a deleted file again only if the target asks for it.
    lasting = [
        path
        for path in results.rglob("*")
        if path.is_file() and not {"logs", "benchmarks", "compiled"} & set(path.parts)
        if not any(part.endswith(".found") for part in path.parts)
        if path.parts[-3:-1] != ("discover", "figures")  # Which there are depends on the motifs.
        if path.name != "ems-run.json"  # Snakemake would remove an output before it could be read.
    ]
    asked_for = workflow(tmp_path, "--dry-run", "--forcerun", "all")[1] + "results/settings.json"
    assert [path for path in lasting if str(path.relative_to(tmp_path)) not in asked_for] == []
    assert workflow(tmp_path, "--report", "snakemake.html")[0] == 0
    assert "Neighbour-joining" in (tmp_path / "snakemake.html").read_text()
    sample["distance"] = [{"k": 2}]
    config["instances"][0]["engines"].append("pairs")
    _, plan = workflow(tmp_path, "--dry-run", **config)
    assert "rule sample_distance_block" in plan
    assert "pairs.motifs.txt" in plan
    assert "rule friendhood" not in plan
    assert "rule discover" not in plan


def test_settings_too_long_for_a_command_line(tmp_path):
    (tmp_path / "in.fa").write_text(fasta(TEXTS))
    samples = [{"path": "in.fa", "name": f"sample {i}", "discover": False} for i in range(1500)]
    status, log = workflow(tmp_path, samples=samples)
    assert status == 0, log[-2000:]
    assert (tmp_path / "results/settings.json").stat().st_size > 2**17
    assert "sample 1499" in (tmp_path / "results/report.html").read_text()


def test_a_peer_past_its_limit_is_marked_and_one_that_disagrees_fails(tmp_path):
    config = {"instances": [{"l": 6, "d": 1, "n": 3, "m": 40}], "replicates": 2}
    peers = fake_ems2(tmp_path, "sleep 600")
    target = ("results/summary.tsv",)
    crash = [{"name": "crash", "command": "false {input}"}]
    limited = {"benchmark": {"time_limit_s": 2}, "solvers": crash, **config}
    status, log = workflow(tmp_path, *target, peers=peers, **limited)
    assert status == 0, log
    assert "crash failed in 2 runs (exit status 1); see results/planted/" in log
    rows = [row for row in read_table(tmp_path / "results/summary.tsv") if row["engine"] != "auto"]
    assert [row["status"] for row in rows] == ["time limit", "failed"] * 2

    peers = fake_ems2(tmp_path, "echo AAAAAA > input_ems2p_l6_d1.txt")
    status, log = workflow(tmp_path, peers=peers, **config)
    assert (status, "verification failed: EMS2P (original) is wrong" in log) == (1, True)


@pytest.mark.parametrize("through_ems", [True, False])
def test_a_bad_config_gives_no_traceback(tmp_path, through_ems):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("sed: 1\n")
    start = (
        ["ems", "workflow"]
        if through_ems
        else ["snakemake", "-c1", "-s", workflow_root() / "Snakefile"]
    )
    done = subprocess.run(
        [sys.executable, "-m", *start], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "did you mean seed?" in done.stderr
    assert "Traceback" not in done.stderr


def test_init_writes_a_config_and_keeps_an_edited_one(cli, tmp_path):
    assert cli("workflow", "--init").status == 0
    assert "instances" in yaml.safe_load((tmp_path / "config/config.yaml").read_text())
    [profile] = (tmp_path / "workflow/profiles/slurm").iterdir()
    assert yaml.safe_load(profile.read_text())["executor"] == "slurm"
    (tmp_path / "config/config.yaml").write_text("seed: 9\n")
    assert cli("workflow", "--init").status == 1
    assert (tmp_path / "config/config.yaml").read_text() == "seed: 9\n"


def snakemake(folder, *options):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_after_init_plain_snakemake_runs_the_sweep_greedily_and_no_link_is_dead(cli, tmp_path):
    from snakemake.cli import parse_args

    cli("workflow", "--init")
    status, plan = snakemake(tmp_path, "--dry-run")
    assert status == 0, plan
    assert "rule report_page" in plan
    listing = [sys.executable, "-m", "snakemake", "--configfile=config/paper.yaml", "--list"]
    assert subprocess.run(listing, capture_output=True).returncode == 0  # It needs no --cores.
    assert "l16_d3/r1/friendhood.motifs.txt" in plan
    assert re.findall(r"\]\((?!http|#)[^)]*\)", (tmp_path / "config/README.md").read_text()) == []
    for snakefile in (tmp_path / "Snakefile", workflow_root() / "Snakefile"):
        assert parse_args(["-s", str(snakefile)])[1].scheduler == "greedy"
        shutil.rmtree(tmp_path / "profiles", ignore_errors=True)


def test_init_leaves_the_users_own_workflow_alone(cli, tmp_path):
    (tmp_path / "workflow").mkdir()
    (tmp_path / "workflow/Snakefile").touch()
    assert "left your workflow/Snakefile alone" in cli("workflow", "--init").err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["config", "workflow"]


MODULE = """
from ems import SNAKEFILE
module motifs:
    snakefile: SNAKEFILE
    config: {"instances": [{"l": 6, "d": 1, "n": 3, "m": 40}]}
use rule * from motifs as ems_*
"""
HOST = """
shell.prefix("greeting=hello; ")
rule host:
    input: "results/planted/l6_d1_n3_m40/r1/auto.motifs.txt"
    output: "said"
    resources: mem_mb=10**9
    shell: "echo $greeting {resources.mem_mb} > {output}"
"""


@pytest.mark.parametrize("snakefile", [HOST + MODULE, MODULE + HOST], ids=["last", "first"])
def test_as_a_module_it_leaves_its_host_its_target_prefix_and_memory(snakefile, tmp_path):
    (tmp_path / "Snakefile").write_text(snakefile)
    status, log = snakemake(tmp_path, "--scheduler=greedy")
    assert status == 0, log
    assert (tmp_path / "said").read_text() == f"hello {10**9}\n"
    assert not (tmp_path / "results/summary.tsv").exists()


@pytest.mark.parametrize("file", ["Snakefile", "workflow/Snakefile"])
def test_a_host_with_no_rule_runs_the_module(file, tmp_path):
    text = MODULE.replace("snakefile: SNAKEFILE", f'snakefile: "{workflow_root() / file}"')
    (tmp_path / "Snakefile").write_text(text)
    assert "rule ems_report_page" in snakemake(tmp_path, "--dry-run")[1]
