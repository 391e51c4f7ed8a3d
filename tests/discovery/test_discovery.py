import csv
import random
from pathlib import Path

import numpy as np
import pytest
from Bio import motifs as bio_motifs

from ems import EmsWarning, discover_motifs
from ems.core.alphabet import DNA, numbered_words
from ems.core.problem import pose
from ems.discovery.duplicates import near_duplicates
from ems.io.reader import read_sequences
from ems.search.sieve.cost import all_supports
from tests import oracles
from tests.cases import awkward_text, fasta, mutated, random_text

FIRST, SECOND = "CTGACGGATTAGCA", "GGTTCCAATCGT"


def with_copies(chance, count, length, motifs, letters=oracles.DNA):
    """Each motif, with up to one edit, in 60% of the texts."""
    texts = []
    for _ in range(count):
        copies = [mutated(chance, m, 1, letters) for m in motifs if chance.random() < 0.6]
        if letters == oracles.DNA:
            copies = [chance.choice([c, oracles.reverse_complement(c)]) for c in copies]
        flanks = [
            random_text(chance, length // (len(copies) + 1), letters)
            for _ in range(len(copies) + 1)
        ]
        texts.append("".join(map(str.__add__, flanks, [*copies, ""])))
    return texts


def resembles(found, planted):
    shorter, longer = sorted((found, planted), key=len)
    return len(shorter) > len(longer) - 4 and oracles.occurs(shorter, longer, 1, strand="both")


@pytest.mark.parametrize("metric", ["edit", "hamming"])
def test_the_census_counts_every_string(metric):
    chance = random.Random(2)
    texts = [awkward_text(chance, 25) for _ in range(20)]
    supports = all_supports(pose(read_sequences(texts), 5, 1, 1, "both", metric), threads=2)
    strings = DNA.strings(numbered_words(np.arange(4**5), 5, 4))
    assert supports.tolist() == [
        sum(oracles.occurs(s, t, 1, metric, "both") for t in texts) for s in strings
    ]


@pytest.mark.parametrize("count", [60, 450])
def test_two_signals_give_two_motifs(count):
    texts = with_copies(random.Random(count), count, 100, [FIRST, SECOND])
    real = [motif for motif in discover_motifs(texts) if motif.evalue < 0.05]
    assert len(real) == 2
    for planted in (FIRST, SECOND):
        assert any(resembles(motif.motif, planted) for motif in real)
    for motif in real:
        holders = sum(oracles.occurs(motif.motif, t, motif.d, strand="both") for t in texts)
        assert motif.support == holders == len({site.sequence for site in motif.sites})
        assert motif.control_support < motif.support / 2


def test_proteins():
    texts = with_copies(random.Random(1), 30, 80, ["WHKLMDECY"], oracles.PROTEIN)
    assert oracles.occurs("HKLMDEC", discover_motifs(texts)[0].motif, 1)


@pytest.mark.parametrize("count", [30, 450])
def test_biased_random_sequences_have_no_significant_motif(count):
    chance = random.Random(count)
    texts = [random_text(chance, 100, "AAATTTCG") for _ in range(count)]
    assert min(motif.evalue for motif in discover_motifs(texts)) > 0.05


def test_what_the_controls_share_is_not_reported():
    chance = random.Random(3)
    texts, controls = (
        with_copies(chance, 80, 90, [FIRST, SECOND]),
        with_copies(chance, 80, 99, [FIRST]),
    )
    real = [m.motif for m in discover_motifs(texts, control=controls, l=12, d=1) if m.evalue < 0.05]
    assert real in ([SECOND], [oracles.reverse_complement(SECOND)])


def test_short_controls_do_not_make_everything_enriched():
    chance = random.Random(4)
    texts, controls = (
        [random_text(chance, m) for _ in range(n)] for n, m in ((100, 300), (900, 30))
    )
    with pytest.warns(EmsWarning, match="recut"):
        assert discover_motifs(texts, control=controls, l=[6, 8])[0].evalue > 0.05


def test_near_duplicates_on_either_strand():
    chance = random.Random(5)
    texts = [random_text(chance, 300) for _ in range(5)]
    texts += [mutated(chance, texts[1], 4), oracles.reverse_complement(texts[3])[20:]]
    assert near_duplicates(read_sequences(texts)) == {"seq6": "seq2", "seq7": "seq4"}
    with pytest.warns(EmsWarning, match="near-duplicates make up 2 of 7"):
        discover_motifs(texts, l=6)


def test_the_files(cli, write):
    texts = with_copies(random.Random(6), 40, 60, [FIRST])
    text = fasta(texts).replace(">s1", "><script>").replace(">s2", ">=cmd()")
    write("<b>.fa", text)
    for folder, threads in (("out", 2), ("again", 1)):
        outcome = cli("discover", "<b>.fa", "-o", folder, "-l", 14, "-d", 1, "-t", threads)
    assert outcome.out.split()[:3] == ["rank", "motif", "consensus"]
    for path in Path("out").iterdir():
        assert path.read_bytes() == Path("again", path.name).read_bytes()

    rows, sites = (
        list(csv.DictReader(Path("out", name).read_text().splitlines(), delimiter="\t"))
        for name in ("motifs.tsv", "sites.tsv")
    )
    assert resembles(rows[0]["motif"], FIRST)
    assert any(site["sequence"].startswith("'=cmd()") for site in sites)
    assert not any(site["sequence"].startswith("=") for site in sites)
    assert len(Path("out/sites.bed").read_text().splitlines()) == len(sites)
    with Path("out/motifs.meme").open() as file:
        record = bio_motifs.parse(file, "minimal")
    assert len(record) == len(rows)
    assert str(record[0].consensus) == rows[0]["motif"]
    page = Path("out/report.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "<b>" not in page
    assert "http" not in page.replace("http-equiv", "")
