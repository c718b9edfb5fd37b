"""A wrong scale or direction of given values is refused or warned of, and a right one is not."""

import json

import pytest

from support.command import invoke, saved

TABLE = "name,split\na,train\nb,test\nc,train\nd,test\n"
#: The columns that follow the identity in the output of BLAST and MMseqs2.
ALIGNMENT = [150, 5, 0, 1, 150, 1, 150, "5.208E-100", 306]


def hits(*values, itself=(), title=None, more=()):
    pairs = [[*pair, value] for pair, value in zip(["ab", "cd", "bc"], values, strict=False)]
    pairs += [[name, name, value] for name, value in zip("abcd" * 4, itself, strict=False)]
    header = [["query", "target", title]] if title else []
    return saved(header + [[*pair, *more] for pair in pairs], "\t")


def audit(file, pairs, flags):
    given = [file(TABLE), "--pairs", file(pairs, "hits.tsv"), "--id", "name"]
    return invoke("leaks", *given, "--folds", "split", "--json", *flags.split())


FRACTIONS = (0.99, 0.98, 0.35)
PER_CENT = (99, 98, 35.5)


@pytest.mark.parametrize(
    ("pairs", "flags", "advice"),
    [
        (hits(*FRACTIONS, itself=[1] * 4), "--similarity 100", "pass --similarity 1,"),
        (hits(*FRACTIONS, itself=[0.991, 0.858, 0.882]), "--similarity 100", "--similarity 1,"),
        (hits(*FRACTIONS, itself=[1.04, 1.01]), "--similarity 100", "pass --similarity 1,"),
        (hits(itself=[1]), "--similarity 100", "pass --similarity 1,"),
        (hits(0.25, 0.12, itself=[0.5] * 4), "--similarity 1", "pass --similarity 0.5,"),
        (hits(3, 4, itself=[10] * 4), "--similarity 100", "pass --similarity 10,"),
        (hits(*PER_CENT, itself=[100] * 4), "--similarity 1000", "pass --similarity 100,"),
        (hits(itself=[100] * 4), "--similarity 1", "pass --similarity 100,"),
        (hits(*PER_CENT), "--similarity 1", "pass --similarity 100 "),
        (hits(1.0000001), "--similarity 1", "lower such values to 1"),
        (hits(99, 0.98, itself=[100, 100, 100, 1]), "--similarity 100", "mix fractions and per"),
        (hits(*FRACTIONS, itself=[1] * 4), "", "pass --similarity 1"),
        (hits(*PER_CENT, itself=[100] * 4 + [30] * 12), "", "pass --similarity 100 "),
        (hits(306, 580, itself=[316, 316, 632, 640]), "", "at least 640"),
        (hits(0.25, -0.01, title="KINSHIP"), "", "for similarities, pass --similarity 0.5"),
        (hits(0.02, 1, itself=[0] * 4), "--similarity 1", "leave that flag out"),
        (hits(0.02, 1, itself=[0] * 4), "--similarity 100", "leave that flag out"),
    ],
    ids=range(17),
)
def test_contradictions_are_refused(file, pairs, flags, advice):
    done = audit(file, pairs, flags)
    assert (done.status, done.out) == (2, "")
    assert advice in done.err


SIMILARITIES = (
    "ANI pident fident identity match_probability KINSHIP PI_HAT tanimoto score bitscore "
    "cosineSimilarity %identity TM-score levenshtein_similarity score_1"
)
DISTANCES = "distance Mash-distance dist tanimoto_dist dissimilarity evalue RMSD"


@pytest.mark.parametrize(
    ("titles", "right", "wrong", "advice"),
    [
        (SIMILARITIES, "--similarity 1", "", "pass --similarity"),
        (DISTANCES, "", "--similarity 1", "leave out --similarity"),
    ],
    ids=["similarities", "distances"],
)
def test_the_name_of_the_values_tells_their_direction(file, titles, right, wrong, advice):
    for title in titles.split():
        pairs = hits(*FRACTIONS, title=title)
        assert advice in audit(file, pairs, wrong).err.splitlines()[-1], title
        assert "Warning" not in audit(file, pairs, right).err, title


@pytest.mark.parametrize(
    ("pairs", "flags", "advice", "split"),
    [
        (hits(*FRACTIONS), "--similarity 100", "pass --similarity 1,", 99.01),
        (hits(*PER_CENT, more=ALIGNMENT), "", "pass --similarity 100", 35.5),
        (hits(97.2281, more=[20, 20]), "", "(ANI)", 97.2281),
        (hits(99.95, 99.1, 82.1), "", "pass --similarity 100", 82.1),
        ("# Fields: query, subject, % identity\n" + hits(*PER_CENT), "", "--similarity 100", 35.5),
        (hits(0.25, 0.01, title="Kinship"), "", "pass --similarity 0.5", 0.01),
        (hits(0.02, more=[0, "459/1000"]), "--similarity 1", "leave out --similarity", 0.98),
        (hits(306, 580, itself=[2000, 1800, 1300]), "--similarity 600", "at least 2000", 20),
        (hits(*FRACTIONS), "--similarity 1 --leak-below 70", "pass --leak-below 0.7", 0.01),
        (hits(*PER_CENT), "--similarity 100 --leak-below 0.7", "pass --leak-below 70", 1),
        (hits(*PER_CENT), "--similarity 100 --leak-below 120", "a limit below 100", 1),
        (hits(97.2, title="ANI"), "--similarity 100 --leak-below 0.05", "--leak-below 5", 2.8),
        (hits(0.02, 1, itself=[0]), "--leak-below 5", "pass --leak-below 0.05", 0.02),
    ],
    ids=range(13),
)
def test_likely_mistakes_keep_their_meaning_and_end_in_a_warning(file, pairs, flags, advice, split):
    done = audit(file, pairs, flags)
    assert json.loads(done.out)["split"] == split
    assert done.err.splitlines()[-1].startswith("Warning: ")
    assert advice in done.err.splitlines()[-1]


