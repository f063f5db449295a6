"""Copies of a ladder: right values, and the same digits however they are spread and cut."""
import shutil

import h5py
from exact import ExactTest, ladders
from program import SOURCE, parse_tsv
from runs import CHECKPOINT, ENDLESS, RESULT, RunTest, progress

# More copies than groups and no multiple of them, an end within a stretch, and a ladder that moves.
MANY = {"min": 1.8, "max": 3.0, "count": 3, "tune": True, "swap_every": 2, "warmup": 300, "copies": 70, "sweeps": 70 * 2 * 21}


class Values(ExactTest):
    def test_copies_agree_with_the_exact_values(self):
        rows, = ladders(size=4, eps1=0, substrate=0, steps="linear", corrals=False)
        for copies, update in (3, "auto"), (16, "local"), (100, "auto"):
            with self.subTest(copies=copies):
                found = self.assert_exact(rows[:3], 2e-3, copies=copies, update=update)
                self.assertEqual({(one["copies"], one["verdict"]) for one, _ in found}, {(copies, "ok")})

    def test_the_sweeps_are_shared_and_no_two_copies_are_alike(self):
        for copies in 1, 32:
            self.terrace("run", self.settings(size=9, sweeps=64000, swap_every=10, copies=copies, output=f"by{copies}"))
        for one, many in zip(self.summary("by1"), self.summary("by32")):
            self.assertAlmostEqual(many["m_err"] / one["m_err"], 1, delta=0.5)
        with h5py.File(self.scratch / "by32" / "eps0_L9.checkpoint.h5") as file:
            self.assertEqual(file["progress"].attrs["rounds"], 6400)
            self.assertEqual(len({block.tobytes() for block in file["copies/energy"]}), 32 * 3)

    def test_copies_that_remember_their_start_disagree(self):
        stuck = {"size": 15, "eps1": "inf", "substrate": -0.8, "temperatures": [0.9], "sweeps": 8000, "copies": 4}
        self.terrace("run", self.settings(**stuck, update="local"))
        done = self.terrace("summary", "--format", "tsv", "out")
        self.assertEqual([row["verdict"] for row in parse_tsv(done.stdout)], ["disagree"])
        self.assertIn("its own copies", done.stderr)
        self.assertEqual([row["verdict"] for row in self.summary("out", "--at", 0.9)], ["disagree"])
        done = self.terrace("status", "--format", "tsv", "out")
        self.assertEqual([(row["copies"], row["disagree"]) for row in parse_tsv(done.stdout)], [(4, "true")])
        self.assertIn("its own copies", done.stderr)
        self.terrace("report", "out")
        self.assertIn("Verdict: disagree", (self.scratch / "out/report/index.html").read_text())
        self.terrace("run", self.settings(**stuck, update="local", start="flat", output="flat"))
        self.assertEqual([row["verdict"] for row in self.summary("flat")], ["metastable"])


