"""Two genes, written as each source of annotations writes them.

ALPHA, + strand   exons 101-150, 201-260, 301-400   coding from 121 to 330, with the stop codon
Beta, - strand    exons 501-560, 601-650            coding from 630 down to 541
"""

import gzip

import pytest

from ems import EmsError, EmsWarning, scan_sites
from ems.io.genes import GeneOptions, with_annotation
from ems.io.genes.annotation import Annotation
from ems.io.measurements import scores_of
from ems.io.reader import read_sequences
from ems.io.source import SCORE, measuring
from tests import oracles
from tests.io.genomes import GENOME, SAVED

TEXT = GENOME["chr1"]
ALPHA = ("ENSG00000000011", "ALPHA", "+", [(101, 150), (201, 260), (301, 400)], (121, 330))
BETA = ("ENSG00000000022", "Beta", "-", [(501, 560), (601, 650)], (541, 630))
EXPECTED = {
    "promoter": [TEXT[70:110], oracles.reverse_complement(TEXT[640:680])],
    "5utr": [TEXT[100:120], oracles.reverse_complement(TEXT[630:650])],
    "3utr": [TEXT[330:400], oracles.reverse_complement(TEXT[500:540])],
    "introns": [TEXT[150:200], TEXT[260:300], oracles.reverse_complement(TEXT[560:600])],
}


def written(chromosome, gene, transcript, part, stop_apart=False, exons=True):
    """The three kinds of line are given by their attributes, or left out if those are None."""
    lines = ["#!genome-build test"]
    for identifier, name, strand, spans, (first, last) in (ALPHA, BETA):
        whole, stop = (spans[0][0], spans[-1][1]), []
        if stop_apart and strand == "+":
            stop, last = [("stop_codon", (last - 2, last), part)], last - 3
        elif stop_apart:
            stop, first = [("stop_codon", (first, first + 2), part)], first + 3
        rows = [("gene", whole, gene), ("transcript" if stop_apart else "mRNA", whole, transcript)]
        rows += [("exon", span, part) for span in spans if exons]
        rows += [("CDS", (max(a, first), min(b, last)), part) for a, b in spans] + stop
        lines += [
            f"{chromosome}\tx\t{kind}\t{a}\t{b}\t.\t{strand}\t.\t"
            + text.format(i=identifier, n=name)
            for kind, (a, b), text in rows
            if text
        ]
    return "\n".join(lines) + "\n"


GTF = 'gene_id "{i}"; transcript_id "t{i}"; gene_name "{n}";'
VERSIONED = 'gene_id "{i}.7"; transcript_id "t{i}.1"; gene_type "protein_coding"; gene_name "{n}";'
ANNOTATIONS = {
    "Ensembl GTF": written("1", 'gene_id "{i}"; gene_name "{n}";', GTF, GTF, True),
    "GENCODE GTF": written(
        "chr1", 'gene_id "{i}.7"; gene_name "{n}"; level 2;', VERSIONED, VERSIONED, True
    ),
    "UCSC GTF": written("chr1", None, None, GTF, True),
    "Ensembl GFF3": written(
        "1",
        "ID=gene:{i};Name={n};gene_id={i}",
        "ID=transcript:t{i};Parent=gene:{i}",
        "Parent=transcript:t{i}",
    ),
    "NCBI GFF3": written(
        "chr1",
        "ID=gene-{n};Dbxref=GeneID:9;Name={n};description=a%3B b;locus_tag={i}",
        "ID=rna-{i};Parent=gene-{n}",
        "ID=x;Parent=rna-{i};gene={n}",
    ),
    "SGD GFF3": written(
        "chr1", "ID={i};Name={i};gene={n}", "ID={i}_mRNA;Parent={i}", "Parent={i}_mRNA", exons=False
    )
    + "##FASTA\n>chr1\nACGT\n",
}
TABLES = [
    "ALPHA\nBeta\n",
    "alpha, BETA",
    "gene\r\nENSG00000000011.3\r\n\r\n ENSG00000000022 \r\n",
    '"","baseMean","log2FoldChange"\n"ENSG00000000011",9,1.5\n"ENSG00000000022",8,-2\n',
    "baseMean\tlog2FoldChange\nALPHA\t9\t1.5\nBeta\t8\t-2\n",
    "gene,log2FoldChange,padj\n-,-,-\nALPHA,1.5,\nBeta,-2,0.1\n",
    "Results;;\nrank;Symbol;log2FoldChange\n9;ALPHA;1,5\n2;Beta;-2\n",
    "Geneid\tChr\tStart\tEnd\tlog2FoldChange\nALPHA\tchr1\t101\t400\t1.5\nBeta\tchr1\t501\t650\t-2\n",
]


