"""The command reads lists of pairs and matrices as tools write them."""

import json
from pathlib import Path

import pytest

from support.command import invoke, saved, solved

GIVEN = ["--metric", "precomputed"]


def audit(file, names, pairs, *flags):
    """Each row is a fold, so that its distance is that to its nearest row."""
    table = file(saved([["name", "split"], *([name, at] for at, name in enumerate(names))]))
    given = [table, "--pairs", file(pairs, "hits.txt"), "--id", "name"]
    return invoke("leaks", *given, "--folds", "split", "--json", *flags)


def distances(done):
    assert done.status == 0, done.err
    return json.loads(done.out)["distances"]


NO_HITS = '# BLASTP 2.12.0+\n# Query: x 5" end;\t"a, b\n# Database: db\n# 0 hits found\n'
FIELDS = "# Fields: query acc.ver, subject acc.ver, % identity\n"
PAIRS = "a\tb\t1.5\nb\tc\t2.5\n"
PLINK = (
    " FID1 IID1 FID2 IID2  PI_HAT \n    1    a    1    b  1.5000 \n   10    b    2    c  2.5000 \n"
)
LISTS = {
    "late first hit": (NO_HITS * 30 + FIELDS + PAIRS + "# BLAST processed 3 queries", ""),
    "comments between pairs": (PAIRS.replace("\n", "\n" + NO_HITS), ""),
    "UTF-16": ((NO_HITS + PAIRS).replace("\n", "\r\n").encode("utf-16"), ""),
    "CR": ((NO_HITS + PAIRS).replace("\n", "\r"), ""),
    "comments and spaces": (NO_HITS + PAIRS.replace("\t", " "), ""),
    "a pair set aside": ("#a\tc\t0\n# a\tc\t0\n" + PAIRS, ""),
    "settings": ("#threshold = 0.5\n#made 2026 01 05\n" + PAIRS, ""),
    "named by BLAST": (FIELDS + "# 2 hits\n" + PAIRS, "subject acc.ver,query acc.ver,% identity"),
    "marked header": ("# made today\n#x\ty\td\n" + PAIRS, "x,y,d"),
    "marked header, named with its mark": ("#x\ty\td\n" + PAIRS, "#x,y,d"),
    "marked header and spaces": ("# x y d\n" + PAIRS.replace("\t", " "), "x,y,d"),
    "a comment that repeats the header": ("# x,y,d\nx\ty\td\n" + PAIRS, "x,y,d"),
    "aligned": (PLINK, "IID1,IID2,PI_HAT"),
    "aligned, by place": (PLINK, "2,4,5"),
    "aligned, with quotes": ('"a"   "b"  1.5\r\n"b"   "c"  2.5\r\n', ""),
    "an index and empty cells between spaces": (" x y d e f\n0 a b 1.5  1\n1 b c 2.5 1 1\n", ""),
    "a triangle": ("3\na\nb\t1.5\nc\tNA\t2.5\n", ""),
}


@pytest.mark.parametrize("form", LISTS)
def test_lists(file, form):
    text, columns = LISTS[form]
    done = audit(file, "abc", text, *["--pair-columns", columns] * bool(columns))
    assert distances(done) == [1.5, 1.5, 2.5]
    assert "empty row" not in done.err


@pytest.mark.parametrize("header", ["", "x\ty\tdistance\n"])
def test_comments_may_outlast_the_head_of_the_file(file, monkeypatch, header):
    monkeypatch.setattr("partita._cli._text._HEAD", 50)
    assert distances(audit(file, "abc", header + NO_HITS * 100 + PAIRS)) == [1.5, 1.5, 2.5]


