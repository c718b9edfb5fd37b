"""Measured columns that do not hold what the flags take them for."""

from __future__ import annotations

from argparse import Namespace

import polars as pl

from .._errors import InputError, warn
from .._inputs.geometries import is_encoded_geometry
from .._inputs.pickles import ensure_not_pickled
from .._inputs.places import is_spherical, is_x_first, x_first_warning
from ._sheet import Sheet


def check_measured(sheet: Sheet, columns: list[int], arguments: Namespace) -> None:
    names = [sheet.names[at].strip() for at in columns]
    if is_spherical(arguments.metric) and is_x_first(names):
        swapped = ",".join(names[::-1])
        quote = '"' * (not swapped.replace(",", "_").isidentifier())
        warn(x_first_warning(names, f"pass --columns {quote}{swapped}{quote}"))
    for name, at in zip(names, columns, strict=True):
        cells = sheet.cells[at]
        if cells.dtype not in (pl.String, pl.Binary):
            continue
        if arguments.bits:
            ensure_not_pickled(cells, f"column {name!r}")
        elif is_encoded_geometry(cells[0]):
            raise InputError(
                f"column {name!r} holds geometries, not numbers; save each point's y in degrees as "
                "a column lat and its x as lon, and pass --columns lat,lon --metric great_circle"
            )