@pytest.fixture
def genes(write):
    def source(
        listed="ALPHA\nBeta\n", annotation=ANNOTATIONS["GENCODE GTF"], score=None, **options
    ):
        cutting = GeneOptions(write("genes.gtf", annotation), **options)
        table = measuring(write("list.txt", listed), SCORE, score)
        return with_annotation(table, write("genome.fa", SAVED["fasta"]), None, None, cutting)[0]

    return source


@pytest.mark.parametrize("region", EXPECTED)
@pytest.mark.parametrize("dialect", ANNOTATIONS)
def test_every_region_of_every_dialect(genes, dialect, region):
    size = {"promoter": "30,10"} if region == "promoter" else {}
    packed = gzip.compress(ANNOTATIONS[dialect].encode())
    read = read_sequences(genes(annotation=packed, region=region, **size))
    assert read.alphabet.name == ("dna" if size else "rna")
    assert [read.alphabet.decode(c).replace("U", "T") for c in read.codes] == EXPECTED[region]
    assert read.names[-1] == "Beta"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("table", TABLES)
def test_lists_and_tables_as_people_have_them(genes, table):
    assert read_sequences(genes(table, promoter=30)).names == ["ALPHA", "Beta"]
    if "log2" in table:
        scored = read_sequences(genes(table, promoter=30, score="LOG2FOLDCHANGE"))
        assert scores_of(scored, "log2FoldChange", "")[1].tolist() == [1.5, -2]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("2-Sep", "look like dates.*2-Sep"),
        ("2024-03-01", "look like dates"),
        ("GAMMA", "are not in .*GAMMA"),
        ("9", "several genes"),
        ("alpha", "listed again"),
    ],
)
def test_a_name_that_is_left_out_is_named(genes, word, message):
    with pytest.warns(EmsWarning, match=message):
        read = read_sequences(
            genes(f"ALPHA\n{word}\nBeta\n", ANNOTATIONS["NCBI GFF3"], promoter=30)
        )
    assert read.names == ["ALPHA", "Beta"]


def test_case_and_a_final_number_count_where_they_tell_genes_apart(write):
    names = ["Dl", "dl", "ZK637.1"]
    lines = (f"1\t.\tgene\t5\t9\t.\t+\t.\tID=g{n};Name={name}\n" for n, name in enumerate(names))
    annotation = Annotation(write("genes.gff3", "".join(lines)))
    found = [[gene.key for gene in annotation.find(word)] for word in ("Dl", "DL", "ZK637.2")]
    assert found == [["g0"], ["g0", "g1"], []]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"listed": "X1\nX2\n"}, "none of its names .* which has ALPHA"),
        ({"annotation": ">chr1\nACGT\n"}, "no genes found"),
        ({"annotation": "#\nchr1\t.\tgene\t9\t5\t.\t+\t.\tID=a\n"}, "line 2: a feature needs"),
        (
            {"annotation": "chr1\t.\tgene\t5\t9\t.\t+\t.\tID=ALPHA\n", "region": "3'UTR"},
            "none of these genes a 3' UTR",
        ),
        ({"annotation": "chr1\t.\tgene\t5000\t5009\t.\t+\t.\tID=ALPHA\n"}, "another assembly"),
        ({"region": "exons"}, "choose from promoter"),
        ({"promoter": "1,2,3"}, "such as 500,100"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_mistakes_are_named(genes, given, message):
    with pytest.raises(EmsError, match=message):
        read_sequences(genes(**given))


def test_sites_in_a_genome_and_in_peaks_get_their_nearest_gene(write, cli):
    annotation, genome = write("a.gtf", ANNOTATIONS["Ensembl GTF"]), write("g.fa", SAVED["fasta"])
    words = [TEXT[60:75], TEXT[610:625]]
    for source, more in ((genome, {}), (write("p.bed", "chr1\t20\t690\n"), {"genome": genome})):
        sites = scan_sites(source, words, 0, annotation=annotation, **more)
        assert [(site.gene, site.gene_distance) for site in sites] == [("ALPHA", -33), ("Beta", 32)]
    header, row = cli(
        "scan", genome, "--motif", words[0], "-d", 0, "--annotation", annotation
    ).out.splitlines()
    assert (header.split()[-2:], row.split()[-2:]) == (["gene", "gene_distance"], ["ALPHA", "-33"])
