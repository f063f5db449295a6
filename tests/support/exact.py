"""Runs of the program held against the exact tables in tests/reference."""
import concurrent.futures
import csv
import itertools
import math
import statistics

from program import SOURCE, ProgramTest

MODEL = ("size", "eps1", "substrate", "steps", "corrals", "fugacity", "lattice")
OBSERVABLES = ("e", "c", "m", "m2", "binder", "phi", "hbar", "h0")
IN_SOME_TABLES = ("loops", "m_bulk", "phi_bulk", "hbar_bulk")
MOST_ERRORS = 5


def reference(name):
    """Rows of a table, as text, with the model's defaults filled in."""
    with open(SOURCE / "tests" / "reference" / name, encoding="utf-8") as file:
        return [{"substrate": "0", "steps": "linear", "corrals": "false", "fugacity": "1", "lattice": "square", **row}
                for row in csv.DictReader(file, delimiter="\t")]


def model_of(row):
    return {"size": int(row["size"]), "eps1": float(row["eps1"]), "substrate": float(row["substrate"]),
            "steps": row["steps"], "corrals": row["corrals"] == "true",
            "fugacity": float(row["fugacity"]), "lattice": row["lattice"]}


def ladders(tables=("exact.tsv", "exact-ising.tsv"), **wanted):
    """The exact rows of each model that has the wanted values, by rising temperature."""
    def key(row):
        return [row[name] for name in MODEL]
    rows = sorted((row for table in tables for row in reference(table)), key=lambda row: (key(row), float(row["T"])))
    return [list(group) for _, group in itertools.groupby((row for row in rows if wanted.items() <= model_of(row).items()), key)]


def loop_ladders(**wanted):
    return ladders(["exact-loops.tsv"], **wanted)


def deviations(found, exact, names=OBSERVABLES + IN_SOME_TABLES, last_digit=0.51):
    """By observable, in errors. A table's last digit is rounded, so that much is no deviation."""
    result = {}
    for name in (name for name in names if name in exact):
        if exact[name] == "nan" or math.isnan(found[name]):
            result[name] = 0 if exact[name] == "nan" and math.isnan(found[name]) else math.inf
            continue
        miss = found[name] - float(exact[name])
        rounding = last_digit * 10.0 ** -len(exact[name].partition(".")[2])
        beyond = math.copysign(max(abs(miss) - rounding, 0), miss)
        result[name] = beyond and beyond / max(found[name + "_err"], 1e-300)
    return result


class ExactTest(ProgramTest):
    names = itertools.count()

    def simulate(self, rows, ranks=None, name=None, **run):
        """The summary of one run over the rows' temperatures. Given the same name, it extends that run."""
        name = name or f"run{next(self.names)}"
        settings = self.settings(f"{name}.cfg", output=name, temperatures=[float(row["T"]) for row in rows],
                                 **model_of(rows[0]), **run)
        self.terrace("run", settings, ranks=ranks, timeout=3600)
        return self.summary(name)

    def assert_exact(self, rows, precision, **run):
        """Extends a run until m is known to this relative error at each temperature, then compares everything."""
        name = f"run{next(self.names)}"
        sweeps = max((float(row["m2"]) / float(row["m"]) ** 2 - 1) / precision ** 2 for row in rows)
        sweeps = max(sweeps, 50000)
        while True:
            found = self.simulate(rows, name=name, sweeps=int(sweeps), warmup=2000, **run)
            shortfall = max(one["m_err"] / float(row["m"]) / precision for one, row in zip(found, rows))
            if shortfall <= 1:
                break
            sweeps *= min(1.15 * shortfall ** 2, 8)  # what rare events add to an error falls faster than the rest
        for one, row in zip(found, rows):
            for observable, errors in deviations(one, row).items():
                self.assertLessEqual(abs(errors), MOST_ERRORS, f"{observable} = {one[observable]} with {run} for {row}")
        return list(zip(found, rows))

    def assert_errors_honest(self, rows, **run):
        """Over 100 seeds, each observable's deviations have a width near 1. Returns the widths."""
        with concurrent.futures.ThreadPoolExecutor(2) as pool:
            runs = list(pool.map(lambda seed: self.simulate(rows, seed=seed, **run), range(1, 101)))
        found = [deviations(one, row) for summary in runs for one, row in zip(summary, rows)]
        widths = {name: math.sqrt(statistics.fmean(each[name] ** 2 for each in found)) for name in found[0]}
        for name, width in widths.items():
            self.assertTrue(0.8 <= width <= 1.25, f"{name} has a width of {width:.2f} with {run}")
        return widths
