"""Feed mutated input to the parsers. Anything but an answer or an EmsError is a fault.

The tests run a few hundred cases. For a longer run: python -m tests.system.fuzz SECONDS
"""

import gzip
import random
import sys
import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ems import EmsError, Table, scan_motifs, scan_sites
from ems.io.genes import GeneOptions, with_annotation
from ems.io.genes.annotation import Annotation
from ems.io.genes.parts import PART_NAMES, Promoter, parts_of_genes
from ems.io.matrices import parse_matrices
from ems.io.measurements import clusters_of, scores_of
from ems.io.peaks import with_genome
from ems.io.reader import read_sequences
from ems.io.regions import Placed, RegionReader
from ems.io.source import measuring
from ems.io.text import read_text
from ems.models.template import parse_template
from ems.pipeline.sheet import read_sheet
from ems.search.friendhood.arrays import open_array
from ems.search.friendhood.intersection import Intersection
from tests.io import test_annotations as annotations
from tests.io import test_genes as genes
from tests.io import test_matrices as matrices
from tests.io import test_measurements as measurements
from tests.io import test_peak_tables as peak_tables
from tests.io.formats import test_tables as tables
from tests.io.genomes import SAVED
from tests.io.peak_files import intervals
from tests.io.test_dialects import DIALECTS, as_text
from tests.io.test_grid import as_workbook
from tests.io.test_matrix_checks import LABELLED
from tests.io.test_peaks import PEAKS
from tests.io.test_reader import SAME
from tests.sites.test_rules import NAMED

DATA = Path(__file__).parents[1] / "data"
SPICE = [
    *(bytes([c]) for c in b">@;#*-\n\r\t \0\xffN{}[],09U\",|:.'"),
    b"99999999999",
    b"\xef\xbb\xbf",
    b"//\n",
]


def mutated(chance, data):
    for _ in range(chance.randint(1, 4)):
        i = chance.randint(0, len(data))
        j = min(len(data), i + chance.choice([0, 1, 1, 8, 1000]))
        data = (
            data[:i]
            + chance.choice([b"", data[i:j] * 2, chance.randbytes(j - i), *SPICE])
            + data[j:]
        )
    return data


def read_fuzzed_sequences(chance, file):
    sample = chance.choice(list(SAME.values()))
    data = mutated(chance, sample.encode() if isinstance(sample, str) else sample)
    file.write_bytes(gzip.compress(data) if chance.random() < 0.1 else data)
    read = read_sequences(file)
    assert len(set(read.names)) == len(read.codes)
    assert all(codes.max(initial=0) <= read.alphabet.size for codes in read.codes)


def parse_fuzzed_template(chance, _):
    text = mutated(chance, chance.choice([b"NNN[0,3]NN[1,3]NNNN", b"N{2,4}[11]N{6}"]))
    counts = mutated(chance, b"1,0") if chance.random() < 0.3 else b"1"
    template = parse_template(text.decode("latin-1"), counts.decode("latin-1"))
    assert len(template.boxes) == len(template.gaps) + 1
    assert all(box.mismatches < box.shortest <= box.longest <= 32 for box in template.boxes)


def read_fuzzed_genes(chance, file):
    annotation, listed = chance.choice([*genes.ANNOTATIONS.values()]), chance.choice(genes.TABLES)
    texts = [annotation.encode(), listed.encode()]
    damaged = chance.randrange(2)
    texts[damaged] = mutated(chance, texts[damaged])
    paths = [file.with_suffix(ending) for ending in (".gtf", ".txt", ".fa")]
    for path, text in zip(paths, [*texts, SAVED["fasta"]], strict=True):
        path.write_bytes(text)
    options = GeneOptions(paths[0], chance.choice(["promoter", "5utr", "3utr", "introns"]))
    read = read_sequences(with_annotation(paths[1], paths[2], None, None, options)[0])
    assert [region.length for region in read.peaks] == read.lengths.tolist()