class Digits(RunTest):
    def test_any_number_of_ranks_gives_the_same_digits(self):
        settings = self.settings(**MANY)
        self.terrace("run", settings)
        for ranks in 2, 7:
            with self.subTest(ranks=ranks):
                self.terrace("run", settings, "--set", f"output=on{ranks}", ranks=ranks)
                self.assert_same_run("out", f"on{ranks}")
                self.assertEqual(progress(self.scratch / f"on{ranks}" / RESULT)["ranks"], ranks)

    def test_so_do_the_lanes_and_the_scalar_loop(self):
        settings = self.settings(**{**MANY, "size": 20, "max": 2.6, "surfaces": 30})
        self.terrace("run", settings)
        for number, env in enumerate([{"TERRACE_SIMD": "plain"}, {"TERRACE_LANES": "always"}]):
            self.terrace("run", settings, "--set", f"output=way{number}", env=env)
            self.assert_same_run("out", f"way{number}", ["eps0_L20.h5", "eps0_L20.checkpoint.h5"])

    def test_so_do_stops_at_every_turn_with_other_ranks_each_time(self):
        """A stop file lets each start play a single round."""
        values = {**MANY, "copies": 18, "swap_every": 50, "warmup": 200, "sweeps": 18 * 50 * 9, "count": 2}
        settings = self.settings(**values)
        self.out.mkdir()
        (self.out / "stop").touch()
        live = []
        for start in range(6):
            self.terrace("run", settings, ranks=(None, 5, 2)[start % 3], status=75)
            live.append(progress(self.out / CHECKPOINT)["live_copies"])
        self.assertEqual(live, [2] * 2 + [18] * 4)
        (self.out / "stop").unlink()
        self.terrace("run", settings, ranks=3)
        self.terrace("run", settings, "--set", "output=undisturbed")
        self.assert_same_run("out", "undisturbed")

    def test_so_do_kills(self):
        settings = self.settings(**{**MANY, "sweeps": ENDLESS}, every=0.05)
        for ranks in 2, 7, None:
            before = progress(self.out / CHECKPOINT).get("rounds", 0)
            job = self.start("run", settings, ranks=ranks)
            self.wait_until(lambda: progress(self.out / CHECKPOINT).get("rounds", 0) > before, job)
            job.kill()
        enough = f"run.sweeps={progress(self.out / CHECKPOINT)['rounds'] * 2 + 500}"
        self.terrace("run", settings, "--set", enough, ranks=2)
        self.terrace("run", settings, "--set", enough, "--set", "output=undisturbed")
        self.assert_same_run("out", "undisturbed")

    def test_auto_is_frozen_when_the_run_begins(self):
        settings = self.settings(size=49, temperatures=[2.0], warmup=200, sweeps=9000)
        name = "eps0_L49.h5"
        self.terrace("run", settings)
        copies = progress(self.out / name)["copies"]
        self.terrace("run", settings, "--set", "run.sweeps=18000")
        self.terrace("run", settings, "--set", "run.sweeps=18000", "--set", "output=anew")
        self.terrace("run", settings, "--set", "run.sweeps=18000", "--set", "output=same", "--set", f"run.copies={copies}")
        self.assertTrue(1 < copies == progress(self.out / name)["copies"] < progress(self.scratch / "anew" / name)["copies"])
        self.assert_same_run("out", "same", names=[name])

    def test_the_sweeps_may_be_lowered_below_the_copies_that_auto_chose(self):
        settings = self.settings(size=12, sweeps=1e7, warmup=200)
        self.terrace("run", settings, "--time-limit", "0", status=75)
        self.terrace("run", settings, "--set", "run.sweeps=10")
        (row,) = parse_tsv(self.terrace("status", "--format", "tsv", "out").stdout)[:1]
        self.assertTrue(row["state"] == "complete" and row["copies"] > 10, row)


class Refusals(RunTest):
    def test_copies_that_cannot_be_are_refused_before_any_work(self):
        for values, words in (({"copies": 2000}, "run.sweeps"), ({"copies": 60000, "size": 9999, "sweeps": 1e6}, "memory")):
            done = self.terrace("run", self.settings(**values), ranks=2, status=2)
            self.assert_said_once(done, words, "run.copies")
            self.assertFalse(self.out.exists())

    def test_a_run_keeps_its_copies_and_one_of_format_1_has_one(self):
        shutil.copytree(SOURCE / "tests" / "store" / "format1", self.out)
        (self.scratch / "old.cfg").write_bytes(progress(self.out / RESULT)["settings"])
        more = ("run", "old.cfg", "--set", "output=out", "--set", "run.sweeps=20000")
        self.assert_said_once(self.terrace(*more, "--set", "run.copies=4", status=2), "run.copies was 1")
        before = (self.out / CHECKPOINT).read_bytes()
        unrecorded = ("--set", "run.precision=0.01", "--set", "run.precision_of=m_bulk")
        self.assert_said_once(self.terrace(*more, *unrecorded, ranks=2, status=2), "m_bulk was not recorded")
        self.assertEqual((self.out / CHECKPOINT).read_bytes(), before)
        self.terrace(*more, "--time-limit", "0", status=75)
        self.terrace(*more[:-1], "run.sweeps=1")
        self.assertEqual({(row["state"], row["done"]) for row in parse_tsv(self.terrace("status", "--format", "tsv", "out").stdout)},
                         {("complete", 1)})
        self.terrace(*more)
        self.assertEqual({row["copies"] for row in self.summary("out")}, {1})

    def test_a_harmed_copy_makes_the_checkpoint_damaged(self):
        settings = self.settings(**MANY)
        self.terrace("run", settings)
        with h5py.File(self.out / CHECKPOINT, "r+") as file:
            file["copies/heights"][200, 1, 1] = -3
        more = ("--set", "run.sweeps=5000")
        self.assertIn("/copies holds impossible values", self.terrace("run", settings, *more, ranks=3).stderr)
        self.terrace("run", settings, *more, "--set", "output=undisturbed")
        self.assert_same_run("out", "undisturbed")


class ManySurfaces(RunTest):
    def test_8192_are_saved_and_continued_on_several_ranks(self):
        """HDF5 then flushes its index of chunks in the middle of a collective write."""
        settings = self.settings(size=3, min=2.0, max=2.3, count=4, sweeps=4096, warmup=0, copies=2048, swap_every=1)
        self.terrace("run", settings, "--set", "run.sweeps=2048", ranks=3)
        self.assertIn("continuing", self.terrace("run", settings, ranks=2).stderr)
        self.terrace("run", settings, "--set", "output=alone")
        self.assert_same_run("out", "alone", ["eps0_L3.h5"])
