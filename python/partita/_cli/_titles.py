"""What the name of a column of values says about them, and names for columns that lack one."""

from __future__ import annotations

import re
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ._sheet import Sheet

_SIMILARITY = re.compile(
    r"\b(\w*(?<!dis)similarit(y|ies)|(cos)?sim|[pfn]?ident|\w*identit(y|ies)|p?id|seqid|ppos"
    r"|[gw]?ani[bm]?|aai|\w*scores?|bits|prob|probability|match weight|confidence|kinship|pi ?hat"
    r"|relatedness|prop ?ibd|dst|tanimoto|jaccard|dice|cosine|containment|overlap|affinity|lddt"
    r"|corr|correlation|pearson|spearman|r2)\b"
)
_DISTANCE = re.compile(
    r"\b(\w*distances?|dists?|dissimilarit(y|ies)|dissim|divergence|[ep] ?value|rmsd"
    r"|mismatch(es)?)\b"
)
#: Words by which a name may mean the opposite of its other words, as in "1 - identity".
_REVERSAL = re.compile(r"\b(minus|neg|negative|negated|inv|inverse|log\d*|1|100)\b")
#: The columns of BLAST's tabular output, which MMseqs2 and DIAMOND share.
_BLAST = "query target identity length mismatch gapopen qstart qend tstart tend evalue bitscore"
_NUMBER = r"[\d.]+(e[-+]?\d+)?"
#: The cells after the two names in lists that tools write without a header, and their columns.
_LAYOUTS = {
    rf"[\d.]+( \d+){{7}} {_NUMBER} {_NUMBER}": _BLAST,
    r"([7-9]\d\.\d+|100) \d+ \d+": "query reference ANI matches fragments",
    rf"{_NUMBER} {_NUMBER} \d+/\d+": "reference query distance pvalue hashes",
}


def words(title: str) -> str:
    """A column's name in lower case, with a space between its words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).replace("%", " percent ")
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def kind_named(title: str) -> Literal["similarity", "distance"] | None:
    """What a column of this name holds, unless the name leaves that open."""
    text = words(title)
    # A final number only tells columns apart, as in score_1.
    if _REVERSAL.search(re.sub(r" \d+$", "", text)):
        return None
    if _DISTANCE.search(text):
        return None if re.search(r"\b(similarity|score)\b", text) else "distance"
    # Alone, "id" is as likely to be a row's name as an identity.
    return "similarity" if text != "id" and _SIMILARITY.search(text) else None


def are_high_identities(values: NDArray[np.float64]) -> bool:
    """Whether values have the range of per cent identities between related genomes."""
    is_in_range = len(values) and values.min() >= 70 and 95 < values.max() <= 100
    return bool(is_in_range and (values % 1).any())


def implied_title(sheet: Sheet, column: int) -> str:
    """The name of a column in a list without a header, if the layout is that of a known tool."""
    lines = [
        " ".join(str(cells[row]).strip() for cells in sheet.cells[2:])
        for row in range(min(len(sheet.lines), 100))
    ]
    for pattern, titles in _LAYOUTS.items():
        if lines and all(re.fullmatch(pattern, line, re.IGNORECASE) for line in lines):
            return titles.split()[column]
    return ""