def read_fuzzed_loci(chance, file):
    sample = chance.choice(
        [*(case[0] for case in annotations.CASES.values()), annotations.genbank()]
    )
    file.write_bytes(mutated(chance, sample.encode()))
    annotation = Annotation(file)
    assert all(0 <= gene.start <= gene.tss < gene.end for gene in annotation.genes)
    parts = parts_of_genes(annotation, chance.choice([*PART_NAMES]), Promoter(30, 5))
    for region in (region for regions in parts.values() for region in regions):
        assert region.start >= 0 and sum(b - a for a, b in region.pieces) == region.length


def read_fuzzed_workbook(chance, file):
    as_workbook([["name", "seq"], ["a", "ACGTAC"], ["b", "GGATTC"]], file)
    file.write_bytes(mutated(chance, file.read_bytes()))
    assert len(read_sequences(file)) > 0


def read_fuzzed_array(chance, file):
    stored = DATA / f"version{chance.choice([1, 2])}_l5_d1.array"
    file.write_bytes(mutated(chance, stored.read_bytes()))
    array = open_array(file)
    blocks = Intersection([array, array]).blocks()
    motifs = [m for block in blocks for m in array.alphabet.strings(block)]
    assert motifs == sorted(set(motifs))
    assert len(motifs) == array.count


def read_fuzzed_table_or_alignment(chance, file):
    texts = chance.choice([tables.DNA, tables.PEPTIDES])
    sample = chance.choice(tables.TABLES + tables.ALIGNMENTS).format(**texts, kind="protein")
    file.write_bytes(mutated(chance, sample.encode()))
    read = read_sequences(Table(file, sequences=chance.choice([None, None, 2, "seq"])))
    assert len(set(read.names)) == len(read.codes)


def place_fuzzed_title(chance, _):
    sample = chance.choice(
        [b"a range=c:1-9 strand=-", b"x::c:0-9(-)", b"c:c9-1", b"contig::c:1:9:-1"]
    )
    title = mutated(chance, sample).decode("latin-1")
    [region] = RegionReader().regions([Placed("a", title, 9)])
    if region is None:
        raise EmsError("not placed")
    assert 0 <= region.start == region.end - 9


def read_fuzzed_motifs(chance, file):
    file.write_bytes(mutated(chance, (DATA / "motifs_version1/motifs.json").read_bytes()))
    for site in scan_motifs(["TTGACACAAAAGTATAATTGCTAATCCGTCAG"], file):
        assert 0 <= site.start < site.end <= 32


def scan_for_fuzzed_matrices_or_names(chance, file):
    sample = chance.choice([*matrices.NAMED.values(), *matrices.OTHERS.values(), *NAMED])
    file.write_bytes(mutated(chance, sample.encode()))
    threshold = {"d": 0} if sample in NAMED else {"pvalue": 0.1}
    for site in scan_motifs(["TTGATTCCAGATTACAGG"], file, **threshold):
        assert 0 <= site.start < site.end <= 18
        assert (site.name + site.id).isprintable()


def cut_fuzzed_peaks_or_genome(chance, file):
    files = [
        chance.choice([*PEAKS.values(), *map(as_text, DIALECTS)]).encode(),
        chance.choice(list(SAVED.values())),
    ]
    damaged = chance.random() < 0.3
    files[damaged] = mutated(chance, files[damaged])
    file.write_bytes(files[0])
    (genome := file.with_name("genome")).write_bytes(files[1])
    alphabet = chance.choice([None, "rna"])
    read = read_sequences(with_genome(file, genome, chance.choice([None, 9]), alphabet), alphabet)
    assert all(p.length >= len(codes) for p, codes in zip(read.peaks, read.codes, strict=True))


