"""A study, for real: from a sheet, and as another workflow's module."""

import random
import re
import subprocess
import sys

import pytest

from ems.core.layout import workflow_root
from ems.io.tables import read_table
from tests.cases import fasta
from tests.discovery.cases import holding, regulated

pytestmark = pytest.mark.slow

REB1, CBF1, ODD = "GTTACCCGG", "GTCACGTGAC", "=é <script> $(x) 'y'"


def run(folder, *words):
    done = subprocess.run(
        [sys.executable, "-m", *words], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_a_study_and_one_more_row(tmp_path, write):
    for number, word in enumerate((REB1, CBF1, REB1)):
        write(f"{number}.fa", fasta(holding(random.Random(number), 60, 60, lambda w=word: w, 0.8)))
    run(tmp_path, "ems", "workflow", "--init")
    write("config/study.yaml", "samples: config/samples.tsv\nspecies: yeast\n")
    sheet = f"name\tpath\tcondition\n{ODD}\t0.fa\t<b>hot\nB\t1.fa\n"
    command = ("ems", "workflow", "--configfile", "config/study.yaml")
    write("config/samples.tsv", sheet)
    assert "ems: open results/study/report.html" in run(tmp_path, *command)
    results = tmp_path / "results"
    before = {file: file.stat().st_mtime_ns for file in results.glob("samples/*/*/report.html")}

    write("config/samples.tsv", sheet + "C\t2.fa\n")
    run(tmp_path, *command)
    assert len(before) == 2
    assert {file: file.stat().st_mtime_ns for file in before} == before
    assert not (results / "planted").exists()
    rows = read_table(results / "study/enrichment.tsv")
    assert len(rows) == len({(r["sample"], r["group"]) for r in rows})
    assert len(rows) == 3 * len({row["group"] for row in rows})
    found = {row["sample"]: row["group"] for row in rows if row["status"] == "finding"}
    assert found[f"'{ODD}"] == found["C"] != found["B"]
    merged = {row["sample"]: row["merged"] for row in read_table(results / "study/motifs.tsv")}
    assert merged == {f"'{ODD}": "1", "C": "1", "B": "2"}
    page = (results / "study/report.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "<b>" not in page
    assert 'href="../samples/C/discover/report.html"' in page


def test_samples_that_fail_leave_blank_rows_until_they_are_mended(tmp_path, write):
    good = fasta(holding(random.Random(1), 30, 40, lambda: REB1))
    write("a.fa", good), write("empty.fa", ""), write("bad.fa", ">a\nAC<b>GT\n")
    write("sheet.csv", "name,path\nA,a.fa\nE,empty.fa\nB,bad.fa\n")
    write("study.yaml", "samples: sheet.csv\nknown: none\n")
    said = run(tmp_path, "ems", "workflow", "--configfile=study.yaml")
    assert "warning: E has no results" in said
    assert "warning: B has no results: bad.fa, line 2" in said
    page = (tmp_path / "results/study/report.html").read_text()
    assert page.count("so its row is blank") == 2
    assert {row["sample"] for row in read_table(tmp_path / "results/study/motifs.tsv")} == {"A"}

    write("bad.fa", good)
    assert "B has no results" not in run(tmp_path, "ems", "workflow", "--configfile=study.yaml")
    assert not (tmp_path / "results/samples/B/discover/failed.txt").exists()


def test_scores_and_clusters_in_a_sheet(tmp_path, write):
    chance = random.Random(1)
    texts = holding(chance, 400, 40, lambda: REB1, 0.3)
    rows = (f"{t}\t{chance.random() - (REB1 in t)}\t{'ab'[n < 150]}\n" for n, t in enumerate(texts))
    write("t.tsv", "sequence\tfold change\tkind\n" + "".join(rows))
    sheet = "name\tpath\tscore\tscore_column\tcluster_column\tsource_column\n"
    write("sheet.tsv", sheet + "S\tt.tsv\t7\tfold change\nC\tt.tsv\t8\t\tkind\tx\n")
    write("study.yaml", "samples: sheet.tsv\nspecies: yeast\n")
    run(tmp_path, "ems", "workflow", "--configfile", "study.yaml")
    rows = {row["sample"]: row for row in read_table(tmp_path / "results/study/motifs.tsv")}
    assert float(rows["S"]["effect"]) < 0 < float(rows["C"]["effect"])
    assert (rows["S"]["cluster"], rows["C"]["cluster"]) == ("", "b")
    assert (tmp_path / "results/samples/C/discover/clusters.tsv").exists()
    page = (tmp_path / "results/study/report.html").read_text()
    shades = [bytes.fromhex(shade) for shade in re.findall(r'<td style="background:#(\w{6})', page)]
    assert any(red > blue for red, _, blue in shades)
    assert ">S</text>" in (tmp_path / "results/study/figures/heat_map.svg").read_text()


def test_genes_beside_sequences_in_a_sheet(tmp_path, write):
    genome, gff3, listed = regulated(random.Random(1), REB1)
    write("g.fa", genome), write("g.gff3", gff3), write("genes.txt", "\n".join(listed))
    write("a.fa", fasta(holding(random.Random(1), 30, 40, lambda: CBF1)))
    write("sheet.tsv", "name\tpath\tpromoter\tregion\nG\tgenes.txt\t150\nA\ta.fa\t\tcortex\n")
    write("study.yaml", "samples: sheet.tsv\ngenome: g.fa\nannotation: g.gff3\nknown: none\n")
    assert "line 3: this cell is not used" in run(
        tmp_path, "ems", "workflow", "--configfile=study.yaml"
    )
    found = {row["sample"] for row in read_table(tmp_path / "results/study/motifs.tsv")}
    assert found == {"G", "A"}
    assert (
        "from 150 bp upstream" in (tmp_path / "results/samples/G/discover/report.html").read_text()
    )


def test_as_a_module_of_another_workflow(tmp_path, write):
    (tmp_path / "config").mkdir()
    write("config/config.yaml", "theirs: 1\nmotifs: {samples: sheet.tsv, results: found}\n")
    write("sheet.tsv", "name\tpath\tknown\nA\ta.fa\tnone\n")
    write("a.fa", fasta(holding(random.Random(1), 30, 40, lambda: REB1)))
    write(
        "Snakefile",
        f"""
configfile: "config/config.yaml"

module ems:
    snakefile: {str(workflow_root() / "workflow/Snakefile")!r}
    config: config["motifs"]

use rule * from ems as ems_*
""",
    )
    run(tmp_path, "snakemake", "-c1", "ems_all")
    assert [row["sample"] for row in read_table(tmp_path / "found/study/motifs.tsv")] == ["A"]
