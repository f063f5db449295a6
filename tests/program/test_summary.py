"""terrace summary: its columns, its inputs, its warnings, and reweighting with --at."""
import json
import math
import shutil

import h5py

from program import SOURCE, ProgramTest, parse_tsv

OBSERVABLES = "e c m m2 binder chi chi0 phi hbar h0 order2 order3 hsq".split()
COLUMNS = "size eps1 T tau substrate steps corrals seed samples".split() + [
    name + suffix for name in OBSERVABLES for suffix in ("", "_err")]


def reference(name, **wanted):
    rows = parse_tsv((SOURCE / "tests/reference" / name).read_text())
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


class Summary(ProgramTest):
    def run_into(self, output, **values):
        self.terrace("run", self.settings(output=output, **values))

    def text(self, *arguments):
        return self.terrace("summary", "--format", "tsv", *arguments).stdout

    def assert_agrees(self, row, exact):
        for name in exact.keys() & OBSERVABLES:
            with self.subTest(name, size=row["size"], T=row["T"]):
                self.assertLess(abs(row[name] - exact[name]), 4.5 * row[name + "_err"])
        self.assertLess(row["m_err"], 0.002 * row["m"])

    def test_all_formats_hold_the_same_rows_with_the_fixed_columns_first(self):
        self.run_into("out", size=[10, 3], eps1=["inf", 0], sweeps=3000)
        rows = self.summary("out")
        self.assertEqual(list(rows[0])[:len(COLUMNS)], COLUMNS)
        self.assertEqual(list(self.summary("out", "--at", 2.1)[0])[:len(COLUMNS)], COLUMNS)
        self.assertEqual([(row["eps1"], row["size"], row["T"]) for row in rows],
                         [(eps1, size, T) for eps1 in (0, math.inf) for size in (3, 10) for T in (2.0, 2.2, 2.4)])
        objects = json.loads(self.terrace("summary", "out", "--format=json").stdout, parse_constant=self.fail)
        self.assertEqual([[item[name] for name in COLUMNS[8:]] for item in objects],
                         [[row[name] for name in COLUMNS[8:]] for row in rows])
        self.assertEqual((objects[-1]["eps1"], objects[-1]["corrals"]), ("inf", False))
        table = self.terrace("summary", "out").stdout
        self.assertLessEqual({*OBSERVABLES, "tauint_e", "tauint_m"}, set(table.split()))
        self.assertLessEqual(max(map(len, table.splitlines())), 120)

    def test_reweighting_meets_exact_values_at_temperatures_that_were_not_simulated(self):
        exact = reference("exact.tsv", size=4, eps1=0, substrate=0, steps="linear", corrals="false")
        self.run_into("worm", temperatures=[1.7, 2.0, 2.5, 3.4, 4.2], sweeps=400000)
        self.run_into("wolff", size=[8, 16], eps1="inf", temperatures=[2.0, 2.2, 2.4, 2.55], sweeps=200000)
        exact = [row for row in exact if row["T"] < 3.4] + [
            row for size in (8, 16) for row in reference("exact-ising.tsv", size=size)]
        self.assertGreaterEqual(len(exact), 8)
        for row in exact:
            directory = "wolff" if row["eps1"] else "worm"
            found, = (r for r in self.summary(directory, "--at", row["T"]) if r["size"] == row["size"])
            self.assert_agrees(found, row)

    def test_runs_are_pooled_and_a_file_counts_once(self):
        self.run_into("a", sweeps=20000)
        self.run_into("b", sweeps=20000, seed=2, temperatures=[2.05, 2.1, 2.3])
        self.run_into("short", sweeps=2000)
        shutil.copytree(self.scratch / "a", self.scratch / "copy")
        for at in (), ("--at", 2.15):
            self.assertEqual(self.text(*at, "short", "copy", "b", "a/eps0_L4.h5", "a"), self.text(*at, "a", "b"))
        a, b, both = (self.summary("--at", 2.15, *paths)[0] for paths in (["a"], ["b"], ["a", "b"]))
        self.assertEqual((both["runs"], both["samples"]), (2, a["samples"] + b["samples"]))
        self.assertAlmostEqual(both["m_err"] * math.hypot(1 / a["m_err"], 1 / b["m_err"]), 1, delta=0.3)

    def test_a_run_that_repeats_the_random_numbers_of_another_is_named(self):
        self.run_into("long", sweeps=6000)
        for output, change in ("warmup", {"warmup": 200}), ("swaps", {"swap_every": 3}), ("tuned", {"tune": True}):
            self.run_into(output, sweeps=3000, **change)
        done = self.terrace("summary", "--format", "tsv", "warmup", "long", "swaps", "tuned")
        self.assertEqual(done.stdout, self.text("long"))
        for output in "warmup", "swaps", "tuned":
            self.assertRegex(done.stderr, output + r"/eps0_L4\.h5 is left out.*long/eps0_L4\.h5.*run\.seed")
        self.assertNotIn("left out", self.terrace("summary", "long", "./long/eps0_L4.h5").stderr)

    def test_a_stuck_run_is_called_so_and_disagrees_with_a_right_one(self):
        model = {"size": 15, "eps1": "inf", "substrate": -0.8}
        self.run_into("stuck", **model, temperatures=[0.9], update="local", sweeps=4000)
        for at in (), ("--at", 0.9):
            done = self.terrace("summary", "--format", "tsv", "stuck", *at)
            row, = parse_tsv(done.stdout)
            self.assertEqual((row["verdict"], row["phi"] > 0.99), ("metastable", True))
            self.assertRegex(done.stderr, r"stuck/\S+\.h5.*one phase")
        for output, temperature in ("same", 0.9), ("near", 0.95):
            self.run_into(output, **model, temperatures=[temperature], seed=2, sweeps=30000)
            row, = self.summary(output, "--at", 0.9)
            self.assertEqual(row["verdict"], "ok")
            self.assertAlmostEqual(row["e"], -0.2355, delta=4 * math.hypot(0.0005, row["e_err"]))
            done = self.terrace("summary", "--format", "tsv", "--at", 0.9, "stuck", output)
            self.assertEqual(parse_tsv(done.stdout)[0]["verdict"], "disagree")
            warning, = (line for line in done.stderr.splitlines() if "disagree" in line)
            self.assertTrue("stuck/" in warning and output + "/" in warning, warning)

    def test_reweighting_keeps_the_verdict_of_its_samples(self):
        self.run_into("out", size=39, temperatures=[2.6], update="local", warmup=0, sweeps=20000)
        verdict = self.summary("out")[0]["verdict"]
        self.assertNotEqual(verdict, "ok")
        done = self.terrace("summary", "--format", "tsv", "--at", 2.6, "out")
        self.assertEqual(parse_tsv(done.stdout)[0]["verdict"], verdict)
        self.assertRegex(done.stderr, r"reweighted to T = 2\.6: in out/eps0_L39\.h5")

    def test_reweighting_does_not_hold_the_histograms_of_a_long_ladder(self):
        """Those of 48 temperatures are 80 MB."""
        self.run_into("out", size=5, min=1, max=4, count=48, sweeps=2000, swap_every=16)
        self.terrace("summary", "--at", 2.2, "out", prefix=["prlimit", "--data=40000000"])

    def test_a_file_that_is_damaged_half_way_leaves_nothing_in_the_pool(self):
        self.run_into("good", sweeps=5000)
        self.run_into("bad", sweeps=5000, seed=2)
        with h5py.File(self.scratch / "bad/eps0_L4.h5", "r+") as file:
            largest = max(file["histograms"].values(), key=lambda dataset: dataset.size)
            largest[1] = -1
        done = self.terrace("summary", "--format", "tsv", "--at", 2.1, "good", "bad", status=1)
        self.assertRegex(done.stderr, r"bad/eps0_L4\.h5 is damaged")
        found, alone = parse_tsv(done.stdout)[0], self.summary("--at", 2.1, "good")[0]
        self.assertEqual([found[name] for name in COLUMNS[8:]], [alone[name] for name in COLUMNS[8:]])

    def test_a_temperature_out_of_reach_is_refused_with_advice(self):
        self.run_into("out", size=[4, 40], eps1="inf", temperatures=[2.0], sweeps=3000)
        done = self.terrace("summary", "out", "--format", "tsv", "--at", 2.2)
        self.assertEqual([math.isnan(row["m"]) for row in parse_tsv(done.stdout)], [False, True])
        self.assertRegex(done.stderr, r"size 40: .*overlap.*ladder\.temperatures = \[2\.2\]")
        self.terrace("summary", "out", "--at", 9, status=1)

    def test_a_flat_surface_says_nothing_of_warmer_ones(self):
        self.run_into("out", temperatures=[0.01, 0.02])
        self.assertEqual([(row["m"], row["m_err"], row["verdict"]) for row in self.summary("out")], [(1, 0, "ok")] * 2)
        self.terrace("summary", "out", "--at", 2, status=1)

    def test_following_the_advice_on_too_few_samples_ends_the_warning(self):
        settings = self.settings(size=12, sweeps=60)
        self.terrace("run", settings)
        warning = self.terrace("summary", "out").stderr
        self.assertRegex(warning, "eps1 = 0, size 12, seed 1: .*too few samples")
        for _ in range(2):  # so few samples give only a lower bound on the autocorrelation time
            if warning:
                self.terrace("run", settings, "--set", warning.split("--set ")[1].split()[0])
                warning = self.terrace("summary", "out").stderr
        self.assertEqual(warning, "")

    def test_many_samples_in_few_blocks_are_not_called_sound(self):
        settings = self.settings(eps1="inf", sweeps=500)
        self.terrace("run", settings, "--set", "run.swap_every=500")
        self.assertIn("too few samples", self.terrace("summary", "out", "--at", 2.2, status=1).stderr)
        self.terrace("run", settings, "--set", "run.swap_every=500", "--set", "run.sweeps=4000")
        rows = self.summary("out")
        self.assertGreater(max(row["independent"] for row in rows), 100)
        self.assertEqual({row["verdict"] for row in rows}, {"few_samples"})

    def test_bad_files_are_named_and_the_rest_is_shown(self):
        self.run_into("out", sweeps=5000)
        good, directory = self.text("out"), self.scratch / "out"
        whole = (directory / "eps0_L4.h5").read_bytes()
        (directory / "cut.h5").write_bytes(whole[:len(whole) // 2])
        (directory / "text \x1b[2J\n.h5").write_text("no HDF5")
        h5py.File(directory / "foreign.h5", "w").close()
        (directory / "newer.h5").write_bytes(whole)
        with h5py.File(directory / "newer.h5", "r+") as file:
            file.attrs.modify("format_version", 99)
        for command in "analyze", "summary":
            done = self.terrace(command, "--format", "tsv", "out", status=1)
            for pattern in r"cut\.h5.*damaged", r"foreign\.h5.*not a", r"newer\.h5.*newer", r"text \\x1b\[2J\\x0a\.h5":
                self.assertRegex(done.stderr, pattern)
        self.assertEqual(done.stdout, good)

    def test_checkpoints_and_drafts_are_passed_over(self):
        self.run_into("out", sweeps=5000)
        good = self.text("out")
        self.assertEqual(self.text(*(self.scratch / "out").glob("eps0_*.h5")), good)
        self.assertIn("checkpoint", self.terrace("summary", "out/eps0_L4.checkpoint.h5", status=1).stderr)
        (self.scratch / "out/eps0_L4.h5.new").write_text("half written")
        (self.scratch / "out/eps0_L4.h5.new.x1").write_text("half written")
        self.assertEqual(self.text("out"), good)
        self.assertEqual(self.text(*(self.scratch / "out").glob("eps0_*")), good)
        checkpoints = ["out/eps0_L4.checkpoint.h5"] * 2
        for command in "summary", "analyze", "report":
            self.assertIn("checkpoint", self.terrace(command, *checkpoints, status=1).stderr)
        self.assertFalse((self.scratch / "out/report").exists())
        (self.scratch / "out/eps0_L4.h5").unlink()
        self.assertEqual(self.text("out"), good.splitlines(keepends=True)[0])

    def test_mistakes_are_refused(self):
        self.run_into("out")
        for arguments in ([], ["nowhere"], ["."], [""], ["out", "--at"], ["out", "--bogus"], ["out", "-x"],
                          ["out", "--format", "xml"],
                          *(["out", "--at", text] for text in ("2,1", "0", "-2", "nan", "inf", "1e999", "", "0x2"))):
            with self.subTest(arguments):
                done = self.terrace("summary", *arguments, status=2)
                self.assertEqual((done.stdout, len(done.stderr.splitlines())), ("", 1))