def scan_for_fuzzed_pattern(chance, _):
    sample = chance.choice([b"<M-x(2,4)-[LIV]-{P}(2)-[G>].", b"((^.{0,3})|(Q)).[^F]?(L.){1,2}$"])
    for site in scan_sites(["MKKLAAG", "QALKLK"], mutated(chance, sample).decode("latin-1"), 0):
        assert 0 <= site.start < site.end <= 7


def read_fuzzed_sheet(chance, file):
    plain = f"name\tpath\tcontrol\tl\na\t{file}\tb\t8 9\nb\t{file}\tNA\n"
    titled = f"My study,,\nSampleID,Replicate,Peaks\nWT,1,{file}\nWT,2,{file}\n"
    sheet = chance.choice([plain, titled])
    file.write_bytes(mutated(chance, sheet.encode()))
    assert all(row.entry["name"] for row in read_sheet(str(file)))


def read_fuzzed_measurements(chance, file):
    cells = chance.choice([["1.5", "-2e3", "NA", "Inf", "1.5", "7"], ["1", "2", "2", "1", "", "1"]])
    sample = measurements.table(cells, delimiter=chance.choice("\t,;"))
    file.write_bytes(mutated(chance, sample.encode()))
    column, kind = chance.choice([3, "fold change"]), chance.choice(["score", "cluster"])
    read = read_sequences(measuring(file, kind, column))
    if kind == "score":
        read, scores = scores_of(read, column, "in")
        assert len(scores) == len(read.codes) and not np.isnan(scores).any()
    else:
        read, members = clusters_of(read, column, "in")
        assert len(members) > 1 and sum(members.values()).tolist() == [1] * len(read.codes)


def read_fuzzed_peak_table(chance, file):
    sample = peak_tables.table(*chance.choice(peak_tables.HEADED_TABLES))
    file.write_bytes(mutated(chance, sample.encode()))
    for peak in intervals(file):
        assert 0 <= peak.region.start <= peak.region.end


def read_fuzzed_labelled_matrix(chance, file):
    file.write_bytes(mutated(chance, chance.choice(LABELLED)[0].encode()))
    for matrix in parse_matrices(read_text(file), "in"):
        assert (matrix.counts >= 0).all()
        assert np.allclose(matrix.frequencies.sum(axis=1), 1)


def scan_for_fuzzed_table_of_patterns(chance, file):
    sample = b'#ELM\n"Accession"\t"ELMIdentifier"\t"Regex"\n"E1"\t"MOD_A"\t"(K)[^P].{0,2}A"\n'
    file.write_bytes(mutated(chance, sample))
    for site in scan_motifs(["MKKLAAG", "QALKLK"], file):
        assert 0 <= site.start < site.end <= 7


TARGETS = (
    read_fuzzed_measurements,
    read_fuzzed_peak_table,
    read_fuzzed_labelled_matrix,
    scan_for_fuzzed_table_of_patterns,
    scan_for_fuzzed_pattern,
    read_fuzzed_sheet,
    scan_for_fuzzed_matrices_or_names,
    cut_fuzzed_peaks_or_genome,
    read_fuzzed_table_or_alignment,
    place_fuzzed_title,
    read_fuzzed_motifs,
    read_fuzzed_sequences,
    parse_fuzzed_template,
    read_fuzzed_array,
    read_fuzzed_genes,
    read_fuzzed_loci,
    read_fuzzed_workbook,
)


def is_accepted(target, seed, folder):
    try:
        with warnings.catch_warnings(action="ignore"):
            target(random.Random(seed), folder / "fuzzed")
    except EmsError:
        return False
    except Exception as error:
        error.add_note(f"{target.__name__}, seed {seed}")
        raise
    return True


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for each in TARGETS:
            deadline, cases, accepted = time.time() + float(sys.argv[1]), 0, 0
            while time.time() < deadline:
                accepted += is_accepted(each, cases, Path(scratch))
                cases += 1
            print(f"{each.__name__}: {cases:,} cases, {accepted:,} accepted, no fault")
