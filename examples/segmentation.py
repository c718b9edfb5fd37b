"""Segments scikit-image's cameraman from a few seed strokes, and shows or saves the picture."""

import argparse
import time
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, draw

import partita

#: Each stroke is a label and the (row, column) of its corners.
STROKES = [
    (0, [(130, 30), (60, 40), (30, 250), (40, 480), (250, 490), (490, 480), (490, 330)]),
    (0, [(490, 200), (360, 200), (250, 350), (100, 350)]),
    (1, [(90, 220), (130, 190), (200, 120), (260, 60), (380, 50), (470, 70)]),
    (1, [(200, 120), (250, 200), (220, 260)]),
    (1, [(130, 190), (150, 235)]),
]


def paint(shape: tuple[int, ...]) -> np.ndarray:
    seeds = np.full(shape, -1)
    for label, corners in STROKES:
        for start, end in pairwise(corners):
            for centre in zip(*draw.line(*start, *end), strict=True):
                seeds[draw.disk(centre, 4, shape=shape)] = label
    return seeds


def main() -> partita.Partition:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", nargs="?", help="a picture file; by default, a window")
    output = parser.parse_args().output

    image = data.camera()
    seeds = paint(image.shape)
    start = time.perf_counter()
    result = partita.min_range_cut(image, partita.image_graph(image), seeds=seeds)
    print(f"{result} in {time.perf_counter() - start:.2f} s")

    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.8), layout="constrained")
    for axes, title, labels, alpha in [
        (left, "Seeds", seeds, 1),
        (right, "Least range cut", result.labels, 0.4),
    ]:
        axes.imshow(image, cmap="gray")
        axes.imshow(
            np.ma.masked_less(labels, 0), cmap="coolwarm", alpha=alpha, interpolation="none"
        )
        axes.set(title=title, xticks=[], yticks=[])
    if output:
        figure.savefig(output)
    else:
        plt.show()
    return result


if __name__ == "__main__":
    main()
