"""Runs on a torus held against the tables in tests/reference, and the energy of a surface that winds."""
import math

import numpy
from exact import MOST_ERRORS, ExactTest, deviations, model_of, reference

WINDINGS = ("w2", "wind0", "wind1", "wind2", "wind3", "wind4")
COLUMNS = ("e", "c", "loops", *WINDINGS, "m", "m2", "binder", "phi", "hbar", "width2")
LANES = 32  # copies


def torus_model(row):
    if row["steps"] == "bcsos":
        return {"size": int(row["size"]), "steps": "bcsos"}
    return {**model_of(row), "boundary": "periodic"}


def exact_row(**wanted):
    (row,) = (row for row in reference("exact-torus.tsv") if wanted.items() <= row.items())
    return row


def exact_deviations(found, row):
    """The table is good to 2 in its last digit."""
    return deviations(found, row, COLUMNS, last_digit=2)


def differences(heights, windings, dx, dy):
    """h(x + dx, y + dy) - h(x, y) of surfaces [count, L, L], with h(x + L, y) = h(x, y) + Wx."""
    size = heights.shape[-1]
    turns_x, turns_y = ((numpy.arange(size) + step) // size for step in (dx, dy))
    twist = windings[:, 0, None, None] * turns_x + windings[:, 1, None, None] * turns_y[:, None]
    return numpy.roll(heights, (-dy, -dx), axis=(1, 2)) + twist - heights


def steps_of(heights, windings, lattice="square"):
    """Their sizes, [count, edges]."""
    directions = [(1, 0), (0, 1)] + [(1, 1)] * (lattice == "honeycomb")
    return numpy.hstack([abs(differences(heights, windings, *way)).reshape(len(heights), -1) for way in directions])


def energies(heights, windings, model):
    """With tau = 2. A surface that the model's steps forbid has an infinite one."""
    steps = steps_of(heights, windings, model.get("lattice"))
    if model["steps"] == "bcsos":
        unlike = sum((differences(heights, windings, 1, dy) != 0).sum(axis=(1, 2)) for dy in (1, -1))
        return numpy.where((steps == 1).all(axis=1), 2 * unlike, math.inf)
    excess = (steps * (steps - 1) // 2 if model["steps"] == "quadratic" else numpy.maximum(steps - 1, 0)).sum(axis=1)
    return 2 * steps.sum(axis=1) + numpy.where(excess > 0, model["eps1"], 0) * excess


class TorusTest(ExactTest):
    def simulate_row(self, row, swaps=False, name=None, **run):
        """The summary at the row's temperature. Swaps are with a warmer one, near enough to accept many."""
        name, temperature = name or f"run{next(self.names)}", float(row["T"])
        ladder = [temperature, temperature * (1 + 0.5 / int(row["size"]))][:1 + swaps]
        settings = self.settings(f"{name}.cfg", output=name, temperatures=ladder, **torus_model(row), **run)
        self.terrace("run", settings, timeout=3600)
        return self.summary(name)[0]

    def assert_exact_row(self, row, precision, **run):
        """Extends a run until wind0 is known to this relative error, then compares every column."""
        name, chance = f"run{next(self.names)}", float(row["wind0"])
        sweeps = (1 / chance - 1) / precision ** 2
        while True:
            found = self.simulate_row(row, name=name, sweeps=int(sweeps), warmup=2000, **run)
            shortfall = found["wind0_err"] / chance / precision
            if shortfall <= 1:
                break
            sweeps *= 1.15 * shortfall ** 2
        for column, errors in exact_deviations(found, row).items():
            self.assertLessEqual(abs(errors), MOST_ERRORS, f"{column} = {found[column]} with {run} for {row}")
        return found
