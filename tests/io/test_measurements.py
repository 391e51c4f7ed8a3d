import math

import numpy as np
import pandas as pd
import pytest

from ems import EmsError, EmsWarning, Table
from ems.io.measurements import clusters_of, scores_of
from ems.io.peaks import with_genome
from ems.io.reader import read_sequences
from ems.io.source import SCORE, measuring

TEXTS = ["GATTACAGAT", "CCGGTTAACC", "ACGTACGTAA", "TTTTGGGGCA", "CAGTCAGTCA", "GGGACCCATT"]


def read_scores(source, column, genome=None):
    source = with_genome(measuring(source, SCORE, column), genome, None, None)
    sequences, scores = scores_of(read_sequences(source), column, "in")
    return dict(zip(sequences.names, scores.tolist(), strict=True))


def table(cells, header="name\tsequence\tfold change", delimiter="\t"):
    rows = (delimiter.join([f"s{n}", TEXTS[n], cell]) for n, cell in enumerate(cells))
    return "\n".join([header.replace("\t", delimiter), *rows]) + "\n"


@pytest.mark.parametrize(
    ("cells", "delimiter", "values"),
    [
        (["1.5", "-2e3", "Inf", "\u22124"], "\t", [1.5, -2000, math.inf, -4]),
        (["1,5", "0,125", "2", "1.000,5"], ";", [1.5, 0.125, 2, 1000.5]),
        (['"1,234.5"', "7", '"2,000"'], ",", [1234.5, 7, 2000]),
        (["12%", "'3", "1 000"], "\t", [12, 3, 1000]),
    ],
)
def test_numbers_as_people_write_them(write, cells, delimiter, values):
    path = write("t.csv", table(cells, delimiter=delimiter))
    for column in ("Fold Change", 3, "3"):
        assert list(read_scores(path, column).values()) == values


def test_empty_cells_are_left_out_with_a_note(write):
    with pytest.warns(EmsWarning, match="3 with no score were left out: line 3, line 4, line 6"):
        scores = read_scores(write("t.tsv", table(["1", "", "NA", "2", "#DIV/0!"])), "fold change")
    assert scores == {"s0": 1, "s3": 2}


def test_row_names_from_r_do_not_shift_the_column(write):
    rows = "".join(f'"g{n}"\t"{text}"\t{n}.5\t{9 - n}\n' for n, text in enumerate(TEXTS))
    scores = read_scores(write("t.tsv", f'"sequence"\t"a"\t"b"\n{rows}'), "b")
    assert scores == {f"g{n}": 9 - n for n in range(6)}


@pytest.mark.parametrize(
    ("cells", "column", "message"),
    [
        (["1", "high", "2"], 3, "line 3: the score 'high' is not a number"),
        (["1,234", "999"], 3, "line 2: the comma in 1,234 could mark decimals or thousands"),
        (["2", "2.0"], 3, "every score is 2"),
        (["NA", ""], 3, "no sequence has a score"),
        (["1", "2"], "activity", r"no column 'activity'; the columns are .*3 \(fold change\)"),
    ],
)
def test_bad_scores(write, cells, column, message):
    with pytest.raises(EmsError, match=message):
        read_scores(write("t.tsv", table(cells)), column)


def test_fasta_has_no_columns(write):
    with pytest.raises(EmsError, match="not a table, so it has no column 'x'"):
        read_scores(write("s.fa", ">a\nGATTACA\n"), "x")


def test_an_unused_column_of_scores_gets_a_note_and_others_do_not(write, recwarn):
    path = Table(write("t.tsv", table(["0.1", "5", "2", "-1", "3", "7"])))
    with pytest.warns(EmsWarning, match="give --score 'fold change'"):
        read_sequences(measuring(path, SCORE, None))
    read_sequences(path)
    for header, cells in (("start", "915372"), ("n", "123456"), ("batch no", "121212")):
        read_sequences(
            measuring(write("u.tsv", table(cells, f"name\tsequence\t{header}")), SCORE, None)
        )
    assert not recwarn


@pytest.mark.filterwarnings("ignore:.*no score")
def test_values_from_python():
    texts = dict(zip("abc", TEXTS, strict=False))
    by_name = {"c": 3, "a": np.float32(0.5)}
    for values in ([0.5, None, 3], np.array([0.5, np.nan, 3]), by_name, pd.Series(by_name)):
        assert read_scores(texts, values) == {"a": 0.5, "c": 3}
    for values, message in (([1, 2], "3 sequences but 2 scores"), ({"x": 1}, "none of the")):
        with pytest.raises(EmsError, match=message):
            read_scores(texts, values)


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        ("", "c\t{0}\t{1}\tp{2}\t0\t.\t{2}.5\t-1\t-1\t4", "signalValue"),
        ("", "c\t{0}\t{1}\tp{2}\t{2}.5\t+", "score"),
        ("", "c\t{0}\t{1}\tp{2}\t{2}.5", 5),
        ("name,chr,start,end,logFC\n", "p{2},c,{0},{1},{2}.5", "logfc"),
        ("seqnames\tstart\tend\tname\tFold\n", "r{2}\tc\t{0}\t{1}\tp{2}\t{2}.5", "Fold"),
    ],
)
def test_a_column_of_peaks(write, header, row, column):
    rows = "".join(row.format(10 * n + 1, 10 * n + 9, n) + "\n" for n in range(6))
    peaks, genome = write("p.txt", header + rows), write("g.fa", ">c\n" + "".join(TEXTS))
    scores = read_scores(peaks, column, genome)
    assert scores == {f"p{n}": n + 0.5 for n in range(6)}
    with pytest.raises(EmsError, match="no column 'nothing'; the columns are 1"):
        read_scores(peaks, "nothing", genome)


def test_clusters():
    sequences = read_sequences(TEXTS)
    with pytest.warns(EmsWarning, match="1 with no cluster"):
        kept, members = clusters_of(sequences, [0, 10.0, 2, "T  cell", None, 0], "in")
    assert (len(kept), [*members], members["0"].sum()) == (5, ["0", "2", "10", "T cell"], 2)
    for values, message in (("aaaaaa", "two or more"), ("abcdef", "use --score")):
        with pytest.raises(EmsError, match=message):
            clusters_of(sequences, list(values), "in")
