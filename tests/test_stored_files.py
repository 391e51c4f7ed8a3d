"""Files that earlier releases wrote still open. Arrays and records have tests of their own."""

import shutil
from pathlib import Path

from ems import find_motifs, scan_motifs
from ems.io.folder import recorded_files

DATA = Path(__file__).parent / "data"


def test_motifs_of_version_2_keep_their_terminus():
    sites = scan_motifs(["MKDELPQWKDEL", "MKDELPQW"], DATA / "motifs_version2/motifs.tsv")
    assert [(site.sequence, site.start, site.matched_text) for site in sites] == [
        ("seq1", 8, "KDEL")
    ]


def test_a_runs_record_of_version_1_names_its_files():
    files = recorded_files(DATA / "motifs_version2")
    assert (len(files), files[0], files[-1]) == (10, "motifs.json", "figures/motif1_position.svg")


def test_shards_of_version_1_are_checked_and_merged(cli, tmp_path):
    shutil.copytree(DATA / "shards_version1", tmp_path, dirs_exist_ok=True)
    assert cli("merge", "part1.txt", "part2.txt").out.split() == find_motifs("two.fa", 6, 1) != []
    assert cli("merge", "part1.txt").status == 1
