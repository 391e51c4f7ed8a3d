"""Annotations of every shape resolve into the same loci."""

import io

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from ems import scan_sites
from ems.io.genes import GeneOptions, with_annotation
from ems.io.genes.annotation import Annotation
from ems.io.reader import read_sequences
from tests.io.genomes import GENOME, SAVED, as_fasta
from tests.io.test_genes import ALPHA, BETA, EXPECTED
from tests.oracles import reverse_complement

CIRCLE = GENOME["chr2"]


def rows(*lines):
    """Each is `chromosome type start end strand attributes`."""
    cells = (line.split(" ", 5) for line in lines)
    return "".join(f"{c}\t.\t{k}\t{a}\t{b}\t.\t{s}\t.\t{rest}\n" for c, k, a, b, s, rest in cells)


CASES = {
    # An annotation, a word, and the chromosome and TSS of each locus that the word means.
    "canonical": (
        rows(
            '1 gene 10 90 + gene_id "a";',
            '1 transcript 10 90 + gene_id "a"; transcript_id "t1";',
            '1 transcript 20 90 + gene_id "a"; transcript_id "t2"; tag "Ensembl_canonical";',
            '1 transcript 30 90 + gene_id "a"; transcript_id "t3"; tag "MANE_Select";',
        ),
        "a",
        [("1", 30)],
    ),
    "NCBI's canonical": (
        rows(
            "1 gene 10 90 - ID=gene-A;Name=A",
            "1 mRNA 10 70 - ID=rna-NM_000123.4;Parent=gene-A;tag=RefSeq Select",
        ),
        "NM_000123",
        [("1", 70)],
    ),
    "one ID on two lines": (rows("1 gene 10 20 - ID=a", "1 gene 50 90 - ID=a"), "a", [("1", 90)]),
    "two copies": (
        rows(
            *(
                f'1 exon {a} {a + 9} + gene_id "a"; transcript_id "{t}";'
                for a, t in zip((10, 40, 500), "xxy", strict=True)
            )
        ),
        "a",
        [("1", 10), ("1", 500)],
    ),
    "X and Y": (
        rows(
            *(f'{c} transcript 10 90 + gene_id "a"; transcript_id "t";' for c in ("chrY", "chrX"))
        ),
        "a",
        [("chrX", 10)],
    ),
    "only on Y": (rows("chrY gene 10 90 + ID=a", "chrX gene 10 90 + ID=b"), "a", [("chrY", 10)]),
    "an alternate locus": (
        rows("NT_1.1 gene 5 9 + ID=gene-A-2;Name=A", "NC_1.1 gene 10 90 + ID=gene-A;Name=A"),
        "A",
        [("NC_1.1", 10)],
    ),
    "Prokka": (
        rows("1 CDS 10 90 + ID=P_1;gene=abcA;locus_tag=P_1", "1 tRNA 95 99 + ID=P_2;locus_tag=P_2"),
        "abcA",
        [("1", 10)],
    ),
    "gffread": (
        rows("1 mRNA 10 90 + ID=t;geneID=g;gene_name=A", "1 exon 10 90 + Parent=t"),
        "g|A",
        [("1", 10)],
    ),
    "a spike-in with only an exon": (
        rows('1 gene 10 90 + gene_id "a";', 'GFP exon 1 700 + gene_id "GFP"; transcript_id "GFP";'),
        "GFP",
        [("GFP", 1)],
    ),
    "two parents": (
        rows("1 gene 10 90 + ID=a", "1 gene 200 300 - ID=b", "1 mRNA 10 90 + ID=t;Parent=a,b"),
        "b",
        [("1", 300)],
    ),
    "a mature miRNA": (
        rows(
            "1 gene 10 90 + ID=a",
            "1 primary_transcript 10 90 + ID=p;Parent=a",
            "1 miRNA 30 50 + ID=m;Parent=p;gene=a",
        ),
        "a",
        [("1", 10)],
    ),
    "parts on both sides of the origin": (
        rows(
            "1 region 1 333 + ID=1;Is_circular=true", "1 gene 300 333 + ID=a", "1 gene 1 20 + ID=a"
        ),
        "a",
        [("1", 300)],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_word_finds_its_loci(write, case):
    text, word, expected = CASES[case]
    found = Annotation(write("genes", text)).find(word)
    assert [(gene.chromosome, gene.tss + 1) for gene in found] == expected
    assert len({gene.key for gene in found}) == 1


def cut(write, genes, annotation, genome=SAVED["fasta"], **options):
    options = GeneOptions(write("genes", annotation), **options)
    return with_annotation(genes, write("genome", genome), None, None, options)[0]


def texts(source):
    read = read_sequences(source)
    return [read.alphabet.decode(codes).replace("U", "T") for codes in read.codes]


def test_an_mrna_with_two_parents_serves_both(write):
    text = rows(
        *(f"chr2 gene 11 90 + ID={name}" for name in "ab"),
        "chr2 mRNA 11 90 + ID=t;Parent=a,b",
        "chr2 CDS 11 60 + Parent=t",
    )
    assert texts(cut(write, ["a", "b"], text, region="3utr")) == [CIRCLE[60:90]] * 2


def test_genes_on_scaffolds_are_controls(write):
    text = rows(*(f"NW_1.1 gene {n}1 {n}5 + ID=g{n}" for n in range(1, 9)))
    genes = cut(write, ["g1"], text, as_fasta({"NW_1.1": CIRCLE}), promoter=5)
    assert len(genes.others(1000).listed) == 7


def test_a_promoter_runs_across_the_origin_of_a_circle(write):
    text = rows(
        "chr2 region 1 333 + ID=chr2;Is_circular=true",
        "chr2 gene 11 60 + ID=near",
        "chr2 gene 301 343 - ID=over",
        "chr2 gene 250 323 - ID=end",
    )
    genes, around = ["near", "over", "end"], CIRCLE[-20:] + CIRCLE[:40]
    expected = [around[:30], reverse_complement(around[30:60]), reverse_complement(around[10:40])]
    source = cut(write, genes, text, promoter=30)
    assert texts(source) == expected
    options = {"genome": source.genome.path, "annotation": write("genes", text), "promoter": 30}
    sites = scan_sites(["near"], [CIRCLE[-15:-5], CIRCLE[1:10]], 0, **options)
    assert [(site.start, site.end) for site in sites] == [(318, 328), (1, 10)]


def genbank():
    record = SeqRecord(Seq(GENOME["chr1"]), "chr1", annotations={"molecule_type": "DNA"})
    for tag, name, sign, exons, (first, last) in (ALPHA, BETA):
        coding = [(max(a, first), min(b, last)) for a, b in exons]
        for kind, spans in (
            ("gene", [(exons[0][0], exons[-1][1])]),
            ("mRNA", exons),
            ("CDS", coding),
        ):
            strand = int(f"{sign}1")
            head, *rest = [SimpleLocation(a - 1, b, strand) for a, b in spans][::strand]
            qualifiers = {"gene": [name], "locus_tag": [tag]}
            record.features.append(SeqFeature(sum(rest, head), kind, qualifiers=qualifiers))
    SeqIO.write(record, text := io.StringIO(), "genbank")
    return text.getvalue()


@pytest.mark.parametrize("region", EXPECTED)
def test_genbank_is_both_annotation_and_genome(write, region):
    size = {"promoter": "30,10"} if region == "promoter" else {}
    genes = cut(write, ["ALPHA", "Beta"], genbank(), genbank(), region=region, **size)
    assert texts(genes) == EXPECTED[region]
