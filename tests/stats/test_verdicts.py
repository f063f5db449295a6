"""Runs that hardly move, or move slowly: each gives the right value, or a verdict that says why it does not."""
import math

from runs import RunTest

LARGE_FUGACITY = dict(size=3, eps1="inf", lattice="honeycomb", fugacity=1e6, temperatures=[0.56], warmup=1000)
DEFAULTS = dict(sweeps=100000, warmup=1000)


class Verdicts(RunTest):
    def row(self, output="out", **settings):
        self.terrace("run", self.settings(output=output, **settings))
        return self.summary(output)[0]

    def assert_right(self, row, name, value, error=0):
        self.assertEqual(row["verdict"], "ok")
        self.assertLessEqual(abs(row[name] - value), 5 * math.hypot(row[name + "_err"], error), row)

    def test_a_large_fugacity_gives_the_exact_value(self):
        row = self.row(**LARGE_FUGACITY, sweeps=10**9, precision=1e-4)
        self.assert_right(row, "m", 0.999014)
        self.assertLessEqual(row["m_err"], 1e-4)

    def test_a_worm_that_seldom_starts_is_not_precise(self):
        verdicts = []
        for seed in range(1, 5):
            row = self.row(f"seed{seed}", **LARGE_FUGACITY, update="directed", sweeps=150000, precision=1e-4, seed=seed)
            self.assertGreater(row["samples"], 40000)
            self.assertEqual(self.summary(f"seed{seed}", "--at", 0.56)[0]["verdict"] == "ok", row["verdict"] == "ok")
            if row["verdict"] == "ok":
                self.assert_right(row, "m", 0.999014)
            verdicts.append(row["verdict"])
        self.assertIn("metastable", verdicts)

    def test_a_small_fugacity_gives_what_local_moves_give(self):
        row = self.row(size=19, eps1="inf", lattice="honeycomb", fugacity=1e-3, temperatures=[3.2], **DEFAULTS)
        self.assert_right(row, "e", 6.0e-4, 0.3e-4)
        self.assertLess(row["e_err"], row["e"] / 2)

    def test_worms_that_never_close_do_not_keep_a_run_from_its_samples(self):
        model = dict(size=9, eps1=0, fugacity=1e-3, temperatures=[4.0])
        other = self.row("other", **model, update="substrate", sweeps=20000, warmup=1000)
        self.assert_right(self.row(**model, **DEFAULTS), "e", other["e"], other["e_err"])

    def test_a_run_that_auto_began_with_the_directed_worm_goes_on_with_it(self):
        self.terrace("run", self.settings(fugacity=0.1, update="directed"))
        self.terrace("run", self.settings(fugacity=0.1, sweeps=2000), ranks=2)
        self.terrace("run", self.settings(fugacity=0.1, update="directed", sweeps=2000, output="unbroken"))
        self.assertEqual(*(self.terrace("summary", "--format", "tsv", name).stdout for name in ("out", "unbroken")))
        refused = self.terrace("run", self.settings(fugacity=0.1, update="substrate", sweeps=3000), status=2)
        self.assertIn('run.update was "directed"', refused.stderr)

    def test_a_quenched_surface_is_stuck_even_if_its_edges_move(self):
        self.row("hot", size=16, eps1=-1.5, temperatures=[2.6], sweeps=2000, warmup=1000)
        for T in 0.3, 0.45:
            row = self.row(f"at{T}", size=16, eps1=-1.5, temperatures=[T], update="local", start="hot", warmup=20000,
                           sweeps=30000, precision=1e-2)
            self.assertTrue(row["verdict"] != "ok" or row["e"] < 1e-4, row)
        self.assertEqual(self.summary("at0.3")[0]["verdict"], "metastable")

    def test_slow_heights_count_although_e_and_m_are_fast(self):
        for seed in range(1, 9):
            row = self.row(f"seed{seed}", size=48, corrals=True, temperatures=[6.0], sweeps=20000, warmup=1000,
                           update="local", seed=seed)
            self.assertIn(row["verdict"], ("short_blocks", "drift"))

    def test_a_flat_surface_has_the_error_that_its_weights_leave(self):
        """Lone sites are all that matters here, and the run sees none, or a few."""
        for T in 0.2, 0.45, 0.6:
            rows = self.row(f"at{T}", temperatures=[T], **DEFAULTS), self.summary(f"at{T}", "--at", 1.03 * T)[0]
            for row in rows:
                lone = math.exp(-8 / row["T"])
                for name, value in ("hbar", lone), ("h0", lone), ("e", 8 * lone), ("c", 64 * lone / row["T"] ** 2):
                    self.assert_right(row, name, value)
                self.assertLess(row["hbar_err"], 100 * lone)

    def test_a_single_site_that_wanders_has_the_error_of_its_samples(self):
        row = self.row(size=1, eps1=-1.5, temperatures=[4.5], sweeps=2000000, warmup=1000)
        first, further = math.exp(-4 * 2 / 4.5), math.exp(-4 * 0.5 / 4.5)
        exact = (1 - first / (1 + further)) / (1 + first / (1 - further))
        self.assert_right(row, "m", exact)
        self.assertLess(row["m_err"], 1.5 * math.sqrt((1 - exact ** 2) * 2 * row["tauint_m"] / row["samples"]))

    def test_towers_that_keep_one_packing_are_not_ok_although_their_heights_move(self):
        for size, eps1, fugacity, T in (4, 4.1, 1e6, 4.6), (2, 0.36, 5000, 3.0):
            row = self.row(f"L{size}", size=size, eps1=eps1, steps="quadratic", lattice="honeycomb", fugacity=fugacity,
                           temperatures=[T], **DEFAULTS)
            self.assertGreater(row["independent"], 1000)
            self.assertEqual(row["verdict"], "few_samples")

    def test_a_centre_that_never_rose_does_not_contradict_a_warmer_run(self):
        for seed in range(1, 5):
            self.row(f"seed{seed}", size=8, eps1="inf", temperatures=[0.8, 1.6], sweeps=10000, seed=seed)
            self.assertEqual(self.summary(f"seed{seed}", "--at", 1.6)[0]["verdict"], "ok")

    def test_a_model_without_an_equilibrium_is_not_ok_while_it_stays_flat(self):
        row = self.row(eps1=-1.9, fugacity=100, temperatures=[0.25], sweeps=10000)
        self.assertEqual((row["hbar"], row["verdict"]), (0, "unstable"))
        self.assertIn("; lower the fugacity", self.terrace("summary", "out").stderr)