@pytest.mark.parametrize("name", ["#1", "# 1", "#b", "#", "# a,b;c"])
@pytest.mark.parametrize("separator", "\t,")
def test_a_name_may_begin_as_a_comment_does(file, name, separator):
    pairs = saved([[name, "b", 1], ["b", "c", 2], [name, "c", 0.5]], separator)
    done = audit(file, [name, "b", "c"], "# hits\n" + pairs)
    assert distances(done) == [0.5, 1, 0.5]
    assert "Skipped 1 comment line." in done.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAIRS + "#7\tb\t1\n", "line 3, column '1': '#7' is not a name"),
        (NO_HITS * 30 + PAIRS + "a\tc\tx\n", "line 123, column '3': 'x' is not a number"),
        (PLINK + "    1    a         c  0.1000\n", "line 4 has fewer than 5 cells"),
        ("a\tb\tNA\n", "'NA' is not a number"),
        ("x\ty\tfailed\t0.5\n", "neither a header nor two names and a number"),
        ("a:b:0.5\n", "check the --pair-separator"),
    ],
    ids=range(6),
)
def test_faulty_lists(file, text, message):
    done = audit(file, "abc", text)
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(
    "text",
    ["", "\n\n", "Ref_file\tQuery_file\tANI\n", "x,y,ANI", NO_HITS, "#x\ty\tANI\n", "a\ta\t100\n"],
    ids=range(7),
)
def test_no_pairs(file, text):
    done = audit(file, "abcd", text, "--similarity", 100, "--leak-below", 5)
    assert distances(done) == [None] * 4
    assert "any folds are free of leaks among the listed pairs" in done.err
    given = [file("name\na\nb\nc\nd\n"), "--pairs", "hits.txt", "--id", "name", "--similarity", 100]
    answer = solved("folds", *given, "-k", 2, "--min-split", 5)
    assert (answer["sizes"], answer["dropped"]) == ([2, 2], [])


@pytest.mark.parametrize(
    ("row", "query", "target"),
    [
        ("sp|Q{0}|G{0}_HUMAN", "Q{}", "Q{}"),
        ("tr|Q{0}|G{0}_HUMAN Protein {0}", "tr|Q{0}|G{0}_HUMAN", "Q{}"),
        ("gi|12{0}|ref|NP_{0}.1|", "NP_{}.1", "NP_{}.1"),
        ("Q{}", "sp|Q{}|G_HUMAN", "Q{}"),
        ("seq{} of E. coli", "seq{}", "seq{}"),
        ("g{}", "my genomes/g{}.fna.gz", "my genomes/g{}.fna.gz"),
        ("g{}.fna", "/data/g{}.fna", "/data/g{}.fna"),
        ("data/g{}.fna", "./data/g{}.fna", "g{}.fna"),
    ],
)
def test_respelled_names(file, row, query, target):
    pairs = [[query.format(a), target.format(b), d] for a, b, d in [(2, 0, 1), (1, 2, 3)]]
    done = audit(file, map(row.format, range(4)), saved(pairs, "\t"))
    assert distances(done) == [1, 3, 1, None]
    assert "by a shorter or longer name" in done.err


@pytest.mark.parametrize(
    ("names", "pairs", "message"),
    [
        (["pdb|1A|A", "pdb|1A|B", "c"], ["1A,c"], "could stand for 'pdb|1A|A' or 'pdb|1A|B'"),
        (["g", "c"], ["x/g.fna,c", "y/g.fna,c"], "if it stands for the row 'g'"),
        (["g", "c"], ["x/g.fna,y/g.fna"], "if it stands for the row 'g'"),
        (["x/g.fna", "c"], ["y/g.fna,c"], "if it stands for the row 'x/g.fna'"),
        (["Ann Lee", "Bo Li", "c"], ["Ann Lee,c", "Bo,c"], "if it stands for the row 'Bo Li'"),
        (["Ann", "Bo", "Cy"], ["Ann,Cy", "Cy,Ann", "Bo Li,Cy"], "if it stands for the row 'Bo'"),
        (["P1", "P1 mutant", "P2 x"], ["P1,P2"], "or for 'P1 mutant'"),
        (["Q1|Animal", "c"], ["Q1,c"], "if it stands for the row 'Q1|Animal'"),
        (["sp|Q12|A", "c"], ["Q1,c"], "add that row"),
        (["2012", "c"], ["A/Texas/2012,c"], "add that row"),
    ],
)
def test_doubtful_names_are_not_matched(file, names, pairs, message):
    done = audit(file, names, "".join(f"{pair},1\n" for pair in pairs))
    assert done.status == 2
    assert message in done.err


