"""The check of a target that a splitter was handed, but not asked to stratify by."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._errors import InputError, warn
from .._inputs.arrays import is_sparse
from .._inputs.labels import check_classes, label_array
from .._results.folds import Folds
from .._solvers._fold_warnings import Classes, ClassSpread

if TYPE_CHECKING:
    from .._records import MakeFolds

#: A target with more distinct values may be that of a regression, such as counts or ages.
_FEW_CLASSES = 20


def check_target(
    problem: MakeFolds, folds: Folds, y: Any, *, option: str, tested: Sequence[int]
) -> None:
    """Warns if ``y`` holds classes, and the training set of a ``tested`` fold lacks one."""
    # A table of features or of several targets is not copied just to be turned down.
    if y is None or is_sparse(y) or tuple(getattr(y, "shape", ()))[1:] not in ((), (1,)):
        return
    try:
        labels = label_array(y, "y")
        if labels.size != len(folds.labels):
            return
        numbers = check_classes(labels.ravel(), "y")
    except InputError:
        # Without stratify, y may be anything that the model takes.
        return
    count = int(numbers.max()) + 1
    # Mostly distinct values are names or measurements.
    if 2 * count > len(numbers):
        return
    is_certain = labels.dtype.kind not in "iufmM" or count <= min(_FEW_CLASSES, len(numbers) // 3)
    spread = ClassSpread(problem, folds, Classes(numbers, labels.ravel()))
    if message := spread.absence(option, tested, is_certain=is_certain):
        warn(message)
