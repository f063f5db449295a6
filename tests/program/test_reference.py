"""The exact tables are what tests/reference/exact_sums.py makes. Only rows that take a moment are made again here."""
import sys
import unittest

from exact import reference
from program import SOURCE

sys.path.append(str(SOURCE / "tests" / "reference"))
from exact_sums import exact_values


class Tables(unittest.TestCase):
    def check(self, rows):
        self.assertTrue(rows)
        for row in rows:
            for name, value in exact_values(row).items():
                last_digit = 10.0 ** -len(row[name].partition(".")[2])
                self.assertAlmostEqual(value, float(row[name]), delta=last_digit, msg=f"{name} of {row}")

    def test_each_variant_up_to_size_3(self):
        self.check([row for row in reference("exact.tsv")
                    if int(row["size"]) <= 3 and row["T"] == "2.2" and row["eps1"] != "-1.5"])

    def test_size_4_where_a_corral_may_hold_several_sites(self):
        self.check([row for row in reference("exact.tsv") if (row["size"], row["eps1"], row["T"]) == ("4", "inf", "3")])

    def test_the_ising_limit(self):
        self.check([row for row in reference("exact-ising.tsv") if row["size"] == "8"])
