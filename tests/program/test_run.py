"""terrace run from start to end: ranks, scans, options, refusals and the result file."""
import itertools
import math
import os
import pathlib
import pty
import re
import subprocess
import sys

import h5py
import numpy
from program import SOURCE
from runs import CHECKPOINT, ENDLESS, PREVIOUS, RESULT, RunTest, arrays, progress

TUNED = {"min": 1.8, "max": 3.0, "count": 7, "tune": True, "swap_every": 2, "warmup": 300, "sweeps": 600}


class Ranks(RunTest):
    def test_any_number_of_ranks_gives_the_same_digits(self):
        settings = self.settings(eps1=[0, "inf"], **TUNED)
        self.terrace("run", settings)
        names = [RESULT, CHECKPOINT, *(path.name for path in self.out.glob("epsinf_L4.h5"))]
        self.assertEqual(len(names), 3)
        for ranks in (1, 2, 3, 8):
            for task in (0, 1):  # One by one, so that each has all the ranks.
                done = self.terrace("run", settings, "--set", f"output=on{ranks}", "--task", task, ranks=ranks)
            self.assert_same_run("out", f"on{ranks}", names)
            self.assert_same_summary("out", f"on{ranks}")
            self.assertEqual("1 of the 8 ranks is spare" in done.stderr, ranks == 8)

    def test_open_worms_travel_between_ranks_in_rounds_of_a_few_moves(self):
        for update in ("directed", "worm"):
            settings = self.settings(update=update, swap_every=0.2, sweeps=200, warmup=20, output=update)
            self.terrace("run", settings)
            self.terrace("run", settings, "--set", f"output={update}3", ranks=3)
            self.assert_same_run(update, f"{update}3")

    def test_64_temperatures_on_64_ranks(self):
        settings = self.settings(**{**TUNED, "count": 64, "warmup": 40, "sweeps": 20})
        self.terrace("run", settings)
        done = self.terrace("run", settings, "--set", "output=wide", ranks=64)
        self.assertIn("64 temperatures on 64 ranks", done.stderr)
        self.assert_same_run("out", "wide")

    def test_seeds_temperatures_and_runs_have_streams_of_their_own(self):
        """They differ so little here that a shared stream would give the same surface."""
        for seed in (1, 2):
            self.terrace("run", self.settings(size=12, eps1=[0, 1e-6], temperatures=[2.4, 2.400001, 2.400002], seed=seed,
                                              warmup=0, swap_every=20, sweeps=20, output=f"out/{seed}"))
        surfaces = []
        for path in self.out.glob("*/*_L12.h5"):
            with h5py.File(path) as file:
                surfaces += [surface.tobytes() for surface in file["surfaces/heights"]]
        self.assertEqual(len(set(surfaces)), 12)

    def test_alone_it_needs_no_session_directory_which_other_starts_would_share(self):
        settings = self.settings()
        self.terrace("run", settings, prefix=["env", f"OMPI_MCA_orte_tmpdir_base={self.scratch / settings}/none"])
        self.assertEqual(len(self.summary("out")), 3)

    def test_a_failing_sampler_stops_all_ranks(self):
        settings = self.settings(eps1=-1.99, temperatures=[0.01, 0.02, 1000], sweeps=ENDLESS)
        self.assert_said_once(self.terrace("run", settings, ranks=4, status=1), "_L4", "T = 1000")


