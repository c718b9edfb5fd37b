"""Tables 1 to 5 of Alpert and Kahng, rebuilt beside the printed figures."""

import argparse

import numpy as np
from sklearn.datasets import load_iris

from harness import describe, header, row
from partita import min_diameter, ordering, split_ordering

COUNTS = range(2, 11)
TOURS = ["three_opt", "lin_kernighan", "sierpinski", "sierpinski_three_opt"]
TITLES = ["CL", "DQ", "3-Opt", "Lin-K", "SFC", "SFC + 3-Opt"]
#: By points and dimensions: for each column, the mean diameter times 10,000 at each count.
#: Table 1 prints 5350 for SFC at k = 8, between 4986 and 4140; a rerun gives about 4324.
PRINTED = {
    (100, 2): """10408 9425 7075 6328 5747 5267 4843 4503 4182
        10024 9760 6208 5944 5635 5296 4741 4577 4443
        10041 8547 7053 5897 5316 4868 4498 4160 3864
        10042 8528 6993 5873 5240 4882 4504 4164 3828
        10024 8375 6089 5716 5355 4986 4324 4140 3925
        10027 8434 6429 5689 5218 4814 4409 4037 3801""",
    (100, 3): """12851 11697 10651 9799 9049 8160 7477 7017 6671
        12176 11825 10441 10148 9874 9460 8055 7676 7296
        12518 11458 10401 9679 8834 8144 7590 7090 6607
        12590 11498 10404 9649 8844 8164 7503 6973 6577
        12455 11260 10130 9555 8959 8218 6641 6299 6140
        12554 11487 10430 9669 8845 8052 7385 6900 6425""",
    (400, 2): """11061 10216 7842 7178 6590 6102 5674 5272 4975
        10565 10414 6607 6441 6318 6145 5152 5064 4982
        10650 9494 7987 6888 6255 5847 5441 5148 4848
        10629 9534 8366 7017 6275 5822 5456 5163 4885
        10565 9274 6570 6351 6158 5898 4731 4645 4566
        10572 9321 7038 6482 6040 5658 5095 4825 4587""",
    (400, 3): """13878 13094 11771 10952 10505 9940 8837 8324 7993
        13233 13037 11159 10996 10793 10626 8259 7973 7782
        13807 13188 12338 11533 10921 10431 9971 9464 8964
        13875 13092 12332 11479 10843 10394 9904 9371 8944
        13399 12671 10873 10522 10170 9831 7379 7156 6984
        13861 13117 12367 11607 10949 10377 9839 9365 8908""",
}
#: Table 5, in millimetres. Its last column is 3-OptL.
IRIS = """40.25 32.11 24.29 22.36 17.06 16.61 14.63 14.53 14.49
    38.24 36.82 24.29 22.43 20.74 15.84 15.84 13.89 13.82
    38.24 36.82 25.50 23.81 22.67 18.81 16.58 16.28 14.07
    38.24 36.82 25.50 23.81 22.67 18.81 16.58 16.28 14.07
    48.14 43.59 42.26 39.75 29.72 23.69 22.83 20.32 20.32
    40.25 27.44 24.29 20.62 17.06 15.62 14.66 14.63 14.07"""


def columns(X: np.ndarray, tours: list[str]) -> list[list[float]]:
    """The paper's six columns, then ``auto`` and whether it is proven."""
    found = [
        [min_diameter(X, count, method=method).objective for count in COUNTS]
        for method in ("complete", "divisive")
    ]
    for order in (ordering(X, method) for method in tours):
        found.append([split_ordering(X, k, order=order, cyclic=True).objective for k in COUNTS])
    results = [min_diameter(X, count) for count in COUNTS]
    return [*found, [r.objective for r in results], [r.optimal for r in results]]


def show(titles: list[str], found: np.ndarray, text: str, digits: int) -> np.ndarray:
    printed = np.array(text.split(), float).reshape(6, -1)
    header("k", *(f"{title} (paper)" for title in titles), "auto", "proven, %")
    for index, count in enumerate(COUNTS):
        pairs = zip(found[:6, index], printed[:, index], strict=True)
        cells = [f"{ours:.{digits}f} ({theirs:.{digits}f})" for ours, theirs in pairs]
        row([count, *cells, f"{found[6, index]:.{digits}f}", f"{100 * found[7, index]:.0f}"])
    return printed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=100)
    arguments = parser.parse_args()
    describe("scikit-learn")
    rng = np.random.default_rng(0)
    for shape, text in PRINTED.items():
        print(f"\n{shape[0]} points in {shape[1]} dimensions")
        found = np.mean([columns(rng.random(shape), TOURS) for _ in range(arguments.draws)], 0)
        found[:7] *= 1e4
        printed = show(TITLES, found, text, 0)
        excess = 100 * (found[:6] / printed - 1)
        row(
            [
                "above paper, %",
                *(f"{column.min():+.1f} to {column.max():+.1f}" for column in excess),
                "",
                "",
            ]
        )
        print(f"auto over the best DP-RP: at most {(found[6] / found[2:6].min(axis=0)).max():.3f}")
    print("\nIris")
    iris = np.array(columns(10 * load_iris().data, [*TOURS[:3], "three_opt_linear"]))
    show([*TITLES[:5], "3-OptL"], iris, IRIS, 2)
