"""The command on Parquet files: whatever it did not add comes back as it was."""

import datetime as dt
import inspect
import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from partita._cli._parquet import _layout, _thrift
from support.command import invoke

WRITES_BLOOM_FILTERS = "bloom_filter_options" in inspect.signature(pq.write_table).parameters
LABELS = [0, 0, 1]
FAR = [dt.datetime(1500, 1, 1), dt.datetime(2026, 1, 1), dt.datetime(9999, 12, 31, 0, 0, 0, 1)]
COLUMNS = {
    "x": pa.array([1, 2, 9], pa.uint8()),
    "nan": pa.array([np.nan, None, -0.0]),
    "half": pa.array(np.array([1, 2, np.nan], np.float16)),
    "day": pa.array([dt.date(2026, 1, 1)] * 3, pa.date64()),
    "seconds": pa.array([1, 2, 3], pa.time32("s")),
    "zoned": pa.array([1, 2, 3], pa.timestamp("ns", "+05:30")),
    "zoned lists": pa.array([[1], [], None], pa.list_(pa.timestamp("us", "-03:30"))),
    "far": pa.array(FAR),
    "price": pa.array([Decimal("1.50")] * 3, pa.decimal128(5, 2)),
    "wide": pa.array([Decimal(10**50)] * 3, pa.decimal256(60, 0)),
    "uuid": pa.array([b"0123456789abcdef"] * 3, pa.uuid()),
    "level": pa.array(["b", "a", None]).dictionary_encode(),
    "map": pa.array([[("a", np.nan)], [], None], pa.map_(pa.string(), pa.float64())),
    "point": pa.array([{"a": 1, "b": [2.5]}, None, {"a": None, "b": []}]),
    "nothing": pa.nulls(3),
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bands(*flags, output="in.parquet", status=0):
    before = Path("in.parquet").read_bytes()
    done = invoke("min-range", "in.parquet", "--columns", "x", "-k", 2, "-o", output, *flags)
    assert done.status == status, done.err
    assert status == 0 or Path("in.parquet").read_bytes() == before
    return done.err


def chunks(path):
    """For each row group, each column's description and pages."""
    data, metadata = Path(path).read_bytes(), pq.read_metadata(path)

    def chunk(own):
        start = own.dictionary_page_offset or own.data_page_offset
        facts = {key: getattr(own, key) for key in ("compression", "encodings", "physical_type")}
        facts["nulls"] = own.statistics and own.statistics.null_count
        return facts, own.has_offset_index, data[start : start + own.total_compressed_size]

    groups = map(metadata.row_group, range(metadata.num_row_groups))
    return [[chunk(group.column(at)) for at in range(group.num_columns)] for group in groups]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"compression": "gzip", "row_group_size": 2, "write_page_index": True},
        {"compression": "none", "use_dictionary": False, "write_statistics": False},
        {"compression": "lz4", "data_page_version": "2.0", "write_page_checksum": True},
        {"store_decimal_as_integer": True, "use_compliant_nested_type": False},
        {"use_deprecated_int96_timestamps": True, "store_schema": False},
    ],
)
def test_every_column_keeps_its_type_and_its_bytes(options):
    notes = {"unit": "m", "PARQUET:field_id": "7"}
    schema = pa.table(COLUMNS).schema.set(0, pa.field("x", pa.uint8(), False, notes))
    table = pa.table(COLUMNS, schema.with_metadata({"geo": "{}", "raw": b"\xff"}))
    pq.write_table(table, "in.parquet", **options)
    bands(output="out.parquet")
    before, after = pq.read_schema("in.parquet"), pq.read_schema("out.parquet")
    assert after.equals(before.append(pa.field("cluster", pa.int64())), check_metadata=True)
    assert [group[:-1] for group in chunks("out.parquet")] == chunks("in.parquet")
    first, *_, last = chunks("out.parquet")[0]
    assert (last[0]["compression"], last[1]) == (first[0]["compression"], first[1])
    assert pq.read_table("out.parquet")["cluster"].to_pylist() == LABELS
    bands()
    bands("--replace")
    assert Path("in.parquet").read_bytes() == Path("out.parquet").read_bytes()


