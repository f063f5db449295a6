"""From the records of a torus onward: errors, verdicts, pooling and the free energy, against exact sums."""
import math

from torus_runs import BCSOS, ENUMERATOR, TorusTest, exact, exact_torus

ISING = dict(size=3, eps1="inf")
HONEYCOMB = dict(size=3, eps1="inf", lattice="honeycomb", fugacity=0.5)


def log_partition(model, temperature):
    row = {"eps1": 0, "steps": "linear", "fugacity": 1, "lattice": "square", **model, "T": temperature,
           "corrals": str(model.get("corrals", False)).lower()}
    return math.log(exact_torus.band_sums(row, -1, 1e9, ENUMERATOR, 1e8)["z"])


class Windings(TorusTest):
    def test_reweighting_and_the_free_energy_are_exact(self):
        for i, model in enumerate([ISING, HONEYCOMB, dict(size=4, **BCSOS)]):
            rows = self.run_torus(f"run{i}", **model, temperatures=[2.0, 2.5, 3.1], sweeps=100000)
            for row in *rows, *self.summary(f"run{i}", "--at", 2.2, "--at", 2.9):
                self.assert_right(row, model)
                lnz = (log_partition(model, row["T"]) - log_partition(model, 2.0)) / model["size"] ** 2
                self.assertLessEqual(abs(row["lnz"] - lnz), 5 * row["lnz_err"])
                self.assertLess(max(row["lnz_err"], row["wind0_err"] / 10), 1e-3)

    def test_a_cold_torus_has_the_errors_that_its_few_events_leave(self):
        """With corrals a single pit turns m round, and at L = 3 a winding costs less than a lone site."""
        missing = 0
        models = [ISING, HONEYCOMB, dict(size=3, eps1=0, corrals=True), dict(size=3, eps1=-1), dict(size=4, **BCSOS)]
        for i, model in enumerate(models):
            for T in 0.3, 0.5, 0.65, 0.8:
                (row,) = self.run_torus(f"{i}-{T}", **model, temperatures=[T])
                self.assert_right(row, model)
                self.assert_right(self.summary(f"{i}-{T}", "--at", 1.03 * T)[0], model)
                self.assertGreater(row["wind1_err"], 0)
                self.assertEqual(math.isnan(row["g_wind1"]), row["wind1"] == 0)
                missing += row["wind1"] == 0
        self.assertTrue(5 <= missing <= 15, missing)

    def test_outer_shells_that_are_rare_have_errors_and_raise_no_alarm(self):
        rows = self.run_torus(size=16, eps1=0, temperatures=[1.6, 1.7, 1.8, 1.9], sweeps=30000)
        counts = []
        for row in rows + self.summary("out", "--at", 1.75):
            self.assertEqual(row["verdict"], "ok")
            for name in "wind1", "wind2", "wind3", "wind4":
                counts.append(row[name] * row["samples"])
                self.assertGreater(row[name + "_err"], 1 / row["samples"])
                self.assertEqual(row[f"g_{name}_err"] > 0, row[name] > 0)
        self.assertTrue(0 in counts and any(0 < count < 5 for count in counts), counts)

    def test_no_precision_is_reached_on_few_windings(self):
        for name in "wind0", "wind1", "g_wind1":
            goal = dict(**ISING, sweeps=200000, precision=0.5, precision_of=name)
            (cold,) = self.run_torus(f"cold-{name}", **goal, temperatures=[0.47])
            (warm,) = self.run_torus(f"warm-{name}", **goal, temperatures=[2.0])
            self.assertLess(cold["wind1"] * cold["samples"], 20)
            self.assertGreater(cold["samples"], 5 * warm["samples"])

    def test_boundaries_are_never_pooled(self):
        rows = self.run_torus(size=4, boundary=["frame", "periodic"], temperatures=[2.0, 2.2])
        pooled = self.summary("out", "--at", 2.2)
        self.assertEqual([(row["boundary"], row["runs"]) for row in pooled], [("frame", 1), ("periodic", 1)])
        for row, own in zip(pooled, rows[1::2]):
            self.assertEqual((row["boundary"], row["verdict"]), (own["boundary"], "ok"))
            self.assertLess(abs(row["e"] - own["e"]), 5 * own["e_err"])
        lacking = [[name for name in ("h0", "m_bulk", "width2", "w2", "g_wind1") if math.isnan(row[name])]
                   for row in pooled]
        self.assertEqual(lacking, [["w2", "g_wind1"], ["h0", "m_bulk"]])

    def test_new_columns_come_last_and_people_see_none_that_the_model_lacks(self):
        (row,) = self.run_torus(size=4, steps="bcsos", temperatures=[8.0], sweeps=100000)
        late = ["width2", "w2", *(f"wind{k}" for k in range(5)), *(f"g_wind{k}" for k in range(1, 5))]
        self.assertEqual(list(row)[list(row).index("lnz"):],
                         ["lnz", "lnz_err", "run_id", "boundary",
                          *(name + end for name in [*late, "m2_bulk", "m_slope"] for end in ("", "_err"))])
        self.assertNotIn("-", self.terrace("summary", "out").stdout.partition("\n")[2].split())
        blocks = self.summary("out", "--show", "blocks")
        self.assertEqual(list(blocks[0])[list(blocks[0]).index("hbar_bulk"):],
                         ["hbar_bulk", "run_id", "verdict", "m2_bulk", "boundary", *late])
        weights = [block["samples"] * block["wind0"] for block in blocks]
        width2 = sum(weight * block["width2"] for weight, block in zip(weights, blocks)) / sum(weights)
        self.assertAlmostEqual(width2, row["width2"], 10)
        self.assertLess(abs(width2 - exact(dict(size=4, **BCSOS), 8.0)[0]["width2"]), 5 * row["width2_err"])
