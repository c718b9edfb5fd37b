"""Enters the new column in the copies of the schema that programs keep in a file's metadata."""

from __future__ import annotations

import base64
import io
import json
from collections.abc import Callable
from typing import Any, NamedTuple

import polars as pl
import pyarrow as pa

_ARROW = b"ARROW:schema"


class Column(NamedTuple):
    name: str
    #: The name of the column that it replaces, and its own position.
    replaced: str | None
    position: int
    #: It holds integers otherwise.
    is_float: bool
    has_nulls: bool


def updated(key: bytes, value: bytes, column: Column, data: bytes, notes: list[str]) -> bytes:
    """The value of one key of the metadata of the file ``data``. Unknown keys stay as they are."""
    if key == _ARROW:
        return _arrow(value, column, data)
    if key not in _EDITORS:
        return value
    try:
        document = json.loads(value)
        notes += _EDITORS[key](document, column)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"its metadata {key.decode()!r} is malformed ({error!r})") from error
    return json.dumps(document).encode()


def _arrow(value: bytes, column: Column, data: bytes) -> bytes:
    try:
        schema = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(value)))
    except pa.ArrowException:
        return _polars(value, column, data)
    field = pa.field(column.name, pa.float64() if column.is_float else pa.int64())
    metadata = schema.metadata
    schema = schema.append(field) if column.replaced is None else schema.set(column.position, field)
    if metadata:
        schema = schema.with_metadata(
            {key: updated(key, value, column, data, []) for key, value in metadata.items()}
        )
    return base64.b64encode(schema.serialize())


def _polars(value: bytes, column: Column, data: bytes) -> bytes:
    """Polars has types that Arrow lacks, such as integers of 128 bits."""

    def stored(fields: list[tuple[str, Any]]) -> bytes:
        out = io.BytesIO()
        pl.DataFrame(schema=fields).write_parquet(out)
        return pl.read_parquet_metadata(io.BytesIO(out.getvalue()))[_ARROW.decode()].encode()

    fields: list[tuple[str, Any]] = list(pl.read_parquet_schema(io.BytesIO(data)).items())
    if stored(fields) != value:
        raise ValueError("the types in its Arrow schema would be lost")
    fields[column.position : column.position + 1] = [
        (column.name, pl.Float64 if column.is_float else pl.Int64)
    ]
    return stored(fields)


def _enter(entries: list[Any], entry: dict[str, Any], column: Column, trailing: int = 0) -> None:
    """Replaces the old column's entry, or adds one before so many ``trailing`` entries."""
    names = [described.get("field_name", described["name"]) for described in entries]
    if column.replaced is not None and column.replaced in names:
        entries[names.index(column.replaced)] = entry
    else:
        entries.insert(len(entries) - trailing, entry)


def _pandas(document: dict[str, Any], column: Column) -> list[str]:
    levels = document.get("column_indexes", [])
    indexes = document["index_columns"]
    # With several levels of column labels, a label is the text of a tuple.
    is_tuple = len(levels) > 1 and column.replaced not in indexes
    entry = {
        "name": str((column.name, *[""] * (len(levels) - 1))) if is_tuple else column.name,
        "field_name": column.name,
        "pandas_type": "float64" if column.is_float else "int64",
        "numpy_type": "float64" if column.is_float else "Int64" if column.has_nulls else "int64",
        "metadata": None,
    }
    # The entries of an index have to stay last. A range index has none.
    _enter(document["columns"], entry, column, sum(isinstance(index, str) for index in indexes))
    document["index_columns"] = [
        column.name if index == column.replaced else index for index in indexes
    ]
    # pandas converts the labels to their level's type, and fails on one that does not fit.
    typed = [
        level
        for level in levels
        if level.get("numpy_type") not in (None, "object", "str", "string")
        and level.get("pandas_type") != "categorical"
        and column.name != column.replaced
    ]
    for level in typed:
        level.update(pandas_type="unicode", numpy_type="object", metadata={"encoding": "UTF-8"})
    return [f"Beside {column.name!r}, pandas will read all column labels as text."] * bool(typed)


def _java_type(column: Column) -> str:
    return "double" if column.is_float else "long"


def _spark(document: dict[str, Any], column: Column) -> list[str]:
    entry = {"name": column.name, "type": _java_type(column), "nullable": True, "metadata": {}}
    _enter(document["fields"], entry, column)
    return []


def _avro(document: dict[str, Any], column: Column) -> list[str]:
    _enter(
        document["fields"],
        {"name": column.name, "type": ["null", _java_type(column)], "default": None},
        column,
    )
    return []


def _huggingface(document: dict[str, Any], column: Column) -> list[str]:
    # The fingerprint names the old content, whose cached results would be taken for the new.
    document.pop("fingerprint", None)
    info = document.get("info") or {}
    if features := info.get("features"):
        renamed = {
            column.name if name == column.replaced else name: feature
            for name, feature in features.items()
        }
        value = {"dtype": "float64" if column.is_float else "int64", "_type": "Value"}
        info["features"] = renamed | {column.name: value}
    return []


#: Each changes a JSON document, and returns notes for the user.
_EDITORS: dict[bytes, Callable[[dict[str, Any], Column], list[str]]] = {
    b"pandas": _pandas,
    b"org.apache.spark.sql.parquet.row.metadata": _spark,
    b"parquet.avro.schema": _avro,
    b"avro.schema": _avro,
    b"huggingface": _huggingface,
}