class Ladders(RunTest):
    def ladder(self, name=RESULT):
        with h5py.File(self.out / name) as file:
            return {key: item[()] for key, item in file["ladder"].items()}

    def test_tuning_evens_out_the_swap_rates(self):
        spreads = {}
        for tune in (False, True):
            self.out = self.scratch / f"tune{tune}"
            self.terrace("run", self.settings(size=8, min=1.4, max=3.6, count=8, tune=tune, swap_every=2, warmup=20000,
                                              sweeps=40000, output=self.out))
            ladder = self.ladder("eps0_L8.h5")
            self.assertEqual(list(ladder["temperature"][[0, -1]]), [1.4, 3.6])
            self.assertEqual(numpy.allclose(ladder["temperature"], numpy.linspace(1.4, 3.6, 8)), not tune)
            spreads[tune] = numpy.ptp(ladder["traffic"][:-1, 1] / ladder["traffic"][:-1, 0])
        self.assertLess(spreads[True], 0.1)
        self.assertGreater(spreads[False], 0.15)

    def test_costly_temperatures_get_shorter_rounds(self):
        self.terrace("run", self.settings(size=16, temperatures=[1.5, 2.2, 4], swap_every=4, warmup=400, sweeps=4))
        cold, middle, warm = self.ladder("eps0_L16.h5")["sweeps_per_round"]
        self.assertEqual(middle, 4)
        self.assertGreater(cold, middle)
        self.assertLess(warm, middle)

    def test_traffic_when_every_swap_is_accepted(self):
        """Each replica then goes straight up and down, and one comes home every other round."""
        self.terrace("run", self.settings(eps1="inf", temperatures=[0.05, 0.06, 0.07, 0.08], swap_every=1, warmup=20,
                                          sweeps=100), ranks=3)
        tried, accepted, rising, falling, trips = self.ladder("epsinf_L4.h5")["traffic"].T.tolist()
        self.assertEqual((tried, accepted), ([50, 50, 50, 0],) * 2)
        self.assertEqual((rising, falling, trips), ([100, 50, 50, 0], [0, 50, 50, 100], [50, 0, 0, 0]))

    def test_short_warmups_and_ladders(self):
        for warmup, count in ((0, 3), (1, 3), (3, 2), (40, 3)):
            output = self.scratch / f"out{warmup}"
            settings = self.settings(**{**TUNED, "count": count, "warmup": warmup, "sweeps": 5}, output=output)
            self.assertEqual("too short to tune" in self.terrace("run", settings).stderr, warmup < 40)
            state = progress(output / RESULT)
            self.assertEqual((state["warmup_rounds"], state["rounds"]), (math.ceil(warmup / 2), 3))
        self.terrace("run", self.settings(temperatures=[2.2]), ranks=2)
        self.assertEqual(self.ladder()["traffic"][0, 0], 0)


class Options(RunTest):
    def test_tasks_make_up_the_scan(self):
        settings = self.settings(size=[4, 5], eps1=[0, 1], sweeps=100)
        whole = self.terrace("run", settings, "--set", "output=whole", ranks=2).stderr
        self.assertEqual(whole.count("eps1_L4: task 2, of 0 to 3\n"), 1)
        self.terrace("run", settings, "--task", 2)
        self.assertEqual({path.name[:7] for path in self.out.iterdir()}, {"eps1_L4"})
        done = self.terrace("run", settings)
        self.assertEqual(re.findall(r"(\S+): already complete", done.stderr), ["eps1_L4"])
        self.assert_same_run("out", "whole", [f"eps{eps1}_L{size}.h5" for eps1 in (0, 1) for size in (4, 5)])

    def test_dry_run_lists_the_runs_once_and_writes_nothing(self):
        done = self.terrace("run", self.settings(size=[4, 2000], eps1=[0, 1]), "--dry-run", ranks=2)
        rows = [line.split() for line in done.stdout.splitlines()[1:]]
        self.assertEqual([row[:2] for row in rows],
                         [["0", "eps0_L4"], ["1", "eps0_L2000"], ["2", "eps1_L4"], ["3", "eps1_L2000"]])
        small, large = (float(row[row.index("MB") - 1]) * 1e6 for row in rows[:2])
        self.assertTrue(2 < (large - small) / (3 * 2000**2) < 16)
        self.assertEqual(os.listdir(self.scratch), ["test.cfg"])

    def test_mistakes_are_refused_once_and_before_any_work(self):
        settings = self.settings()
        too_large = self.settings("large.cfg", size=[4, 20000], min=2, max=3, count=4000)
        for ranks, arguments, words in ((3, [settings, "--set", "model.sise=4"], ["sise"]),
                                        (3, [too_large], ["eps0_L20000", "GB of memory"]),
                                        (2, [settings, "--task", 1], ["--task 1"]),
                                        (None, [settings, "--time-limit", "1h"], ["--time-limit", "1h"]),
                                        (None, [settings, "--set", "run.sweeps=1e15", "--set", "model.size=1000"],
                                         ["run.sweeps"]),
                                        (None, [settings, settings], ["one settings file"]),
                                        (None, [], ["one settings file"])):
            with self.subTest(arguments):
                self.assert_said_once(self.terrace("run", *arguments, ranks=ranks, status=2), *words)
                self.assertFalse(self.out.exists())

    def test_any_path_will_do(self):
        output = "ufs:é $(x) %s/" + "/".join(["long " * 30] * 4) + "/"
        self.terrace("run", self.settings(output=output), ranks=2)
        self.assertEqual(sorted(os.listdir(self.scratch / output)), [CHECKPOINT, RESULT, PREVIOUS])

    def test_output_that_is_a_file_is_left_alone(self):
        self.out.write_text("notes")
        self.assert_said_once(self.terrace("run", self.settings(), ranks=2, status=1), "out", "Not a directory")
        self.assertEqual(self.out.read_text(), "notes")

    def test_a_bar_on_a_terminal_and_none_in_a_log(self):
        for ranks in (None, 2):
            ours, theirs = pty.openpty()
            job = self.start("run", self.settings(output=f"on{ranks}"), ranks=ranks, stderr=theirs)
            os.close(theirs)
            with open(ours, "rb", buffering=0) as terminal:
                shown = self.read_until(terminal, b"complete")
                self.finish(job)
            self.assertRegex(shown, rb"\reps0_L4 \[[#.]+\] +\d+% warming up")
        done = self.terrace("run", self.settings(), ranks=2)
        self.assertNotIn("\r", done.stderr)
        self.assertEqual(done.stdout, "")