MATRICES = {
    "mash triangle": "\t4\na\nb\t1\nc\t9\t8\nd\t7\t6\t2\n",
    "with the diagonal": "4\na\t0\nb\t1\t0\nc\t9\t8\t0\nd\t7\t6\t2\t0\n",
    "upper": "4\na\t1\t9\t7\nb\t8\t6\nc\t2\nd\n",
    "upper with the diagonal": "4\na 0 1 9 7\nb 0 8 6\nc 0 2\nd 0\n",
    "numbers as names": "4\n4\n3 1\n2 9 8\n1 7 6 2\n",
    "from a spreadsheet": "4;;;\r\na;;;\r\nb;1,0;;\r\nc;9;8;\r\nd;7;6;2\r\n".encode("utf-8-sig"),
    "Clustal Omega": "4\nsp|9|  0 1 9 7\nsp|10| 1 0 8 6\nsp|11| 9 8 0 2\nsp|12| 7 6 2 0\n",
    "wrapped": "    4\na     0 1\n 9 7\nb     1 0\n 8 6\nc     9 8\n 0 2\nd     7 6\n 2 0\n",
    "strict names": "4\nstrain 1\nstrain 2  1\nstrain 3  9 8\nstrain 4  7 6 2\n",
    "aligned, with a header": "   a  b  c  d\na  0  1  9  7\nb  1  0  8  6\nc  9  8  0  2\n"
    "d  7  6  2  0\n",
}


@pytest.mark.parametrize("form", MATRICES)
def test_matrices(file, form):
    done = invoke("folds", file(MATRICES[form]), *GIVEN, "-k", 2, "-o", "out.tsv")
    assert "Warning" not in done.err
    assert [line.split("\t")[1:] for line in Path("out.tsv").read_text().splitlines()[3:]] == [
        ["9", "8", "0", "2", "1"],
        ["7", "6", "2", "0", "1"],
    ]
    assert solved("leaks", "out.tsv", *GIVEN, "--folds", "fold")["distances"] == [7, 6, 8, 6]


def test_fastani_lists_no_value_for_far_pairs(file):
    text = "4\ng1.fna\ng2.fna\t97.3\ng3.fna\tNA\tNA\ng4.fna\tNA\tNA\t97.338051\n"
    flags = [*GIVEN, "--similarity", 100]
    done = invoke("fewest-clusters", file(text), *flags, "--max-diameter", 2.7, "-o", "out.tsv")
    assert "2 clusters of size 2, 2" in done.err
    assert "NA for 4 pairs" in done.err
    assert "covers the listed pairs only" in done.err
    assert solved("leaks", "out.tsv", *flags, "--folds", "cluster")["split"] is None


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("4\na\nb\t1\nc\t9\t8\n", GIVEN, "triangle of 4 rows, but there are 3"),
        ("4\na\nb\t1\nc\t9\nd\t7\t6\t2\n", GIVEN, "line 4 has 1 value, but row 3 of a PHYLIP"),
        ("4\na\nb\t1\nc\t9\t8\nd\t7\tx\t2\n", GIVEN, "line 5, column 'b': 'x' is not a number"),
        (MATRICES["mash triangle"], [], "PHYLIP layout; pass --metric precomputed"),
    ],
    ids=range(4),
)
def test_faulty_matrices(file, text, flags, message):
    done = invoke("folds", file(text), *flags, "-k", 2)
    assert done.status == 2
    assert message in done.err
