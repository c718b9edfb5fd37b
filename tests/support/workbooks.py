"""A small workbook, a command that adds a column to it, and readers of the outcome."""

import csv
import io
from pathlib import Path

import openpyxl
import xlsxwriter

from support.command import invoke


def workbook(path="in.xlsx", **options):
    book = xlsxwriter.Workbook(path, options)
    sheet = book.add_worksheet("data")
    sheet.write_column(0, 0, ["x", 1, 2, 9])
    return book, sheet


def bands(*flags, source="in.xlsx", output="in.xlsx", status=0):
    before = Path(source).read_bytes()
    done = invoke("min-range", source, "--columns", "x", "-k", 2, "-o", output, *flags)
    assert done.status == status, done.err
    assert status == 0 or Path(source).read_bytes() == before
    return done.err


def column(letter, path="in.xlsx"):
    return [cell.value for cell in openpyxl.load_workbook(path).active[letter]]


def records(path="out.csv"):
    return list(csv.reader(io.StringIO(Path(path).read_bytes().decode(), newline="")))
