"""Random tables, written as R, pandas and Excel write them, give the same data back."""

import csv
import io
import pickle
import random

import openpyxl
import pandas as pd
import polars as pl
import pytest

from ems import EmsError, Table
from ems.discovery.inputs.read import Request, read_input
from tests.cases import random_text
from tests.io.genomes import as_fasta

pytestmark = pytest.mark.filterwarnings("ignore::ems.EmsWarning")

GENOME = random_text(random.Random(1), 9000)
GENES = [f"Abc{n}" for n in range(1, 41)]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("genome")
    (folder / "g.fa").write_text(as_fasta({"chr1": GENOME}))
    (folder / "g.gtf").write_text(
        "".join(
            f"chr1\t.\tgene\t{200 * n + 1}\t{200 * n + 90}\t.\t+\t.\t"
            f'gene_id "G{n:05}"; gene_name "{name}";\n'
            for n, name in enumerate(GENES, 1)
        )
    )
    genome = {"genome": folder / "g.fa"}
    return {
        "sequences": {},
        "peaks": genome | {"width": "whole"},
        "genes": genome | {"annotation": folder / "g.gtf", "promoter": 30},
    }


def read(source, **options):
    unset = dict.fromkeys(("control", "score", "cluster", "genome", "width", "alphabet", "strand"))
    return read_input(Request(source, mask_lowercase=False, **unset | options))


def texts(sequences):
    return [*map(sequences.alphabet.decode, sequences.codes)]


def as_workbook(rows, path):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def random_table(chance, kind):
    """Return its columns, the first of which has the names, and each row's sequence."""
    numbers = chance.sample(range(1, 41), chance.randint(4, 30))
    letters = [GENOME[200 * n - 30 : 200 * n] for n in numbers]
    own = {
        "sequences": {chance.choice(["sequence", "insert"]): letters},
        "peaks": {
            "chr": ["chr1"] * len(numbers),
            "start": [200 * n - 30 for n in numbers],
            "end": [200 * n for n in numbers],
        },
        "genes": {"ensembl": [f"G{n:05}" for n in numbers]} if chance.random() < 0.5 else {},
    }[kind]
    further = {
        "baseMean": [round(chance.uniform(1, 900), 1) for _ in numbers],
        "padj": [chance.choice([None, 0.25, 1e-9]) for _ in numbers],
        "note": [chance.choice(["up, a lot", "a; b", 'the "best"', "né", None]) for _ in numbers],
    }
    others = [
        *own.items(),
        *chance.sample([*further.items()], chance.randint(0, 3)),
        (
            "logFC",
            [
                round(chance.gauss(0, 2), 2) if n < 3 or chance.random() < 0.8 else None
                for n in range(len(numbers))
            ],
        ),
        ("group", [("T cell", "b")[n % 2] for n in range(len(numbers))]),
    ]
    chance.shuffle(others)
    return {"name": [GENES[n - 1] for n in numbers], **dict(others)}, letters


def saved(chance, columns, path):
    """Return the table in one of the forms that people have it in."""
    style = chance.choice(
        ["write.table", "write.csv", "pandas", "excel", "xlsx", "frame", "polars"]
    )
    frame, header, rows = pd.DataFrame(columns), [*columns], [*zip(*columns.values(), strict=True)]
    frame = frame.set_index("name").rename_axis(None) if chance.random() < 0.5 else frame
    titles = chance.choice([[], [["Results of run 3"]], [["Table S1, final"], []]])
    if style in ("frame", "polars"):
        return frame if style == "frame" else pl.DataFrame(columns)
    if style == "xlsx":
        return as_workbook([*titles, header, *rows], path)
    delimiter, encoding = chance.choice("\t,;"), "utf-8"
    if style == "pandas":
        frame.to_csv(path, sep=delimiter, index=chance.random() < 0.5 or "name" not in frame)
        return path
    missing, quoting, is_european = chance.choice(["", "NA"]), csv.QUOTE_MINIMAL, delimiter == ";"
    if style == "excel":
        encoding = chance.choice(["utf-8-sig", "utf-16", "cp1252"])
        titles = [row + [""] * (len(header) - len(row)) for row in titles]
    else:
        header, titles = [""] * (style == "write.csv") + header[1:], []
        if chance.random() < 0.5:
            quoting, delimiter = csv.QUOTE_NONNUMERIC, chance.choice([delimiter, " "])

    def written(value):
        is_decimal = is_european and isinstance(value, float)
        return missing if value is None else str(value).replace(".", ",") if is_decimal else value

    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=quoting)
    writer.writerows([*titles, header, *([*map(written, row)] for row in rows)])
    path.write_bytes(text.getvalue().encode(encoding))
    return path


@pytest.mark.parametrize("kind", ["sequences", "peaks", "genes"])
def test_a_random_table_comes_back_however_it_was_saved(kind, files, tmp_path):
    for seed in range(150):
        chance = random.Random(seed)
        columns, letters = random_table(chance, kind)
        source = saved(chance, columns, tmp_path / "table")
        scored = read(source, score="logfc", **files[kind])
        expected = [
            pair for pair in zip(letters, columns["logFC"], strict=True) if pair[1] is not None
        ]
        assert [*zip(texts(scored.sequences), scored.scores, strict=True)] == expected, seed
        grouped = read(source, cluster="group", **files[kind])
        assert grouped.members["b"].tolist() == [each == "b" for each in columns["group"]], seed
        assert grouped.sequences.names == columns["name"], seed


