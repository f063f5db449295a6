"""Prints an exact table again, from the models and temperatures in its first columns:

    /usr/bin/python3 tests/reference/exact_sums.py tests/reference/exact.tsv

It shares no code with the program. The sum over all surfaces goes site by site, and keeps one partial sum for each
choice of the last L heights. With H heights to choose from, that takes a time of H^(L+1).

A surface has a corral exactly if it has a basin: a connected set of equal heights, away from the frame, whose
neighbours are all higher. By inclusion and exclusion, the surfaces with none are counted by summing over all sets of
inner sites, with each piece of the set made a basin and given the sign -1. That is a condition on bonds alone.

A weight w comes as the series in t of w exp(tX), for a sum X over sites and bonds. The total then holds X's moments.
"""
import csv
import dataclasses
import itertools
import math
import sys

import numpy as np

OBSERVABLES = ("e", "c", "m", "m2", "binder", "phi", "hbar", "h0")
TAU = 2


@dataclasses.dataclass
class Model:
    size: int
    eps1: float
    substrate: float = 0
    steps: str = "linear"
    corrals: bool = False

    def step_energy(self, w):
        excess = np.maximum(w - 1, 0) * (w / 2 if self.steps == "quadratic" else 1)
        return TAU * w + excess * min(self.eps1, 1e6)


def count_pieces(sites):
    left, pieces = set(sites), 0
    while left:
        pieces, front = pieces + 1, {left.pop()}
        while front:
            front = {(x + dx, y + dy) for x, y in front for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))} & left
            left -= front
    return pieces


def basin_sets(model):
    inner = [] if model.corrals else list(itertools.product(range(1, model.size - 1), repeat=2))
    return [set(sites) for count in range(len(inner) + 1) for sites in itertools.combinations(inner, count)]


def moments(model, T, heights, order, of_site=lambda site, h: None, of_step=lambda w: None):
    """The means of X, X², ... up to `order`, where X adds up of_site and of_step. None counts as 0, and is faster."""
    def series(weight, x):
        return [weight] if x is None else [weight * (1.0 * x) ** k / math.factorial(k) for k in range(order + 1)]

    def times(first, second, product=np.multiply):
        return [sum(product(first[k - j], second[j]) for j in range(min(k + 1, len(second)))) for k in range(order + 1)]

    def bond(a, b, a_in_basin=False, b_in_basin=False):
        allowed = a == b if a_in_basin and b_in_basin else a < b if a_in_basin else b < a if b_in_basin else True
        return series(allowed * np.exp(-model.step_energy(abs(a - b)) / T), of_step(abs(a - b)))

    def total(basins):
        last = model.size - 1
        # The oldest site's axis comes first. The first row stands on the frame.
        sums = [np.full((1,) * model.size, float(k == 0)) for k in range(order + 1)]
        for y, x in itertools.product(range(model.size), repeat=2):
            below = bond(heights[:, None] if y else np.zeros((1, 1)), heights, (x, y - 1) in basins, (x, y) in basins)
            left = bond(heights[:, None], heights, (x - 1, y) in basins, (x, y) in basins)
            own = series(np.exp(-model.substrate * (heights != 0) / T), of_site((x, y), heights))
            own += [0 * own[0]] * (order + 1 - len(own))
            for _ in range((x == 0) + (x == last) + (y == last)):
                own = times(own, bond(0, heights))
            sums = times(sums, below, lambda partial, matrix: np.tensordot(partial, matrix, (0, 0)))
            sums = times(sums, times(own, left) if x else own)
            if x and y == last:  # the site on the left has all its bonds
                sums = [partial.sum(-2, keepdims=True) for partial in sums]
        return np.array([partial.sum() for partial in sums])

    found = sum((-1) ** count_pieces(basins) * total(basins) for basins in basin_sets(model))
    return [math.factorial(k) * found[k] / found[0] for k in range(1, order + 1)]


def observables(model, T, heights, names):
    sites, middle = model.size ** 2, (model.size // 2,) * 2
    E, E2 = moments(model, T, heights, 2, lambda site, h: model.substrate * (h != 0), model.step_energy)
    m, m2, _, m4 = moments(model, T, heights, 4, lambda site, h: (1 - 2 * (h % 2)) / sites)
    found = {"e": E / sites, "c": (E2 - E * E) / (sites * T * T), "m": m, "m2": m2, "binder": 1 - m4 / (3 * m2 * m2)}
    means = {"phi": lambda site, h: (h == 0) / sites, "hbar": lambda site, h: h / sites,
             "h0": lambda site, h: h * (site == middle)}
    return {name: found[name] if name in found else moments(model, T, heights, 1, means[name])[0] for name in names}


def exact_values(row):
    """The observables that a row of a table has, for its model and temperature."""
    model = Model(int(row["size"]), float(row["eps1"]), float(row.get("substrate", 0)), row.get("steps", "linear"),
                  row.get("corrals") == "true")
    T, names = float(row["T"]), [name for name in OBSERVABLES if name in row]
    if model.eps1 == math.inf and not model.substrate and "phi" not in names:  # parities suffice: the Ising model
        return observables(dataclasses.replace(model, corrals=True), T, np.arange(2), names)

    def heights(top):
        return np.arange(-top if model.corrals else 0, top + 1)

    def mean_square(top):
        """It grows with the range of heights faster than any observable does, and is cheap with corrals allowed."""
        return moments(dataclasses.replace(model, corrals=True), T, heights(top), 1, lambda site, h: h * h)[0]

    top = next(top for top in itertools.count(2, 2) if abs(mean_square(top + 2) - mean_square(top)) < 1e-10)
    return observables(model, T, heights(top), names)


def main(path):
    with open(path, encoding="utf-8") as file:
        table = csv.DictReader(file, delimiter="\t")
        print(*table.fieldnames, sep="\t")
        for row in table:
            for name, value in exact_values(row).items():  # to as many digits as the cell had
                row[name] = f"{value:z.{len((row[name] or '').partition('.')[2]) or 8}f}"
            print(*row.values(), sep="\t", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
