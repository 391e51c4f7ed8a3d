import base64
import hashlib
import html
import random
import re
from pathlib import Path

import pytest
from Bio import motifs as bio_motifs

from ems import EmsError, enrich_motifs
from ems.io.tables import read_table
from tests import oracles
from tests.cases import fasta, random_text
from tests.discovery.cases import holding, jaspar

pytestmark = pytest.mark.slow

STRONG, WEAK = "CTGACGGATTAGCA", "GGTTCCAATC"
KNOWN = {
    "strong": STRONG,
    "twin": oracles.reverse_complement(STRONG[1:]),
    "half": STRONG[7:],
    "=weak<script>": WEAK,
    "absent": "ACCCATGTTG",
}


@pytest.fixture
def known(write):
    return write("known.jaspar", jaspar(KNOWN))


def planted(seed=1):
    chance = random.Random(seed)
    return holding(chance, 200, 80, lambda: STRONG, 0.6) + holding(
        chance, 60, 80, lambda: WEAK, 0.7
    )


def test_one_finding_a_signal_and_the_rest_are_marked(known):
    rows = enrich_motifs(planted(), known=known)
    assert [(row.name, row.status) for row in rows[:3]] in (
        [(one, "finding"), (other, "alike"), ("=weak<script>", "finding")]
        for one, other in (("strong", "twin"), ("twin", "strong"))
    )
    by_name = {row.name: row for row in rows}
    assert by_name["strong"].group == by_name["twin"].group == by_name["half"].explained_by
    assert by_name["half"].evalue < 1e-10 < 0.05 < by_name["half"].group_evalue
    assert [by_name[name].status for name in ("half", "absent")] == ["explained", "chance"]


def test_the_shares_are_those_of_a_plain_count(known):
    texts, controls = planted(), holding(random.Random(2), 1000, 80, lambda: STRONG[7:], 0.1)
    half = next(r for r in enrich_motifs(texts, control=controls, known=known) if r.name == "half")
    ours, theirs = (
        sum(oracles.occurs(STRONG[7:], text, 0, strand="both") for text in side) / len(side)
        for side in (texts, controls)
    )
    # A few sites at the ends of sequences pass for overlaps, and are masked.
    assert (half.case_share, half.control_share) == pytest.approx((ours, theirs), rel=0.1)
    assert half.enrichment == pytest.approx(ours / theirs, rel=0.15)


@pytest.mark.filterwarnings("ignore:most sequences have next to no controls")
def test_other_gc_content_or_length_alone_enriches_nothing():
    chance = random.Random(3)
    texts = [random_text(chance, 100, "AAATTTCCCCGGGG") for _ in range(800)]
    controls = [random_text(chance, 60, "AAAATTTTCCCGGG") for _ in range(1500)]
    with pytest.warns(match="differ from the sequences in length"):
        assert min(r.evalue for r in enrich_motifs(texts, control=controls, species="fly")) > 0.05


def test_the_files_are_the_same_from_both_commands(cli, write, known):
    write("in.fa", fasta(planted()))
    printed = cli("enrich", "in.fa", "--known", known, "-o", "known", "-t", 2).out
    cli("discover", "in.fa", "--known", known, "-o", "new", "-t", 1)
    assert Path("known/enriched.tsv").read_bytes() == Path("new/enriched.tsv").read_bytes()
    assert len(printed.splitlines()) == 3
    assert "'=weak<script>" in [row["name"] for row in read_table("known/enriched.tsv")]
    with Path("known/motifs.meme").open() as file:
        leaders = bio_motifs.parse(file, "minimal")
    assert [leader.evalue < 0.05 for leader in leaders] == [True, True, False, False]
    for page in (Path(folder, "report.html").read_text() for folder in ("known", "new")):
        assert "=weak&lt;script&gt;" in page
        assert "<script" not in page
        [code] = set(re.findall('oninput="([^"]*)"', page))
        digest = base64.b64encode(hashlib.sha256(html.unescape(code).encode()).digest())
        assert f"'sha256-{digest.decode()}'" in page


def test_rna_needs_a_collection():
    with pytest.raises(EmsError, match="give a file of matrices with --known"):
        enrich_motifs(["ACGUUGCAUGCAUGCA"] * 3)
