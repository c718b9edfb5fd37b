"""How much random, scaffold and maximum-split folds of molecules leak into each other.

The molecules are from the NCI Open Database, as shipped with RDKit. With a file name as its
argument, this saves the picture instead of showing it.
"""

import sys
from collections.abc import Iterable
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from rdkit import Chem, RDConfig, RDLogger
from rdkit.Chem import rdFingerprintGenerator
from rdkit.Chem.Scaffolds import MurckoScaffold
from sklearn.model_selection import GroupKFold, KFold

from partita import make_folds, nearest_outside, plot


def molecules() -> tuple[np.ndarray, list[str]]:
    """Morgan fingerprints of radius 2, and Murcko scaffolds."""
    RDLogger.DisableLog("rdApp.*")
    lines = (Path(RDConfig.RDDataDir) / "NCI" / "first_5K.smi").read_text().splitlines()
    parsed = [molecule for line in lines if (molecule := Chem.MolFromSmiles(line.split()[0]))]
    generator = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=2048)
    bits = np.array([generator.GetFingerprintAsNumPy(molecule) for molecule in parsed])
    return bits, [MurckoScaffold.MurckoScaffoldSmiles(mol=molecule) for molecule in parsed]


def labels_of(folds: Iterable[tuple[np.ndarray, np.ndarray]], rows: int) -> np.ndarray:
    labels = np.zeros(rows, int)
    for fold, (_, test) in enumerate(folds):
        labels[test] = fold
    return labels


def main() -> dict[str, np.ndarray]:
    bits, scaffolds = molecules()
    splits = {
        "random": labels_of(KFold(shuffle=True, random_state=0).split(bits), len(bits)),
        "scaffold": labels_of(GroupKFold().split(bits, groups=scaffolds), len(bits)),
        "maximum split": make_folds(bits, metric="tanimoto").labels,
    }
    leaks = {}
    for name, labels in splits.items():
        distances = leaks[name] = nearest_outside(bits, labels, metric="tanimoto")
        print(
            f"{name:>13}: closest pair {distances.min():.3f}, {(distances < 0.6).mean():5.1%} "
            f"within 0.6 of another fold, sizes {np.bincount(labels).tolist()}"
        )
    ax = plot.leakage(bits, splits, metric="tanimoto")
    ax.set_title(f"{len(bits):,} molecules in 5 folds")
    if len(sys.argv) > 1:
        plt.savefig(sys.argv[1], dpi=80)
    else:
        plt.show()
    return leaks


if __name__ == "__main__":
    main()
