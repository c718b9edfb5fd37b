"""Large inputs whose optimum is that of a small core."""

from itertools import combinations

import numpy as np

#: Cores are scaled by this, so that points between theirs have whole coordinates too.
GRID = 64


def pad_hulls(rng, core, clusters, extra):
    """The ``core``, then ``extra`` points in the convex hulls of its ``clusters``; and all labels.

    Under a norm, those clusters keep their diameters, and no clusters of all the points are
    narrower than the best of the core. The core's coordinates must be multiples of ``GRID``.
    """
    labels = np.zeros(len(core), int)
    points, owners = [core], [labels]
    counts = rng.multinomial(extra, rng.dirichlet(np.ones(len(clusters))))
    for label, (rows, count) in enumerate(zip(clusters, counts, strict=True)):
        labels[list(rows)] = label
        shares = rng.multinomial(GRID, rng.dirichlet(np.full(len(rows), 0.4), count))
        points.append(shares @ (core[list(rows)] // GRID))
        owners.append(np.full(count, label))
    return np.vstack(points), np.concatenate(owners)


def blow_up(rng, values, edges, seeds, copies):
    """Each vertex becomes ``copies`` of itself, joined too heavily to part; its edges are shared.

    The best range cut has the value that it has in the core.
    """
    heavy = 1 + sum(weight for *_, weight in edges) + len(values) * int(np.ptp(values))
    members = rng.permutation(len(values) * copies).reshape(len(values), copies)
    blown = []
    for group in members:
        blown += [(group[at], group[rng.integers(at)], heavy) for at in range(1, copies)]
        blown += [(*rng.choice(group, 2), int(rng.integers(heavy))) for _ in range(copies)]
    for a, b, weight in edges:
        parts = rng.multinomial(weight, [1 / 3] * 3).tolist()
        blown += [(rng.choice(members[a]), rng.choice(members[b]), part) for part in parts]
    all_values, all_seeds = np.zeros(members.size, int), np.full(members.size, -1)
    all_values[members] = np.array(values)[:, None]
    all_seeds[members[:, 0]] = seeds
    return all_values, blown, all_seeds


def pad_regions(rng, values, edges, seeds, labels, extra):
    """Adds vertices within the range of an optimal cluster, and light edges inside the clusters.

    If every cluster has a seed, no labels beat the core's optimum, and ``labels`` extend to it.
    """
    owners = np.concatenate([labels, rng.choice(labels, extra)])
    spans = [np.compress(labels == owner, values) for owner in owners[len(values) :]]
    added = [rng.integers(span.min(), span.max() + 1) for span in spans]
    inner = [
        (a, b, int(rng.integers(3)))
        for a, b in combinations(range(len(owners)), 2)
        if owners[a] == owners[b] and rng.random() < 4 / len(owners)
    ]
    return np.array([*values, *added]), edges + inner, np.array([*seeds, *[-1] * extra])


def planted_packing(rng, bins, capacity):
    """Weights that fill ``bins`` exactly, two to five to a bin, in random order."""
    weights = []
    for count in rng.integers(2, 6, bins):
        weights += (1 + rng.multinomial(capacity - count, rng.dirichlet([9] * count))).tolist()
    return rng.permutation(weights)
