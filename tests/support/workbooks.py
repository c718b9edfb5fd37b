"""A small workbook, a command that adds a column to it, and readers of the outcome."""

import csv
import io
from functools import partial
from pathlib import Path

import openpyxl
import xlsxwriter

from support.command import add_bands

bands = partial(add_bands, source="in.xlsx", output="in.xlsx")


def workbook(path="in.xlsx", **options):
    book = xlsxwriter.Workbook(path, options)
    sheet = book.add_worksheet("data")
    sheet.write_column(0, 0, ["x", 1, 2, 9])
    return book, sheet


def column(letter, path="in.xlsx"):
    return [cell.value for cell in openpyxl.load_workbook(path).active[letter]]


def records(path="out.csv"):
    return list(csv.reader(io.StringIO(Path(path).read_bytes().decode(), newline="")))