def test_page_indexes_and_bloom_filters_follow_their_pages():
    table = pa.table({"cluster": [{"a": 1, "b": "old"}] * 5000, "x": np.arange(5000)})
    order = [pq.SortingColumn(2), pq.SortingColumn(0)]
    pq.write_table(
        table,
        "in.parquet",
        row_group_size=2000,
        data_page_size=100,
        write_batch_size=500,
        write_page_index=True,
        sorting_columns=order,
        **({"bloom_filter_options": {"x": {"ndv": 100}}} if WRITES_BLOOM_FILTERS else {}),
    )

    def indexed(leaf):
        data, found = Path("in.parquet").read_bytes(), []
        for group in _layout.footer_of(data)[4].items:
            chunk = group[1].items[leaf]
            pages = _thrift.Reader(data, chunk[4]).struct()[1].items
            spans = [(chunk[6], chunk[7])]
            spans += [(chunk[3][14], chunk[3][15])] if WRITES_BLOOM_FILTERS else []
            found += [data[at : at + size] for at, size in spans + [(p[1], p[2]) for p in pages]]
        return found

    before = indexed(2)
    bands("--replace")
    assert (indexed(1), len(before) > 12) == (before, True)
    assert pq.read_metadata("in.parquet").row_group(0).sorting_columns == (pq.SortingColumn(1),)
    assert pl.read_parquet("in.parquet").rows() == [(x // 2500, x) for x in range(5000)]
    assert b"old" not in Path("in.parquet").read_bytes()


def test_an_empty_row_group_stays():
    table = pa.table({"x": [1, 2, 9]})
    with pq.ParquetWriter("in.parquet", table.schema) as writer:
        for rows in (table[:0], table[:1], table[:0], table[1:]):
            writer.write_table(rows)
    bands()
    assert pq.read_metadata("in.parquet").num_row_groups == 4
    assert pq.read_table("in.parquet")["cluster"].to_pylist() == LABELS


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(10, 40, 10, name="n"),
        pd.Index([5, 3, 4]),
        pd.MultiIndex.from_arrays([list("abc"), pd.to_datetime([1, 2, 4])], names=["a", None]),
    ],
)
def test_pandas_reads_its_frame_back(index):
    columns = {
        "x": [1, 2, 9],
        "id": pd.array([2**60 + 1, None, 3], "Int64"),
        "level": pd.Categorical(["high", "low", "low"], ["low", "high"], ordered=True),
        "month": pd.period_range("2026-01", periods=3, freq="M"),
        "Cluster": pd.array(["a", None, "c"], "string"),
    }
    frame = pd.DataFrame(columns, index)
    frame.attrs["source"] = "survey"
    frame.to_parquet("in.parquet")
    assert "pandas.period" in bands("--replace", output="out.csv")
    bands("--replace")
    bands("--name", "band")
    back = pd.read_parquet("in.parquet")
    expected = frame.drop(columns="Cluster").assign(cluster=LABELS, band=LABELS)
    pd.testing.assert_frame_equal(back, expected)
    assert back.attrs == frame.attrs
    entries = pq.read_schema("in.parquet").pandas_metadata["columns"]
    assert [entry["name"] for entry in entries[:6]] == list(expected.columns)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ([7], ["7", "cluster"]),
        (pd.MultiIndex.from_tuples([("a", "b")]), [("a", "b"), ("cluster", "")]),
        (pd.MultiIndex.from_tuples([("a", 7)]), [("a", "7"), ("cluster", "")]),
    ],
)
def test_pandas_reads_column_labels_that_are_not_text(labels, expected):
    pd.DataFrame([1, 2, 9], columns=labels).to_parquet("in.parquet")
    done = invoke("min-range", "in.parquet", "-k", 2, "-o", "in.parquet")
    assert ("labels as text" in done.err) == ("7" in str(expected))
    assert list(pd.read_parquet("in.parquet").columns) == expected


@pytest.mark.parametrize("key", [b"org.apache.spark.sql.parquet.row.metadata", b"avro.schema"])
def test_other_copies_of_the_schema_list_the_new_column(key):
    field = {"name": "x", "type": "long"}
    table = pa.table({"x": [1, 2, 9]}, metadata={key: json.dumps({"fields": [field]})})
    pq.write_table(table, "in.parquet")
    bands()
    old, new = json.loads(pq.read_metadata("in.parquet").metadata[key])["fields"]
    assert (old, new["name"]) == (field, "cluster")


@pytest.mark.parametrize("name", ["split", "Split", "cluster"])
def test_the_features_of_a_hugging_face_data_set_follow(name):
    whole = {"dtype": "int64", "_type": "Value"}
    features = {"split": {"names": ["train", "test"], "_type": "ClassLabel"}, "x": whole}
    document = json.dumps({"info": {"features": features}, "fingerprint": "0123456789abcdef"})
    table = pa.table({"split": [0, 1, 0], "x": [1, 2, 9]}, metadata={"huggingface": document})
    pq.write_table(table, "in.parquet")
    bands("--name", name, "--replace")
    expected = features | {name: whole} if name == "cluster" else {name: whole, "x": whole}
    for copy in (pq.read_metadata("in.parquet"), pq.read_schema("in.parquet")):
        found = json.loads(copy.metadata[b"huggingface"])
        assert found == {"info": {"features": expected}}
        assert list(found["info"]["features"]) == pq.read_schema("in.parquet").names


