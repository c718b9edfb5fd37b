"""One picture of the three families. With a file name as its argument, it is saved, not shown."""

import sys

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import make_moons

import partita

rng = np.random.default_rng(0)
moons, square = make_moons(600, noise=0.06, random_state=0)[0], rng.random((1500, 2))
prices = rng.lognormal(3, 0.4, 2000)

figure, axes = plt.subplots(1, 3, figsize=(13, 4.2), layout="constrained")
partita.plot.clusters(moons, partita.max_split(moons, 2, min_size=200), ax=axes[0])
partita.plot.clusters(square, partita.min_diameter(square, 7), ax=axes[1])
partita.plot.ranges(prices, partita.min_range(prices, 5), ax=axes[2])
for ax, name in zip(axes, ["max_split", "min_diameter", "min_range"], strict=True):
    ax.set_title(f"{name}\n{ax.get_title()}", size=11)
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=75)
else:
    plt.show()
