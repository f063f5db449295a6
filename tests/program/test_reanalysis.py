"""What can be had from a finished run: --discard, the free energy, block means, and the recipes of the manual."""
import json
import math
import re
import subprocess
import sys

import h5py
from exact import MOST_ERRORS, ExactTest, loop_ladders
from program import SOURCE, TERRACE, ProgramTest, environment, parse_tsv
from recipes import PAGE, run_recipe
from runs import RESULT, progress


class Discard(ProgramTest):
    def test_the_share_that_the_warning_names_cures_the_drift(self):
        model = {"size": 39, "temperatures": [1.9]}
        self.terrace("run", self.settings(**model, sweeps=20000, output="right"))
        self.terrace("run", self.settings(size=39, temperatures=[4.0], sweeps=100, output="hot"))
        for copies in 1, 16:
            with self.subTest(copies=copies):
                out = f"by{copies}"
                self.terrace("run", self.settings(**model, start="hot", warmup=0 if copies == 1 else 200, update="local", sweeps=12000 * copies,
                                                  copies=copies, output=out))
                done = self.terrace("summary", "--format", "tsv", out)
                (before,), (right,) = parse_tsv(done.stdout), self.summary("right")
                self.assertIn(before["verdict"], ("drift", "few_samples"))
                share = re.search(r"--discard ([\d.]+)", done.stderr)[1]
                for more in (), ("--at", 1.9):
                    (after,) = self.summary(out, "--discard", share, *more)
                    self.assertEqual(after["verdict"], "ok")
                    self.assertLess(after["samples"], (1.05 - float(share)) * before["samples"])
                    self.assertLess(abs(after["e"] - right["e"]), MOST_ERRORS * math.hypot(after["e_err"], right["e_err"]))
                self.assertIn(f"--discard {share}", self.terrace("analyze", out).stderr)
                self.assertNotIn("--discard", self.terrace("analyze", out, "--discard", share).stderr)

    def test_every_command_says_what_was_left_out_and_refuses_to_leave_nothing(self):
        self.terrace("run", self.settings(sweeps=16 * 4 * 64, swap_every=64, copies=16, temperatures=[2.2]))
        every, later = (self.summary("out", "--show", "blocks", "--discard", share) for share in (0, 0.01))
        self.assertEqual([{row["stretch"] for row in rows} for rows in (every, later)], [{0, 1, 2, 3}, {1, 2, 3}])
        for command in ["summary"], ["summary", "--at", 2.2], ["summary", "--show", "blocks"], ["analyze"], ["report"]:
            with self.subTest(command=command):
                self.assertIn("the first 25% of out/eps0_L4.h5 is left out, not 1%", self.terrace(*command, "out", "--discard", 0.01).stderr)
                done = self.terrace(*command, "out", "--discard", 0.8, status=2)
                self.assertEqual((done.stdout, done.stderr.count("terrace: ")), ("", 1))
                self.assertIn("--discard 0.8 leaves nothing of out/eps0_L4.h5", done.stderr)
        self.assertIn("leaving out the first 25% of each", (self.scratch / "out/report/index.html").read_text())
        self.assertNotIn("is left out", self.terrace("summary", "out", "--discard", 0.25).stderr)

    def test_what_is_left_is_the_later_blocks(self):
        self.terrace("run", self.settings(sweeps=6400, swap_every=64, temperatures=[2.2]))
        every, later = (self.summary("out", "--show", "blocks", "--discard", share) for share in (0, 0.255))
        self.assertEqual((len(every), repr(later)), (100, repr(every[26:])))  # nan equals nothing
        self.assertEqual(self.summary("out", "--discard", 0.255)[0]["samples"], sum(row["samples"] for row in later))
        for share in "1", "-0.1", "half", "nan":
            self.assertIn("is not a share", self.terrace("summary", "out", "--discard", share, status=2).stderr)


class Unfinished(ProgramTest):
    def test_every_command_says_so_and_none_advises_other_sweeps(self):
        """So slow a chain would need far more sweeps than this run is to have."""
        self.terrace("run", self.settings(size=30, update="local", sweeps=1280, swap_every=64))
        with h5py.File(self.scratch / "out/eps0_L30.h5", "r+") as file:
            file.attrs.modify("complete", 0)
            file["progress"].attrs.modify("rounds_wanted", 3 * file["progress"].attrs["rounds"])
        for command in ["summary"], ["summary", "--at", 2.2], ["summary", "--show", "blocks"], ["analyze"], ["report"]:
            with self.subTest(command=command):
                said = self.start(*command, "out").wait().stderr
                self.assertRegex(said, r"out/eps0_L30.h5 is unfinished, with 3\d% done")
                self.assertNotIn("run.sweeps", said)
        self.assertIn("1 unfinished", self.terrace("analyze", "out").stdout)


