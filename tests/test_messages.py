"""Errors and warnings are worded for their caller, and the caller's own text stays as it is."""

import copy
import pickle
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import partita
from partita import InfeasibleError, InputError, SearchLimitError
from partita._errors import message_of, reword
from partita._messages import argument, reworded, say, typed
from partita.frames import assign
from partita.sklearn import train_test_split
from support.command import invoke, saved

#: A caller's names that look like parts of a message.
LOOKALIKES = ["metric", "stratify", "min_split", "balance=1", "the X axis", "row 0", "{X}"]


def test_a_message_keeps_its_parts_through_each_rewording():
    remedy = typed("remedy", "scale", say("rescale {X}"))
    message = "a: " + say("{max_size=}{:.1f} at {:row} of {!r}; {}", 2, 3, "{X}", remedy) * True
    assert message == "a: max_size=2.0 at row 3 of '{X}'; rescale X"
    message = reworded(message, rows=lambda rows: f"line {rows[0] + 2}", argument={"X": "D"}.get)
    assert message == "a: max_size=2.0 at line 5 of '{X}'; rescale D"
    message = reworded(message, setting=lambda _: "-m ", remedy=lambda _: "drop " + argument("X"))
    assert reworded(message, argument=str.lower) == "a: -m 2.0 at line 5 of '{X}'; drop x"


@pytest.mark.parametrize("name", LOOKALIKES)
def test_a_class_is_not_taken_for_a_flag(file, name):
    rows = [(x, name if x < 4 else "other") for x in [0, 1, 2, 3, *range(100, 2100, 100)]]
    done = invoke("folds", file(saved([("x", "kind"), *rows])), "-k", 2, "--stratify", "kind")
    assert f"has no row of the class {name!r}, which has 4 in all; --class-balance 0.5" in done.err


@pytest.mark.parametrize("name", LOOKALIKES)
def test_a_column_or_a_group_is_not_taken_for_a_flag(file, name):
    table = file(saved([("x", name), (1, name), (2, name)]))
    done = invoke("max-split", table, "--columns", "x", "--by", name, "-k", 3)
    assert done.err == (
        f"partita: group {name}={name!r}: -k 3 must be from 1 to the 2 rows of the table\n"
    )


def test_a_title_is_not_taken_for_a_flag_of_the_pairs(file):
    pairs = file("made with --sheet\n\nfirst,second,distance\na,b,1\n", "pairs.csv")
    done = invoke("max-split", file("id\na\nb\nc\n"), "--pairs", pairs, "--id", "id", "-k", 2)
    assert "below the title 'made with --sheet'; --pair-header-line names another." in done.err


def test_the_command_gives_no_advice_in_python(file):
    done = invoke("max-split", file("a,b\n1,0\n0,0.5\n"), "-k", 2, "--metric", "jaccard")
    assert done.err.endswith(
        "the table holds 0.5 at line 3, column 1; write 1 for each number other than 0 to compare "
        "by presence\n"
    )


def test_a_splitter_renames_no_value():
    with pytest.raises(InputError, match=r"^arrays\[0\] holds 'the X axis' at row 0"):
        train_test_split(np.array(["the X axis", 1], object))


def test_a_value_is_not_taken_for_a_row():
    df = pl.DataFrame({"x": [0, 1, 2, 3], "site": list("abab")})[::-1]
    with pytest.raises(InputError, match="metric gave 'row 1' for row 0 and row 2;"):
        assign(df, partita.max_split, "x", by="site", metric=lambda *_: "row 1")


def test_rows_and_units_survive_an_executor():
    values = [Decimal(text) for text in ("0.1", "0.1", "0.2", "0.2", "0.9")]
    df = pl.DataFrame({"x": values, "site": list("babaa"), "w": [1] * 5})
    options = {"by": "site", "weights": "w", "max_diameter": 0.25, "min_size": 2}
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
        pytest.raises(InfeasibleError, match=r"^group site='a'.*max_diameter=0\.2: row 4 "),
    ):
        assign(df, partita.fewest_clusters, "x", executor=pool, **options)


def test_a_pickled_error_keeps_its_parts_and_names_nothing_private():
    (error,) = partita.solve_many(partita.max_split, [[0, np.nan]], on_error="return")
    error.add_note("noted")
    assert b"partita._" not in pickle.dumps(error)
    for twin in (pickle.loads(pickle.dumps(error)), copy.copy(error)):
        twin = pickle.loads(pickle.dumps(twin))
        assert (type(twin), twin.args, twin.__notes__) == (InputError, (str(error),), ["noted"])
        assert str(reword(twin, argument=str.lower)).startswith("x holds NaN at row 1")
        twin.args = ("changed",)
        assert message_of(twin) == "changed"


def test_stored_errors_still_open():
    errors = pickle.loads((Path(__file__).parent / "stored/format_1_errors.pickle").read_bytes())
    assert list(map(type, errors)) == [InputError, InfeasibleError, SearchLimitError]
    assert message_of(errors[0]) == "n_clusters=3 must be from 1 to the 2 rows of X"


@pytest.mark.parametrize("args", [(), ("{X}",), ("why", 3)])
def test_an_error_of_the_caller_is_left_alone(args):
    def objective(rows):
        raise InputError(*args)

    with pytest.raises(InputError) as caught:
        partita.split_ordering([0, 1], 2, objective=objective)
    assert pickle.loads(pickle.dumps(caught.value)).args == args