class Files(RunTest):
    MANUAL = (SOURCE / "docs/files.md").read_text(encoding="utf-8")

    def test_the_snippet_in_the_manual_gives_the_binder_cumulant(self):
        self.terrace("run", self.settings(size=19, sweeps=200, output="runs/demo"))
        snippet = re.search(r"```python\n(.*?)```", self.MANUAL, re.DOTALL).group(1)
        printed = subprocess.run([sys.executable, "-c", snippet], cwd=self.scratch, check=True, capture_output=True)
        numpy.testing.assert_allclose([float(word) for word in printed.stdout.split()],
                                      [row[key] for row in self.summary("runs/demo") for key in ("T", "binder")], 1e-12)

    def test_the_manual_names_everything_in_the_files(self):
        self.terrace("run", self.settings())
        self.terrace("run", self.settings(copies=2, surfaces=3, start="out", output="two"))
        with h5py.File(self.scratch / "two" / CHECKPOINT) as file:
            items = [file, *file.values(), *itertools.chain(*(group.values() for group in file.values()))]
            names = {item.name for item in items} | {name for item in items for name in item.attrs}
        self.assertEqual([name for name in names if f"`{name}`" not in self.MANUAL], [])
        self.assertEqual(arrays(self.out / RESULT),
                         {key: value for key, value in arrays(self.out / CHECKPOINT).items() if "chain" not in key})

    def test_files_do_not_grow_with_the_run(self):
        shapes = []
        for sweeps in (127, 127 * 64):
            self.terrace("run", self.settings(swap_every=1, sweeps=sweeps))
            shapes.append({name: shape for name, (shape, _) in arrays(self.out / CHECKPOINT).items()})
        for name in "energy", "m", "replica":
            self.assertTrue(all(shape.pop(f"trace/{name}")[1] < 1024 for shape in shapes))
        self.assertEqual(shapes[0], shapes[1])


class Processors(RunTest):
    def test_a_tuned_ladder_is_the_same_with_and_without_fused_multiply_add_in_libm(self):
        if " fma " not in pathlib.Path("/proc/cpuinfo").read_text():
            self.skipTest("this processor has no FMA to turn off")
        settings = self.settings(eps1=list(range(8)), min=1.5, max=3.0, count=24, tune=True, warmup=400, swap_every=1,
                                 sweeps=20, copies=1)
        self.terrace("run", settings)
        self.terrace("run", settings, "--set", "output=plain", env={"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-FMA4"})
        self.assert_same_run("out", "plain", [f"eps{eps1}_L4.checkpoint.h5" for eps1 in range(8)])