RIGHT = {
    "MMseqs2": (hits(*FRACTIONS, itself=[1] * 4, more=ALIGNMENT), "--similarity 1", 0.7),
    "estimated self hits": (hits(*FRACTIONS, itself=[0.991, 0.858, 0.882]), "--similarity 1", 0.7),
    "partial self hits": (hits(*PER_CENT, itself=[100] * 4 + [30] * 12), "--similarity 100", 70),
    "FastANI": (hits(100, 100, itself=[99.9994] * 4, more=[20, 20]), "--similarity 100", 5),
    "strains": (hits(99.95, 99.6, 82.1, title="ANI"), "--similarity 100", 0.5),
    "bit scores": (hits(90, 900, itself=[95, 97, 950, 2000]), "--similarity 2000", 1950),
    "E-values": (hits(1e-30, 1e-90, itself=[1e-31, 1e-32, 1e-99], title="evalue"), "", 1e-5),
    "Mash": (hits(0.02, 0.03, 1, itself=[0] * 4, more=[0, "459/1000"]), "", 0.05),
    "kinship": (hits(0.25, 0.24, -0.2, title="KINSHIP"), "--similarity 0.5", 0.6),
    "rounded cosines": (hits(0.9, 0.8, -0.5, itself=[1.0000001] * 4), "--similarity 1", 1.2),
    "scores that are distances": (hits(1, 2, itself=[0] * 4, title="score"), "", 3),
    "a complement": (hits(0.1, 0.2, title="1 - identity"), "", 0.3),
    "counts": (hits(0, 1, title="snps"), "", 5),
    "no limit": (hits(*FRACTIONS), "--similarity 1", "inf"),
}


@pytest.mark.parametrize("kind", RIGHT)
def test_right_input_draws_no_warning(file, kind):
    pairs, flags, limit = RIGHT[kind]
    done = audit(file, pairs, f"{flags} --leak-below {limit}")
    assert "Warning" not in done.err
    assert json.loads(done.out)["leaking"] == 4


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("fewest-clusters --max-diameter", 0),
        ("folds -k 2 --min-split", 0),
        ("folds --min-split", 2),
    ],
)
def test_every_limit_is_checked_even_if_the_solver_fails(file, command, status):
    name, *flags = command.split()
    given = [file(TABLE), "--pairs", file(hits(0.9, 0.8), "hits.tsv"), "--id", "name"]
    done = invoke(name, *given, "--similarity", 1, *flags, 70)
    assert done.status == status
    assert done.err.splitlines()[-2 if status else -1].endswith(f"pass {flags[-1]} 0.7.")


SQUARE = ",a,b,c\na,{0},{1},{2}\nb,{1},{0},{2}\nc,{2},{2},{0}\n"
TRIANGLE = "3\na\nb\t{1}\nc\t{2}\t{2}\n"


@pytest.mark.parametrize(
    ("text", "flags", "status", "advice"),
    [
        (SQUARE.format(1, 0.9, 0.2), "--similarity 100", 2, "pass --similarity 1,"),
        (SQUARE.format(100, 90, 20), "--similarity 1", 2, "pass --similarity 100"),
        (SQUARE.format(100, 90, 20), "", 2, "pass --similarity 100"),
        (SQUARE.format(0, 0.1, 0.8), "--similarity 1", 2, "leave that flag out"),
        (SQUARE.format(1, 0.9, 0.2), "--similarity 1 --leak-below 30", 0, "--leak-below 0.3"),
        (SQUARE.format(100, 90, 20), "--similarity 100 --leak-below 0.3", 0, "--leak-below 30"),
        (TRIANGLE.format(1, 0.9, 0.2), "--similarity 100", 0, "pass --similarity 1,"),
        (TRIANGLE.format(100, 90, 20), "--similarity 1", 2, "pass --similarity 100"),
        (TRIANGLE.format(100, 97.2, "NA"), "", 0, "pass --similarity 100"),
        ("\t" + TRIANGLE.format(0, 0.02, 1), "--similarity 1", 0, "leave out --similarity"),
    ],
    ids=range(10),
)
def test_square_tables_and_triangles(file, text, flags, status, advice):
    done = invoke("folds", file(text), "--metric", "precomputed", "--shares", "2,1", *flags.split())
    assert done.status == status
    assert advice in done.err.splitlines()[-1]
