"""Random problems for ``make_folds``, and the check of all that its result promises."""

import warnings

import numpy as np
import pytest

from partita import Graph, InfeasibleError, SearchLimitError, make_folds
from reference.distances import distance_matrix
from reference.folds import FoldRules
from support.conditions import Conditions

SHARES = [2, 2, 3, 4, [2, 1], [0.8, 0.2], [0.1, 0.7, 0.2], [50, 25, 25]]
DEFAULT = Conditions()


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_space(rng, rows):
    """``X`` and ``metric``, full of ties and duplicates, and all their distances."""
    kind = pick(rng, ["graph", "graph", "matrix", "values", "points", "points", "bits"])
    if kind in ("graph", "matrix"):
        pairs = np.column_stack(np.triu_indices(rows, 1))
        lengths = rng.integers(0, pick(rng, [3, 6, 40]), len(pairs)).astype(float)
        if kind == "graph":
            lengths[rng.random(len(pairs)) > pick(rng, [1, 2, 4]) / rows] = np.inf
        matrix = np.zeros((rows, rows))
        matrix[tuple(pairs.T)] = lengths
        graph = Graph(pairs[lengths < np.inf], lengths[lengths < np.inf], rows)
        X = graph if kind == "graph" else lengths
        return {"X": X, "metric": "precomputed"}, matrix + matrix.T
    if kind == "bits":
        X, metric = rng.random((rows, 16)) < 0.4, "hamming"
    else:
        shape = (rows,) if kind == "values" else (rows, pick(rng, [2, 3, 17]))
        X = rng.integers(0, pick(rng, [3, rows, 40]), shape)
        metric = pick(rng, ["euclidean", "manhattan", "chebyshev", "sqeuclidean"])
    return {"X": X, "metric": metric}, distance_matrix(X, metric)


def random_weights(rng, rows):
    """None, or whole, huge or fractional weights, maybe with zeros."""
    whole = rng.integers(rng.integers(2), pick(rng, [3, 10]), rows)
    kinds = [whole, whole, whole * 1.0, whole * 10**9 + whole[::-1], whole / 10, whole / 7.3]
    kinds.append(whole + pick(rng, [10**12, 10**16, 10**18]))
    return pick(rng, kinds).tolist() if rng.random() < 0.5 else None


def random_threshold(rng, matrix):
    """Mostly a short distance of the ``matrix`` itself, which must not count as nearer."""
    if rng.random() < 0.1:
        return pick(rng, [0, np.inf])
    distances = np.sort(matrix[np.triu_indices(len(matrix), 1)])
    place = min(rng.integers(pick(rng, [1, 2, 4]) * len(matrix)), len(distances) - 1)
    return float(distances[place]) + pick(rng, [0, 0, 0.25])


def random_problem(rng, rows, drops):
    """The arguments of a call, with a ``min_split`` if it ``drops``, and the distances."""
    arguments, matrix = random_space(rng, rows)
    parts = pick(rng, [own for own in SHARES if (own if np.isscalar(own) else len(own)) <= rows])
    arguments |= {
        "parts": parts,
        "balance": pick(rng, [0, 0.05, 0.2, 0.5, 1, 7]),
        "weights": random_weights(rng, rows),
        "refine": bool(rng.random() < 0.8),
        "random_state": int(rng.integers(100)),
    }
    if rng.random() < 0.35:
        groups = rng.integers(0, pick(rng, [rows, rows // 4 + 2]), rows)
        groups[:4] = range(min(rows, 4))
        arguments["groups"] = rng.permutation(groups).tolist()
    if rng.random() < 0.5:
        arguments["stratify"] = rng.integers(0, rng.integers(1, 4), rows).tolist()
        arguments["class_balance"] = pick(rng, [None, 0, 0, 0.3, 2])
    if rng.random() < 0.35:
        arguments["leak_below"] = random_threshold(rng, matrix)
    if drops:
        arguments["min_split"] = random_threshold(rng, matrix)
    for name in ("leak_below", "min_split"):
        # A limit that the metric cannot reach draws a warning.
        if arguments["metric"] == "hamming" and 1 < arguments.get(name, 0) < np.inf:
            arguments[name] = np.inf
    return arguments, matrix


def rules_of(arguments, matrix):
    names = arguments.keys() & FoldRules.__dataclass_fields__.keys()
    return FoldRules(matrix, **{name: arguments[name] for name in names})


def checked_folds(arguments, matrix, under=DEFAULT):
    """The result of a call, once its limits, its values and its warning are verified."""
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        result = under.solve(make_folds, **arguments)
    rules, labels = rules_of(arguments, matrix), result.labels
    folds = [np.flatnonzero(labels == fold).tolist() for fold in range(len(rules.shares))]
    assert all(folds)
    assert [rows.tolist() for rows in result.clusters()] == folds
    assert sum(map(len, folds)) + len(result.dropped) == len(matrix)
    first = arguments.get("random_state", 0) % len(folds)
    assert len(set(rules.shares)) > 1 or folds[first:] + folds[:first] == sorted(folds)
    assert rules.keeps_groups(folds)
    assert rules.is_balanced(folds)
    sizes = [float(sum(rules.sizes[row] for row in rows)) for rows in folds]
    assert result.sizes.tolist() == pytest.approx(sizes, rel=1e-12, abs=0)

    is_kept = labels >= 0
    assert result.split == matrix[(labels[:, None] != labels) & is_kept & is_kept[:, None]].min()
    if rules.min_split is None:
        assert is_kept.all()
        assert result.split == result.objective <= result.bound
    else:
        assert result.split >= rules.min_split
        dropped = float(rules.dropped_weight(folds))
        assert result.bound <= result.objective == pytest.approx(dropped, rel=1e-12, abs=0)
    assert result.optimal == (result.objective == result.bound)

    _check_warnings([str(warning.message) for warning in seen], rules, folds)
    return result


def outcome(arguments, matrix, under):
    try:
        return checked_folds(arguments, matrix, under)
    except (InfeasibleError, SearchLimitError) as error:
        return error


def _check_warnings(messages, rules, folds):
    kept = [row for rows in folds for row in rows]
    loses_much = 4 * len(kept) < 3 * len(rules.sizes)
    loss = 4 * rules.dropped_weight(folds) - sum(rules.sizes)
    about_loss = [message for message in messages if "dropped, so a score" in message]
    # Floats cannot tell a quarter of the weight from a hair more.
    if loses_much or abs(loss) > sum(rules.sizes) / 10**9:
        assert len(about_loss) == (loses_much or loss > 0)
    about_classes = [message for message in messages if message not in about_loss]
    assert all(message.startswith("fold ") for message in about_classes)
    classes = [0] * len(rules.sizes) if rules.stratify is None else list(rules.stratify)
    counts = np.array(
        [[sum(classes[row] == kind for row in rows) for rows in folds] for kind in set(classes)]
    )
    if (counts == 0).any():
        assert len(about_classes) == 1
    elif rules.stratify is None or (2 * counts.max(axis=1) <= counts.sum(axis=1)).all():
        assert not about_classes
