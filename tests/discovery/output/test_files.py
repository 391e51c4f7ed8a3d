import csv
import random
import shutil
from pathlib import Path

import pytest
from Bio import motifs as bio_motifs

from ems import EmsError, discover_motifs, scan_motifs
from ems.io.tables import read_table
from tests import oracles
from tests.cases import fasta, random_text
from tests.discovery.cases import (
    FIRST,
    blurred,
    holding,
    resembles,
    with_copies,
)

pytestmark = pytest.mark.slow

DATA = Path(__file__).parents[2] / "data"


def test_the_files(cli, write):
    texts = with_copies(random.Random(6), 40, 60, [FIRST])
    text = fasta(texts).replace(">s1", "><script>").replace(">s2", ">=cmd()")
    write("<b>.fa", text)
    for folder, threads in (("out", 2), ("again", 1)):
        options = ("-l", 14, "-d", 1, "--species", "yeast", "-t", threads)
        outcome = cli("discover", "<b>.fa", "-o", folder, *options)
    assert outcome.out.split()[:3] == ["rank", "motif", "consensus"]
    for path in Path("out").rglob("*.*"):
        assert path.read_bytes() == Path("again", *path.parts[1:]).read_bytes()

    rows, sites = (
        list(csv.DictReader(Path("out", name).read_text().splitlines(), delimiter="\t"))
        for name in ("motifs.tsv", "sites.tsv")
    )
    assert resembles(rows[0]["motif"], FIRST)
    assert any(site["sequence"].startswith("'=cmd()") for site in sites)
    assert not any(site["sequence"].startswith("=") for site in sites)
    real = [row for row in rows if float(row["evalue"]) < 0.05]
    assert 0 < len(real) < len(rows)
    track = [line.split()[3] for line in Path("out/sites.bed").read_text().splitlines()]
    assert track == [site["motif"] for site in sites if site["motif"] in {r["motif"] for r in real}]
    assert len([*Path("out/figures").glob("motif*_logo.svg")]) == len(real)
    with Path("out/motifs.meme").open() as file:
        record = bio_motifs.parse(file, "minimal")
    assert len(record) == len(rows)
    assert str(record[0].consensus) == rows[0]["motif"]
    page = Path("out/report.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert page.index("with a site") < page.index('<details class="chance">')
    assert "<b>" not in page
    # Links are the reader's to follow; nothing is fetched.
    assert "http" not in page.replace("http-equiv", "").replace('<a href="https://jaspar.', "")


def two_boxes_and_a_string():
    chance = random.Random(7)

    def site():
        return blurred(chance, f"TTGACAC{random_text(chance, chance.randint(3, 6))}GTATAAT")

    texts = holding(chance, 150, 70, site) + with_copies(chance, 150, 70, [FIRST])
    texts = [chance.choice([text, oracles.reverse_complement(text)]) for text in texts]
    return [text[:9].lower() + text[9:] for text in texts]


def sorted_lines(text):
    return sorted(text.splitlines())


def test_scan_finds_the_sites_that_discover_reported(cli, write):
    write("in.fa", fasta(two_boxes_and_a_string()))
    for folder, threads in (("out", 2), ("again", 1)):
        cli("discover", "in.fa", "-o", folder, "--mask-lowercase", "--known=none", "-t", threads)
    for path in Path("out").rglob("*.*"):
        assert path.read_bytes() == Path("again", *path.parts[1:]).read_bytes()
    assert {row["model"] for row in read_table("out/motifs.tsv")[:2]} == {"profile", "string"}
    reported = Path("out/sites.tsv").read_text()
    for file in ("out/motifs.tsv", "out/motifs.json"):
        scan = ("scan", "in.fa", "--motifs", file)
        assert sorted_lines(cli(*scan, "--all-motifs").out) == sorted_lines(reported)
        assert len(cli(*scan, "--format", "bed").out) == len(Path("out/sites.bed").read_text())
    assert "A spacer of 3 to 6 bp" in Path("out/report.html").read_text()

    unmasked = cli(
        "scan", "in.fa", "--motifs", "out/motifs.tsv", "--keep-lowercase", "--all-motifs"
    ).out
    assert len(unmasked) > len(reported)
    forward = cli("scan", "in.fa", "--motifs", "out/motifs.tsv", "--strand", "forward").out
    assert ("\t-\t" in reported, "\t-\t" in forward, "\t+\t" in forward) == (True, False, True)
    plain = cli("scan", "in.fa", "--motifs", "out/motifs.tsv", "--metric", "hamming").out
    rows = [line.split("\t") for line in plain.splitlines()[1:]]
    assert {len(row[0]) - len(row[6]) for row in rows} == {0}

    shutil.copy("out/motifs.tsv", "moved.tsv")
    assert "moved.tsv, line " in cli("scan", "in.fa", "--motifs", "moved.tsv").err
    assert "\tstring\t" in cli("scan", "in.fa", "--motifs", "moved.tsv", "-d", 1).out


def test_python_scans_for_what_it_discovered(tmp_path):
    texts = two_boxes_and_a_string()
    found = discover_motifs(texts, tmp_path, known="none")
    assert list(scan_motifs(texts, found[0])) == found[0].sites
    everything = {site for motif in found if motif.evalue < 0.05 for site in motif.sites}
    assert (
        set(scan_motifs(texts, found))
        == set(scan_motifs(texts, tmp_path / "motifs.tsv"))
        == everything
    )
    with pytest.raises(EmsError, match="scan_sites"):
        scan_motifs(texts, ["GATTACA"])


@pytest.mark.parametrize("folder", ["strings_only", "motifs_version1"])
def test_stored_motifs_scan_as_they_did(cli, folder):
    outcome = cli(
        "scan", DATA / "stored_input.fa", "--motifs", DATA / folder / "motifs.tsv", "--all-motifs"
    )
    assert outcome.out == (DATA / folder / "scanned.tsv").read_text()


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ('"version": 1', '"version": 3', "upgrade ems"),
        ('"motifs": [', '"motifs": ', "line "),
        ('"frequencies": [[0', '"frequencies": [[1', "adding up to 1"),
        ('"stretches": [{"start": ', '"stretches": [{"start": 9', "stretches must lie"),
        ('"name": "', '"name": "=', "letters"),
        ('"model": "', '"model": "x', "damaged at motif 1"),
    ],
)
def test_a_damaged_file_of_motifs(cli, write, good, bad, message):
    text = (DATA / "motifs_version1/motifs.json").read_text()
    outcome = cli("scan", DATA / "stored_input.fa", "--motifs", write("m", text.replace(good, bad)))
    assert (outcome.status, outcome.out) == (1, "")
    assert message in outcome.err