@pytest.mark.parametrize("dtype", [pl.Int64, pl.Int128])
def test_polars_reads_its_frame_back(dtype):
    columns = {
        "x": [1, 2, 9],
        "id": pl.Series([1, 2, None], dtype=dtype),
        "level": pl.Series(["b", "a", "b"], dtype=pl.Enum(["b", "c", "a"])),
        "kind": pl.Series(["b", "a", "b"], dtype=pl.Categorical),
        "pair": pl.Series([[1, 2]] * 3, dtype=pl.Array(pl.Int8, 2)),
    }
    frame = pl.DataFrame(columns)
    try:
        frame.write_parquet("in.parquet", row_group_size=2)
    except pl.exceptions.ComputeError:
        pytest.skip(f"this version of Polars does not write {dtype}")
    bands()
    back, expected = pl.read_parquet("in.parquet"), frame.with_columns(cluster=pl.Series(LABELS))
    assert (back.schema, back.rows()) == (expected.schema, expected.rows())


@pytest.mark.parametrize(
    ("times", "width", "text"),
    [
        (pa.array(FAR), (FAR[2] - FAR[0]).total_seconds(), "9999-12-31T00:00:00.000001"),
        (pa.array([-1, 0, 2], pa.timestamp("ns")), 3e-9, "1970-01-01T00:00:00.000000002"),
    ],
)
def test_int96_times_are_read_in_full(times, width, text):
    table = pa.table({"x": times})
    pq.write_table(table, "in.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    done = invoke("min-range", "in.parquet", "-k", 1, "--json", "-o", "out.csv")
    assert json.loads(done.out)["objective"] == width
    assert Path("out.csv").read_text().splitlines()[-1] == f"{text},0"


def test_int96_times_with_gaps_are_converted():
    times = [None, dt.datetime(1500, 1, 1, 12), dt.datetime(1969, 7, 20, 20, 17)]
    table = pa.table({"x": [1, 2, 9], "at": times})
    pq.write_table(table, "in.parquet", use_deprecated_int96_timestamps=True)
    bands(output="out.csv")
    assert pl.read_csv("out.csv", try_parse_dates=True)["at"].to_list() == times


@pytest.mark.parametrize(("zone", "local"), [("+05:30", "01T05:30"), ("-03:30", "31T20:30")])
def test_zones_of_fixed_offset(zone, local):
    pq.write_table(pa.table({"x": pa.array([0, 1, 9], pa.timestamp("s", zone))}), "in.parquet")
    assert "Largest range: 1s" in bands(output="out.csv")
    assert Path("out.csv").read_text().splitlines()[1].endswith(f"-{local}:00.000{zone},0")


def test_a_column_that_cannot_be_read_is_neither_used_nor_converted():
    pq.write_table(pa.table({name: COLUMNS[name] for name in ("x", "wide")}), "in.parquet")
    assert "column 'wide' would be lost" in bands(output="out.csv", status=2)
    assert "column 'wide' cannot be read" in bands("--by", "wide", status=2)


@pytest.mark.parametrize(
    "cells",
    [
        pa.array([0, 50 * 3600 * 10**6]).view(pa.time64("us")),
        pa.array([0, 2**62], pa.duration("s")),
        pa.array([0, 2**31 - 1], pa.date32()),
        pa.array([0, 2**63 - 1], pa.timestamp("us")),
        pa.array([[("a", 1)], []], pa.map_(pa.string(), pa.timestamp("ns"))),
    ],
)
def test_times_that_a_conversion_would_change_go_only_to_parquet(cells):
    pq.write_table(pa.table({"x": [1, 9], "at": cells}), "in.parquet")
    assert "column 'at'" in bands(output="out.xlsx", status=2)
    assert ".parquet" in bands(output="out.csv", status=2)
    bands()


def test_an_offset_with_seconds_keeps_its_moment_in_text():
    times = pa.array([dt.datetime(1800, 1, 1)] * 2, pa.timestamp("ms", "Europe/Paris"))
    pq.write_table(pa.table({"x": [1, 9], "at": times}), "in.parquet")
    bands(output="out.csv")
    assert Path("out.csv").read_text().splitlines()[1] == "1,1800-01-01T00:00:00.000+0000,0"


def test_bytes_that_the_footer_does_not_describe_are_not_dropped():
    pq.write_table(pa.table({"x": [1, 2, 9]}), "in.parquet")
    data = Path("in.parquet").read_bytes()
    footer = len(data) - 8 - int.from_bytes(data[-8:-4], "little")
    Path("in.parquet").write_bytes(data[:footer] + b"an index" + data[footer:])
    assert "8 bytes that its metadata does not describe" in bands(status=2)


def test_a_result_that_differs_from_the_original_is_not_written(monkeypatch):
    table = pa.table({"x": [1, 2, 9], "y": [np.nan, 2.5, 3.5]})
    pq.write_table(table, "in.parquet", compression="none")
    assembled, old, new = _layout.assembled, np.float64(2.5).tobytes(), np.float64(2).tobytes()
    monkeypatch.setattr(_layout, "assembled", lambda *own: assembled(*own).replace(old, new))
    assert "column 'y' would not come back" in bands(status=2)
