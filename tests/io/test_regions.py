"""Genome positions in BED. Each sequence is letters 101 to 112 of its chromosome."""

import pytest

LETTERS = "CCGATTACACCC"
PLUS, MINUS = "102 109 +", "103 110 -"


def bed(cli, write, text):
    outcome = cli("scan", write("in", text), "--motif", "GATTACA", "-d", 0, "--format", "bed")
    rows = [line.split("\t") for line in outcome.out.splitlines()]
    return [" ".join([*row[:3], row[5]]) for row in rows], outcome.err


@pytest.mark.parametrize(
    ("title", "place"),
    [
        ("hg38_dna range=chr1:101-112 5'pad=0 3'pad=0 strand=+ repeatMasking=none", f"chr1 {PLUS}"),
        (
            "hg38_refGene_NM_1 range=chr1:101-112 5'pad=3 3'pad=1 strand=- repeatMasking=N",
            f"chr1 {MINUS}",
        ),
        ("x range=chr1:101-112 5'pad=0 3'pad=0 revComp=TRUE strand=?", f"chr1 {MINUS}"),
        ("1 dna:chromosome chromosome:GRCh38:1:101:112:1 REF", f"1 {PLUS}"),
        ("chromosome:GRCh38:X:101:112:-1", f"X {MINUS}"),
        ("scaffold::KI2.1:101:112:-1", f"KI2.1 {MINUS}"),
        ("NC_000913.3:c112-101 Escherichia coli str. K-12", f"NC_000913.3 {MINUS}"),
        (
            "NC_000019.10:101-112 complement C3, reverse transcriptase - partial",
            f"NC_000019.10 {PLUS}",
        ),
        ("lcl|NC_1.3_cds_NP_4.1_1 [gene=a] [location=complement(101..112)]", f"NC_1.3 {MINUS}"),
        ("FBgn1 type=gene; loc=2L:101..112; name=a;", f"2L {PLUS}"),
        ("TP53|chr1:101-112", f"chr1 {PLUS}"),
        ("TP53|chr1:101-112|-", f"chr1 {MINUS}"),
        ("ENA|U00096|U00096.3:100-112", f"ENA|U00096|U00096.3 {PLUS}"),
        ("HLA-A*01:01:100-112", f"HLA-A*01:01 {PLUS}"),
        ("my first peak::chr1:100-112(-)", f"chr1 {MINUS}"),
        ("peak7 chr1:101-112 strand=-", f"chr1 {MINUS}"),
        ("chr1:101-112 (-)", f"chr1 {MINUS}"),
        ("chr1:101-112:-", f"chr1 {MINUS}"),
        ("AT1G01010 | chr1:101-112 REVERSE LENGTH=12", f"chr1 {MINUS}"),
        ("AB001.1/112-101", f"AB001.1 {MINUS}"),
        ("chr1:101-113/rc", f"chr1 {MINUS}"),
    ],
)
def test_titles_that_are_read(cli, write, title, place):
    assert bed(cli, write, f">{title}\n{LETTERS}\n") == ([place], "")


@pytest.mark.parametrize(
    ("title", "cause"),
    [
        ("NC_1.3:101-106,201-206", "not read"),
        ("chr1_100_112_-", "not read"),
        ("chr1:100-112(+) strand=-", "not read"),
        ("lcl|NC_1.3_cds_1 [location=join(101..106,201..206)]", "not read"),
        ("chr1:112-101", "another length"),
        ("ENST1 cdna chromosome:GRCh38:1:101:900:-1", "another length"),
    ],
)
def test_titles_that_are_not(cli, write, title, cause):
    rows, messages = bed(cli, write, f">{title}\n{LETTERS}\n")
    assert rows == [f"{title.split()[0]} 2 9 +"]
    assert cause in messages


def test_samtools_past_the_end_of_a_chromosome(cli, write):
    text = "".join(f">{name}\n{LETTERS}\n" for name in ("a:101-113", "b:101-112", "c:101-112"))
    rows, messages = bed(cli, write, text)
    assert rows == [f"{name} {PLUS}" for name in "abc"]
    assert "off by one: a:101-113" in messages
    cli("structured", "in", "--template", "N{3}[1]N{3}", "--sites", "sites.bed")
    with open("sites.bed") as file:  # noqa: PTH123
        assert min(int(line.split()[1]) for line in file) == 100


@pytest.mark.parametrize(
    ("lines", "place"),
    [
        ("ACCESSION   NC_1 REGION: 101..112\nVERSION     NC_1.3\n", f"NC_1.3 {PLUS}"),
        ("ACCESSION   NC_1 REGION: complement(101..112)\nVERSION     NC_1.3\n", f"NC_1.3 {MINUS}"),
        ("ACCESSION   .\nVERSION     .\n", "pDemo 2 9 +"),
    ],
)
def test_genbank(cli, write, lines, place):
    head = "LOCUS       pDemo                     12 bp    DNA     linear   SYN 01-JAN-2020\n"
    assert bed(cli, write, f"{head}{lines}ORIGIN\n        1 {LETTERS}\n//\n")[0] == [place]
