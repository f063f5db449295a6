"""Runs on a torus beside their exact values, for the tests of errors and verdicts."""
import math
import pathlib
import sys

from program import SOURCE, TERRACE, ProgramTest

sys.path.insert(0, str(SOURCE / "tests/reference"))
import exact_torus  # noqa: E402

ENUMERATOR = pathlib.Path(TERRACE).parents[1] / "tests/reference/torus_band"
BCSOS = dict(steps="bcsos", corrals=True)


def exact(model, temperature, most_tries=2e7):
    """The observables of a model that is given as settings, with the g_wind; and how far each may be off."""
    row = {"eps1": 0, "steps": "linear", "fugacity": 1, "lattice": "square", **model, "T": temperature,
           "corrals": str(model.get("corrals", False)).lower(), **dict.fromkeys(exact_torus.OBSERVABLES, "0.000000")}
    values, errors, _ = exact_torus.exact_values(row, ENUMERATOR, most_tries)
    if row["lattice"] == "honeycomb":
        shells = zip((2 / math.sqrt(3) * norm for norm in (1, 3, 4, 7)), (6, 6, 6, 12))
    else:
        shells = zip((norm * (4 if row["steps"] == "bcsos" else 1) for norm in (1, 2, 4, 5)), (4, 4, 4, 8))
    for k, (q, windings) in enumerate(shells, 1):
        chance = values[f"wind{k}"]
        if chance > 100 * errors[f"wind{k}"]:
            values[f"g_wind{k}"] = -16 / (math.pi * q) * math.log(chance / windings / values["wind0"])
            errors[f"g_wind{k}"] = 16 / (math.pi * q) * errors[f"wind{k}"] / chance
    return values, errors


def deviations(row, values, errors):
    """In errors. A g_wind may be missing, but only with its shell."""
    found = {}
    for name, value in values.items():
        if name.startswith("g_") and math.isnan(row[name]) and row[name[2:]] <= 0:
            continue
        found[name] = (row[name] - value) / (row[name + "_err"] + errors[name] + 1e-12)
    return found


class TorusTest(ProgramTest):
    def run_torus(self, output="out", **settings):
        settings = {"boundary": "periodic", "sweeps": 20000, "warmup": 500, **settings}
        self.terrace("run", self.settings(output=output, **settings))
        return self.summary(output)

    def assert_right(self, row, model):
        self.assertEqual(row["verdict"], "ok", row)
        found = deviations(row, *exact(model, row["T"]))
        self.assertEqual({name: off for name, off in found.items() if not abs(off) < 5}, {}, row)