@pytest.mark.parametrize("hold", [list, iter, pd.Series, pl.Series])
def test_lists_in_memory_serve_as_inputs_and_as_controls(files, hold):
    expected = [[GENOME[170:200], GENOME[370:400]], [GENOME[570:600], GENOME[770:800]]]
    for kind, cases, controls in (
        ("genes", GENES[:2], GENES[2:4]),
        ("peaks", ["chr1:170-200", "chr1:370-400"], ["chr1:570-600", "chr1:770-800"]),
        ("peaks", ["chr1:170-200", "chr1:370-400"], expected[1]),
        ("sequences", *expected),
    ):
        found = read(hold(cases), control=hold(controls), **files[kind])
        assert [texts(found.sequences), texts(found.controls)] == expected


def test_values_follow_the_rows_or_the_users_own_ids(files):
    genes, values = ["G00003", "unknown", "Abc1", "G00002"], [3.0, 9.0, 1.0, 2.0]
    series = pd.Series(values, genes, name="change")
    for source, score in ((genes, values), (genes, series[::-1]), (series, "change")):
        found = read(source, score=score, **files["genes"])
        assert (found.sequences.names, found.scores.tolist()) == (
            ["Abc3", "Abc1", "Abc2"],
            [3, 1, 2],
        )


@pytest.mark.parametrize(
    ("text", "options", "numbers"),
    [
        ("Abc1, Abc2, Abc3,\nAbc4, Abc5\n", {}, [1, 2, 3, 4, 5]),
        ("genes\nAbc1 Abc2\nAbc3 Abc4\nAbc5\n", {}, [1, 2, 3, 4, 5]),
        ("one\tna\tAbc1\tAbc2\tAbc3\n", {}, [1, 2, 3]),
        ("one\tna\tAbc1\tAbc2\ntwo\tna\tAbc3\tAbc4\tAbc5\n", {"names": "two"}, [3, 4, 5]),
        ("up,down\nAbc1,Abc3\nAbc2,\n", {"names": "down"}, [3]),
        ('"","p","gene"\n"Abc1",1,"Abc1"\n"Abc2",2,"Abc2"\n"Abc11",3,"Abc1"\n', {}, [1, 2]),
        ("chr,start,end,symbol\nchr1,201,290,Abc1\nchr1,401,490,Abc2\n", {}, [1, 2]),
        ("knockout\ttarget\n" + "".join(f"Abc9\tAbc{n}\n" for n in range(1, 5)), {}, [1, 2, 3, 4]),
    ],
)
def test_the_genes_of_a_table(files, write, text, options, numbers):
    options = {**files["genes"], "promoter": None}, options
    found = read(Table(write("t", text), **options[1]), **options[0])
    assert found.sequences.names == [f"Abc{n}" for n in numbers]


def test_peaks_that_are_annotated_with_a_gene_stay_peaks(files, write):
    path = write("t", "chr,start,end,symbol\nchr1,150,230,Abc1\nchr1,380,420,Abc2\n")
    assert not read(path, **files["genes"] | {"promoter": None}).are_genes


def test_a_score_goes_with_the_genes_of_its_own_group(files, write):
    path = write("t", ",B_names,B_fc,T_names,T_fc\n0,Abc1,1,Abc3,3\n1,Abc2,2,Abc4,4\n")
    assert read(path, score="T_fc", **files["genes"]).sequences.names == ["Abc3", "Abc4"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("up,down\nAbc1,Abc3\nAbc2,Abc4\n", {}, r"1 \(up\), 2 \(down\) .* --name-column"),
        ("one\tna\tAbc1\tAbc2\ntwo\tna\tAbc3\tAbc4\n", {}, r"1 \(one\), 2 \(two\)"),
        ("gene,c\nAbc1,0\nAbc2,0\nAbc1,1\nAbc2,1\n", {"cluster": "c"}, "in every cluster"),
        ("gene,fc,fc\nAbc1,1,2\nAbc2,3,4\n", {"score": "fc"}, "have one heading"),
        ('gene,note,fc\nAbc1,"a,1\nAbc2,b,2\nAbc3,c",3\n', {}, "line 2: .* quotation marks"),
    ],
)
def test_a_table_that_could_mean_two_things_is_refused(files, write, text, options, message):
    with pytest.raises(EmsError, match=message):
        read(write("t", text), **files["genes"], **options)


@pytest.mark.parametrize(("kind", "name"), [("genes", "Abc{}"), ("peaks", "chr1:{}00-999")])
def test_a_marker_may_belong_to_several_clusters(files, kind, name):
    frame = pd.DataFrame({"marker": [*map(name.format, [1, 2, 2, 3, 4])], "cluster": [*"aabbc"]})
    members = read(frame, cluster="cluster", **files[kind]).members
    assert [has.nonzero()[0].tolist() for has in members.values()] == [[0, 1], [1, 2], [3]]


def test_further_sheets_of_a_workbook_are_named(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "t.xlsx") as book:
        for name in ("first", "second"):
            pd.DataFrame({"seq": ["ACGTAC", "GGATTC"]}).to_excel(book, sheet_name=name)
    with pytest.warns(match="only the sheet first is read, and not second"):
        assert texts(read(path).sequences) == ["ACGTAC", "GGATTC"]


def test_inputs_are_values(files):
    assert Table("a", sequences="f") != Table("a", sequences="r")
    genes = read(GENES[:5], **files["genes"]).source
    assert [*pickle.loads(pickle.dumps(genes)).fragments()] == [*genes.fragments()]