class LongLadder(ProgramTest):
    def test_report_holds_one_temperature_at_a_time(self):
        """All 60 at once take 130 MB, five times what `summary` needs."""
        self.terrace("run", self.settings(min=1.5, max=3, count=60, sweeps=200, swap_every=1))

        def peak(command):
            script = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True, capture_output=True); " \
                     "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
            return int(subprocess.check_output([sys.executable, "-c", script, TERRACE, command, "out"], cwd=self.scratch, env=environment()))
        self.assertLess(peak("report"), 2 * peak("summary"))


class FreeEnergy(ExactTest):
    def test_it_agrees_with_the_exact_differences(self):
        pairs = [rows for rows in loop_ladders() if len(rows) == 2]
        self.assertGreater(len(pairs), 3)
        for number, (cold, warm) in enumerate(pairs):
            exact = float(warm["lnz"]) - float(cold["lnz"])
            first, second = self.simulate([cold, warm], name=f"pair{number}", sweeps=3e5, warmup=1000)
            self.simulate([cold, {**cold, "T": float(warm["T"]) + 0.1}], name=f"wider{number}", sweeps=3e5, warmup=1000)
            (between,) = self.summary(f"wider{number}", "--at", warm["T"])
            self.assertEqual((first["lnz"], first["lnz_err"]), (0, 0))
            for row in second, between:
                self.assertLess(abs(row["lnz"] - exact), MOST_ERRORS * row["lnz_err"] + 1e-5, warm)
                self.assertLess(row["lnz_err"], 0.01 * exact)

    def test_it_is_nan_across_a_gap(self):
        self.terrace("run", self.settings(size=20, eps1="inf", temperatures=[1.5, 1.6, 3.0, 3.1], sweeps=5000))
        self.assertEqual([math.isnan(row["lnz"]) for row in self.summary("out")], [False, False, True, True])
        near, far = self.summary("out", "--at", 1.55, "--at", 3.05)
        self.assertTrue(near["lnz"] > 0 and math.isnan(far["lnz"]) and far["verdict"] == "ok")


class OwnAnalysis(ProgramTest):
    def test_block_means_add_up_to_the_summary(self):
        self.terrace("run", self.settings(sweeps=20000, copies=3, warmup=200))
        blocks = self.summary("out", "--show", "blocks")
        for row in self.summary("out"):
            own = [block for block in blocks if block["T"] == row["T"]]
            self.assertEqual({block["group"] for block in own}, {0, 1, 2})
            mean = {name: sum(block[name] * block["samples"] for block in own) / row["samples"]
                    for name in ("e", "e2", "m", "m2", "m4", "loops", "m_bulk")}
            mean.update(c=16 * (mean["e2"] - mean["e"] ** 2) / row["T"] ** 2, binder=1 - mean["m4"] / 3 / mean["m2"] ** 2)
            for name in "e", "m", "loops", "m_bulk", "c", "binder":
                self.assertAlmostEqual(mean[name], row[name], places=9)
        self.assertIn("cannot go with --at", self.terrace("summary", "out", "--show", "blocks", "--at", 2, status=2).stderr)

    def test_blocks_tell_their_run_and_its_verdict(self):
        self.terrace("run", self.settings(sweeps=50000, temperatures=[2.2], output="long"))
        self.terrace("run", self.settings(sweeps=64, temperatures=[2.2], update="local", output="short"))
        ids = [int(progress(self.scratch / name / RESULT)["run_id"]) for name in ("long", "short")]
        for view in "results", "blocks":
            rows = json.loads(self.terrace("summary", "long", "short", "--show", view, "--format", "json").stdout)
            self.assertEqual({(row["run_id"], row["verdict"]) for row in rows}, {(ids[0], "ok"), (ids[1], "few_samples")})
        self.assertTrue(all(row["m_bulk"] ** 2 <= row["m2_bulk"] + 1e-12 and row["m2_bulk"] <= 1 for row in rows))
        self.assertEqual(self.summary("long", "--at", 2.2)[0]["run_id"], float(ids[0]))
        self.assertTrue(math.isnan(self.summary("long", "short", "--at", 2.2)[0]["run_id"]))

    def test_the_recipes_of_the_manual(self):
        self.terrace(*re.search(r"(?m)^    terrace (run .*)", PAGE)[1].replace("config/", f"{SOURCE}/config/").split())
        jackknife, correlation = ([[*map(float, line.split())] for line in run_recipe(title, self.scratch).splitlines()]
                                  for title in ("A quantity of your own", "A correlation function"))
        cold, *_, warm = self.summary("runs/own")
        ((variance, error),) = jackknife
        self.assertAlmostEqual(variance, cold["hsq"] - cold["hbar"] ** 2)
        self.assertTrue(0.3 * cold["hsq_err"] < error < 1.2 * cold["hsq_err"])
        with h5py.File(self.scratch / "runs/own/eps0_L19.h5") as file:
            rows = file["surfaces/kept"][-1].reshape(-1, 19).tolist()
        squares = [(row[x + 2] - row[x]) ** 2 for row in rows for x in range(17)]
        self.assertAlmostEqual(correlation[1][1], sum(squares) / len(squares))
        self.assertTrue(warm["e"] / 6 < correlation[0][1] < correlation[-1][1])
