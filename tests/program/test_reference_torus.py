"""exact-torus.tsv is what tests/reference/exact_torus.py makes. The rows with eps1 <= 0 are slow: they need ALL_ROWS=1.
"""
import csv
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

from exact import reference
from program import SOURCE, TERRACE, TIMEOUT

sys.path.append(str(SOURCE / "tests" / "reference"))
from exact_torus import MODEL, OBSERVABLES, Refusal, exact_values  # noqa: E402

BAND = pathlib.Path(TERRACE).parents[1] / "tests" / "reference" / "torus_band"
ROW = dict(zip(MODEL, ("3", "2", "1.7", "linear", "false", "1", "square")))


def with_decimals(row, count):
    return {**row, **dict.fromkeys(OBSERVABLES, "0." + "0" * count)}


class Table(unittest.TestCase):
    def check(self, values, row):
        """The table is good to 2 in its last digit."""
        self.assertEqual(set(values), {name for name in OBSERVABLES if row[name] != "nan"}, row)
        for name, value in values.items():
            self.assertAlmostEqual(value, float(row[name]), delta=2e-5, msg=f"{name} of {row}")

    def test_the_rows_are_made_again(self):
        rows = [row for row in reference("exact-torus.tsv")
                if os.environ.get("ALL_ROWS") or row["steps"] == "bcsos" or float(row["eps1"]) > 0]
        self.assertTrue(rows)
        for row in rows:
            self.check(exact_values(row, BAND)[0], row)

    def test_the_stated_errors_cover_what_higher_energies_add(self):
        for change in ({}, {"eps1": "-1", "T": "1"}, {"fugacity": "3"}, {"lattice": "honeycomb", "T": "2.5"},
                       {"steps": "quadratic", "corrals": "true", "T": "2.5"}, {"eps1": "20", "T": "4"}):
            rough, error, top = exact_values(with_decimals({**ROW, **change}, 2), BAND)
            fine, _, fine_top = exact_values(with_decimals({**ROW, **change}, 7), BAND)
            self.assertGreater(fine_top, top, change)
            for name in rough:
                self.assertAlmostEqual(rough[name], fine[name], delta=error[name], msg=f"{name} with {change}")

    def test_digits_that_cannot_be_reached_are_refused(self):
        with self.assertRaisesRegex(Refusal, "too many surfaces.*only good to"):
            exact_values(ROW, BAND, most_tries=1e5)
        with self.assertRaisesRegex(Refusal, "too many surfaces"):  # towers gain weight with each level
            exact_values({**ROW, "fugacity": "1e5"}, BAND, most_tries=1e6)
        with self.assertRaisesRegex(Refusal, "rounding"):
            exact_values(with_decimals({**ROW, "eps1": "inf"}, 14), BAND)

    def test_models_that_do_not_exist_are_refused(self):
        for change, why in (({"size": "2"}, "size"), ({"eps1": "-2"}, "eps1"), ({"T": "0"}, "T "),
                            ({"lattice": "kagome"}, "lattice"), ({"corrals": "true", "fugacity": "2"}, "fugacity"),
                            ({"steps": "bcsos", "corrals": "true"}, "even size")):
            with self.assertRaisesRegex(Refusal, why):
                exact_values({**ROW, **change}, BAND)

    def test_a_new_row_is_filled_in_and_a_refused_one_left_out(self):
        known = next(row for row in reference("exact-torus.tsv") if row["steps"] == "bcsos")
        with tempfile.NamedTemporaryFile("w", encoding="utf-8") as table:
            for cells in (MODEL, {**ROW, "size": "2"}.values(), [known[key] for key in MODEL]):
                print(*cells, sep="\t", file=table, flush=True)
            done = subprocess.run([sys.executable, SOURCE / "tests" / "reference" / "exact_torus.py", table.name, BAND],
                                  capture_output=True, text=True, timeout=TIMEOUT, check=False)
        self.assertEqual(done.returncode, 1)
        (made,) = csv.DictReader(done.stdout.splitlines(), delimiter="\t")
        self.assertEqual([made[key] for key in MODEL], [known[key] for key in MODEL])
        self.check({name: float(made[name]) for name in OBSERVABLES if made[name] != "nan"}, known)
        self.assertRegex(done.stderr, "is refused: the size.*\n.*is good to")
